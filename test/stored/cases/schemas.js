// Every kind of schema.

import assert from "node:assert";
import * as v from "valibot";
import { z } from "zod";
import { bytes, hex } from "../../support/helpers.js";
import { casesOf } from "./table.js";

/** `written` reads as `read`. Either may be a function of the main entry, to use its classes. */
export function schemaCase(define, written, read = written) {
  const valueFor = (value, index) => (typeof value === "function" ? value(index) : value);
  return {
    write: ({ schema: s, index }) => hex(s.encode(define(s), valueFor(written, index))),
    check({ schema: s, index }, data) {
      for (const jit of [true, false]) {
        assert.deepStrictEqual(s.decode(define(s), bytes(data), { jit }), valueFor(read, index));
      }
    },
  };
}

const listOf = (name, ...values) => [name, (s) => s.array(s[name]), values];
const DATES = [new Date(1000), new Date(1_700_000_000_123), new Date(-1)];
const point = (s, options) => s.struct({ x: s.u8, y: s.optional(s.u8) }, options);
const shapes = (options, unionOptions) => (s) =>
  s.array(s.taggedUnion("op", { Move: point(s, options), Stop: s.struct({}, options) }, unionOptions));
const MOVES = [{ op: "Move", x: 1, y: 2 }, { op: "Move", x: 3 }, { op: "Stop" }];
const OPTIONS = [{ type: "None" }, { type: "Some", value: 5 }];
const TREE = { name: "a", children: [{ name: "b", children: [] }] };

function tree(s) {
  const Tree = s.struct({ name: s.string, children: s.array(s.lazy(() => Tree)) });
  return Tree;
}

// biome-ignore format: a table
export const SCHEMAS = casesOf([
  listOf("boolean", true, false),
  listOf("string", "", "é😀", "a".repeat(32)),
  listOf("bytes", bytes(""), bytes("00ff")),
  listOf("number", 0, -0, 0.5, -33, 2 ** 32, 2 ** 53, Number.NaN, -Infinity),
  listOf("u8", 0, 255),
  listOf("u16", 0, 65_535),
  listOf("u32", 0, 2 ** 32 - 1),
  listOf("i8", -128, 127),
  listOf("i16", -32_768, 32_767),
  listOf("i32", -(2 ** 31), 2 ** 31 - 1),
  listOf("int", Number.MIN_SAFE_INTEGER, 0, Number.MAX_SAFE_INTEGER),
  listOf("u64", 0n, 2n ** 64n - 1n),
  listOf("i64", -(2n ** 63n), 5n, 2n ** 63n - 1n),
  ["f32", (s) => s.array(s.f32), [1, 0.1, Infinity], [1, Math.fround(0.1), Infinity]],
  listOf("f64", 1, 0.1, -0, Number.NaN),
  listOf("date", ...DATES),
  listOf("any", null, 1.5, { a: [true, "b"] }, DATES[0], bytes("07"), 2n ** 60n),
  ["timestamp", (s) => s.array(s.timestamp), ({ Timestamp }) => [new Timestamp(1n, 0), new Timestamp(2n, 3), new Timestamp(-4n, 5)]],
  ["raw", (s) => s.raw, ({ Raw }) => new Raw(bytes("91 cd0001"))],
  ["ext", (s) => s.ext(5), bytes("010203")],
  ["literal", (s) => s.array(s.literal("a", 1, true)), ["a", 1, true]],
  ["enum of names", (s) => s.array(s.enum(["a", "b"])), ["b", "a"]],
  ["enum of codes", (s) => s.array(s.enum({ Red: 0, Blue: "blue" })), ["Blue", "Red"]],
  ["enum with aliases", (s) => s.enum({ Red: 0, Grey: ["grey", "gray"] }), "Grey"],
  ["tuple", (s) => s.tuple([s.u8, s.string, s.optional(s.u8)]), [1, "a", undefined]],
  ["set", (s) => s.set(s.string), new Set(["b", "a"])],
  ["record", (s) => s.record(s.u8), { b: 1, 7: 2, é: 3 }],
  ["record of optional values", (s) => s.record(s.optional(s.u8)), { a: undefined, b: 1 }],
  ["map", (s) => s.map(s.i8, s.string), new Map([[2, "a"], [-1, "b"]])],
  ["map with struct keys", (s) => s.map(point(s), s.u8), new Map([[{ x: 1 }, 2]])],
  ["optional", (s) => s.array(s.optional(s.u8)), [undefined, 1]],
  ["nullable", (s) => s.array(s.nullable(s.u8)), [null, 1]],
  ["withDefault", (s) => s.array(s.withDefault(s.u8, 5)), [undefined, 5, 6], [5, 5, 6]],
  ["withDefault of a function", (s) => s.array(s.withDefault(s.u8, () => 5)), [undefined, 6], [5, 6]],
  ["lazy", tree, TREE],
  ["transform", (s) => s.transform(s.string, { decode: (text) => text.split("."), encode: (parts) => parts.join(".") }), ["a", "b"]],
  ["refine", (s) => s.refine(s.u8, (number) => number % 2 === 0), 4],
  ["local", (s) => s.struct({ x: s.u8, cache: s.local(() => "new") }), { x: 1, cache: "old" }, { x: 1, cache: "new" }],
  ["rest of a record", (s) => s.struct({ x: s.u8, more: s.rest(s.record(s.string)) }), { x: 1, more: { a: "b" } }],
  ["rest of a map", (s) => s.struct({ x: s.u8, more: s.rest(s.map(s.u8, s.string)) }, { layout: "intKeys" }), { x: 1, more: new Map([[9, "b"]]) }],
  ["taggedUnion of maps", shapes(), MOVES],
  ["taggedUnion of arrays", shapes({ layout: "array" }), MOVES],
  ["taggedUnion with tags", shapes({ layout: "array" }, { tags: { Move: 7, Stop: "halt" } }), MOVES],
  ["taggedUnion with an integer name", (s) => s.taggedUnion("op", { 3: point(s) }), { op: "3", x: 1 }],
  ["taggedUnion with integer keys", (s) => s.taggedUnion("op", { A: s.struct({ x: s.u8, op: s.field(s.literal("A"), { index: 4 }) }, { layout: "intKeys" }) }), { op: "A", x: 1 }],
  ["pairUnion", (s) => s.array(s.pairUnion({ None: null, Some: s.u8 })), OPTIONS],
  ["pairUnion with tags", (s) => s.array(s.pairUnion({ None: null, Some: s.u8 }, { tags: { None: 0, Some: 7 } })), OPTIONS],
  ["namedUnion", (s) => s.array(s.namedUnion({ None: null, Some: s.u8 })), OPTIONS],
  ["union of scalars", (s) => s.array(s.union([s.string, s.u8, s.f64, s.date])), ["a", 1, 300, 0.5, DATES[0]]],
  ["union of structs", (s) => s.array(s.union([s.struct({ x: s.u8 }), s.struct({ x: s.u8, y: s.u8 })])), [{ x: 1 }, { x: 1, y: 2 }]],
], schemaCase);

const checked = (checker) => (s) => s.standard(checker);
const User = z.object({ id: z.number().int(), name: z.string() });
const ANN = { id: 7, name: "Ann" };
const ZodTree = z.object({ name: z.string(), children: z.array(z.lazy(() => ZodTree)) });
const Event = z.discriminatedUnion("op", [
  z.object({ x: z.number(), y: z.number().optional(), op: z.literal("Move") }),
  z.object({ op: z.literal("Stop") }),
]);

// biome-ignore format: a table
export const STANDARD_SCHEMAS = casesOf([
  ["an object", checked(User), ANN],
  ["keys in another order", checked(User), { name: "Ann", id: 7 }],
  ["a key that is stripped", checked(User), { ...ANN, extra: [1] }, ANN],
  ["a strict object", checked(z.strictObject(User.shape)), ANN],
  ["a loose object", checked(z.looseObject(User.shape)), { ...ANN, extra: { a: [1] } }],
  ["a catchall", checked(User.catchall(z.boolean())), { ...ANN, extra: true }],
  ["numbers", checked(z.array(z.number())), [0, -1, 0.1, 2 ** 32, 2 ** 53, 1e300]],
  ["bounded numbers", checked(z.tuple([z.int().min(0).max(255), z.int32(), z.float32(), z.float64()])), [255, -5, 0.1, 2]],
  ["missing and null fields", checked(z.array(z.object({ a: z.string().optional(), b: z.string().nullable(), c: z.string().nullish() }))), [{ b: null }, { a: "a", b: "b", c: null }]],
  ["undefined in a nullish field", checked(z.object({ a: z.string().nullish() })), { a: undefined }, { a: null }],
  ["a default", checked(z.array(z.object({ role: z.string().default("user") }))), [{}, { role: "admin" }], [{ role: "user" }, { role: "admin" }]],
  ["a fallback", checked(z.object({ count: z.number().catch(0) })), { count: "many" }, { count: 0 }],
  ["enums and literals", checked(z.tuple([z.enum(["a", "b"]), z.enum({ Red: 0, Blue: 1 }), z.literal(true), z.null()])), ["b", 1, true, null]],
  ["a tuple with a rest", checked(z.tuple([z.string()], z.number())), ["a", 1, 2]],
  ["a union", checked(z.array(z.union([z.string(), z.number(), User]))), ["a", 1.5, ANN]],
  ["a discriminated union", checked(z.array(Event)), MOVES],
  ["an intersection", checked(z.intersection(User, z.object({ age: z.number() }))), { ...ANN, age: 30 }],
  ["a record", checked(z.record(z.string(), User)), { ann: ANN, 7: ANN }],
  ["recursion", checked(ZodTree), TREE],
  ["a transform", checked(z.object({ tags: z.string().transform((text) => text.split(",")) })), { tags: "a,b" }, { tags: ["a", "b"] }],
  ["a renamed key", checked(z.object({ user_id: z.number() }).transform((row) => ({ id: row.user_id }))), { user_id: 7 }, { id: 7 }],
  ["preprocessing", checked(z.preprocess((text) => Number(text), z.number())), "12", 12],
  ["coercion", checked(z.object({ count: z.coerce.number(), at: z.coerce.date(), big: z.coerce.bigint(), text: z.coerce.string() })), { count: "12", at: "1970-01-01T00:00:01Z", big: 5n, text: 5 }, { count: 12, at: DATES[0], big: 5n, text: "5" }],
  ["dates", checked(z.array(z.date())), DATES],
  ["a large bigint", checked(z.object({ id: z.bigint() })), { id: 2n ** 60n }],
  ["bytes", checked(z.object({ data: z.instanceof(Uint8Array) })), { data: bytes("00ff") }],
  ["unknown values", checked(z.object({ data: z.unknown() })), { data: { a: [null, DATES[0]] } }],
  ["a wire schema", (s) => s.standard(z.email(), s.string), "ann@a.example"],
  ["a wire struct", (s) => s.standard(User, s.struct({ id: s.u8, name: s.string }, { layout: "array" })), ANN],
  ["a wire set", (s) => s.standard(z.set(z.bigint()), s.set(s.i64)), new Set([5n])],
  ["fields of an array struct", (s) => s.struct({ user: s.standard(User), note: s.optional(s.standard(z.string())) }, { layout: "array" }), { user: ANN }],
  ["a default in a struct", (s) => s.struct({ x: s.standard(z.number().default(5)) }, { omitDefaults: true }), { x: 5 }],
  ["valibot", checked(v.object({ id: v.number(), name: v.optional(v.string(), "Ann"), at: v.date() })), { id: 7, at: DATES[0] }, { ...ANN, at: DATES[0] }],
], schemaCase);

/** The schema of a name, as it was at each version. */
function namesUpTo(s, version) {
  const first = s.versioned(1, s.string);
  const second = first.upgrade(2, s.array(s.string), (name) => name.split(" "));
  const Name = s.struct({ given: s.string, family: s.string }, { layout: "array" });
  return { 1: first, 2: second, 300: second.upgrade(300, Name, ([given, family]) => ({ given, family })) }[version];
}

const NAME = { given: "Ann", family: "Lee" };

export const VERSIONED = casesOf(
  [
    ["two migrations", 1, "Ann Lee"],
    ["one migration", 2, ["Ann", "Lee"]],
    ["the latest version", 300, NAME],
  ],
  (version, value) => ({
    write: schemaCase((s) => namesUpTo(s, version), value).write,
    check: schemaCase((s) => namesUpTo(s, 300), NAME).check,
  }),
);
