import type { StandardSchemaV1 } from "@standard-schema/spec";
import { decodeMultiStream, encode, type Raw, type Timestamp } from "snugpack";
import * as s from "snugpack/schema";
import { expectTypeOf, test } from "vitest";
import { z } from "zod";

const bytes = new Uint8Array();

test("structs", () => {
  const User = s.struct({
    id: s.u64,
    name: s.field(s.string, { name: "n" }),
    mail: s.field(s.optional(s.string), { index: 5 }),
    role: s.withDefault(s.enum(["user", "admin"]), "user"),
    seen: s.nullable(s.date),
    cache: s.local(() => new Set<number>()),
  });
  expectTypeOf(s.decode(User, bytes)).toEqualTypeOf<{
    id: bigint;
    name: string;
    mail?: string | undefined;
    role: "user" | "admin";
    seen: Date | null;
    cache: Set<number>;
  }>();
  s.encode(User, { id: 1n, name: "", seen: null });
  // @ts-expect-error a u64 is a bigint
  s.encode(User, { id: 1, name: "", seen: null });
  // @ts-expect-error name is required
  s.encode(User, { id: 1n, seen: null });
  expectTypeOf(User).toExtend<StandardSchemaV1<s.InferInput<typeof User>, s.Infer<typeof User>>>();
  expectTypeOf(decodeMultiStream([bytes], { schema: User })).toEqualTypeOf<
    AsyncGenerator<s.Infer<typeof User>, void, unknown>
  >();
});

test("collections and constants", () => {
  const schema = s.tuple([
    s.map(s.u8, s.set(s.f32)),
    s.record(s.raw),
    s.literal(1, "a"),
    s.enum({ Red: 0 }),
    s.timestamp,
    s.any,
  ]);
  expectTypeOf<s.Infer<typeof schema>>().toEqualTypeOf<
    [Map<number, Set<number>>, Record<string, Raw>, 1 | "a", "Red", Timestamp, unknown]
  >();
});

test("rest fields, aliases and untagged structs", () => {
  const Row = s.struct({ id: s.u8, extra: s.rest(s.record(s.string)) });
  expectTypeOf<s.Infer<typeof Row>>().toEqualTypeOf<{ id: number; extra: Record<string, string> }>();
  s.encode(Row, { id: 1 });
  // @ts-expect-error a rest field is a record or a map
  s.rest(s.u8);
  const Color = s.enum({ Red: 0, Grey: ["grey", "gray"] });
  expectTypeOf<s.Infer<typeof Color>>().toEqualTypeOf<"Red" | "Grey">();
  const either = s.union([s.struct({ a: s.u8 }), s.struct({ b: s.string })]);
  expectTypeOf<s.Infer<typeof either>>().toEqualTypeOf<{ a: number } | { b: string }>();
});

test("unions", () => {
  const tagged = s.taggedUnion("op", { Get: s.struct({ key: s.string }), Stop: s.struct({}) });
  expectTypeOf<s.Infer<typeof tagged>>().toEqualTypeOf<{ op: "Get"; key: string } | { op: "Stop" }>();
  const named = s.namedUnion({ None: null, Some: s.u8 });
  expectTypeOf<s.Infer<typeof named>>().toEqualTypeOf<{ type: "None" } | { type: "Some"; value: number }>();
  const either = s.union([s.string, s.array(s.u8)]);
  expectTypeOf<s.Infer<typeof either>>().toEqualTypeOf<string | number[]>();
});

test("recursion, conversion, versions and other libraries", () => {
  type Tree = { children: Tree[] };
  const Tree: s.Schema<Tree> = s.struct({ children: s.array(s.lazy(() => Tree)) });
  const Link = s.transform(s.string, { decode: (text) => new URL(text), encode: (url) => url.href });
  expectTypeOf<s.Infer<typeof Link>>().toEqualTypeOf<URL>();
  const Second = s.versioned(1, s.string).upgrade(2, s.u8, (old) => old.length);
  expectTypeOf<s.Infer<typeof Second>>().toEqualTypeOf<number>();
  // @ts-expect-error the migration must give the new type
  Second.upgrade(3, s.string, (old) => old);
  const checked = s.struct({ size: s.standard(z.string().transform(Number)) });
  expectTypeOf<s.Infer<typeof checked>>().toEqualTypeOf<{ size: number }>();
  const result = s.safeDecode(s.u8, bytes);
  if (result.success) expectTypeOf(result.value).toEqualTypeOf<number>();
});

test("a function that a schema takes may return literals and tuples without `as const`", () => {
  const Role = s.struct({ r: s.enum(["a", "b"]), at: s.tuple([s.literal(1, 2), s.array(s.literal(true))]) });
  const First = s.versioned(1, s.string);
  First.upgrade(2, Role, () => ({ r: "a", at: [1, [true]] }));
  First.upgrade(2, Role, (old: string) => ({ r: old ? "a" : "b", at: [2, []] }));
  First.upgrade(2, Role.fields.r, () => "a");
  s.withDefault(Role, () => ({ r: "a", at: [1, []] }));
  s.withDefault(Role.fields.r, () => "a");
  s.transform(Role, { decode: () => 1, encode: () => ({ r: "a", at: [1, []] }) });
  // @ts-expect-error "c" is no role
  First.upgrade(2, Role, () => ({ r: "c", at: [1, []] }));
  // @ts-expect-error "c" is no role
  s.withDefault(Role.fields.r, () => "c");
});

test("readonly arrays, tuples, Sets and Maps can be encoded", () => {
  const list: readonly string[] = ["a"];
  const Names = s.array(s.string);
  s.encode(Names, list);
  encode(list, { schema: Names });
  const All = s.struct({ pair: s.tuple([s.u8, Names]), set: s.set(s.u8), map: s.map(s.u8, Names), at: s.date });
  const set: ReadonlySet<number> = new Set();
  const map: ReadonlyMap<number, readonly string[]> = new Map();
  const pair = [1, list] as const;
  s.encode(All, { pair, set, map, at: new Date() });
  // @ts-expect-error the pair is too short
  s.encode(All, { pair: [1] as const, set, map, at: new Date() });
  // @ts-expect-error the items are strings
  s.encode(Names, [1] as const);

  interface Tree {
    children: Tree[];
  }
  const Tree: s.Schema<Tree> = s.struct({ children: s.array(s.lazy(() => Tree)) });
  const tree = { children: [{ children: [] }] } as const;
  s.encode(Tree, tree);
  type Sum = number | [Sum, Sum];
  const Sum: s.Schema<Sum> = s.union([s.u8, s.tuple([s.lazy(() => Sum), s.lazy(() => Sum)])]);
  const sum = [1, [2, 3]] as const;
  s.encode(Sum, sum);
});

test("Schema<T> stands for the decoded type, also in generic functions", () => {
  const User = s.struct({ id: s.u8, role: s.withDefault(s.string, "user") });
  const load = <T>(schema: s.Schema<T>): T => s.decode(schema, bytes);
  const save = <T>(schema: s.Schema<T>, values: T[]) => s.encode(s.array(schema), values);
  const saveInput = <S extends s.Schema>(schema: S, value: s.InferInput<S>) => s.encode(schema, value);
  expectTypeOf(load(User)).toEqualTypeOf<{ id: number; role: string }>();
  expectTypeOf(load(User.fields.role)).toEqualTypeOf<string>();
  save(User, [load(User)]);
  saveInput(User, { id: 1 });
  const Typed: s.Schema<s.Infer<typeof User>> = User;
  // @ts-expect-error id is a number
  s.encode(Typed, { id: "1", role: "" });
  // @ts-expect-error it decodes to an object
  load<string>(User);
});

test("a type guard in refine narrows the decoded type", () => {
  const Text = s.refine(s.any, (value): value is string => typeof value === "string");
  expectTypeOf<s.Infer<typeof Text>>().toEqualTypeOf<string>();
  const Row = s.struct({ x: s.refine(s.optional(s.string), (value): value is "a" => value === "a"), n: s.number });
  expectTypeOf<s.Infer<typeof Row>>().toEqualTypeOf<{ x?: "a" | undefined; n: number }>();
});

test("a default may leave out fields that have defaults of their own", () => {
  const Inner = s.struct({ n: s.withDefault(s.u8, 3) });
  const Outer = s.withDefault(Inner, {});
  expectTypeOf<s.Infer<typeof Outer>>().toEqualTypeOf<{ n: number }>();
  // @ts-expect-error what a function gives is used as it is
  s.withDefault(Inner, () => ({}));
  // @ts-expect-error a required field must be there
  s.withDefault(s.struct({ n: s.u8 }), {});
});
