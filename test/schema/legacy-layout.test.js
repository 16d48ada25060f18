// Definitions that the first release laid out differently. The hex is what that release and the later ones wrote.

import * as s from "snugpack/schema";
import { describe, expect, test } from "vitest";
import { bytes, hex, thrownBy } from "../support/helpers.js";

const array = { layout: "array" };
const at = (schema, index) => s.field(schema, { index });
const named = (schema, name) => s.field(schema, { name });
const tagged = (fields, options) => s.taggedUnion("t", { A: s.struct(fields, options) });
const t = s.literal("A");
const { u8 } = s;
const variant = (fields, options) => (legacyLayout) => tagged({ t, ...fields }, { ...array, ...options, legacyLayout });
const plain = (fields, options) => (legacyLayout) => s.struct(fields, { ...options, legacyLayout });
const swapped = (lat, lon) => ({ lat: named(at(lat, 1), "a"), lon: named(at(lon, 0), "b") });
const seven = s.local(() => 7);

describe.each([true, false])("with legacyLayout (jit: %s)", (jit) => {
  // Each row has the stored bytes, their value, and the bytes that the value has under `true` and under `false`.
  // biome-ignore format: a table
  const MIGRATIONS = [
    ["a stored variant, after a field was dropped", variant({ y: at(u8, 1) }), "93a1410506", { t: "A", y: 6 }, "93a141c006", "92a14106"],
    ["a pair of swapped indexes", plain(swapped(u8, u8), array), "920102", { lat: 1, lon: 2 }, "920102", "920201"],
    ["a pair of swapped integer keys", plain(swapped(u8, u8), { layout: "intKeys" }), "8200010102", { lat: 1, lon: 2 }, "8200010102", "8201010002"],
    ["a stored variant with the extra nil, after a field was dropped", variant({ b: at(s.optional(u8), 2) }), "94a141c00b0c", { t: "A", b: 12 }, "94a141c0c00c", "93a141c00c"],
    ["a stored local field", variant({ c: at(seven, 1), y: u8 }, { omitDefaults: true }), "94a141c00806", { t: "A", c: 8, y: 6 }, "94a141c00806", "93a141c006"],
    ["a stored omitted local field", plain({ x: u8, c: named(seven, "n") }, { omitDefaults: true }), "81a17805", { x: 5, c: 7 }, "81a17805", "81a17805"],
    ["a stored tag, whose new name was a field's", variant({ t: named(t, "k") }, { layout: "map" }), "82a16ba178a174a141", { t: "A" }, "81a174a141", "81a16ba141"],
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
  const optional = s.optional(u8);

  test.each([
    ["swapped indexes", plain(swapped(u8, u8), array)],
    ["swapped integer keys", plain(swapped(u8, u8), { layout: "intKeys" })],
    ["swapped names", plain({ x: at(named(u8, "y"), 0), y: at(named(u8, "x"), 1) })],
    ["an optional name under an index", plain({ x: at(named(optional, "n"), 2) })],
    ["an optional index under a name", plain({ x: named(at(optional, 1), "n"), y: optional }, array)],
    ["a declared tag and an index", variant({ y: at(u8, 1) })],
    ["a declared tag and a gap", variant({ x: u8, y: at(optional, 3) })],
    ["a local field that was stored", plain({ c: named(seven, "n"), x: u8 })],
  ])("a definition with %s is refused, with both choices", (_, define) => {
    const { code, message } = thrownBy(() => define());
    expect(code).toBe("INVALID_ARGUMENT");
    expect(message).toMatch(/legacyLayout: false.*legacyLayout: true/);
  });

  test.each([
    ["names in an array", plain({ x: at(named(optional, "n"), 1) }, array), { x: 5 }, "92c005"],
    ["indexes in a map", plain({ x: named(at(optional, 1), "n") }), { x: 5 }, "81a16e05"],
    ["a declared tag", variant({ x: u8 }), { t: "A", x: 5 }, "92a14105"],
    ["a renamed tag in an array", variant({ t: named(t, "k"), x: u8 }), { t: "A", x: 5 }, "92a14105"],
  ])("%s need no choice, since both layouts have the same bytes", (_, define, value, wire) => {
    for (const schema of [define(), define(true)]) {
      expect(hex(s.encode(schema, value))).toBe(wire);
      expect(s.decode(schema, bytes(wire))).toStrictEqual(value);
    }
  });

  test.each([
    ["a renamed tag", variant({ t: named(t, "k") }, { layout: "map" }), { t: "A" }, "81a16ba141"],
    ["a required name under an index", plain({ x: at(named(u8, "n"), 2) }), { x: 5 }, "81a16e05"],
    ["a required index under a name", plain({ x: named(at(u8, 2), "n") }, array), { x: 5 }, "93c0c005"],
  ])("%s is laid out as defined, and the older bytes are an error", (_, define, value, wire) => {
    expect(hex(s.encode(define(), value))).toBe(wire);
    expect(s.safeDecode(define(), s.encode(define(true), value)).error.code).toBe("SCHEMA_MISMATCH");
  });

  test("fields that clash as defined are refused with the choice that reads their data", () => {
    expect(plain({ x: u8, y: named(at(u8, 0), "n") }, array)).toThrow(/legacyLayout: true/);
  });

  test("data under another variant's tag key is not taken for the tag, even if it comes first", () => {
    const schema = s.taggedUnion("t", { A: s.struct({ t: named(t, "k") }), B: s.struct({ k: s.string }) });
    expect(s.decode(schema, bytes("82a16ba141a174a142"))).toEqual({ t: "B", k: "A" });
  });
});
