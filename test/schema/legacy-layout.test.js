// Definitions that releases 4aa5967 and 485f4b9 laid out differently. The hex is what those releases wrote.

import * as s from "snugpack/schema";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { bytes, hex, thrownBy } from "../support/helpers.js";

const array = { layout: "array" };
const at = (schema, index) => s.field(schema, { index });
const named = (schema, name) => s.field(schema, { name });
const tagged = (fields, options) => s.taggedUnion("t", { A: s.struct(fields, options) });
const t = s.literal("A");
const cache = named(
  s.local(() => "fresh"),
  "c",
);

// Each row ends in the bytes of 485f4b9, then those of 4aa5967.
// biome-ignore format: a table
const CASES = [
  ["a declared tag", tagged({ t, x: at(s.u8, 1) }, array), { t: "A", x: 5 }, "92a14105", "93a141c005"],
  ["a declared tag and a gap", tagged({ t, x: s.u8, y: at(s.u8, 3) }, array), { t: "A", x: 5, y: 6 }, "94a14105c006", "95a14105c0c006"],
  ["a tag declared second", tagged({ x: s.u8, t, y: at(s.u8, 2) }, array), { t: "A", x: 5, y: 6 }, "93a1410506", "94a14105c006"],
  ["a nil after the tag", tagged({ t, x: at(s.nullable(s.u8), 1) }, array), { t: "A", x: null }, "92a141c0", "93a141c0c0"],
  ["a nil and a value after the tag", tagged({ t, x: at(s.nullable(s.u8), 1), y: s.u8 }, array), { t: "A", x: null, y: 6 }, "93a141c006", "94a141c0c006"],
  ["a trimmed variant", tagged({ t, x: at(s.u8, 1), y: s.optional(s.u8) }, { ...array, omitDefaults: true }), { t: "A", x: 5 }, "92a14105", "93a141c005"],
  ["a variant that would be ambiguous", tagged({ t, x: at(s.optional(s.u8), 1), y: s.optional(s.u8) }, array), { t: "A", y: 6 }, "94a141c0c006", "94a141c0c006"],
  ["a renamed tag", tagged({ t: named(t, "k"), x: s.u8 }), { t: "A", x: 5 }, "82a16ba141a17805", "82a174a141a17805"],
  ["a tag and a numeric name", tagged({ 0: s.u8 }), { t: "A", 0: 5 }, "82a174a141a13005", "82a13005a174a141"],
  ["a name under an index", s.struct({ x: at(named(s.u8, "n"), 2) }), { x: 5 }, "81a16e05", "81a17805"],
  ["an optional name under an index", s.struct({ x: at(s.optional(named(s.u8, "n")), 2) }), { x: 5 }, "81a16e05", "81a17805"],
  ["an index under a name", s.struct({ x: named(at(s.u8, 2), "n"), y: s.u8 }, array), { x: 5, y: 6 }, "94c0c00506", "920506"],
  ["an optional index under a name", s.struct({ x: named(at(s.optional(s.u8), 1), "n"), y: s.optional(s.u8) }, array), { y: 6 }, "93c0c006", "92c006"],
  ["an integer key under a name", s.struct({ x: named(at(s.u8, 1), "n"), y: s.u8 }, { layout: "intKeys" }), { x: 5, y: 6 }, "8201050206", "8200050106"],
  ["an integer key that both layouts know", s.struct({ x: named(at(s.optional(s.u8), 1), "n"), y: s.string }, { layout: "intKeys" }), { y: "a" }, "8102a161", "8101a161"],
  ["names that the layouts swap", s.struct({ x: at(named(s.optional(s.u8), "y"), 0), y: at(named(s.string, "x"), 1) }), { y: "a" }, "81a178a161", "81a179a161"],
  ["an inner index that clashes", s.struct({ x: s.u8, y: named(at(s.u8, 0), "n") }, array), { x: 5, y: 6 }, "920506", "920506"],
  ["an inner name that clashes", s.struct({ x: s.u8, y: at(named(s.u8, "x"), 1) }), { x: 5, y: 6 }, "82a17805a17906", "82a17805a17906"],
  ["a renamed local", s.struct({ cache, x: s.u8 }, { unknownFields: "error" }), { cache: "fresh", x: 5 }, "81a17805", "82a163a56672657368a17805"],
  ["a renamed local in an array", s.struct({ cache, x: s.u8 }, array), { cache: "fresh", x: 5 }, "92c005", "92a5667265736805"],
  ["a renamed local at the end", s.struct({ x: s.u8, cache }, { ...array, unknownFields: "error" }), { cache: "fresh", x: 5 }, "9105", "9205a56672657368"],
  ["another library's default", s.struct({ x: s.standard(z.number().default(5)) }, { omitDefaults: true }), { x: 5 }, "81a17805", "80"],
  ["a converted default", s.struct({ x: s.transform(s.withDefault(s.string, "a:b"), { decode: (text) => new URL(text), encode: String }) }, { omitDefaults: true }), { x: new URL("a:b") }, "80", "81a178a3613a62"],
  ["an optional around a made default", s.struct({ x: s.optional(s.withDefault(s.u8, () => 5)) }), {}, "80", "81a178c0"],
];

describe.each([true, false])("without legacyLayout (jit: %s)", (jit) => {
  test.each(CASES)("the bytes of both releases are read for %s", (_, schema, value, current, legacy) => {
    expect(hex(s.encode(schema, value, { jit }))).toBe(current);
    expect(s.decode(schema, bytes(current), { jit })).toStrictEqual(value);
    expect(s.decode(schema, bytes(legacy), { jit })).toStrictEqual(value);
  });
});

test.each([
  ["array", "920905"],
  ["intKeys", "8200090105"],
])("a dropped field is not taken for the legacy place of the next, in the layout %s", (layout, wire) => {
  expect(s.decode(s.struct({ x: named(at(s.u8, 1), "n") }, { layout }), bytes(wire))).toEqual({ x: 5 });
});

test("a field that has been added does not make a variant look like a legacy one", () => {
  const fields = { t, x: at(s.nullable(s.u8), 1), y: s.u8 };
  const [Old, New] = [fields, { ...fields, z: s.optional(s.u8) }].map((each) => tagged(each, array));
  const value = { t: "A", x: null, y: 6 };
  expect(s.decode(Old, s.encode(New, { ...value, z: 7 }))).toEqual(value);
  expect(s.decode(New, s.encode(Old, value))).toEqual(value);
});

test.each(["array", "intKeys"])(
  "a longer array that only the legacy layout reads is read, in the layout %s",
  (layout) => {
    const schema = s.struct({ x: named(at(s.u8, 4), "n") }, { layout });
    expect(s.decode(schema, bytes("92 05 06"))).toEqual({ x: 5 });
  },
);

const { u8 } = s;
const variant = (fields, options) => (legacyLayout) => tagged({ t, ...fields }, { ...array, ...options, legacyLayout });
const plain = (fields, options) => (legacyLayout) => s.struct(fields, { ...options, legacyLayout });
const swapped = (lat, lon) => ({ lat: named(at(lat, 1), "a"), lon: named(at(lon, 0), "b") });
const seven = s.local(() => 7);

describe.each([true, false])("with legacyLayout (jit: %s)", (jit) => {
  // Each row has the stored bytes, their value, and the bytes that the value has under `true` and under `false`.
  // biome-ignore format: a table
  const MIGRATIONS = [
    ["4aa5967's variant, after a field was dropped", variant({ y: at(u8, 1) }), "93a1410506", { t: "A", y: 6 }, "93a141c006", "92a14106"],
    ["4aa5967's swapped indexes", plain(swapped(u8, u8), array), "920102", { lat: 1, lon: 2 }, "920102", "920201"],
    ["4aa5967's swapped integer keys", plain(swapped(u8, u8), { layout: "intKeys" }), "8200010102", { lat: 1, lon: 2 }, "8200010102", "8201010002"],
    ["485f4b9's variant with the extra nil, after a field was dropped", variant({ b: at(s.optional(u8), 2) }), "94a141c00b0c", { t: "A", b: 12 }, "94a141c0c00c", "93a141c00c"],
    ["4aa5967's local field", variant({ c: at(seven, 1), y: u8 }, { omitDefaults: true }), "94a141c00806", { t: "A", c: 8, y: 6 }, "94a141c00806", "93a141c006"],
    ["4aa5967's omitted local field", plain({ x: u8, c: named(seven, "n") }, { omitDefaults: true }), "81a17805", { x: 5, c: 7 }, "81a17805", "81a17805"],
    ["4aa5967's tag, whose new name was a field's", variant({ t: named(t, "k") }, { layout: "map" }), "82a16ba178a174a141", { t: "A" }, "81a174a141", "81a16ba141"],
  ];

  test.each(MIGRATIONS)(
    "%s is read with true and rewritten with false",
    (_, define, stored, value, legacy, current) => {
      const [Old, New] = [define(true), define(false)];
      expect(s.decode(Old, bytes(stored), { jit })).toStrictEqual(value);
      expect([Old, New].map((schema) => hex(s.encode(schema, value, { jit })))).toEqual([legacy, current]);
      // A local field is made anew in the new layout.
      expect(s.decode(New, bytes(current), { jit })).toStrictEqual("c" in value ? { ...value, c: 7 } : value);
    },
  );

  test("false does not take a nil for the legacy gap, and never writes that gap", () => {
    const schema = variant({ x: at(s.optional(u8), 1), y: s.optional(u8) })(false);
    expect(s.decode(schema, bytes("94a141c00607"), { jit })).toStrictEqual({ t: "A", y: 6 });
    expect(hex(s.encode(schema, { t: "A", y: 6 }, { jit }))).toBe("93a141c006");
  });

  test.each([
    [true, "81a16ba141"],
    [false, "81a174a141"],
  ])("%s does not find a renamed tag under the other layout's key", (legacyLayout, wire) => {
    const schema = tagged({ t: named(t, "k") }, { legacyLayout });
    expect(s.safeDecode(schema, bytes(wire), { jit }).error).toMatchObject({ code: "SCHEMA_MISMATCH", path: ["t"] });
  });
});

test("a legacyLayout that is no boolean, or under which fields clash, is refused", () => {
  const clashing = plain({ x: u8, y: named(at(u8, 0), "n") }, array);
  expect(hex(s.encode(clashing(true), { x: 5, y: 6 }))).toBe("920506");
  expect(thrownBy(() => clashing(false)).code).toBe("INVALID_ARGUMENT");
  expect(thrownBy(() => clashing("true")).message).toMatch(/legacyLayout/);
});

describe("without legacyLayout", () => {
  test.each([
    ["a variant with one more field", variant({ y: at(u8, 1) }), "93a1410506", { t: "A", y: 5 }],
    ["swapped indexes", plain(swapped(u8, u8), array), "920102", { lat: 2, lon: 1 }],
    ["a variant with a gap", variant({ b: at(s.optional(u8), 2) }), "94a141c00b0c", { t: "A", b: 11 }],
  ])("bytes that both layouts can write are read as 485f4b9 read them: %s", (_, define, wire, value) => {
    expect(s.decode(define(), bytes(wire))).toStrictEqual(value);
  });

  test.each([
    ["a dropped field of another type", variant({ y: at(u8, 1) }), "93a141a17806", { t: "A", y: 6 }],
    ["unknown fields refused", variant({ y: at(u8, 1) }, { unknownFields: "error" }), "93a1410506", { t: "A", y: 6 }],
    ["swapped indexes", plain(swapped(s.string, u8), array), "92a17802", { lat: "x", lon: 2 }],
    ["swapped keys", plain(swapped(s.string, u8), { layout: "intKeys" }), "8200a1780102", { lat: "x", lon: 2 }],
  ])("bytes that only the legacy layout can write are read by it: %s", (_, define, wire, value) => {
    expect(s.decode(define(), bytes(wire))).toStrictEqual(value);
  });

  test.each([
    ["a variant", variant({ y: at(u8, 1), z: s.optional(u8) }), "93a141a17806"],
    ["an array", plain({ x: named(at(s.optional(u8), 1), "n") }, array), "92c0a178"],
    ["a map", plain({ x: at(named(s.optional(u8), "n"), 1) }), "81a16ea178"],
  ])("a value of the wrong type in %s is still a mismatch", (_, define, wire) => {
    expect(s.safeDecode(define(), bytes(wire)).error.code).toBe("SCHEMA_MISMATCH");
  });

  test("a union prefers a member that needs no legacy layout", () => {
    const schema = s.union([plain(swapped(s.string, u8), array)(), s.struct({ p: s.string, q: u8 }, array)]);
    expect(s.decode(schema, bytes("92a17802"))).toEqual({ p: "x", q: 2 });
  });

  test("data under another variant's tag key is not taken for the tag, even if it comes first", () => {
    const schema = s.taggedUnion("t", { A: s.struct({ t: named(t, "k") }), B: s.struct({ k: s.string }) });
    expect(s.decode(schema, bytes("82a16ba141a174a142"))).toEqual({ t: "B", k: "A" });
  });
});
