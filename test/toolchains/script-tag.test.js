// The minified script, loaded by a <script> tag in real browsers.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import * as main from "snugpack";
import { expect, test } from "vitest";
import { BROWSERS, launch } from "../support/browsers.js";
import { noFailures, useProject } from "./support/project.js";

const project = useProject();
const { unpkg, jsdelivr } = JSON.parse(readFileSync("package.json", "utf8"));

test("both CDNs serve the same script", () => expect(jsdelivr).toBe(unpkg));

// A classic script is read in the encoding of its page, which need not be UTF-8.
const PAGE = `<!doctype html><meta charset="windows-1252">
  <script>const before = Object.keys(window)</script>
  <script src="node_modules/snugpack/${unpkg}"></script>
  <script>const added = Object.keys(window).filter((name) => !before.includes(name))</script>
  <script src="classic-checks.js"></script>`;

test.each(BROWSERS)("in %s a script tag adds one global, which is the main entry", async (name) => {
  const { cwd } = project;
  const outfile = join(cwd, "classic-checks.js");
  buildSync({ entryPoints: [join(cwd, "checks.js")], bundle: true, globalName: "checks", outfile });
  project.write({ "page.html": PAGE });
  const browser = await launch(name);
  try {
    const page = await browser.newPage();
    await page.goto(pathToFileURL(join(cwd, "page.html")).href);
    expect(await page.evaluate("added")).toEqual(["snugpack"]);
    expect(await page.evaluate("Object.keys(snugpack).sort()")).toEqual(Object.keys(main).sort());
    expect(await page.evaluate("checks.check({ index: snugpack })")).toEqual(noFailures(["index"]));
  } finally {
    await browser.close();
  }
});
