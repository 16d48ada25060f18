// Defaults, renamed fields and rest fields of structs.

import { decode, encode } from "snugpack";
import * as s from "snugpack/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { freshLibrary } from "../support/fresh.js";
import { bytes, hex, thrownBy } from "../support/helpers.js";

const counter = () => {
  let next = 0;
  return () => next++;
};

describe.each([true, false])("jit: %s", (jit) => {
  const roundTrip = (schema, value) => s.decode(schema, s.encode(schema, value, { jit }), { jit });
  const link = { decode: (text) => new URL(text), encode: (url) => url.href };
  const blank = { decode: (text) => text || undefined, encode: (text) => text ?? "" };

  describe.each(["map", "array", "intKeys"])("omitDefaults in the layout %s", (layout) => {
    test.each([
      ["a required zod field", s.standard(z.string()), { x: "a" }],
      ["a default that zod makes", s.standard(z.number().default(counter())), { x: 0 }],
      ["a default that valibot makes", s.standard(v.optional(v.number(), counter())), { x: 0 }],
      [
        "a default with an undefined entry",
        s.withDefault(s.record(s.optional(s.u8)), { a: undefined }),
        { x: { b: 1 } },
      ],
      ["another undefined entry", s.withDefault(s.record(s.optional(s.u8)), { a: undefined }), { x: { b: undefined } }],
      ["a conversion that cannot take undefined", s.transform(s.optional(s.string), link), { x: new URL("a:b") }],
      ["a converted default", s.transform(s.withDefault(s.string, "a:b"), link), { x: new URL("a:b") }],
      ["an undefined that is not the default", s.transform(s.withDefault(s.string, "a"), blank), {}],
      ["null around a conversion", s.nullable(s.transform(s.optional(s.string), link)), { x: null }],
    ])("keeps %s", (_, x, value) => {
      expect(roundTrip(s.struct({ x }, { layout, omitDefaults: true }), value)).toStrictEqual(value);
    });
  });

  test("a default is not made unless it is needed", () => {
    const make = () => {
      throw new Error("called");
    };
    const fields = { a: s.standard(z.string().default(make)), b: s.withDefault(s.string, make) };
    expect(roundTrip(s.struct(fields, { omitDefaults: true }), { a: "a", b: "b" })).toEqual({ a: "a", b: "b" });
  });

  test("another library's optional field has a slot, even where its wire type has no nil", () => {
    const schema = s.struct({ a: s.standard(z.string().optional(), s.string), b: s.u8 }, { layout: "array" });
    expect(roundTrip(schema, { b: 1 })).toStrictEqual({ b: 1 });
  });

  test("the outer of two names or indexes holds", () => {
    const x = s.field(s.field(s.u8, { name: "a", index: 3 }), { name: "b", index: 1 });
    const written = ["map", "array"].map((layout) => decode(s.encode(s.struct({ x }, { layout }), { x: 5 }, { jit })));
    expect(written).toEqual([{ b: 5 }, [null, 5]]);
  });

  describe("rest", () => {
    const Open = s.struct({ id: s.u8, extra: s.rest(s.record(s.u8)) });

    test("keeps the other entries, wherever they stand", () => {
      const value = { id: 1, extra: { z: 2, extra: 3 } };
      expect(s.decode(Open, encode({ z: 2, id: 1, extra: 3 }), { jit })).toStrictEqual(value);
      expect(decode(s.encode(Open, value, { jit }))).toEqual({ id: 1, z: 2, extra: 3 });
      expect(roundTrip(Open, { id: 1 })).toStrictEqual({ id: 1, extra: {} });
    });

    test("takes keys of any kind as a Map, and sorts them among the fields", () => {
      const schema = s.struct(
        { kty: s.field(s.u8, { index: 1 }), more: s.rest(s.map(s.any, s.u8)) },
        { layout: "intKeys" },
      );
      const value = {
        kty: 2,
        more: new Map([
          [[0], 5],
          [3, 4],
          [-1, 6],
        ]),
      };
      expect(hex(s.encode(schema, value, { jit, canonical: true }))).toBe("84ff0601020304910005");
      expect(roundTrip(schema, value)).toStrictEqual(value);
    });

    test("checks its entries", () => {
      const expected = { code: "SCHEMA_MISMATCH", path: ["extra", "z"] };
      expect(s.safeDecode(Open, encode({ id: 1, z: "a" }), { jit }).error).toMatchObject({ ...expected, offset: 7 });
      expect(thrownBy(() => s.encode(Open, { id: 1, extra: { z: "a" } }, { jit }))).toMatchObject(expected);
      expect(s.safeDecode(Open, encode({ id: 1, ["__proto__"]: 1 }), { jit }).error.code).toBe("PROTO_KEY");
      const twice = bytes("83 a26964 01 a17a 01 a17a 02");
      expect(s.safeDecode(Open, twice, { jit, rejectDuplicateKeys: true }).error.code).toBe("DUPLICATE_KEY");
    });

    test("cannot overwrite a field", () => {
      expect(thrownBy(() => s.encode(Open, { id: 1, extra: { id: 2 } }, { jit }))).toMatchObject({
        code: "DUPLICATE_KEY",
        path: ["extra", "id"],
      });
      const coded = s.struct({ a: s.u8, more: s.rest(s.map(s.enum({ Zero: 0 }), s.u8)) }, { layout: "intKeys" });
      expect(thrownBy(() => s.encode(coded, { a: 1, more: new Map([["Zero", 2]]) })).code).toBe("DUPLICATE_KEY");
    });

    test("works in a variant", () => {
      const value = { t: "A", id: 1, extra: { z: 2 } };
      expect(roundTrip(s.taggedUnion("t", { A: Open }), value)).toStrictEqual(value);
    });
  });
});

test("with jit off, not even a default generates code", () => {
  const { lib, generated } = freshLibrary();
  const schema = lib.s.struct({ at: lib.s.withDefault(lib.s.struct({ x: lib.s.u8 }), { x: 1 }) });
  expect([lib.s.decode(schema, [0x80], { jit: false }), generated]).toEqual([{ at: { x: 1 } }, []]);
});

test("a browser generates code only when it is asked to", () => {
  const { lib, generated } = freshLibrary({ TextDecoder, TextEncoder, document: {} });
  const schema = lib.s.struct({ name: lib.s.string });
  const pass = (options) => lib.s.decode(schema, lib.s.encode(schema, { name: "é" }, options), options);
  expect([pass(), generated.length]).toEqual([{ name: "é" }, 0]);
  expect([pass({ jit: true }), generated.length]).toEqual([{ name: "é" }, 2]);
});

test.each([
  [() => s.rest(s.u8), /record/],
  [() => s.rest(s.refine(s.record(s.u8), () => true)), /bare/],
  [() => s.struct({ a: s.refine(s.rest(s.record(s.u8)), () => true) }), /wrapped/],
  [() => s.struct({ a: s.rest(s.record(s.u8)) }, { layout: "array" }), /only in a map/],
  [() => s.struct({ a: s.rest(s.record(s.u8)), b: s.rest(s.record(s.u8)) }), /one rest/],
  [() => s.field(s.rest(s.record(s.u8)), { name: "a" }), /no name/],
  [() => s.struct({ a: s.field(s.u8, { index: -1 }) }, { layout: "array" }), /intKeys/],
  [() => s.field(s.u8, { index: 0.5 }), /integer/],
  [() => s.enum({ A: [] }), /needs a value/],
  [() => s.taggedUnion("t", { A: s.struct({}, { layout: "intKeys" }) }), /tag among its fields/],
])("a bad definition %# is refused at once", (define, message) => {
  expect(thrownBy(define)).toMatchObject({ code: "INVALID_ARGUMENT", message: expect.stringMatching(message) });
});

test("a default gets the defaults of its own fields", () => {
  const schema = s.struct({ inner: s.withDefault(s.struct({ n: s.withDefault(s.u8, 3) }), {}) });
  expect(s.decode(schema, encode({}))).toStrictEqual({ inner: { n: 3 } });
  expect(decode(s.encode(schema, {}))).toStrictEqual({ inner: { n: 3 } });
});
