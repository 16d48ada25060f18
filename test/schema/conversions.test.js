// Forms that other libraries write for a declared type, and that the schema itself never writes.

import * as s from "snugpack/schema";
import { describe, expect, test } from "vitest";
import { bytes } from "../support/helpers.js";

const sparse = s.struct({ a: s.field(s.optional(s.u8), { index: 5 }) }, { layout: "intKeys" });
const map = (...pairs) => new Map(pairs);

describe.each([true, false])("jit: %s", (jit) => {
  // As a field too, which generated code reads by paths of its own.
  const read = (schema, wire, options) => {
    const alone = s.safeDecode(schema, bytes(wire), { jit, ...options });
    const inside = s.safeDecode(s.struct({ x: schema }), bytes(`81a178${wire}`), { jit, ...options });
    expect([inside.value?.x, inside.error?.code]).toStrictEqual([alone.value, alone.error?.code]);
    return alone;
  };

  test.each([
    ["a whole float", s.int, "cb4278bcfe56800000", 1700000000000],
    ["a whole float 32", s.u8, "ca40a00000", 5],
    ["a whole float for a bigint", s.i64, "cbc014000000000000", -5n],
    ["minus zero", s.u8, "cb8000000000000000", 0],
    ["a version as a float", s.versioned(5, s.u8), "92ca40a0000001", 1],
    ["an empty list for a record", s.record(s.u8), "90", {}],
    ["a list for a record", s.record(s.u8), "920506", { 0: 5, 1: 6 }],
    ["a list for a Map", s.map(s.u8, s.u8), "920506", map([0, 5], [1, 6])],
    ["a list for a Map of bigints", s.map(s.u64, s.u8), "9105", map([0n, 5])],
    ["a list for a Map of strings", s.map(s.string, s.u8), "9105", map(["0", 5])],
    ["a list for a Map of enums", s.map(s.enum({ Red: 0 }), s.u8), "9105", map(["Red", 5])],
    ["an empty list for integer keys", sparse, "90", {}],
    ["an empty map for an array", s.array(s.u8), "80", []],
    ["an empty map for a Set", s.set(s.u8), "80", new Set()],
    ["an integer for a record's key", s.record(s.u8), "81cd019402", { 404: 2 }],
    ["an integer for a string key", s.map(s.string, s.u8), "81ff02", map(["-1", 2])],
    ["an integer for a field's name", s.struct({ 404: s.u8 }), "81cd019402", { 404: 2 }],
    ["digits for an integer key", s.map(s.i8, s.u8), "81a22d3102", map([-1, 2])],
    ["text in a bin", s.string, "c402c3a9", "é"],
    ["a name in a bin", s.enum(["a", "b"]), "c40162", "b"],
    ["a key in a bin", s.record(s.u8), "81c4016101", { a: 1 }],
    ["a variant's name in a bin", s.namedUnion({ A: s.u8 }), "81c4014101", { type: "A", value: 1 }],
    ["a tag in a bin", s.taggedUnion("t", { A: s.struct({}) }), "81c40174c40141", { t: "A" }],
  ])("reads %s", (_, schema, wire, value) => {
    expect(read(schema, wire)).toStrictEqual({ success: true, value });
  });

  test.each([
    ["a fraction", s.int, "cb3ff8000000000000", /float 1.5/],
    ["an unsafe float", s.i64, "cb4340000000000000", /float 9007199254740992/],
    ["NaN", s.int, "ca7fc00000", /NaN/],
    ["a whole float out of range", s.u8, "ca43800000", /u8, found 256/],
    ["a bin that is not text", s.string, "c401ff", /not UTF-8/],
    [
      "a list with more items than the key holds",
      s.map(s.i8, s.u8),
      `dc0081${"00".repeat(129)}`,
      /i8 for a key, found the index 128 of an array/,
    ],
    ["a list for keys that are no numbers", s.map(s.boolean, s.u8), "9105", /boolean for a key, found the index 0/],
    ["a list for sparse integer keys", sparse, "9105", /Wanted map/],
    ["a map with entries for an array", s.array(s.u8), "810005", /Wanted array/],
    ["digits with a leading zero", s.map(s.u8, s.u8), "81a2303102", /u8, found string/],
    ["digits out of range", s.map(s.u8, s.u8), "81a333303002", /u8, found 300/],
    ["eight characters for a date", s.date, "a83230323331313134", /timestamp/],
  ])("refuses %s", (_, schema, wire, message) => {
    expect(read(schema, wire).error).toMatchObject({
      code: "SCHEMA_MISMATCH",
      message: expect.stringMatching(message),
    });
  });

  test.each([
    [s.string, "c4026162", { maxStrLength: 1 }, "LIMIT"],
    [s.string, "c4026162", { maxBinLength: 1 }, "LIMIT"],
    [s.record(s.u8), "920506", { maxArrayLength: 1 }, "LIMIT"],
    [s.map(s.u8, s.u8), "dd00800000", {}, "TRUNCATED"],
    [s.record(s.u8), "81c4095f5f70726f746f5f5f01", {}, "PROTO_KEY"],
    [s.record(s.u8), "82a13101 0102", { rejectDuplicateKeys: true }, "DUPLICATE_KEY"],
  ])("the codec's limits apply to converted form %#", (schema, wire, options, code) => {
    expect(read(schema, wire, options).error.code).toBe(code);
  });
});
