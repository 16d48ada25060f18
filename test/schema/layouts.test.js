// The bytes that other languages' libraries write.

import * as s from "snugpack/schema";
import { describe, expect, test } from "vitest";
import { bytes, hex } from "../support/helpers.js";

const array = { layout: "array" };
const person = { name: s.string, age: s.u8 };
const pair = s.tuple([s.u32, s.u32]);
const rustEnum = (layout) => s.namedUnion({ V1: s.struct({ f1: s.u32 }, layout), V2: pair });
const operations = (layout) => ({
  Get: s.struct({ key: s.string }, layout),
  Put: s.struct({ key: s.string, value: s.int }, layout),
});
const indexed = (first, second, layout) =>
  s.struct(
    { a: s.field(first, { index: layout === array ? 0 : 1 }), b: s.field(second, { index: layout === array ? 3 : 2 }) },
    layout,
  );

describe.each([true, false])("jit: %s", (jit) => {
  test.each([
    ["Rust struct", s.struct(person, array), { name: "Bobby", age: 8 }, "92a5426f62627908"],
    ["Rust named struct", s.struct(person), { name: "Bobby", age: 8 }, "82a46e616d65a5426f626279a361676508"],
    ["Rust tuple", pair, [42, 100500], "922ace00018894"],
    ["Rust unit struct", s.struct({}, array), {}, "90"],
    ["Rust unit variant", s.namedUnion({ V1: null, V2: s.u32 }), { type: "V1" }, "a25631"],
    ["Rust newtype variant", s.namedUnion({ V1: null, V2: s.u32 }), { type: "V2", value: 42 }, "81a256322a"],
    ["Rust tuple variant", rustEnum(array), { type: "V2", value: [42, 100500] }, "81a25632922ace00018894"],
    ["Rust struct variant", rustEnum(array), { type: "V1", value: { f1: 42 } }, "81a25631912a"],
    ["Rust named struct variant", rustEnum(), { type: "V1", value: { f1: 42 } }, "81a2563181a266312a"],
    ["Rust adjacent unit variant", s.pairUnion({ V1: null }), { type: "V1" }, "91a25631"],
    [
      "msgspec tag in a map",
      s.taggedUnion("type", operations()),
      { type: "Get", key: "k" },
      "82a474797065a3476574a36b6579a16b",
    ],
    ["msgspec tag in an array", s.taggedUnion("type", operations(array)), { type: "Get", key: "k" }, "92a3476574a16b"],
    [
      "msgspec integer tag",
      s.taggedUnion("t", operations(array), { tags: { Get: 5, Put: 6 } }),
      { t: "Get", key: "k" },
      "9205a16b",
    ],
    ["Go integer keys", indexed(s.string, s.string, { layout: "intKeys" }), { a: "a", b: "b" }, "8201a16102a162"],
    ["C# keys with gaps", indexed(s.i32, s.string, array), { a: 7, b: "a" }, "9407c0c0a161"],
    [
      "C# union",
      s.pairUnion({ Note: s.struct({ text: s.string }, array) }, { tags: { Note: 1 } }),
      { type: "Note", value: { text: "hi" } },
      "920191a26869",
    ],
    ["C# enum", s.enum({ Red: 0, Green: 1, 0: "Red", 1: "Green" }), "Green", "01"],
    ["a float that is whole", s.tuple([s.f32, s.f64]), [2, 2], "92ca40000000cb4000000000000000"],
    ["a versioned value", s.versioned(3, s.string), "a", "9203a161"],
  ])("%s", (_, schema, value, wire) => {
    expect(hex(s.encode(schema, value, { jit }))).toBe(wire);
    expect(s.decode(schema, bytes(wire), { jit })).toStrictEqual(value);
  });

  test.each([
    ["an array for a map", s.struct(person), "92a16108", { name: "a", age: 8 }],
    ["a map for an array", s.struct(person, array), "82a361676508a46e616d65a161", { name: "a", age: 8 }],
    ["keys out of order", s.struct(person), "82a361676508a46e616d65a161", { name: "a", age: 8 }],
    ["a map 16 with few pairs, and a bin key", s.struct({ a: s.u8 }), "de0001c4016101", { a: 1 }],
    [
      "a tag that comes last",
      s.taggedUnion("type", operations()),
      "82a36b6579a16ba474797065a3476574",
      { type: "Get", key: "k" },
    ],
    ["a variant by its index", s.namedUnion({ V1: null, V2: s.u32 }), "8100c0", { type: "V1" }],
    ["bytes as a str", s.bytes, "a2fffe", bytes("fffe")],
    ["bytes as an array", s.bytes, "9201ccff", bytes("01ff")],
    ["an integer for a float", s.f64, "d100c8", 200],
    ["D's nil for an empty string", s.struct({ a: s.withDefault(s.string, "") }, array), "91c0", { a: "" }],
    ["anything in a gap", indexed(s.i32, s.string, array), "95079101a1ffa16101", { a: 7, b: "a" }],
  ])("reads %s", (_, schema, wire, value) => {
    expect(s.decode(schema, bytes(wire), { jit })).toStrictEqual(value);
  });
});
