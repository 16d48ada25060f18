// The packed package on the oldest Node that it supports.

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ENTRIES } from "../support/entries.js";
import { run } from "../support/install.js";
import { checking, noFailures, tool, useProject } from "./support/project.js";

const project = useProject();
const node = (parameters, options) => run(tool("node/bin/node"), parameters, { cwd: project.cwd, ...options });

test("this is the oldest Node that package.json allows", () => {
  const { engines } = JSON.parse(readFileSync("package.json", "utf8"));
  const [major, minor] = engines.node.match(/\d+/g);
  expect(node(["--version"])).toBe(`v${major}.${minor}.0\n`);
});

test.each(["app.js", "app.cjs"])("every entry works in %s", (file) => {
  project.writeBothFormats(
    "app",
    `${checking(ENTRIES)} checkAll().then((failures) => console.log(JSON.stringify(failures)));`,
  );
  expect(JSON.parse(node([file]))).toEqual(noFailures(ENTRIES));
});

test("the command works", () => {
  const snugpack = (...parameters) => node(["node_modules/snugpack/dist/cli.js", ...parameters]);
  project.write({ "in.json": { a: [1, "é"] } });
  snugpack("encode", "in.json", "-o", "out.msgpack");
  expect(JSON.parse(snugpack("decode", "out.msgpack"))).toEqual({ a: [1, "é"] });
  expect(snugpack("inspect", "out.msgpack")).toContain("fixarray");
});
