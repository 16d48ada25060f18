// How unions choose a member, and that choosing takes linear time.

import { decode, ExtData, encode, Raw, Timestamp } from "snugpack";
import * as s from "snugpack/schema";
import { describe, expect, test } from "vitest";
import { bytes, hex, nest, range, thrownBy } from "../support/helpers.js";

const array = { layout: "array" };
const loose = s.struct({ a: s.optional(s.u8) });
const A = s.struct({ a: s.u8 });
const AB = s.struct({ a: s.u8, b: s.u8 });
const field = (x) => s.struct({ x });

describe.each([true, false])("jit: %s", (jit) => {
  describe.each([
    ["as listed", (members) => members],
    ["reversed", (members) => [...members].reverse()],
  ])("%s", (_, order) => {
    test.each([
      ["a Timestamp beside a struct", [loose, s.timestamp], new Timestamp(1), "d6ff00000001"],
      ["a Timestamp beside a record", [s.record(s.any), s.timestamp], new Timestamp(1), "d6ff00000001"],
      ["a pair beside a struct", [loose, s.pairUnion({ P: s.u8 })], { type: "P", value: 1 }, "92a15001"],
      [
        "a struct beside a pair",
        [s.struct({ type: s.string, n: s.u8 }), s.pairUnion({ P: null })],
        { type: "P", n: 1 },
        "82a474797065a150a16e01",
      ],
      ["a variant beside a struct", [loose, s.taggedUnion("t", { T: s.struct({}, array) })], { t: "T" }, "91a154"],
      ["the struct that drops nothing", [A, AB], { a: 1, b: 2 }, "82a16101a16202"],
      ["the struct that lacks nothing", [A, AB], { a: 1 }, "81a16101"],
      [
        "the struct that drops nothing further in",
        [field(A), field(AB)],
        { x: { a: 1, b: 2 } },
        "81a17882a16101a16202",
      ],
      ["the longer array", [s.struct(A.fields, array), s.struct(AB.fields, array)], { a: 1, b: 2 }, "920102"],
      ["a field's type", [field(s.string), field(s.u8)], { x: 1 }, "81a17801"],
      ["bytes beside text, in a field", [field(s.string), field(s.bytes)], { x: bytes("61") }, "81a178c40161"],
      ["text beside bytes, in a field", [field(s.string), field(s.bytes)], { x: "a" }, "81a178a161"],
      ["a bigint beside a float, in a field", [field(s.f64), field(s.i64)], { x: 1n }, "81a17801"],
      ["an item's type", [s.array(s.u8), s.array(s.string)], ["a"], "91a161"],
      ["an integer that a float 32 would round", [s.f32, s.int], 2 ** 24 + 1, "ce01000001"],
      ["a number that fails a refinement", [s.refine(s.u8, (n) => n > 5), s.f64], 3, "cb4008000000000000"],
      ["a date beside an ext", [s.date, s.ext(5)], new Date(1000), "d6ff00000001"],
      ["an ext beside a date", [s.date, s.ext(5)], bytes("61"), "d40561"],
      ["a literal beside another", [s.literal("a"), s.literal("b")], "b", "a162"],
      ["a version beside another", [s.versioned(1, s.u8), s.versioned(2, s.string)], "a", "9202a161"],
    ])("writes and reads back %s", (_, members, value, wire) => {
      const schema = s.union(order(members));
      expect(hex(s.encode(schema, value, { jit }))).toBe(wire);
      expect(s.decode(schema, bytes(wire), { jit })).toStrictEqual(value);
    });

    test.each([
      ["a bin as bytes", [s.string, s.bytes], "c40161", bytes("61")],
      ["a str as text", [s.string, s.bytes], "a161", "a"],
      ["a bin as text, if nothing else takes it", [s.string, s.u8], "c40161", "a"],
      ["a whole float as a float", [s.i64, s.f64], "ca40a00000", 5],
      ["a whole float as an integer, if nothing else takes it", [s.i64, s.string], "ca40a00000", 5n],
      ["an integer that only the float holds", [s.u8, s.f64], "cd012c", 300],
      ["an empty array as an array", [s.record(s.u8), s.array(s.u8)], "90", []],
      ["an array as bytes before a record", [s.record(s.u8), s.bytes], "9101", bytes("01")],
      ["arrays for structs that are maps", [field(s.string), field(s.u8)], "9101", { x: 1 }],
      [
        "a str that is not text as bytes, in a field",
        [field(s.string), field(s.bytes)],
        "81a178a1ff",
        { x: bytes("ff") },
      ],
      ["the struct that drops least", [A, AB], "83a16101a16202a16303", { a: 1, b: 2 }],
    ])("reads %s", (_, members, wire, value) => {
      expect(s.decode(s.union(order(members)), bytes(wire), { jit })).toStrictEqual(value);
    });

    test("a Raw is not written as a struct", () => {
      expect(hex(s.encode(s.union(order([loose, s.raw])), new Raw([1]), { jit }))).toBe("01");
    });

    test("a mismatch is that of the member that the data was meant for", () => {
      const shape = (kind, size) => s.struct({ kind: s.literal(kind), size });
      const schema = s.array(s.union(order([shape("a", s.string), shape("b", s.array(s.u8))])));
      const value = [{ kind: "b", size: [1, 300] }];
      const expected = {
        code: "SCHEMA_MISMATCH",
        path: [0, "size", 1],
        message: expect.stringMatching(/u8, found 300/),
      };
      expect(s.safeDecode(schema, encode(value), { jit }).error).toMatchObject({ ...expected, offset: 16 });
      expect(thrownBy(() => s.encode(schema, value, { jit }))).toMatchObject(expected);
      expect(thrownBy(() => s.encode(schema, [{ kind: "b" }], { jit })).path).toEqual([0, "size"]);
    });
  });

  test.each([
    [
      "a numeric name in an array",
      s.taggedUnion("t", { A: s.struct({ 0: s.u8 }, array) }),
      { t: "A", 0: 5 },
      "92a14105",
    ],
    ["a variant called NaN", s.namedUnion({ NaN: null, Num: s.f64 }), { type: "NaN" }, "a34e614e"],
    ["a variant called Infinity", s.pairUnion({ Infinity: null }), { type: "Infinity" }, "91a8496e66696e697479"],
    [
      "an unsafe integer for a name",
      s.namedUnion({ 9007199254740992: null }),
      { type: "9007199254740992" },
      hex(encode("9007199254740992")),
    ],
    ["a negative integer for a name", s.namedUnion({ "-1": null }), { type: "-1" }, "ff"],
    [
      "a tag under an integer key",
      s.taggedUnion(
        "kty",
        {
          EC2: s.struct(
            { crv: s.field(s.u8, { index: -1 }), kty: s.field(s.literal("EC2"), { index: 1 }) },
            { layout: "intKeys" },
          ),
        },
        { tags: { EC2: 2 } },
      ),
      { kty: "EC2", crv: 1 },
      "820102ff01",
    ],
  ])("a tagged union writes and reads %s", (_, schema, value, wire) => {
    expect(hex(s.encode(schema, value, { jit }))).toBe(wire);
    expect(s.decode(schema, bytes(wire), { jit })).toStrictEqual(value);
  });
});

test("one variant's key for its tag may be another's for data", () => {
  const schema = s.taggedUnion("t", {
    A: s.struct({ t: s.field(s.literal("A"), { name: "k" }) }),
    B: s.struct({ k: s.u8 }),
  });
  expect([{ k: "A" }, { k: 1, t: "B" }].map((each) => s.decode(schema, encode(each)))).toEqual([
    { t: "A" },
    { t: "B", k: 1 },
  ]);
});

test("an enum may have two names for a value, and two values for a name", () => {
  const schema = s.enum({ Ok: 0, Success: 0, Grey: ["grey", "gray"] });
  expect(["Ok", "Success", "Grey"].map((name) => decode(s.encode(schema, name)))).toEqual([0, 0, "grey"]);
  expect([0, "grey", "gray"].map((code) => s.decode(schema, encode(code)))).toEqual(["Ok", "Grey", "Grey"]);
  // As TypeScript compiles `enum { Ok, Success = Ok }`.
  expect(s.decode(s.enum({ Ok: 0, Success: 0, 0: "Success" }), [0])).toBe("Ok");
  const short = s.enum({ A: ["a", "x"], B: "a" });
  expect([decode(s.encode(short, "A")), s.decode(short, encode("a")), s.decode(short, encode("x"))]).toEqual([
    "a",
    "A",
    "A",
  ]);
});

test("a value that every member refuses gives an error that names them all", () => {
  expect(s.safeDecode(s.union([s.date, s.ext(5)]), encode(new ExtData(6, bytes("00")))).error.message).toMatch(
    /^Wanted timestamp or ext 5, found ext 6/,
  );
});

test("broken input, a limit, a cycle and a function that throws are not reasons to try the next member", () => {
  const failing = s.transform(s.u8, { decode: () => new URL(""), encode: Number });
  expect(s.safeDecode(s.union([field(failing), field(s.any)]), encode({ x: 1 })).error.code).toBe("EXTENSION");
  const schema = s.union([field(s.string), s.struct({})]);
  expect(s.safeDecode(schema, bytes("81a178a261")).error.code).toBe("TRUNCATED");
  expect(s.safeDecode(schema, encode({ x: "ab" }), { maxStrLength: 1 }).error.code).toBe("LIMIT");
  const Ring = s.union([field(s.lazy(() => Ring)), s.struct({})]);
  const ring = {};
  ring.x = ring;
  expect(thrownBy(() => s.encode(Ring, ring)).code).toBe("CYCLE");
});

test("a function may decode with the same union while it is being tried", () => {
  const inner = s.transform(s.bytes, { decode: (data) => s.decode(schema, data), encode: (x) => s.encode(schema, x) });
  const schema = s.union([s.struct({ x: inner, n: s.string }), s.struct({ x: inner, n: s.u8 }), A, AB]);
  const value = { x: { x: { a: 1, b: 2 }, n: "a" }, n: 1 };
  expect(s.decode(schema, s.encode(schema, value))).toEqual(value);
});

test.each([
  [s.u8, s.i64],
  [s.f32, s.f64],
  [s.date, s.timestamp],
  [s.string, s.transform(s.string, { decode: String, encode: String, is: () => true })],
])("members that read the same bytes differently are refused %#", (first, second) => {
  expect(() => s.union([first, second])).toThrow(/cannot tell/);
});

describe("nested choices cost work in proportion to the input", () => {
  /** How often the library reads from or writes to its bytes. */
  function workOf(run) {
    const { getUint8, setUint8 } = DataView.prototype;
    let work = 0;
    const counting = (method) =>
      function (...args) {
        if (++work > 1e7) throw new Error("Too much work");
        return method.apply(this, args);
      };
    Object.assign(DataView.prototype, { getUint8: counting(getUint8), setUint8: counting(setUint8) });
    try {
      run();
    } finally {
      Object.assign(DataView.prototype, { getUint8, setUint8 });
    }
    return work;
  }

  /** Each level has its subtree first, and only then the field that tells the members apart. */
  const chain = (depth, kind = "b") => nest(depth, (next) => ({ next, load: range(20), kind }));
  const level = (next, kind) => s.struct({ next, load: s.array(s.u8), kind: s.literal(kind) });
  const recursive = (members) => {
    const schema = s.union([s.u8, ...members(s.lazy(() => schema))]);
    return schema;
  };
  const Plain = recursive((self) => [level(self, "b")]);
  const copied = { decode: (x) => ({ ...x }), encode: (x) => ({ ...x }), is: (x) => typeof x === "object" };
  const Late = s.union([
    s.u8,
    s.taggedUnion("kind", { b: s.struct({ next: s.lazy(() => Late), load: s.array(s.u8) }) }),
  ]);

  test.each([
    ["members that share the recursion", recursive((self) => [level(self, "a"), level(self, "b")])],
    ["a member that skips the subtree", recursive((self) => [s.struct({ kind: s.literal("a") }), level(self, "b")])],
    ["a member that takes it as any", recursive((self) => [level(s.any, "a"), level(self, "b")])],
    ["a member that takes it as raw", recursive((self) => [level(s.raw, "a"), level(self, "b")])],
    ["a member with a recursion of its own", recursive((self) => [level(Plain, "a"), level(self, "b")])],
    ["any as the last resort", recursive((self) => [level(self, "a"), s.any])],
    [
      "a rest field",
      recursive((self) => [s.struct({ kind: s.literal("a"), all: s.rest(s.record(s.any)) }), level(self, "b")]),
    ],
    [
      "conversions that make new objects",
      recursive((self) => [s.transform(s.union([level(self, "a"), level(self, "b")]), copied)]),
    ],
    [
      "a refinement over any",
      recursive((self) => [s.refine(level(s.any, "a"), Boolean), s.refine(level(self, "b"), Boolean)]),
    ],
    ["a tag that comes last", Late],
  ])("reading and writing are linear for %s", (_, schema) => {
    // Generated code reads single bytes without a DataView, so it would be counted only in part.
    const options = { jit: false };
    const [small, large] = [40, 320].map((depth) => {
      const value = chain(depth);
      const input = encode(value);
      let read;
      let written;
      const work = [
        workOf(() => (read = s.decode(schema, input, options))),
        workOf(() => (written = s.encode(schema, value, options))),
      ];
      expect([read, decode(written)]).toEqual([value, value]);
      return work;
    });
    expect(small[0]).toBeGreaterThan(40 * 20);
    for (const i of [0, 1]) expect(large[i] / small[i]).toBeLessThan(10);
  });

  test("a mismatch at the deepest level takes linear work, and keeps its whole path", () => {
    const schema = recursive((self) => [level(self, "a"), level(self, "b")]);
    const [small, large] = [40, 320].map((depth) => {
      let value = "bad";
      for (let i = 0; i < depth; i++) value = { next: value, load: range(20), kind: "b" };
      const input = encode(value);
      const path = range(depth).map(() => "next");
      return workOf(() => {
        expect(s.safeDecode(schema, input).error).toMatchObject({ code: "SCHEMA_MISMATCH", path });
        expect(thrownBy(() => s.encode(schema, value))).toMatchObject({ code: "SCHEMA_MISMATCH", path });
      });
    });
    expect(large / small).toBeLessThan(10);
  });

  test("placeholders for skipped any and raw values reach neither a user's function nor the result", () => {
    const seen = [];
    const watched = s.refine(s.any, (value) => seen.push(value));
    const schema = recursive((self) => [
      s.struct({ next: self, load: watched, more: s.raw, set: s.set(s.any), kind: s.literal("a") }),
      s.struct({ next: self, load: watched, more: s.raw, set: s.set(s.any), kind: s.literal("b") }),
    ]);
    const value = nest(12, (next) => ({ next, load: [1], more: new Raw([0x90]), set: new Set([[1], [2]]), kind: "b" }));
    for (const canonical of [false, true]) {
      const written = s.encode(schema, value, { canonical });
      expect(written).toEqual(encode(value, { canonical }));
      expect(s.decode(schema, written)).toEqual(value);
    }
    expect(new Set(seen.map(String))).toEqual(new Set(["1"]));
  });

  test("nested Sets are written once each in canonical order", () => {
    const Sets = s.union([s.u8, s.set(s.lazy(() => Sets))]);
    const value = nest(60, (inner) => new Set([inner]));
    expect(
      workOf(() => expect(hex(s.encode(Sets, value, { canonical: true }))).toBe(`${"91".repeat(60)}01`)),
    ).toBeLessThan(5000);
  });
});

describe.each([true, false])("a value that one member cannot represent (jit: %s)", (jit) => {
  const Pattern = s.transform(s.string, { decode: (text) => new RegExp(text), encode: ({ source }) => source });
  const Wide = s.transform(s.string, { decode: BigInt, encode: String });
  const kinds = (first, second) =>
    s.union([s.struct({ load: first, kind: s.literal("a") }), s.struct({ load: second, kind: s.literal("b") })]);

  test.each([
    ["a RegExp", s.any, Pattern, /a+/],
    ["a wide bigint", s.any, Wide, 1n << 70n],
    ["a key that no object has", s.any, s.map(s.boolean, s.u8), new Map([[true, 1]])],
    ["the key __proto__", s.record(s.u8), s.map(s.string, s.u8), new Map([["__proto__", 1]])],
    ["a time past Date's range", s.date, s.timestamp, new Timestamp(1n << 60n)],
  ])("goes to the next member: %s", (_, first, second, load) => {
    const schema = kinds(first, second);
    const value = { load, kind: "b" };
    expect(s.decode(schema, s.encode(schema, value, { jit }), { jit })).toStrictEqual(value);
  });

  test.each([false, true])("does not go to a member that would drop it (reversed: %s)", (reversed) => {
    const members = [s.struct({ load: s.any }), s.struct({})];
    const schema = s.union(reversed ? members.reverse() : members);
    expect(thrownBy(() => s.encode(schema, { load: /a+/ }, { jit })).code).toBe("UNSUPPORTED_TYPE");
    expect(s.safeDecode(schema, encode({ load: new Map([[true, 1]]) }), { jit }).error.code).toBe("INVALID_KEY");
  });

  test("keeps its own error if the data was meant for that member", () => {
    const written = encode({ load: new Map([["__proto__", 1]]), kind: "a" });
    const { error } = s.safeDecode(kinds(s.record(s.u8), s.map(s.string, s.u8)), written, { jit });
    expect(error).toMatchObject({ code: "PROTO_KEY", path: ["load", "__proto__"] });
    const refusal = thrownBy(() => s.encode(kinds(s.any, Pattern), { load: /a+/, kind: "a" }, { jit }));
    expect(refusal).toMatchObject({ code: "UNSUPPORTED_TYPE", path: ["load"] });
  });
});
