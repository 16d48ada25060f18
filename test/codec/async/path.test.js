import assert from "node:assert";
import fc from "fast-check";
import * as lib from "snugpack";
import * as s from "snugpack/schema";
import { expect, test } from "vitest";
import { damaged, exactValue } from "../../support/arbitraries.js";
import { bytes, collect, range, split, thrownBy } from "../../support/helpers.js";

const { decode, decodeArrayStream, encode } = lib;

/** Hands out every chunk in the same buffer. */
function* reusing(chunks) {
  const buffer = new Uint8Array(Math.max(...chunks.map(({ length }) => length)));
  for (const chunk of chunks) {
    buffer.fill(0xc1).set(chunk);
    yield buffer.subarray(0, chunk.length);
  }
}

/** The outcome, which must be the same whole, a byte at a time, and cut anywhere in two. */
async function outcomeOf(input, options) {
  const whole = await collect(decodeArrayStream([input], options));
  const places = range(input.length);
  for (const cuts of [places, ...places.map((cut) => [cut])]) {
    const { values, error } = await collect(decodeArrayStream(reusing(split(input, cuts)), options));
    expect([values, error?.message]).toEqual([whole.values, whole.error?.message]);
  }
  return whole;
}

const LONG = "k".repeat(300);
const others = [1.5, "x".repeat(40), bytes("c1c1"), new Date(1), { rows: [0] }, range(20)];

test.each([
  [{ before: others, rows: [1, { a: [2] }, "é"], after: others }, ["rows"]],
  [{ a: [0, [], { b: [1, 2], c: 3 }, 4] }, ["a", 2, "b"]],
  [[[1], [2]], ["1"]],
  [{ rows: [], after: 1 }, ["rows"]],
  [{ [`${LONG}a`]: [1], [LONG]: [2], größe: [3] }, [LONG]],
  [{ [LONG]: [2], größe: [3] }, ["größe"]],
  [[1, 2], []],
])("gives the items at a path (%#)", async (value, path) => {
  expect(await outcomeOf(encode(value), { path })).toEqual({ values: path.reduce((inner, key) => inner[key], value) });
});

test("keys match as in decode", async () => {
  const entries = [
    [[1], 0],
    [null, 0],
    [300, [1]],
    [Buffer.from("bin"), [2]],
    [2n ** 60n, [3]],
  ];
  const input = encode(new Map(entries));
  for (const [key, item] of [
    [300, 1],
    ["300", 1],
    ["bin", 2],
    [`${2n ** 60n}`, 3],
  ])
    expect(await outcomeOf(input, { path: [key] })).toEqual({ values: [item] });
  const both = bytes("82 01 9101 a131 9102");
  expect(await outcomeOf(both, { path: ["1"], preferMap: true })).toEqual({ values: [2] });
  expect((await outcomeOf(both, { path: ["1"] })).error.code).toBe("DUPLICATE_KEY");
});

test.each([
  [{ meta: 1, data: [] }, ["rows"], 'Wanted the key "rows", found a map with the keys "meta", "data" (byte 0)'],
  [{ a: {} }, ["a", "rows"], "found an empty map at $.a (byte 3)"],
  [Object.fromEntries(range(12).map((i) => [`k${i}`, 0])), ["rows"], '"k9", 2 more'],
  [{ a: [[], []] }, ["a", 2], "Wanted the index 2, found an array of length 2 at $.a (byte 3)"],
  [{ a: null }, ["a", "rows"], 'Wanted the key "rows", found nil at $.a (byte 3)'],
  [{ rows: "none" }, ["rows"], "Wanted array, found string at $.rows (byte 6)"],
  [{ rows: [] }, undefined, "Wanted array, found map; the option path"],
])("says what is there in place of the array (%#)", async (value, path, words) => {
  const error = { name: "DecodeError", code: "WRONG_KIND", message: expect.stringContaining(words) };
  expect(await outcomeOf(encode(value), { path })).toMatchObject({ values: [], error });
});

test.each([
  ["82 a162 91c1 a161 9101", [], { code: "INVALID_DATA", offset: 4, path: ["b"] }],
  ["81 a161 c1", [], { code: "INVALID_DATA", offset: 3, path: ["a"] }],
  ["81 a161 92 01 91c1", [1], { code: "INVALID_DATA", offset: 6, path: ["a", 1, 0] }],
  ["81 a161 92 01 81a162a1ff", [1], { code: "INVALID_UTF8", offset: 8, path: ["a", 1, "b"] }],
  ["81 a161 92 01", [1], { code: "TRUNCATED", offset: 5, path: ["a", 1] }],
  ["82 a161 9101 a162 92 01 c1", [1], { code: "INVALID_DATA", offset: 9, path: ["b"] }],
  ["82 a161 9101 a162 c405 00", [1], { code: "TRUNCATED", offset: 7, path: ["b"] }],
  ["82 a161 9101 a262", [1], { code: "TRUNCATED", offset: 5, path: [] }],
  ["82 a161 9101", [1], { code: "TRUNCATED", offset: 5, path: [] }],
  ["81 a161 dc00", [], { code: "TRUNCATED", offset: 3, path: ["a"] }],
  ["81 a161 9101 02", [1], { code: "TRAILING_BYTES", offset: 5, path: [] }],
  ["82 a161 9101 a161 9102", [1], { code: "DUPLICATE_KEY", offset: 5, path: ["a"] }],
])("%s gives the items, then an error that counts from the top", async (input, values, error) => {
  expect(await outcomeOf(bytes(input), { path: ["a"] })).toMatchObject({ values, error });
});

test("a schema checks the items, and nothing else", async () => {
  const input = encode({ meta: "x", rows: [{ id: 1 }, { id: "2" }] });
  expect(await outcomeOf(input, { path: ["rows"], schema: s.struct({ id: s.u8 }) })).toMatchObject({
    values: [{ id: 1 }],
    error: { code: "SCHEMA_MISMATCH", path: ["rows", 1, "id"], offset: input.length - 2 },
  });
});

test("maxByteSize applies to the items alone, and maxDepth counts from the top", async () => {
  const input = encode({ [LONG]: others, rows: [[1], "long enough"] });
  const limited = { values: [[1]], error: { code: "LIMIT", path: ["rows", 1] } };
  expect(await outcomeOf(input, { path: ["rows"], maxByteSize: 2 })).toMatchObject(limited);
  expect((await outcomeOf(input, { path: ["rows"], maxDepth: 2 })).error.code).toBe("MAX_DEPTH");
  expect((await outcomeOf(input, { path: ["rows"], maxDepth: 3 })).error).toBeUndefined();
});

test("a path that is no list of keys is refused, as is one where it would be ignored", async () => {
  const refusal = { code: "INVALID_ARGUMENT", message: expect.stringContaining("path") };
  for (const path of ["rows", [null], new Array(1)])
    expect(thrownBy(() => decodeArrayStream([], { path }))).toMatchObject(refusal);
  expect(thrownBy(() => lib.decodeMultiStream([], { path: ["rows"] }))).toMatchObject(refusal);
  await expect(lib.decodeAsync([[1]], { path: ["rows"] })).rejects.toMatchObject(refusal);
});

test("any chunking of any input gives what decode has at the path", async () => {
  const any = exactValue(lib);
  const valid = fc
    .tuple(any, fc.array(any, { maxLength: 3 }), any)
    .map(([a, rows, b]) => encode([a, { a, rows, b }, b]));
  await fc.assert(
    fc.asyncProperty(fc.oneof(valid, damaged(valid)), fc.array(fc.nat(), { maxLength: 30 }), async (input, cuts) => {
      const actual = await collect(decodeArrayStream(reusing(split(input, cuts)), { path: [1, "rows"] }));
      const { values, error } = await collect(
        (function* () {
          yield decode(input)?.[1]?.rows;
        })(),
      );
      if (Array.isArray(values[0])) assert.deepStrictEqual(actual, { values: values[0] });
      else if (!error || error.code === "TRUNCATED") assert.equal(actual.error?.name, "DecodeError");
    }),
  );
});
