import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { open } from "lmdb";
import { decode as decodeStandard, encode } from "snugpack";
import { decodeGraph, encodeGraph } from "snugpack/graph";
import { decode } from "snugpack/msgpackr";
import { afterAll, expect, test } from "vitest";
import { assertSame } from "../msgpackr/same.js";
import { hex, range, thrownBy } from "../support/helpers.js";

const folder = mkdtempSync(join(tmpdir(), "snugpack-lmdb-"));
afterAll(() => rmSync(folder, { recursive: true }));

const sharedStructuresKey = Symbol.for("structures");
const VALUES = [
  { id: 100, name: "Zoë", born: new Date(86_400_500), tags: ["a"], gone: undefined, big: 5n, address: { zip: 64 } },
  { scores: new Map([["a", 1]]), photo: Buffer.of(1, 2), text: "long enough to be compressed ".repeat(200) },
  -3,
  "text",
  // More shapes than are shared by default.
  ...range(80).map((i) => ({ [`key${i}`]: i, rest: { id: i } })),
];

/** Stores the values, and opens the database afresh. */
async function stored(options, values = VALUES, keyOf = (index) => index) {
  const path = mkdtempSync(join(folder, "db"));
  const writer = open({ path, ...options });
  await Promise.all(values.map((value, index) => writer.put(keyOf(index), value, 7)));
  await writer.close();
  return open({ path, ...options, encoder: undefined, encoding: "binary" });
}

/** As the manual does it. */
function valuesOf(db, { sharedStructuresKey, useRecords = true }) {
  const saved = sharedStructuresKey && db.get(sharedStructuresKey);
  const options = { useRecords, structures: saved && decode(saved) };
  const values = [];
  for (const { key, value } of db.getRange()) {
    if (key !== sharedStructuresKey) values.push(decode(value, options));
  }
  return values;
}

function structuresOf(db, key = sharedStructuresKey) {
  const saved = db.getBinary(key);
  return saved && decode(saved);
}

test.each([
  ["its defaults", {}],
  ["shared structures", { sharedStructuresKey }],
  ["shared structures under a string", { sharedStructuresKey: "structures" }],
  ["two-byte ids", { sharedStructuresKey, encoder: { maxSharedStructures: 100 } }],
  ["compression and versions", { sharedStructuresKey, compression: true, useVersions: true }],
  ["bundled strings", { sharedStructuresKey, encoder: { bundleStrings: true } }],
])("reads what lmdb-js stored with %s", async (name, options) => {
  const db = await stored(options);
  const structures = structuresOf(db, options.sharedStructuresKey);
  expect(structures?.length).toBe(name === "two-byte ids" ? 84 : options.sharedStructuresKey && 32);
  assertSame(valuesOf(db, options), VALUES);
  await db.close();
});

test.each([
  ["several values under one key", { dupSort: true }, () => "key"],
  ["no records", { useRecords: false }, undefined],
])("reads a database with %s", async (_, options, keyOf) => {
  const values = [{ a: 1 }, { a: 2 }];
  const db = await stored(options, values, keyOf);
  assertSame(valuesOf(db, options), values);
  await db.close();
});

test("reads lmdb-js's structured clones", async () => {
  const value = { set: new Set([1]), pattern: /a/g, floats: Float32Array.of(1.5), error: new RangeError("far") };
  value.self = value;
  const db = await stored({ sharedStructuresKey, encoder: { structuredClone: true } }, [value]);
  assertSame(decode(db.getBinary(0), { structures: structuresOf(db) }), value);
  await db.close();
});

test("the manual's recipe moves a database to snugpack as its encoder", async () => {
  const cwd = mkdtempSync(join(folder, "recipe"));
  const writer = open({ path: join(cwd, "old"), sharedStructuresKey });
  const values = [
    { id: 100, photo: Buffer.of(1, 2) },
    { id: 64, photo: Buffer.alloc(5000, 7) },
    "text",
    { m: new Map([[1, "a"]]), big: 5n },
    { byName: new Map([["a", 1]]), none: new Map(), gone: undefined, at: new Date(5), large: 2 ** 40 },
  ];
  await Promise.all(values.map((value, index) => writer.put(index, value)));
  await writer.close();

  const [, recipe] = readFileSync("docs/msgpackr.md", "utf8").match(/^```mjs\n(.*?)^```/ms);
  expect(recipe).toContain('import { decodeGraph as decode, encodeGraph as encode } from "snugpack/graph"');
  const body = `return (async () => { ${recipe.replace(/^import.*/gm, "")}; return [old, db]; })()`;
  const openHere = (options) => open({ ...options, path: join(cwd, options.path) });
  const [old, db] = await new Function("open,encode,decode,decodeOld", body)(
    openHere,
    encodeGraph,
    decodeGraph,
    decode,
  );
  // All are read before any is compared, so a bin that is a view of a reused Buffer would have changed.
  const keys = range(values.length);
  assertSame(
    keys.map((key) => db.get(key)),
    values,
  );
  assertSame(db.getRange().map(({ value }) => value).asArray, values);
  assertSame(await db.getMany(keys), values);
  expect(hex(db.getBinary(0))).toBe(hex(encodeGraph(values[0])));
  await Promise.all([old.close(), db.close()]);
});

test("both decoders read the large Buffer that lmdb-js reuses", async () => {
  for (const read of [decodeStandard, decode]) {
    const db = open({ path: mkdtempSync(join(folder, "db")), encoder: { encode, decode: (bytes) => read(bytes) } });
    await Promise.all([db.put(1, { text: "long ".repeat(1000) }), db.put(2, { a: 1 })]);
    expect([db.get(1).text.length, db.get(2)]).toEqual([5000, { a: 1 }]);
    await db.close();
  }
});

test("names randomAccessStructure, which is not MessagePack", async () => {
  const db = await stored({ sharedStructuresKey, randomAccessStructure: true }, [{ a: 1 }]);
  const error = thrownBy(() => decode(db.getBinary(0), { structures: structuresOf(db) }));
  expect(error.message).toMatch("randomAccessStructure");
  await db.close();
});
