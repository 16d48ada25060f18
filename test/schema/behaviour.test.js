// Mismatches, limits, options and bad definitions, for schemas of every kind.

import { DecodeError, decode, decodeMulti, decodeMultiStream, EncodeError, encode, Raw } from "snugpack";
import { compress } from "snugpack/lz4";
import * as s from "snugpack/schema";
import { DecodeStream, EncodeStream } from "snugpack/stream";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { bytes, collect, hex, nest, thrownBy } from "../support/helpers.js";

const Tree = s.struct({ children: s.array(s.lazy(() => Tree)) });

describe.each([true, false])("jit: %s", (jit) => {
  const options = { jit };

  test.each([
    [s.u8, 256, /Wanted u8, found 256/],
    [s.u32, -1, /Wanted u32, found -1/],
    [s.i8, 1.5, /Wanted i8, found (float|1.5)/],
    [s.int, 2n ** 53n, /Wanted a safe integer, found 9007199254740992/],
    [s.u64, -1n, /Wanted u64.*found -1/],
    [s.i64, 2n ** 63n, /Wanted i64/],
    [s.f32, 1e300, /Wanted f32/],
    [s.f64, 2n ** 53n + 1n, /Wanted f64/],
    [s.number, 2n ** 53n + 1n, /Wanted number/],
    [s.number, "1", /Wanted number/],
    [s.string, 1, /Wanted string, found (integer|1)/],
    [s.boolean, null, /Wanted boolean, found (nil|null)/],
    [s.date, 5, /Wanted (timestamp|a Date)/],
    [s.enum(["a", "b"]), "c", /Wanted "a" or "b", found "c"/],
    [s.tuple([s.u8]), [1, 2], /Wanted array of 1, found array of 2/],
    [s.struct({}), "x", /Wanted (map|an object)/],
    [s.union([s.u8, s.string]), true, /Wanted u8 or string/],
    [s.refine(s.u8, (n) => n % 2 === 0, "an even number"), 3, /Wanted an even number, found 3/],
  ])("mismatch %# names its path, when reading and when writing", (inner, value, message) => {
    const schema = s.struct({ items: s.array(s.struct({ id: inner })) });
    const whole = { items: [{ id: value }] };
    const expected = { code: "SCHEMA_MISMATCH", path: ["items", 0, "id"], message: expect.stringMatching(message) };
    const { success, error } = s.safeDecode(schema, encode(whole), options);
    expect([success, error instanceof DecodeError]).toEqual([false, true]);
    expect(error).toMatchObject({ ...expected, offset: 12 });
    const refusal = thrownBy(() => s.encode(schema, whole, options));
    expect(refusal).toBeInstanceOf(EncodeError);
    expect(refusal).toMatchObject(expected);
  });

  describe.each(["map", "array", "intKeys"])("layout %s", (layout) => {
    const Old = s.struct({ id: s.u8 }, { layout });
    const New = s.struct({ id: s.u8, note: s.optional(s.string), tags: s.withDefault(s.array(s.u8), []) }, { layout });
    const pass = (from, to, value) => s.decode(to, s.encode(from, value, options), options);

    test("added fields: old and new read each other", () => {
      expect(pass(Old, New, { id: 1 })).toStrictEqual({ id: 1, tags: [] });
      expect(pass(New, Old, { id: 1, note: "n", tags: [2] })).toStrictEqual({ id: 1 });
      expect(pass(Old, New, { id: 1 }).tags).not.toBe(pass(Old, New, { id: 1 }).tags);
    });

    test("a dropped field keeps its index reserved", () => {
      const Dropped = s.struct({ id: s.u8, tags: s.field(New.fields.tags, { index: 2 }) }, { layout });
      expect(pass(New, Dropped, { id: 1, note: "n", tags: [2] })).toStrictEqual({ id: 1, tags: [2] });
      expect(pass(Dropped, New, { id: 1, tags: [2] })).toStrictEqual({ id: 1, tags: [2] });
    });

    test("a required field cannot be added, and unknown ones can be refused", () => {
      const Required = s.struct({ id: s.u8, more: s.u8 }, { layout });
      expect(thrownBy(() => pass(Old, Required, { id: 1 }))).toMatchObject({
        code: "SCHEMA_MISMATCH",
        path: ["more"],
        offset: 0,
      });
      const Strict = s.struct(Old.fields, { layout, unknownFields: "error" });
      expect(() => pass(Required, Strict, { id: 1, more: 2 })).toThrow(/no other field/);
      expect(thrownBy(() => s.encode(Strict, { id: 1, more: 2 }, options)).path).toEqual(["more"]);
    });

    test("defaults are left out on request", () => {
      const Short = s.struct(New.fields, { layout, omitDefaults: true });
      expect(s.encode(Short, { id: 1, tags: [] }, options)).toEqual(s.encode(Old, { id: 1 }));
      expect(pass(Short, New, { id: 1, tags: [0] })).toStrictEqual({ id: 1, tags: [0] });
    });
  });

  test("fields can be renamed, local, or named as what objects inherit", () => {
    const schema = s.struct({ userId: s.field(s.u8, { name: '"]//\n' }), cache: s.local(() => new Map()) });
    const encoded = s.encode(schema, { userId: 1, cache: () => {} }, options);
    expect([decode(encoded), s.decode(schema, encoded, options)]).toStrictEqual([
      { '"]//\n': 1 },
      { userId: 1, cache: new Map() },
    ]);
    expect(hex(s.encode(s.struct({ toString: s.optional(s.u8) }), {}, options))).toBe("80");
  });

  test("the codec's limits and checks apply", () => {
    const proto = bytes("81 a9 5f5f70726f746f5f5f 81 a17a 01");
    expect(thrownBy(() => s.decode(s.record(s.any), proto, options)).code).toBe("PROTO_KEY");
    expect(s.decode(s.struct({ z: s.optional(s.u8) }), proto, options).z).toBeUndefined();
    expect(thrownBy(() => s.decode(s.array(s.u8), bytes("dd00800000"), options)).code).toBe("TRUNCATED");
    const deep = encode(
      nest(600, (inner) => ({ children: [inner] })),
      { maxDepth: 2000 },
    );
    expect(thrownBy(() => s.decode(Tree, deep, options)).code).toBe("MAX_DEPTH");
    const ring = { children: [] };
    ring.children.push(ring);
    expect(thrownBy(() => s.encode(Tree, ring, options))).toMatchObject({ code: "CYCLE", path: ["children", 0] });
    const twice = bytes("82 a161 01 a161 02");
    expect(s.decode(s.struct({ a: s.u8 }), twice, options)).toEqual({ a: 2 });
    expect(thrownBy(() => s.decode(s.struct({ a: s.u8 }), twice, { jit, rejectDuplicateKeys: true })).code).toBe(
      "DUPLICATE_KEY",
    );
  });
});

test("canonical order reaches structs, records, Maps and Sets", () => {
  const schema = s.struct({ z: s.record(s.u8), m: s.map(s.u8, s.u8), a: s.set(s.string) });
  const value = {
    z: { b: 1, a: 2 },
    m: new Map([
      [2, 0],
      [1, 0],
    ]),
    a: new Set(["y", "x"]),
  };
  expect(s.encode(schema, value, { canonical: true })).toEqual(encode(value, { canonical: true }));
});

test("transform, ext and raw keep their values, and a transform that throws is reported", () => {
  const Link = s.transform(s.ext(3), {
    decode: (data) => new URL(decode(data)),
    encode: (url) => encode(url.href),
    is: (x) => x instanceof URL,
  });
  const schema = s.tuple([s.union([Link, s.string]), s.raw]);
  const value = [new URL("a:b"), new Raw(bytes("cd0001"))];
  expect(hex(s.encode(schema, value))).toBe("92d603a3613a62cd0001");
  expect(s.decode(schema, s.encode(schema, value))).toEqual(value);
  expect(s.safeDecode(Link, bytes("d403a0")).error).toMatchObject({
    code: "EXTENSION",
    cause: { code: "ERR_INVALID_URL" },
  });
});

test("versions are upgraded as they are read", () => {
  const First = s.versioned(1, s.string);
  const Second = First.upgrade(2, s.struct({ name: s.string }), (name) => ({ name }));
  const Third = Second.upgrade(5, s.array(s.string), ({ name }) => [name]);
  expect(s.decode(Third, s.encode(First, "a"))).toEqual(["a"]);
  expect(s.decode(Third, s.encode(Second, { name: "b" }))).toEqual(["b"]);
  expect(s.safeDecode(Second, s.encode(Third, [])).error).toMatchObject({
    code: "UNKNOWN_VERSION",
    message: expect.stringMatching(/5.*newer.*2/),
  });
});

test.each([
  [() => s.union([s.u8, s.i32]), /cannot tell u8 and i32 apart/],
  [() => s.struct({ a: s.u8, b: s.field(s.u8, { index: 0 }) }), /shares/],
  [() => s.struct({ ["__proto__"]: s.u8 }), /__proto__/],
  [() => s.struct({}, { layout: "list" }), /layout/],
  [() => s.array(z.string()), /s\.standard/],
  [() => s.struct({ price: undefined }), /field "price", found undefined/],
  [() => s.namedUnion({ Some: undefined }), /variant "Some"/],
  [() => s.tuple([s.u8, s.array]), /item 1, found function/],
  [() => s.union([s.number, s.i64]), /cannot tell number and i64 apart/],
  [() => s.withDefault(s.u8, 300), /u8/],
  [() => s.versioned(2, s.u8).upgrade(2, s.u8, Number), /rise/],
])("a bad definition %# is refused at once", (define, message) => {
  expect(define).toThrow(message);
});

test.each([{}, { forceFloat32: true }, { forceIntegerToFloat: true }, { useBigInt64: true }])(
  "s.number writes and reads what plain encode does, with %o",
  (options) => {
    const numbers = [0, -0, -33, 0.5, 2 ** 40, 2 ** 60, Number.NaN, -Infinity];
    const encoded = s.encode(s.array(s.number), numbers, options);
    expect(encoded).toEqual(encode(numbers, options));
    expect(s.decode(s.array(s.number), encoded, options)).toEqual(numbers);
  },
);

describe("options", () => {
  const User = s.struct({ id: s.u8, role: s.withDefault(s.string, "user") }, { layout: "array" });
  const encoded = bytes("9107");

  test.each([{ framing: "varint" }, { schema: s.u8 }])("%o is refused", (options) => {
    const calls = [s.decode, s.safeDecode].map((call) => () => call(User, encoded, options));
    for (const call of [...calls, () => s.encode(User, { id: 7 }, options)]) {
      expect(thrownBy(call)).toMatchObject({
        code: "INVALID_ARGUMENT",
        message: expect.stringContaining(Object.keys(options)[0]),
      });
    }
  });

  test("the main entry's schema option gives the same results and errors, and may be repeated here", () => {
    const options = { schema: User };
    expect(encode({ id: 7 }, options)).toEqual(s.encode(User, { id: 7 }, options));
    expect(decode(encoded, options)).toStrictEqual(s.decode(User, encoded, options));
    expect(thrownBy(() => decode([0x91, 0xff], options))).toStrictEqual(s.safeDecode(User, [0x91, 0xff]).error);
    expect(thrownBy(() => encode({}, options))).toStrictEqual(thrownBy(() => s.encode(User, {})));
  });

  test("useToJSON and ignoreUndefined apply inside s.any", () => {
    const value = { x: { kept: { toJSON: () => 1 }, hidden: { toJSON: () => undefined } } };
    const options = { useToJSON: true, ignoreUndefined: true };
    expect(decode(s.encode(s.struct({ x: s.any }), value, options))).toStrictEqual({ x: { kept: 1 } });
  });
});

describe.each([
  ["block", 99],
  ["blockArray", 98],
])("C#'s LZ4 %s", (mode, type) => {
  const packed = compress(encode(["a".repeat(200), 1]), { mode });

  test.each([
    ["a struct", s.struct({ text: s.string, n: s.u8 }, { layout: "array" })],
    ["a string", s.string],
    ["a union", s.union([s.u8, s.pairUnion({ A: s.u8 })])],
  ])("is named when %s cannot read it", (_, schema) => {
    const expected = { code: "SCHEMA_MISMATCH", message: expect.stringMatching(`ext ${type}.*decompress`) };
    expect(s.safeDecode(schema, packed).error).toMatchObject(expected);
    expect(thrownBy(() => decode(packed, { schema }))).toMatchObject(expected);
  });

  test("is named after a message that was too short to compress", async () => {
    const schema = s.struct({ text: s.string, n: s.u8 }, { layout: "array" });
    const both = Uint8Array.of(...encode(["a", 1]), ...packed);
    const expected = { code: "SCHEMA_MISMATCH", looksLike: "C#'s LZ4" };
    expect(thrownBy(() => [...decodeMulti(both, { schema })])).toMatchObject(expected);
    const values = decodeMultiStream([both], { schema });
    await values.next();
    await expect(values.next()).rejects.toMatchObject(expected);
  });
});

describe("Standard Schema", () => {
  test("every schema is a Standard Schema", () => {
    const { validate, version } = s.struct({ a: s.u8, b: s.withDefault(s.u8, 2) })["~standard"];
    expect([version, validate({ a: 1 })]).toEqual([1, { value: { a: 1, b: 2 } }]);
    expect(validate({ a: -1 })).toEqual({ issues: [{ message: expect.stringContaining("u8"), path: ["a"] }] });
  });

  test.each([
    ["zod", z.object({ mail: z.email() }), z.string().default("none"), z.string().refine(async () => true)],
    [
      "valibot",
      v.object({ mail: v.pipe(v.string(), v.email()) }),
      v.optional(v.string(), "none"),
      v.pipeAsync(
        v.string(),
        v.checkAsync(async () => true),
      ),
    ],
  ])("%s checks a field or a whole message", (_, user, defaulted, slow) => {
    const schema = s.struct({ user: s.standard(user), note: s.standard(defaulted) });
    const good = { user: { mail: "a@example.com" } };
    expect(s.decode(schema, s.encode(schema, good))).toEqual({ ...good, note: "none" });
    expect(s.safeDecode(schema, encode({ user: { mail: "a" } })).error).toMatchObject({
      code: "SCHEMA_MISMATCH",
      path: ["user", "mail"],
      offset: 6,
    });
    expect(thrownBy(() => s.encode(schema, {})).path).toEqual(["user"]);
    expect(s.safeDecode(s.standard(user, s.struct({ mail: s.string })), encode(["a"])).error.path).toEqual(["mail"]);
    expect(s.safeDecode(s.standard(slow), encode("a")).error.message).toMatch(/asynchronous/);
  });
});

test("streams take a schema", async () => {
  const schema = s.struct({ id: s.u8, data: s.bytes }, { layout: "array" });
  const values = [{ id: 1, data: bytes("01") }];
  const piped = ReadableStream.from(values)
    .pipeThrough(new EncodeStream({ schema }))
    .pipeThrough(new DecodeStream({ schema }));
  expect(await collect(piped)).toEqual({ values });
  const result = await collect(decodeMultiStream([bytes("9201c40101 92"), bytes("ff90")], { schema }));
  expect(result).toMatchObject({ values, error: { code: "SCHEMA_MISMATCH", path: ["id"], offset: 6 } });
});

describe("schemas in combination", () => {
  const roundTrip = (schema, value) => s.decode(schema, s.encode(schema, value));

  test("another library's optional field survives the array layout", () => {
    const fields = {
      a: s.optional(s.standard(z.string())),
      b: s.standard(z.string().optional()),
      c: s.standard(z.null()),
    };
    expect(roundTrip(s.struct(fields, { layout: "array" }), { c: null })).toStrictEqual({ c: null });
  });

  test("a union asks a transform before a struct, and needs its is", () => {
    class Cents {
      amount = 5;
    }
    const conversion = { decode: () => new Cents(), encode: ({ amount }) => amount };
    const schema = s.union([s.struct({}), s.transform(s.u8, { ...conversion, is: (value) => value instanceof Cents })]);
    expect(roundTrip(schema, new Cents())).toStrictEqual(new Cents());
    expect(() => s.union([s.struct({}), s.transform(s.u8, conversion)])).toThrow(/needs its `is`/);
  });

  test("a default that a function makes is never omitted", () => {
    let next = 0;
    expect(roundTrip(s.struct({ id: s.withDefault(s.u8, () => next++) }, { omitDefaults: true }), { id: 0 })).toEqual({
      id: 0,
    });
  });

  test("an asynchronous refinement is an error", () => {
    expect(() =>
      s.encode(
        s.refine(s.u8, async () => false),
        1,
      ),
    ).toThrow(/asynchronous/);
  });

  test.each([
    () => s.taggedUnion("t", { A: s.refine(s.struct({}), () => false) }),
    () => s.taggedUnion("t", { A: s.struct({ t: s.u8 }) }),
    () => s.struct(null),
    () => s.tuple(s.u8),
    () => s.transform(s.u8),
    () => s.pairUnion(),
  ])("the definition %s is refused", (define) => {
    expect(thrownBy(define).code).toBe("INVALID_ARGUMENT");
  });
});
