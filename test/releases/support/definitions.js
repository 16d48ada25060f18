// Generated schema definitions of every kind, which any copy of the library can build.
//
// A definition has `build(copy)`, which makes the schema, and `values`, an arbitrary of values to write. `copy` holds
// `s`, that copy's schema entry, and `legacy`, the options to add to the structs that the manual lists under "Data from
// earlier releases".

import fc from "fast-check";
import { date, jsonLeaves, key, number, text, treeOf } from "../../support/arbitraries.js";

const define = (label, build, values) => ({ label, build, values, [fc.toStringMethod]: () => label });
const constant = (name, values) => define(name, ({ s }) => s[name], values);
const integers = (name, min, max) => constant(name, fc.integer({ min, max }));
const few = { maxLength: 3 };
const show = JSON.stringify;

/** A Standard Schema that accepts everything. */
const ANYTHING = { "~standard": { version: 1, vendor: "test", validate: (value) => ({ value }) } };

function leavesFor({ index }) {
  const timestamps = fc.tuple(fc.bigInt({ min: -(2n ** 40n), max: 2n ** 40n }), fc.nat(999_999_999));
  return [
    constant("boolean", fc.boolean()),
    constant("string", text),
    constant("bytes", fc.uint8Array()),
    constant("date", date),
    integers("u8", 0, 255),
    integers("i8", -128, 127),
    integers("u16", 0, 65535),
    integers("i16", -32768, 32767),
    integers("u32", 0, 2 ** 32 - 1),
    integers("i32", -(2 ** 31), 2 ** 31 - 1),
    constant("int", fc.maxSafeInteger()),
    constant("u64", fc.bigInt({ min: 0n, max: 2n ** 64n - 1n })),
    constant("i64", fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })),
    constant("f32", fc.float()),
    constant("f64", number),
    constant("any", treeOf(jsonLeaves)),
    constant(
      "timestamp",
      timestamps.map((parts) => new index.Timestamp(...parts)),
    ),
    constant(
      "raw",
      treeOf(jsonLeaves).map((value) => new index.Raw(index.encode(value))),
    ),
    define("ext", ({ s }) => s.ext(5), fc.uint8Array()),
    define("literal", ({ s }) => s.literal("a", 1, true), fc.constantFrom("a", 1, true)),
    define("enum of names", ({ s }) => s.enum(["a", "b"]), fc.constantFrom("a", "b")),
    define("enum of codes", ({ s }) => s.enum({ a: 1, b: "bee" }), fc.constantFrom("a", "b")),
    define("union", ({ s }) => s.union([s.string, s.u8, s.f64]), fc.oneof(text, number)),
    ...[5, () => 5].map((fallback) =>
      define(
        `withDefault(u8, ${fallback})`,
        ({ s }) => s.withDefault(s.u8, fallback),
        fc.constantFrom(undefined, 5, 6),
      ),
    ),
  ];
}

/** Each way to make a schema from one other: how to build it, and how to make its values from the other's. */
const WRAPPERS = {
  optional: [(s, item) => s.optional(item), (values) => fc.option(values, { nil: undefined, freq: 3 })],
  nullable: [(s, item) => s.nullable(item), (values) => fc.option(values, { freq: 3 })],
  array: [(s, item) => s.array(item), (values) => fc.array(values, few)],
  set: [(s, item) => s.set(item), (values) => fc.array(values, few).map((items) => new Set(items))],
  tuple: [(s, item) => s.tuple([s.u8, item]), (values) => fc.tuple(fc.nat(255), values)],
  record: [(s, item) => s.record(item), (values) => fc.array(fc.tuple(key, values), few).map(Object.fromEntries)],
  map: [
    (s, item) => s.map(s.u8, item),
    (values) => fc.array(fc.tuple(fc.nat(255), values), few).map((pairs) => new Map(pairs)),
  ],
  lazy: [(s, item) => s.lazy(() => item), (values) => values],
  refine: [(s, item) => s.refine(item, () => true), (values) => values],
  standard: [(s, item) => s.standard(ANYTHING, item), (values) => values],
  transform: [
    (s, item) => s.transform(item, { decode: (inner) => ({ inner }), encode: ({ inner }) => inner }),
    (values) => values.map((inner) => ({ inner })),
  ],
  versioned: [(s, item) => s.versioned(1, s.u8).upgrade(2, item, () => undefined), (values) => values],
  pairUnion: [(s, item) => s.pairUnion({ None: null, Some: item }, { tags: { None: 0, Some: 7 } }), variantsOf],
  namedUnion: [(s, item) => s.namedUnion({ None: null, Some: item }), variantsOf],
  union: [
    (s, item) => s.union([0, 1].map((kind) => s.struct({ data: item, kind: s.literal(kind) }))),
    (values) => fc.record({ data: values, kind: fc.nat(1) }, { noNullPrototype: true }),
  ],
};

function variantsOf(values) {
  return fc.oneof(
    fc.constant({ type: "None" }),
    values.map((value) => ({ type: "Some", value })),
  );
}

function wrap([name, item]) {
  const [build, valuesOf] = WRAPPERS[name];
  return define(`${name}(${item.label})`, (copy) => build(copy.s, item.build(copy)), valuesOf(item.values));
}

const LOCAL = define("local", ({ s }) => s.local(() => "made"), fc.constant("made"));
const TAG = define("literal(A)", ({ s }) => s.literal("A"), fc.constant("A"));

/** The arguments of the `s.field` calls around a field, innermost first. */
const places = fc.oneof(
  { weight: 3, arbitrary: fc.constant([]) },
  {
    weight: 2,
    arbitrary: fc.array(
      fc.oneof(
        fc.record({ index: fc.nat(9) }),
        fc.record({ name: fc.constantFrom(..."pqrstuvwxyzab") }),
        fc.record({ index: fc.nat(9), name: fc.constantFrom(..."pqrstuvwxyzab") }),
      ),
      { minLength: 1, maxLength: 2 },
    ),
  },
);

const structOptions = fc.record(
  {
    layout: fc.constantFrom("map", "array", "array", "intKeys"),
    omitDefaults: fc.boolean(),
    unknownFields: fc.constantFrom("skip", "error"),
  },
  { requiredKeys: ["layout"] },
);

/** Whether the manual says that this struct needs `legacyLayout` to read the first release's bytes. */
function isListed(fields, { layout }) {
  const gives = (field, part) => field.places.some((place) => part in place);
  const hidesInner = ({ places: [inner, outer] }) => outer && Object.keys(inner).some((part) => !(part in outer));
  const tag = fields.find(({ item }) => item === TAG);
  return (
    fields.some((field) => hidesInner(field) || (field.item === LOCAL && field.places.length > 0)) ||
    (tag !== undefined && layout === "array" && fields.some((field) => gives(field, "index"))) ||
    (tag !== undefined && layout === "map" && gives(tag, "name"))
  );
}

function struct([fields, options]) {
  const byName = (convert) => Object.fromEntries(fields.map((field) => [field.name, convert(field)]));
  const labels = fields.map(
    ({ name, item, places }) => `${show(name)}: ${[item.label, ...places.map(show)].join(" at ")}`,
  );
  return define(
    `struct({ ${labels.join(", ")} }, ${show(options)})`,
    (copy) =>
      copy.s.struct(
        byName(({ item, places }) => places.reduce((inner, place) => copy.s.field(inner, place), item.build(copy))),
        { ...options, ...(isListed(fields, options) && copy.legacy) },
      ),
    fc.record(
      byName(({ item }) => item.values),
      { noNullPrototype: true },
    ),
  );
}

/** A tagged union of one variant, which declares its tag at `tag.position` if there is a `tag`. */
function taggedUnion([fields, options, tag, tags]) {
  const declared = tag ? fields.toSpliced(tag.position, 0, { name: "type", item: TAG, places: tag.places }) : fields;
  const variant = struct([declared, options]);
  return define(
    `taggedUnion(${variant.label}, ${show(tags)})`,
    (copy) => copy.s.taggedUnion("type", { A: variant.build(copy) }, tags),
    variant.values.map((value) => ({ type: "A", ...value })),
  );
}

function structWithRest(item) {
  return define(
    `struct with rest(${item.label})`,
    (copy) => copy.s.struct({ id: copy.s.u8, rest: copy.s.rest(copy.s.record(item.build(copy))) }),
    item.values.map((more) => ({ id: 1, rest: { more } })),
  );
}

/**
 * Structs and variants whose fields all take the same bytes, and often swap names or indexes. Only the layout tells such
 * fields apart, so reading by the wrong one gives wrong values and no error.
 */
export function lookalikeStructs() {
  const u8 = integers("u8", 0, 255);
  const item = fc.constantFrom(u8, wrap(["optional", u8]), wrap(["nullable", u8]));
  const place = fc.oneof(fc.record({ index: fc.nat(3) }), fc.record({ name: fc.constantFrom(..."abcd") }));
  const places = fc.array(place, { maxLength: 2 });
  const field = fc.record({ name: fc.constantFrom(..."abc"), item, places });
  const fields = fc.uniqueArray(field, { selector: ({ name }) => name, minLength: 2, maxLength: 3 });
  return fc.oneof(
    fc.tuple(fields, structOptions).map(struct),
    fc.tuple(fields, structOptions, fc.record({ position: fc.nat(2), places })).map(taggedUnion),
  );
}

/** Arbitraries of definitions that the release with these entries can build. */
export function definitionsFor(entries) {
  return fc.letrec((tie) => {
    const item = tie("any");
    const field = fc.record({
      name: fc.constantFrom(..."abcde", "0", "7", "é", "toString"),
      item: fc.oneof({ weight: 12, arbitrary: item }, { weight: 1, arbitrary: fc.constant(LOCAL) }),
      places,
    });
    const fields = fc.uniqueArray(field, { selector: ({ name }) => name, maxLength: 4 });
    const tag = fc.option(fc.record({ position: fc.nat(2), places }), { freq: 3 });
    const tags = fc.constantFrom({}, { tags: { A: 3 } });
    return {
      struct: fc.tuple(fields, structOptions).map(struct),
      variant: fc.tuple(fields, structOptions, tag, tags).map(taggedUnion),
      any: fc.oneof(
        { maxDepth: 2 },
        { weight: 6, arbitrary: fc.constantFrom(...leavesFor(entries)) },
        { weight: 6, arbitrary: fc.tuple(fc.constantFrom(...Object.keys(WRAPPERS)), item).map(wrap) },
        { weight: 3, arbitrary: fc.tuple(fc.constantFrom("optional", "nullable"), item).map(wrap) },
        { weight: 1, arbitrary: tie("struct") },
        { weight: 1, arbitrary: tie("variant") },
        { weight: entries.schema.rest ? 1 : 0, arbitrary: item.map(structWithRest) },
      ),
    };
  });
}
