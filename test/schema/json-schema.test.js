// s.toJsonSchema, held against a real validator.

import assert from "node:assert";
import Ajv from "ajv/dist/2020.js";
import { buildSync } from "esbuild";
import fc from "fast-check";
import { decode } from "snugpack";
import * as s from "snugpack/schema";
import { expect, test } from "vitest";
import { z } from "zod";
import { thrownBy } from "../support/helpers.js";
import { schemaWithValue } from "../support/schemas.js";

const ajv = new Ajv({
  strictTuples: false,
  strictNumbers: false,
  ownProperties: true,
  formats: { binary: true, "date-time": true },
});
const ARRAY = { layout: "array" };

/** A decoded message in JSON's data model. */
function asJson(value) {
  if (value instanceof Uint8Array || value instanceof Date) return String(value);
  if (typeof value === "bigint") return Number(value);
  if (Array.isArray(value)) return value.map(asJson);
  return value instanceof Map ? Object.fromEntries([...value].map(([key, each]) => [key, asJson(each)])) : value;
}

function validatorOf(schema) {
  const json = s.toJsonSchema(schema);
  assert.deepStrictEqual(JSON.parse(JSON.stringify(json)), json);
  return ajv.compile(json);
}
const written = (schema, value) => asJson(decode(s.encode(schema, value), { preferMap: true }));

test("every message of a generated schema is valid, and a value of another kind is not", () => {
  fc.assert(
    fc.property(schemaWithValue, ([{ schema }, value]) => {
      const validate = validatorOf(schema);
      const message = written(schema, value);
      assert.ok(validate(message), ajv.errorsText(validate.errors));
      assert.ok(typeof message === "boolean" || validate(true) === s.safeDecode(schema, [0xc3]).success);
    }),
    { numRuns: 200 },
  );
});

const Tree = s.struct({ n: s.u8, more: s.array(s.lazy(() => Tree)) }, ARRAY);
const Lists = s.array(s.lazy(() => Lists));
const link = s.transform(s.string, { decode: (text) => new URL(text), encode: (url) => url.href });

test.each([
  [
    "a renamed field",
    s.struct({ a: s.field(s.u8, { name: "b" }), c: s.local(() => 1) }),
    { a: 1 },
    [{ a: 1 }, { b: 256 }],
  ],
  ["an optional field", s.struct({ a: s.optional(s.u8) }, { unknownFields: "error" }), {}, [{ a: null }, { b: 1 }]],
  ["a gap", s.struct({ a: s.field(s.u8, { index: 1 }) }, ARRAY), { a: 1 }, [[1], { a: 1 }]],
  [
    "an omitted default",
    s.struct({ a: s.u8, b: s.withDefault(s.u8, 1) }, { ...ARRAY, omitDefaults: true }),
    { a: 1 },
    [[]],
  ],
  ["integer keys", s.struct({ a: s.field(s.u8, { index: -1 }) }, { layout: "intKeys" }), { a: 1 }, [{ a: 1 }]],
  ["a rest field", s.struct({ a: s.u8, r: s.rest(s.record(s.string)) }), { a: 1, r: { b: "" } }, [{ a: 1, b: 1 }]],
  ["a map", s.map(s.i8, s.string), new Map([[-1, ""]]), [{ a: "" }]],
  ["an enum", s.enum({ Red: 0, Grey: [1, 2] }), "Grey", ["Grey", 3]],
  [
    "a tuple",
    s.tuple([link, s.set(s.u8), s.tuple([])]),
    [new URL("a:b"), new Set([1]), []],
    [
      ["", [1]],
      ["", [1], [], 1],
    ],
  ],
  [
    "a tagged union",
    s.taggedUnion("t", { A: s.struct({ x: s.u8 }, ARRAY), B: s.struct({}) }),
    { t: "A", x: 1 },
    [["B"], { t: "A" }],
  ],
  ["a pair union", s.pairUnion({ A: s.u8, B: null }, { tags: { A: 0, B: 1 } }), { type: "B" }, [[0], [1, 1]]],
  ["a named union", s.namedUnion({ A: s.u8, B: null }), { type: "B" }, ["A", { A: "" }]],
  [
    "versions",
    s.versioned(1, s.string).upgrade(2, s.u8, Number),
    1,
    [
      [1, 1],
      [3, 1],
    ],
  ],
  ["recursion", Tree, { n: 1, more: [{ n: 2, more: [] }] }, [[1, [[2, [3]]]]]],
  ["recursion without a struct", Lists, [[[]]], [[[1]]]],
  ["an ext, any and raw", s.tuple([s.ext(1), s.any]), [new Uint8Array(1), null], [[]]],
  [
    "zod's field",
    s.struct({ a: s.standard(z.string()), b: s.standard(z.int().optional()) }),
    { a: "" },
    [{}, { a: "", b: "" }],
  ],
  ["zod's array", s.standard(z.object({ a: z.bigint(), b: z.int().nullish() }), ARRAY), { a: 1n }, [{ a: 1 }, [""]]],
  [
    "zod's loose object",
    s.standard(z.object({ a: z.string() }).catchall(z.int())),
    { a: "", b: 1 },
    [{ a: "", b: "" }],
  ],
])("%s", (_, schema, value, wrong) => {
  const validate = validatorOf(schema);
  expect(validate(written(schema, value))).toBe(true);
  expect(wrong.filter((each) => validate(each))).toEqual([]);
});

test("slots have their names, defaults their wire form, and a struct that is used twice one definition", () => {
  const Point = s.struct({ x: s.withDefault(s.enum({ Zero: 0 }), "Zero") }, ARRAY);
  const ref = { $ref: "#/$defs/Type1" };
  expect(s.toJsonSchema(s.struct({ from: Point, to: Point }))).toEqual({
    $schema: "https://json-schema.org/draft/2020-12/schema",
    type: "object",
    properties: { from: ref, to: ref },
    required: ["from", "to"],
    $defs: {
      Type1: { type: "array", prefixItems: [{ title: "x", type: "integer", const: 0, default: 0 }], minItems: 0 },
    },
  });
});

test("what is no schema, or has no end, is refused", () => {
  const endless = () => s.array(s.lazy(endless));
  for (const schema of [z.string(), endless()])
    expect(thrownBy(() => s.toJsonSchema(schema)).code).toBe("INVALID_ARGUMENT");
});

test.each([
  ["toJsonSchema", "json-schema.org", "struct, standard, encode, decode"],
  ["standard", "libraryOptions", "struct, toJsonSchema, encode, decode"],
])("%s is bundled only if it is imported", (name, trace, others) => {
  const bundleOf = (names) => {
    const stdin = { contents: `export { ${names} } from "snugpack/schema"`, resolveDir: process.cwd() };
    return buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false }).outputFiles[0].text;
  };
  expect([name, others].map((names) => bundleOf(names).includes(trace))).toEqual([true, false]);
});
