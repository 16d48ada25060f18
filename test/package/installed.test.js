// The packed package, installed in an empty project: loading, bundling and types.

import { readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ENTRIES } from "../support/entries.js";
import { dataFolder, dataTest } from "../support/helpers.js";
import { installPacked, run, specifierOf } from "../support/install.js";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const entries = ENTRIES.map(specifierOf);
const tool = (name) => resolve("node_modules/.bin", name);

let cwd;
let tarball;
beforeAll(() => {
  ({ folder: cwd, tarball } = installPacked());
});
afterAll(() => rmSync(cwd, { recursive: true }));

const node = (source, ...flags) =>
  run(process.execPath, [...flags, "--input-type=module", "-e", source], { cwd }).trim();
const bundle = (contents) =>
  buildSync({ stdin: { contents, resolveDir: cwd }, bundle: true, minify: true, format: "esm", write: false })
    .outputFiles[0].text;

test("has no dependencies, and is clean under publint and arethetypeswrong", () => {
  expect([manifest.dependencies, manifest.peerDependencies, manifest.optionalDependencies]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect(run(tool("publint"), ["--strict", tarball])).toContain("All good");
  expect(run(tool("attw"), [tarball])).toContain("No problems found");
});

const canRequireEsm = process.features.require_module;
test.each([
  ["import", "(name) => import(name)", []],
  ["require", "require", []],
  ["require of the CommonJS files", "require", canRequireEsm ? ["--no-experimental-require-module"] : []],
])("every entry works by %s, with one copy of each class", (_, load, flags) => {
  const source = `
    const require = (await import("node:module")).createRequire(process.cwd() + "/");
    const all = Object.assign({}, ...(await Promise.all(${JSON.stringify(entries)}.toReversed().map((name) => (${load})(name)))));
    const failures = [all.decode, all.validate, all.decodeGraph, all.toJson].map((read) => { try { read([0xc1]) } catch (error) { return error } });
    console.log(failures.every((error) => error instanceof all.DecodeError), new all.Reader([0xd4, 1, 1]).value() instanceof all.ExtData,
      all.spawnPeer("true") instanceof all.Peer, all.decode(all.encode({ a: 1 })).a);`;
  expect(node(source, ...flags)).toBe("true true true 1");
});

test.runIf(canRequireEsm)("import and require give the same classes", () => {
  const source = `const require = (await import("node:module")).createRequire(process.cwd() + "/");
    console.log(require("snugpack").ExtData === (await import("snugpack")).ExtData)`;
  expect(node(source)).toBe("true");
});

test("a bundler gives import and require the same classes", () => {
  const source = 'import { ExtData } from "snugpack"; console.log(require("snugpack").ExtData === ExtData)';
  writeFileSync(join(cwd, "mixed.js"), bundle(source));
  expect(run(process.execPath, ["mixed.js"], { cwd })).toBe("true\n");
});

test("of the files in dist/, only the entries can be imported", () => {
  const names = readdirSync("dist", { recursive: true }).map((name) => name.replace(/\.c?js$/, ""));
  const source = `const require = (await import("node:module")).createRequire(process.cwd() + "/");
    const resolves = (name) => { try { return require.resolve("snugpack/" + name) } catch {} };
    console.log(${JSON.stringify([...new Set(names)].sort())}.filter(resolves).join())`;
  expect(node(source).split(",")).toEqual(ENTRIES.filter((name) => name !== "index").sort());
});

test.each([
  ["index.js", 3],
  ["index.cjs", 3],
  ["mini.js", 2],
  ["mini.cjs", 2],
])("without a bundler, %s loads %i files", (entry, count) => {
  const { metafile } = buildSync({ entryPoints: [`dist/${entry}`], bundle: true, metafile: true, write: false });
  expect(Object.keys(metafile.inputs)).toHaveLength(count);
});

test.each(ENTRIES)("the CommonJS file of %s has the same exports, as plain properties", async (entry) => {
  const names = Object.keys(await import(resolve(`dist/${entry}.js`)));
  const required = createRequire(import.meta.url)(resolve(`dist/${entry}.cjs`));
  const isPlain = (name) => Object.getOwnPropertyDescriptor(required, name).value !== undefined;
  expect(Object.keys(required).filter(isPlain).sort()).toEqual(names.sort());
});

test.each(ENTRIES)("bundling has not renamed the classes of %s", async (entry) => {
  const exported = Object.entries(await import(resolve(`dist/${entry}.js`)));
  const classes = exported.filter(([name, value]) => /^[A-Z]/.test(name) && typeof value === "function");
  expect(classes.map(([, Class]) => Class.name)).toEqual(classes.map(([name]) => name));
});

test("no export is reassigned, which the CommonJS files would not see", () => {
  const files = readdirSync("src", { recursive: true }).filter((name) => name.endsWith(".ts"));
  expect(files.filter((name) => /^export (let|var) /m.test(readFileSync(`src/${name}`, "utf8")))).toEqual([]);
});

test("a bundle leaves out the schemas that it does not use", () => {
  const code = bundle(
    'import * as s from "snugpack/schema"; export const read = (bytes) => s.decode(s.array(s.u8), bytes)',
  );
  expect(code).toContain('"u8"');
  for (const unused of ['"i64"', "no other field", "[version, data]", "tagged struct"])
    expect(code).not.toContain(unused);
});

test("the portable entries load where the host has nothing but the language", () => {
  const all = entries
    .filter((name) => name !== "snugpack/node")
    .map((name, i) => `import * as m${i} from "${name}"; globalThis.m${i} = m${i};`);
  writeFileSync(
    join(cwd, "bare.txt"),
    `${bundle(all.join(""))}; m0.decode(m0.encode(["é".repeat(999), "a".repeat(500)])).join().length`,
  );
  expect(
    node(
      `console.log((await import("node:vm")).runInNewContext((await import("node:fs")).readFileSync("bare.txt", "utf8")))`,
    ),
  ).toBe("1500");
});

test.each([
  ["neither the DOM nor Node", "es2022", [], entries.filter((name) => !/stream|rpc|node/.test(name)), ""],
  [
    "the DOM",
    "es2022,dom",
    [],
    entries.filter((name) => !/node/.test(name)),
    `new Blob([index.encode(1)]); index.decodeAsync(new Blob().stream(), { signal: AbortSignal.abort() });
    new Response().body?.pipeThrough(new stream.DecodeStream()); rpc.webSocketTransport(new WebSocket("")); rpc.portTransport(new MessageChannel().port1);`,
  ],
  ["Node", "es2022", ["node"], entries, ""],
])("the types compile in a strict project with %s", (_, lib, types, names, usage) => {
  const source = `${names.map((name) => `import * as ${name.split("/")[1] ?? "index"} from "${name}";`).join("\n")}\n${usage}`;
  const files = ["use.mts", "use.cts"];
  for (const file of files) writeFileSync(join(cwd, file), source);
  if (types.length > 0) symlinkSync(resolve("node_modules/@types"), join(cwd, "node_modules/@types"));
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: "node16",
    target: "es2022",
    lib: lib.split(","),
    types,
  };
  writeFileSync(join(cwd, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
  expect(run(tool("tsc"), [], { cwd })).toBe("");
});

dataTest("the corpus round-trips through the installed package", () => {
  const source = `import assert from "node:assert"; import fs from "node:fs"; import { decode, encode } from "snugpack";
    const folder = ${JSON.stringify(`${dataFolder}/corpus/`)};
    for (const name of fs.readdirSync(folder)) {
      const text = fs.readFileSync(folder + name, "utf8");
      for (const json of name.endsWith(".ndjson") ? text.trim().split("\\n") : [text]) assert.deepStrictEqual(decode(encode(JSON.parse(json))), JSON.parse(json));
      console.log(name);
    }`;
  expect(node(source)).toContain("twitter.json");
});
