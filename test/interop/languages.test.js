// Sends the recipes of docs/languages.md through the libraries that they are for. Both the declarations and the schemas
// are taken from the page itself.

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as s from "snugpack/schema";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { bytes } from "../support/helpers.js";
import { blocksUnder, recipesUnder } from "../support/recipes.js";

// Debian's libraries belong to Debian's tools, which need not be the first on the PATH.
const DEBIAN = { ...process.env, PATH: `/usr/bin:${process.env.PATH}` };
const PYTHON = process.env.PYTHON ?? "/usr/bin/python3";
const DERIVE = "#[derive(Serialize, Deserialize, PartialEq, Debug)]";
const CARGO_CONFIG = `[source.crates-io]
replace-with = "debian"
[source.debian]
directory = "/usr/share/cargo/registry"
`;

const folder = mkdtempSync(join(tmpdir(), "snugpack-languages-"));
const run = (command, args, { env, input } = {}) =>
  execFileSync(command, args, { cwd: folder, env: { ...DEBIAN, ...env }, input, stdio: "pipe" });
beforeAll(() => cpSync("test/interop/languages", folder, { recursive: true }));
afterAll(() => rmSync(folder, { recursive: true }));

/** `program` writes its list of samples for the type `name`, and checks ours against the same list. */
function exchange(program, mode, name, recipe, values) {
  const schema = s.array(recipe);
  expect(s.decode(schema, Uint8Array.from(run(program, [mode, name, "write"])))).toStrictEqual(values);
  run(program, [mode, name, "read"], { input: s.encode(schema, values) });
}

const declared = (blocks, pattern) => [...blocks.join("").matchAll(pattern)].map(([, name]) => name);

describe("Rust", () => {
  const program = join(folder, "target/debug/recipes");
  const declarations = blocksUnder("Rust", "rust");
  const recipes = recipesUnder("Rust");
  const upload = {
    digest: bytes("01c8"),
    data: bytes("ff"),
    serial: -(2n ** 127n) + 5n,
    at: { secs_since_epoch: 1_700_000_000, nanos_since_epoch: 123_456_789 },
  };
  const SAMPLES = {
    User: [
      { id: 2n ** 64n - 1n, mail: "a@b", tags: ["x"] },
      { id: 7n, mail: null, tags: [] },
    ],
    Patch: [{ id: 1, note: "é" }, { id: 2 }],
    Row: [
      { id: 1, extra: { x: -2 } },
      { id: 2, extra: {} },
    ],
    Upload: [upload],
    Shape: [{ type: "Empty" }, { type: "Circle", value: 1 }, { type: "Rect", value: { w: 2, h: 3 } }],
    Request: [{ t: "Ping" }, { t: "Get", key: "k" }],
    Reply: [{ t: "Done" }, { t: "Count", c: 3 }],
    Target: [{ id: 1 }, { name: "n" }],
    Color: ["Red", "Grey"],
  };

  beforeAll(() => {
    const derived = declarations.join("\n").replace(/^(#\[serde.*\n)*(struct|enum) /gm, `${DERIVE}\n$&`);
    writeFileSync(join(folder, "declarations.rs"), derived);
    const home = join(folder, "cargo");
    mkdirSync(home);
    writeFileSync(join(home, "config.toml"), CARGO_CONFIG);
    run("cargo", ["build", "--offline", "--quiet"], { env: { CARGO_HOME: home, CARGO_TARGET_DIR: "target" } });
  }, 900_000);

  test("every type has samples", () => {
    expect(Object.keys(SAMPLES)).toEqual(declared(declarations, /^(?:struct|enum) (\w+)/gm));
  });

  describe.each(["to_vec", "to_vec_named"])("%s", (mode) => {
    test.each(Object.entries(SAMPLES))("%s", (name, values) => exchange(program, mode, name, recipes[name], values));
  });

  test("a plain Vec<u8> refuses the bin of s.bytes, as the page warns", () => {
    const schema = s.struct({ ...recipes.Upload.fields, digest: s.bytes });
    const input = s.encode(s.array(schema), [upload]);
    expect(() => run(program, ["to_vec", "Upload", "read"], { input })).toThrow(/byte array/);
  });

  test("the program notices a wrong value", () => {
    const input = s.encode(s.array(recipes.Color), ["Red", "Red"]);
    expect(() => run(program, ["to_vec", "Color", "read"], { input })).toThrow(/assertion/);
  });
});

describe("Go", () => {
  const program = join(folder, "recipes");
  const declarations = blocksUnder("Go", "go");
  const recipes = recipesUnder("Go");
  const At = new Date(1_700_000_000_123);
  const yearOne = new Date("0001-01-01T00:00:00Z");
  const full = { ID: -(2n ** 63n), Tags: ["x"], Attrs: { a: 200 }, Data: bytes("01ff"), Parent: "p", Retries: 3, At };
  const zero = { ID: 2n, Tags: [], Attrs: {}, Data: bytes(""), Parent: null, Retries: 0, At: yearOne };
  const CASES = [
    ...["ugorji with WriteExt", "vmihailenco"].map((mode) => ["Event", mode, [full, zero]]),
    ...["ugorji", "ugorji with WriteExt", "vmihailenco"].map((mode) => ["Point", mode, [{ X: 2, Y: -0.5 }]]),
    ...["ugorji", "ugorji with WriteExt"].map((mode) => ["Key", mode, [{ kty: 2, crv: 1 }]]),
    ["Stamp", "ugorji", [{ At }, { At: new Date(-1000) }, { At: null }]],
  ];

  beforeAll(() => {
    writeFileSync(join(folder, "declarations.go"), ['package main\nimport "time"', ...declarations].join("\n"));
    const env = { GO111MODULE: "off", GOPATH: "/usr/share/gocode", GOCACHE: join(folder, "go"), CGO_ENABLED: "0" };
    run("go", ["build", "-tags=codec.notfastpath", "-o", program, "main.go", "declarations.go"], { env });
  }, 900_000);

  test("every type has samples", () => {
    expect([...new Set(CASES.map(([name]) => name))]).toEqual(declared(declarations, /^type (\w+)/gm));
  });

  test.each(CASES)("%s, %s", (name, mode, values) => exchange(program, mode, name, recipes[name], values));

  test("the program notices a wrong value", () => {
    const input = s.encode(s.array(recipes.Point), [{ X: 2, Y: 0 }]);
    expect(() => run(program, ["vmihailenco", "Point", "read"], { input })).toThrow(/wanted/);
  });
});

test("Python", () => {
  const { Reading } = recipesUnder("Python");
  const python = (statement, input) =>
    run(PYTHON, ["-c", ["import sys, msgpack", ...blocksUnder("Python", "python"), statement].join("\n")], { input });
  const value = { id: 2n ** 64n - 1n, levels: new Map([[-1, 2]]), marks: [new Date(1_700_000_000_000), bytes("6162")] };
  expect(s.decode(Reading, Uint8Array.from(python("sys.stdout.buffer.write(msgpack.packb(reading))")))).toStrictEqual(
    value,
  );
  const verdict = "print(repr(msgpack.unpackb(sys.stdin.buffer.read(), strict_map_key=False)) == repr(reading))";
  expect(`${python(verdict, s.encode(Reading, value))}`).toBe("True\n");
});

test("every other recipe says that it is not run", () => {
  const sections = readFileSync("docs/languages.md", "utf8").split(/^## /m).slice(1);
  const unmarked = sections.filter((text) => !/Taken from .* docs.*not run by the tests/.test(text));
  expect(unmarked.map((text) => text.split("\n")[0])).toEqual(["Python", "Rust", "Go"]);
});
