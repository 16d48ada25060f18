// Generated schemas of the real zod, valibot and ArkType: decoding gives what the checker gives for the value.

import assert from "node:assert";
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import fc from "fast-check";
import * as s from "snugpack/schema";
import * as v from "valibot";
import { test } from "vitest";
import { z } from "zod";

const SECRET = "s3cr3t-hash";
const text = fc.string({ maxLength: 5 });
const few = { maxLength: 3 };

/** One type in each library, with an arbitrary of its inputs. `ark` is undefined where ArkType lacks it. */
const kind = (zod, valibot, ark, values) => ({ zod, valibot, ark, values });
const length = (string) => string.length;

const string = kind(z.string(), v.string(), type("string"), text);
const LEAVES = [
  string,
  kind(z.number(), v.number(), type("number"), fc.double({ noNaN: true, min: 1e-9, max: 1e30 })),
  kind(z.int(), v.pipe(v.number(), v.integer()), type("number.integer"), fc.maxSafeInteger()),
  kind(z.boolean(), v.boolean(), type("boolean"), fc.boolean()),
  kind(z.bigint(), v.bigint(), type("bigint"), fc.oneof(fc.bigInt(-9n, 9n), fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n))),
  kind(z.date(), v.date(), type("Date"), fc.date({ noInvalidDate: true })),
  kind(z.instanceof(Uint8Array), v.instance(Uint8Array), type("TypedArray.Uint8"), fc.uint8Array(few)),
  kind(z.enum(["a", "b"]), v.picklist(["a", "b"]), type("'a'|'b'"), fc.constantFrom("a", "b")),
  kind(z.literal(7), v.literal(7), type("7"), fc.constant(7)),
  kind(z.literal(5n), v.literal(5n), type("5n"), fc.constant(5n)),
  kind(z.null(), v.null(), type("null"), fc.constant(null)),
  kind(z.string().transform(length), v.pipe(v.string(), v.transform(length)), type("string").pipe(length), text),
  kind(
    z.coerce.string(),
    v.pipe(v.unknown(), v.transform(String)),
    type("unknown").pipe((x) => String(x)),
    fc.constantFrom(undefined, null, 1, "a"),
  ),
  kind(z.number().catch(3), v.fallback(v.number(), 3), undefined, fc.constantFrom(1, "a", null)),
  kind(z.unknown(), v.unknown(), type("unknown"), fc.constantFrom(undefined, null, 1, "a", [1], { a: [null] })),
];

const mapValues = (object, convert) => Object.fromEntries(Object.entries(object).map(([k, x]) => [k, convert(x, k)]));
/** ArkType refuses some definitions, such as a union of two transforms that overlap. */
function ark(parts, make) {
  try {
    return parts.every((part) => part.ark) ? make(...parts.map((part) => part.ark)) : undefined;
  } catch {
    return undefined;
  }
}

function object(entries, mode) {
  const fields = Object.fromEntries(entries.map(([name, item, presence]) => [name, { ...item, presence }]));
  const zod = mapValues(fields, ({ zod, presence }) =>
    presence === "default" ? z.string().default("d") : presence === "optional" ? zod.optional() : zod,
  );
  const valibot = mapValues(fields, ({ valibot, presence }) =>
    presence === "default" ? v.optional(v.string(), "d") : presence === "optional" ? v.optional(valibot) : valibot,
  );
  const arkFields = () =>
    mapValues(fields, ({ ark, presence }) =>
      presence === "default" ? "string = 'd'" : presence === "optional" ? ark.optional() : ark,
    );
  // Libraries differ on whether an optional key may hold undefined.
  const values = mapValues(fields, ({ presence, values }) =>
    presence === "default"
      ? fc.oneof(text, fc.constant("d"))
      : values.filter((value) => value !== undefined || presence === "required"),
  );
  const extra = { strip: { hash: fc.constant(SECRET) }, loose: { more: fc.constantFrom(1, null, { a: "b" }) } }[mode];
  return kind(
    { strip: z.object, strict: z.strictObject, loose: z.looseObject }[mode](zod),
    { strip: v.object, strict: v.strictObject, loose: v.looseObject }[mode](valibot),
    ark(Object.values(fields), () =>
      type({ ...arkFields(), "+": { strip: "delete", strict: "reject", loose: "ignore" }[mode] }),
    ),
    fc.record(
      { ...values, ...extra },
      {
        requiredKeys: entries.filter(([, , presence]) => presence === "required").map(([name]) => name),
        noNullPrototype: true,
      },
    ),
  );
}

const either = (a, b) =>
  kind(
    z.union([a.zod, b.zod]),
    v.union([a.valibot, b.valibot]),
    ark([a, b], (x, y) => x.or(y)),
    fc.oneof(a.values, b.values),
  );
const constant = (value) => kind(z.literal(value), v.literal(value), type.unit(value), fc.constant(value));
const modes = fc.constantFrom("strip", "strip", "strict", "loose");

function variants([a, b, tags, mode]) {
  const members = [a, b].map((item, i) =>
    object(
      [
        ["x", item, "required"],
        ["t", constant(tags[i]), "required"],
      ],
      mode,
    ),
  );
  return {
    ...either(...members),
    zod: z.discriminatedUnion(
      "t",
      members.map((each) => each.zod),
    ),
    valibot: v.variant(
      "t",
      members.map((each) => each.valibot),
    ),
  };
}

function tree(item) {
  const zod = z.object({ item: item.zod, more: z.array(z.lazy(() => zod)) });
  const valibot = v.object({ item: item.valibot, more: v.array(v.lazy(() => valibot)) });
  const node = (more) => fc.record({ item: item.values, more }, { noNullPrototype: true });
  return kind(
    zod,
    valibot,
    ark([item], (x) => type({ item: x, more: "this[]" })),
    node(fc.array(node(fc.constant([])), few)),
  );
}

const kinds = fc.letrec((tie) => {
  const item = tie("kind");
  const presence = fc.constantFrom("required", "required", "optional", "default");
  const fields = fc.uniqueArray(fc.tuple(fc.constantFrom("id", "b", "a", "näme", "404"), item, presence), {
    selector: ([name]) => name,
    minLength: 1,
    maxLength: 4,
  });
  const objects = fc.tuple(fields, modes).map(([entries, mode]) => object(entries, mode));
  const pairs = (values) => fc.array(fc.tuple(fc.constantFrom("k", "l", "1"), values), few);
  return {
    kind: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...LEAVES),
      objects,
      objects,
      item.map((a) =>
        kind(
          z.array(a.zod),
          v.array(a.valibot),
          ark([a], (x) => x.array()),
          fc.array(a.values, few),
        ),
      ),
      item.map((a) => either(constant(null), a)),
      item.map((a) =>
        kind(
          a.zod.nullish(),
          v.nullish(a.valibot),
          ark([a], (x) => x.or("null|undefined")),
          fc.oneof(a.values, fc.constantFrom(null, undefined)),
        ),
      ),
      item.map((a) =>
        kind(
          z.record(z.string(), a.zod),
          v.record(v.string(), a.valibot),
          ark([a], (x) => type({ "[string]": x })),
          pairs(a.values).map(Object.fromEntries),
        ),
      ),
      item.map((a) =>
        kind(
          z.set(a.zod),
          v.set(a.valibot),
          undefined,
          fc.array(a.values, few).map((list) => new Set(list)),
        ),
      ),
      item.map((a) =>
        kind(
          z.map(z.string(), a.zod),
          v.map(v.string(), a.valibot),
          undefined,
          pairs(a.values).map((list) => new Map(list)),
        ),
      ),
      fc.tuple(item, item).map(([a, b]) =>
        kind(
          z.tuple([a.zod, b.zod]),
          v.strictTuple([a.valibot, b.valibot]),
          ark([a, b], (x, y) => type([x, y])),
          fc.tuple(a.values, b.values),
        ),
      ),
      item.map((a) =>
        kind(
          z.tuple([z.string()], a.zod),
          v.tupleWithRest([v.string()], a.valibot),
          ark([a], (x) => type(["string", "...", x.array()])),
          fc.tuple(text, fc.array(a.values, few)).map(([first, others]) => [first, ...others]),
        ),
      ),
      fc.tuple(item, item, fc.constantFrom(["a", "b"], [1, 2], ["1", "2"]), modes).map(variants),
      fc.tuple(item, item, modes).map(([a, b, mode]) =>
        either(
          object(
            [
              ["p", a, "required"],
              ["n", string, "required"],
            ],
            mode,
          ),
          object(
            [
              ["q", b, "required"],
              ["m", string, "required"],
            ],
            mode,
          ),
        ),
      ),
      objects.map((a) => either(string, a)),
      item.map(tree),
    ),
  };
}).kind;

/** A property that is `undefined` counts as missing. */
function normal(value) {
  if (Array.isArray(value)) return value.map(normal);
  if (value instanceof Set || value instanceof Map) return new value.constructor([...value].map(normal));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).flatMap(([k, x]) => (x === undefined ? [] : [[k, normal(x)]])));
}

/** The output of a union with a member that takes anything may keep the secret. */
const holdsSecret = (value) =>
  value === SECRET ||
  (Object(value) === value &&
    Object.values(value instanceof Set || value instanceof Map ? [...value] : value).some(holdsSecret));

function holds(checkerOf, layouts, mayRefuse) {
  const cases = kinds
    .filter(checkerOf)
    .chain((each) => fc.tuple(fc.constant(checkerOf(each)), fc.array(each.values, { minLength: 3, maxLength: 3 })));
  let decoded = 0;
  const property = fc.property(cases, fc.constantFrom(...layouts), fc.boolean(), ([checker, values], options, jit) => {
    const schema = s.standard(checker, options);
    for (const value of values) {
      const wanted = checker["~standard"].validate(value);
      let bytes;
      try {
        bytes = s.encode(schema, value, { jit });
      } catch (error) {
        if (error.code === "SCHEMA_MISMATCH" && (wanted.issues || mayRefuse)) continue;
        throw error;
      }
      assert.deepStrictEqual(normal(s.decode(schema, bytes, { jit })), normal(wanted.value));
      assert.ok(holdsSecret(wanted.value) || !Buffer.from(bytes).includes(SECRET), "a stripped key was written");
      decoded++;
    }
  });
  const numRuns = 200;
  fc.assert(property, { numRuns, endOnFailure: true });
  assert.ok(decoded > numRuns);
}

const BY_NAME = [undefined, { omitDefaults: true }];
const ALL = [...BY_NAME, { layout: "array" }, { layout: "array", omitDefaults: true }, { layout: "intKeys" }];

test("zod", () => holds(({ zod }) => zod, ALL));
test("valibot", () => holds(({ valibot }) => toStandardJsonSchema(valibot), ALL));
test("ArkType", () => holds(({ ark }) => ark, BY_NAME));
test("a checker without JSON Schema may refuse a value, but never changes one", () =>
  holds(({ valibot }) => valibot, [undefined], true));
