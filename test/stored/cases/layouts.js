// Where a struct puts its fields.

import { schemaCase } from "./schemas.js";
import { casesOf } from "./table.js";

const at = (s, schema, index) => s.field(schema, { index });
const named = (s, schema, name) => s.field(schema, { name });

// biome-ignore format: a table
const FIELDS = [
  ["required fields", (s) => ({ id: s.u32, name: s.string, 7: s.boolean }), [{ id: 1, name: "a", 7: true }]],
  ["optional fields", (s) => ({ a: s.optional(s.u8), b: s.u8, c: s.optional(s.u8) }), [{ b: 2 }, { a: 1, b: 2, c: 3 }]],
  ["nullable fields", (s) => ({ a: s.nullable(s.u8), b: s.nullable(s.u8) }), [{ a: null, b: 2 }, { a: 1, b: null }]],
  ["defaults", (s) => ({ a: s.withDefault(s.u8, 1), b: s.u8, c: s.withDefault(s.u8, 3) }), [{ a: 1, b: 2, c: 3 }, { a: 4, b: 5, c: 6 }]],
  ["names and indexes", (s) => ({ a: s.field(s.u8, { name: "b", index: 3 }), b: named(s, s.u8, "a"), c: at(s, s.u8, 0) }), [{ a: 1, b: 2, c: 3 }]],
  ["a local field", (s) => ({ a: s.u8, cache: s.local(() => 0), b: s.u8 }), [{ a: 1, cache: 0, b: 2 }]],
  ["a nested struct", (s) => ({ inner: s.struct({ a: s.u8 }), b: s.u8 }), [{ inner: { a: 1 }, b: 2 }]],
];

export const LAYOUTS = casesOf(
  ["map", "array", "intKeys"].flatMap((layout) =>
    [false, true].flatMap((omitDefaults) =>
      FIELDS.map(([name, fields, values]) => [
        `${layout}, ${name}${omitDefaults ? ", omitDefaults" : ""}`,
        (s) => s.array(s.struct(fields(s), { layout, omitDefaults })),
        values,
      ]),
    ),
  ),
  schemaCase,
);

const struct = (fields, options) => (s, legacyLayout) => s.struct(fields(s), { ...options, legacyLayout });
const variant = (fields, options) => (s, legacyLayout) =>
  s.taggedUnion("t", { A: struct(fields, options)(s, legacyLayout) });
const tag = (s) => s.literal("A");
const cache = (s) => s.local(() => "new");
const place = (s) => ({ lat: named(s, at(s, s.u8, 1), "a"), lon: named(s, at(s, s.u8, 0), "b") });
const ARRAY = { layout: "array" };

/** The release whose layouts `legacyLayout: true` stands for. */
const FIRST_RELEASE = "0.1.0-4aa5967";
/** Marks the definitions for which the later releases wrote that layout too, when they were given no option. */
const ALWAYS_LEGACY = true;

// biome-ignore format: a table
const TWO_LAYOUTS = [
  ["indexes under names, in an array", struct(place, ARRAY), { lat: 1, lon: 2 }],
  ["indexes under names, as keys", struct(place, { layout: "intKeys" }), { lat: 1, lon: 2 }],
  ["an optional index under a name", struct((s) => ({ x: named(s, at(s, s.optional(s.u8), 1), "n"), y: s.optional(s.u8) }), ARRAY), { y: 6 }],
  ["a name under an index", struct((s) => ({ x: at(s, named(s, s.u8, "n"), 2) })), { x: 5 }],
  ["an optional name under an index", struct((s) => ({ x: at(s, s.optional(named(s, s.u8, "n")), 2) })), { x: 5 }],
  ["swapped names under indexes", struct((s) => ({ x: at(s, named(s, s.u8, "y"), 0), y: at(s, named(s, s.u8, "x"), 1) })), { x: 5, y: 6 }],
  ["an inner index that clashes", struct((s) => ({ x: s.u8, y: named(s, at(s, s.u8, 0), "n") }), ARRAY), { x: 5, y: 6 }, ALWAYS_LEGACY],
  ["an inner name that clashes", struct((s) => ({ x: s.u8, y: at(s, named(s, s.u8, "x"), 1) })), { x: 5, y: 6 }, ALWAYS_LEGACY],
  ["a renamed local in a map", struct((s) => ({ cache: named(s, cache(s), "c"), x: s.u8 })), { cache: "new", x: 5 }],
  ["a pinned local in an array", struct((s) => ({ cache: at(s, cache(s), 0), x: s.u8 }), ARRAY), { cache: "new", x: 5 }],
  ["a declared tag and an index", variant((s) => ({ t: tag(s), x: at(s, s.u8, 1) }), ARRAY), { t: "A", x: 5 }],
  ["a declared tag and a gap", variant((s) => ({ t: tag(s), x: s.u8, y: at(s, s.u8, 3) }), ARRAY), { t: "A", x: 5, y: 6 }],
  ["a tag declared second", variant((s) => ({ x: s.u8, t: tag(s), y: at(s, s.u8, 2) }), ARRAY), { t: "A", x: 5, y: 6 }],
  ["a nil after the tag", variant((s) => ({ t: tag(s), x: at(s, s.nullable(s.u8), 1), y: s.u8 }), ARRAY), { t: "A", x: null, y: 6 }],
  ["a nil after the tag, and an optional end", variant((s) => ({ t: tag(s), x: at(s, s.optional(s.u8), 1), y: s.optional(s.u8) }), ARRAY), { t: "A", y: 6 }, ALWAYS_LEGACY],
  ["a renamed tag", variant((s) => ({ t: named(s, tag(s), "k"), x: s.u8 })), { t: "A", x: 5 }],
];

/** Written with no option, and read with the one that the changelog gives. With none, it is right or an error. */
function unmarkedCase(define, value, isAlwaysLegacy = false) {
  return {
    write: schemaCase(define, value).write,
    check(entries, data, writer) {
      const legacyLayout = writer && (isAlwaysLegacy || writer === FIRST_RELEASE);
      schemaCase((s) => define(s, legacyLayout), value).check(entries, data);
      try {
        schemaCase(define, value).check(entries, data);
      } catch (error) {
        if (!(error instanceof entries.index.MsgpackError)) throw error;
      }
    },
  };
}

/** Written and read with the option, by a release that has it. */
function markedCase(define, value, legacyLayout) {
  const { write, check } = schemaCase((s) => define(s, legacyLayout), value);
  return {
    write(entries) {
      const [legacy, defined] = [true, false].map((choice) =>
        schemaCase((s) => struct(place, ARRAY)(s, choice), { lat: 1, lon: 2 }).write(entries),
      );
      if (legacy === defined) throw new Error("This release has no legacyLayout");
      return write(entries);
    },
    check,
  };
}

export const LEGACY_LAYOUTS = {
  ...casesOf(TWO_LAYOUTS, unmarkedCase),
  ...casesOf(
    TWO_LAYOUTS.flatMap(([name, define, value]) =>
      [true, false].map((choice) => [`${name}, legacyLayout: ${choice}`, define, value, choice]),
    ).filter(([name]) => !name.endsWith("clashes, legacyLayout: false")),
    markedCase,
  ),
};
