// Generated schemas. Each comes with `values`, an arbitrary of its values, and `plain`, which turns one into the value
// that plain `encode` writes as the same bytes.

import fc from "fast-check";
import { float32, float64 } from "snugpack";
import * as s from "snugpack/schema";
import { date, key, text } from "./arbitraries.js";

const leaf = (schema, values, plain = (value) => value) => ({ schema, values, plain });
const integers = (schema, min, max) => leaf(schema, fc.integer({ min, max }));

const NAMES = ["", "a", "ab", "abc", "größe", '"];//', "a name of thirty-one characters"];

const LEAVES = [
  leaf(s.boolean, fc.boolean()),
  leaf(s.string, text),
  leaf(s.bytes, fc.uint8Array()),
  leaf(s.date, date),
  integers(s.u8, 0, 255),
  integers(s.i8, -128, 127),
  integers(s.u16, 0, 65535),
  integers(s.i16, -32768, 32767),
  integers(s.u32, 0, 2 ** 32 - 1),
  integers(s.i32, -(2 ** 31), 2 ** 31 - 1),
  leaf(s.int, fc.maxSafeInteger()),
  leaf(s.u64, fc.bigInt({ min: 0n, max: 2n ** 64n - 1n })),
  leaf(s.i64, fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })),
  leaf(s.number, fc.oneof(fc.double(), fc.maxSafeInteger())),
  leaf(s.f32, fc.float(), float32),
  leaf(s.f64, fc.double(), float64),
  leaf(s.enum({ a: 1, b: "bee" }), fc.constantFrom("a", "b"), (name) => (name === "a" ? 1 : "bee")),
  leaf(s.enum(NAMES), fc.constantFrom(...NAMES)),
  leaf(s.literal(-1, 0, 300, 70_000, "x"), fc.constantFrom(-1, 0, 300, 70_000, "x")),
  leaf(s.literal(true, 0.5, "y".repeat(40)), fc.constantFrom(true, 0.5, "y".repeat(40))),
  leaf(s.union([s.string, s.u8]), fc.oneof(text, fc.nat(255))),
];

const mapValues = (object, convert) =>
  Object.fromEntries(Object.entries(object).map(([name, item]) => [name, convert(item, name)]));
const few = { maxLength: 3 };

function struct([entries, layout]) {
  const fields = Object.fromEntries(
    entries.map(([name, item, optional]) => [name, { ...item, optional: optional && !item.nullable }]),
  );
  const names = Object.keys(fields);
  const schema = s.struct(
    mapValues(fields, (item) => (item.optional ? s.optional(item.schema) : item.schema)),
    { layout },
  );
  const requiredKeys = names.filter((name) => !fields[name].optional);
  const values = fc.record(
    mapValues(fields, (item) => item.values),
    { requiredKeys, noNullPrototype: true },
  );
  return leaf(schema, values, (value) => {
    const slots = names.map((name) => (Object.hasOwn(value, name) ? fields[name].plain(value[name]) : undefined));
    const pairs = slots.map((slot, i) => [layout === "map" ? names[i] : i, slot]);
    return layout === "array" ? slots : new Map(pairs.filter(([, slot]) => slot !== undefined));
  });
}

export const schemas = fc.letrec((tie) => {
  const item = tie("schema");
  const fields = fc.uniqueArray(fc.tuple(key, item, fc.boolean()), { selector: ([name]) => name, maxLength: 6 });
  const containers = [
    fc.tuple(fields, fc.constantFrom("map", "map", "array", "intKeys")).map(struct),
    item.map(({ schema, values, plain }) =>
      leaf(s.array(schema), fc.array(values, few), (list) => list.map((each) => plain(each))),
    ),
    fc
      .oneof(
        fc.array(item, { maxLength: 3 }),
        fc.tuple(item, fc.constantFrom(2, 3, 17)).map(([member, length]) => new Array(length).fill(member)),
      )
      .map((members) =>
        leaf(s.tuple(members.map(({ schema }) => schema)), fc.tuple(...members.map(({ values }) => values)), (list) =>
          list.map((each, i) => members[i].plain(each)),
        ),
      ),
    fc.tuple(item, item, fc.constantFrom("map", "array")).map(([first, second, layout]) => {
      const members = { first, second };
      return leaf(
        s.taggedUnion(
          "type",
          mapValues(members, ({ schema }) => s.struct({ data: schema }, { layout })),
        ),
        fc.oneof(...Object.keys(members).map((type) => members[type].values.map((data) => ({ type, data })))),
        ({ type, data }) =>
          layout === "map" ? { type, data: members[type].plain(data) } : [type, members[type].plain(data)],
      );
    }),
    item.map(({ schema, values, plain }) =>
      leaf(s.record(schema), fc.array(fc.tuple(key, values), few).map(Object.fromEntries), (object) =>
        mapValues(object, (each) => plain(each)),
      ),
    ),
    item.map(({ schema, values, plain }) =>
      leaf(
        s.map(s.u8, schema),
        fc.array(fc.tuple(fc.nat(255), values), few).map((pairs) => new Map(pairs)),
        (map) => new Map([...map].map(([k, each]) => [k, plain(each)])),
      ),
    ),
    item.map(({ schema, values, plain }) => ({
      ...leaf(s.nullable(schema), fc.option(values), (value) => (value === null ? null : plain(value))),
      nullable: true,
    })),
    // Only the last field tells the members apart, so the first is read under both.
    fc
      .tuple(item, item)
      .map((members) =>
        leaf(
          s.union(members.map(({ schema }, kind) => s.struct({ data: s.lazy(() => schema), kind: s.literal(kind) }))),
          fc.oneof(...members.map(({ values }, kind) => values.map((data) => ({ data, kind })))),
          ({ data, kind }) => ({ data: members[kind].plain(data), kind }),
        ),
      ),
    item.map(({ schema, values, plain }) =>
      leaf(
        s.struct({ id: s.u8, rest: s.rest(s.map(s.u8, schema)) }),
        fc.array(fc.tuple(fc.nat(255), values), few).map((pairs) => ({ id: 1, rest: new Map(pairs) })),
        ({ id, rest }) => new Map([["id", id], ...[...rest].map(([k, each]) => [k, plain(each)])]),
      ),
    ),
    item.map(({ schema, values, plain }) =>
      leaf(
        s.namedUnion({ Some: schema }),
        values.map((value) => ({ type: "Some", value })),
        ({ value }) => ({ Some: plain(value) }),
      ),
    ),
  ];
  return { schema: fc.oneof({ maxDepth: 3 }, fc.constantFrom(...LEAVES), containers[0], ...containers) };
}).schema;

export const schemaWithValue = schemas.chain((item) => fc.tuple(fc.constant(item), item.values));

/** Structs that use every option and every kind of field, with a value of each. */
export const structWithValue = fc
  .tuple(
    fc.array(
      fc.record({
        pair: fc
          .oneof(fc.constantFrom(...LEAVES), schemas)
          .chain((item) => fc.tuple(fc.constant(item.schema), item.values, item.values)),
        wrappers: fc.subarray(["default", "nullable", "optional", "refine", "gap", "long name", "local"], {
          maxLength: 2,
        }),
        isGiven: fc.boolean(),
      }),
      { maxLength: 20, size: "max" },
    ),
    fc.record({
      layout: fc.constantFrom("map", "array", "intKeys"),
      unknownFields: fc.constantFrom("skip", "skip", "error"),
      omitDefaults: fc.constantFrom(false, false, true),
    }),
  )
  .map(([definitions, options]) => {
    const [fields, value] = [{}, {}];
    let index = 0;
    definitions.forEach(({ pair: [schema, given, fallback], wrappers, isGiven }, i) => {
      const has = (wrapper) => wrappers.includes(wrapper);
      let field = schema;
      if (has("optional") && i % 2) field = s.optional(field);
      if (has("default")) field = s.withDefault(field, fallback);
      if (has("nullable")) field = s.nullable(field);
      if (has("optional") && i % 2 === 0) field = s.optional(field);
      if (has("refine")) field = s.refine(field, () => true);
      index += has("gap") ? 2 : 1;
      const name = has("long name") ? `${i}`.padEnd(i * 5 + 28, "n") : undefined;
      fields[`f${i}`] = has("local") ? s.local(() => [i]) : s.field(field, { name, index: index - 1 });
      if (isGiven || !(has("optional") || has("default"))) value[`f${i}`] = has("nullable") && !isGiven ? null : given;
    });
    return [{ schema: s.struct(fields, options) }, value];
  });
