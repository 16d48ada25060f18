// The recipes of docs/migrating.md for putting snugpack under other people's packages, taken from that page.

import { execFile } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { build as esbuild } from "esbuild";
import { build as vite } from "vite"; // The one that Vitest runs on.
import { afterAll, beforeAll, expect, test } from "vitest";
import webpack from "webpack";
import { run } from "../support/install.js";
import { useProject } from "./support/project.js";
import { serveRegistry } from "./support/registry.js";

const page = readFileSync("docs/migrating.md", "utf8");
const [OVERRIDE, OVERRIDE_BY_FOLDER] = [...page.matchAll(/^```json\n(.*?)^```/gms)].map(([, json]) => JSON.parse(json));
const [, WRAPPER] = page.match(/^```cjs\n(.*?)^```/ms);
const [, MODULE_WRAPPER] = page.match(/^```mjs\n(.*?)^```/ms);
const WRAPPER_MANIFEST = JSON.parse(page.match(/\{ "name": .*? \}/)[0]);
const aliasFor = (bundler) => JSON.parse(page.match(new RegExp(`^\\| ${bundler} \\| \`(.*)\``, "m"))[1]);

const SIGNALR = {
  hex: "15950180c0a1749182a161d6ff00000001a162d40107",
  read: [{ a: "1970-01-01T00:00:01.000Z", b: "point 7 of 7" }],
  tooLong: "LIMIT",
};
const FLUENT = [
  ["app.Message", 2, { text: "é" }],
  ["app.PackedForward", 2, { text: "é" }],
  ["app.error", 1, { error: { name: "Error", message: "no" } }],
];

const project = useProject();
let registry;
let original;
beforeAll(async () => {
  registry = await serveRegistry(project.cwd);
  original = join(project.cwd, "original");
  mkdirSync(original);
  writeFileSync(join(original, "package.json"), '{ "type": "module" }');
  for (const name of ["signalr.js", "fluent.cjs"]) cpSync(`test/toolchains/support/${name}`, join(original, name));
  await install(original, "@microsoft/signalr-protocol-msgpack", "@fluent-org/logger", "snugpack");
});
afterAll(() => registry.close());

function install(cwd, ...packages) {
  const flags = [`--registry=${registry.url}`, "--noproxy=127.0.0.1", `--cache=${join(project.cwd, "cache")}`];
  const quiet = ["--no-audit", "--no-fund", "--no-update-notifier", "--ignore-scripts"];
  return promisify(execFile)("npm", ["install", ...flags, ...quiet, ...packages], { cwd });
}

/** A copy of the application that has the original installed and locked, after following a recipe. */
async function overridden(name, { dependencies, overrides }, wrapper, type) {
  const cwd = join(project.cwd, name);
  cpSync(original, cwd, { recursive: true, verbatimSymlinks: true });
  const manifest = JSON.parse(readFileSync(join(cwd, "package.json"), "utf8"));
  Object.assign(manifest.dependencies, dependencies);
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ ...manifest, overrides }));
  if (wrapper) {
    mkdirSync(join(cwd, "msgpack"));
    writeFileSync(join(cwd, "msgpack/package.json"), JSON.stringify({ ...WRAPPER_MANIFEST, type }));
    writeFileSync(join(cwd, "msgpack/index.js"), wrapper);
  }
  await install(cwd);
  return cwd;
}

const outputOf = (cwd, file) => JSON.parse(run(process.execPath, [file], { cwd }));

test("the original writes and reads the same, and has no error codes", () => {
  expect(outputOf(original, "signalr.js")).toEqual({ ...SIGNALR, tooLong: undefined });
});

test("an npm override puts snugpack under SignalR and the Fluentd logger", async () => {
  const cwd = await overridden("override", OVERRIDE);
  const installed = run("npm", ["ls", "@msgpack/msgpack"], { cwd }).match(/@msgpack\/msgpack@\S+/g);
  expect(installed).toEqual(new Array(3).fill(expect.stringContaining("snugpack")));
  expect(outputOf(cwd, "signalr.js")).toEqual(SIGNALR);
  // As the page warns, the entry that is packed into a str does not arrive.
  expect(outputOf(cwd, "fluent.cjs")).toEqual(FLUENT);
});

test("a module in between sets an option that a package does not offer", async () => {
  const cwd = await overridden("wrapper", OVERRIDE_BY_FOLDER, WRAPPER);
  expect(outputOf(cwd, "fluent.cjs")).toEqual([...FLUENT, ["tag", 1, { a: 1 }]]);
});

test("an ES module in between serves named and default imports", async () => {
  const cwd = await overridden("module-wrapper", OVERRIDE_BY_FOLDER, MODULE_WRAPPER, "module");
  writeFileSync(
    join(cwd, "lines.js"),
    `import msgpack, { decodeMultiStream } from "@msgpack/msgpack";
    const firstOf = async (read) => (await read([Uint8Array.of(0xa2, 0x61, 0xff)]).next()).value;
    console.log(JSON.stringify([await firstOf(decodeMultiStream), await firstOf(msgpack.decodeMultiStream)]));`,
  );
  expect(outputOf(cwd, "lines.js")).toEqual(["a\ufffd", "a\ufffd"]);
  expect(outputOf(cwd, "signalr.js")).toEqual(SIGNALR);
});

const BUNDLERS = {
  async webpack(entry, folder, settings) {
    const output = { path: folder, filename: "bundle.cjs" };
    const stats = await promisify(webpack)({ ...settings, mode: "none", context: original, entry, output });
    expect(stats.toJson().errors).toEqual([]);
  },
  Vite(entry, outDir, settings) {
    const lib = { entry, formats: ["cjs"], fileName: "bundle" };
    return vite({ ...settings, root: original, configFile: false, logLevel: "error", build: { lib, outDir } });
  },
  esbuild(entry, folder, settings) {
    const outfile = join(folder, "bundle.cjs");
    return esbuild({ ...settings, absWorkingDir: original, entryPoints: [entry], bundle: true, outfile });
  },
};

test.each(Object.keys(BUNDLERS))("an alias in %s puts snugpack under SignalR", async (name) => {
  const folder = join(original, name);
  await BUNDLERS[name](join(original, "signalr.js"), folder, aliasFor(name));
  expect(outputOf(folder, "bundle.cjs")).toEqual(SIGNALR);
});
