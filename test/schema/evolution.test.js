// Takes generated structs and variants through the evolution steps of docs/schema.md. Every version must read the data
// of every other.

import assert from "node:assert";
import fc from "fast-check";
import * as s from "snugpack/schema";
import { describe, test } from "vitest";

const TYPES = {
  u8: { schema: s.u8, value: (n) => n },
  string: { schema: s.string, value: (n) => `s${n}` },
  list: { schema: s.array(s.u8), value: (n) => [n] },
};
const DEFAULT = 200;

/** A field's `id` is its first name, and its `index` its place among the fields that are not the tag. */
const newField = (id, { type, presence }) => ({ id, property: `f${id}`, index: id, type, presence });
const fieldOf = (...presences) =>
  fc.record({ type: fc.constantFrom(...Object.keys(TYPES)), presence: fc.constantFrom(...presences) });
const replace = (fields, old, changes) => fields.map((field) => (field === old ? { ...field, ...changes } : field));

/** Each step gives the next version's fields. `id` is one that no field has had. */
const STEPS = {
  add: (fields, _, id, added) => [...fields, newField(id, added)],
  drop: (fields, field) => fields.filter((each) => each !== field),
  rename: (fields, field, id) => replace(fields, field, { property: `renamed${id}` }),
  reorder: (fields, field) => [field, ...fields.filter((each) => each !== field)],
};

const histories = fc.record({
  first: fc.array(fieldOf("required", "nullable", "optional", "default"), { minLength: 1, maxLength: 4 }),
  steps: fc.array(fc.tuple(fc.constantFrom(...Object.keys(STEPS)), fc.nat(), fieldOf("optional", "default")), {
    minLength: 1,
    maxLength: 4,
  }),
  omitDefaults: fc.boolean(),
  jit: fc.boolean(),
  emptyMask: fc.nat(255),
});

function versionsOf({ first, steps }) {
  const versions = [first.map((field, id) => newField(id, field))];
  for (const [i, [step, pick, added]] of steps.entries()) {
    const fields = versions.at(-1);
    const field = fields[pick % fields.length];
    if (field || step === "add") versions.push(STEPS[step](fields, field, first.length + i, added));
  }
  return versions;
}

/** Before a field is dropped, every reader makes it optional. */
function asReader(fields, writer) {
  const isDropped = ({ id, presence }) =>
    ["required", "nullable"].includes(presence) && !writer.some((field) => field.id === id);
  return fields.map((field) => (isDropped(field) ? { ...field, presence: "optional" } : field));
}

/** Names and indexes are pinned only where the manual asks for it. */
function schemaOf(fields, form, options) {
  // A declared tag has index 0, except in the legacy layout, which does not count it.
  const isCounted = form === "declared" && (!options.legacyLayout || options.layout === "intKeys");
  const entries = fields.map(({ id, property, index, type, presence }, i) => {
    let schema = TYPES[type].schema;
    if (presence === "default") schema = s.withDefault(schema, TYPES[type].value(DEFAULT));
    else if (presence !== "required") schema = (presence === "optional" ? s.optional : s.nullable)(schema);
    const name = property === `f${id}` ? undefined : `f${id}`;
    const pinned = index === (fields[i - 1]?.index ?? -1) + 1 ? undefined : index + (isCounted ? 1 : 0);
    if (form === "nested") return [property, s.field(s.field(schema, { index: pinned }), { name })];
    return [property, s.field(schema, { name, index: pinned })];
  });
  if (isCounted) entries.unshift(["type", s.literal("A")]);
  else if (form === "declared") entries.push(["type", s.field(s.literal("A"), { index: 99 })]);
  const struct = s.struct(Object.fromEntries(entries), options);
  return form === "declared" || form === "variant" ? s.taggedUnion("type", { A: struct }) : struct;
}

/** The value that `reader` should have for what `writer` wrote. Fields in `emptyMask` are null or missing if they can be. */
function expectedValue(reader, writer, emptyMask) {
  const entries = reader.map(({ id, property, type, presence }) => {
    const isEmpty = !writer.some((field) => field.id === id) || (presence !== "required" && (emptyMask >> id) & 1);
    const empty = { nullable: null, default: TYPES[type].value(DEFAULT) }[presence];
    return [property, isEmpty ? empty : TYPES[type].value(id)];
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

describe.each(["map", "array", "intKeys"])("in the layout %s", (layout) => {
  const cases = [
    ["a struct", undefined, "struct"],
    ["a struct", true, "struct"],
    ["a struct with a field around a field", false, "nested"],
    ["a variant that declares its tag", true, "declared"],
    ["a variant that declares its tag", false, "declared"],
    layout === "intKeys"
      ? ["a variant that declares its tag", undefined, "declared"]
      : ["a variant", undefined, "variant"],
  ];

  test.each(cases)("all versions of %s read each other (legacyLayout: %s)", (_, legacyLayout, form) => {
    const tag = form === "declared" || form === "variant" ? { type: "A" } : {};
    const check = ({ omitDefaults, jit, emptyMask, ...history }) => {
      const options = { layout, omitDefaults, legacyLayout };
      const versions = versionsOf(history);
      for (const writer of versions) {
        const value = { ...tag, ...expectedValue(writer, writer, emptyMask) };
        const encoded = s.encode(schemaOf(writer, form, options), value, { jit });
        for (const reader of versions.map((fields) => asReader(fields, writer))) {
          const decoded = s.decode(schemaOf(reader, form, options), encoded, { jit });
          assert.deepStrictEqual(decoded, { ...tag, ...expectedValue(reader, writer, emptyMask) });
        }
      }
    };
    fc.assert(fc.property(histories, check), { numRuns: 60 });
  });
});
