// Under default options a schema loses nothing, leaks nothing, and takes bounded memory.

import { runInNewContext } from "node:vm";
import { encode, toMsgpack } from "snugpack";
import * as s from "snugpack/schema";
import { describe, expect, test } from "vitest";
import { bytes, hex, range, thrownBy } from "../support/helpers.js";

describe.each([true, false])("jit: %s", (jit) => {
  test.each([
    ["a bin", s.bytes, "c4026869"],
    ["a str", s.bytes, "a26869"],
    ["an array of integers", s.bytes, "926869"],
    ["an ext", s.ext(3), "d5036869"],
    ["a raw value", s.transform(s.raw, { decode: (raw) => raw.bytes, encode: String }), "cd6869"],
  ])("the bytes of %s are a copy that owns its buffer, in the input's class", (_, item, wire) => {
    for (const input of [bytes(`91${wire}`), Buffer.from(`91${wire}`, "hex")]) {
      const [data] = s.decode(s.array(item), input, { jit });
      input.fill(0);
      expect([hex(data.subarray(-2)), data.buffer.byteLength]).toEqual(["6869", data.length]);
      expect(Buffer.isBuffer(data)).toBe(Buffer.isBuffer(input));
    }
  });

  describe.each([
    ["a record", s.record(s.string)],
    ["a Map", s.map(s.string, s.string)],
    ["a record of the rest", s.struct({ rest: s.rest(s.record(s.string)) })],
    ["a Map of the rest", s.struct({ rest: s.rest(s.map(s.string, s.string)) })],
    ["a struct", s.struct({ 1: s.string })],
  ])("%s", (_, schema) => {
    test.each(["82 01a161 a131a162", "82 a131a161 01a162", "82 a131a161 c40131a162", "83 01a161 01a161 c40131a162"])(
      "refuses the different keys in %s, which it would read as one",
      (wire) => expect(s.safeDecode(schema, bytes(wire), { jit }).error.code).toBe("DUPLICATE_KEY"),
    );

    test.each(["82 01a161 01a162", "82 a131a161 d90131a162"])("keeps the last value of the same key in %s", (wire) => {
      expect(s.decode(schema, bytes(wire), { jit })).toEqual(s.decode(schema, bytes("81a131a162")));
    });
  });

  const fields = (item) => Object.fromEntries(range(100).map((i) => [`f${i}`, item]));

  test.each([
    ["strings", s.string, "x".repeat(300)],
    ["lists", s.array(s.array(s.u8)), range(10).map(() => [])],
    ["Sets", s.tuple([s.set(s.u8), s.set(s.u8)]), [[], []]],
    ["Maps", s.tuple([s.map(s.u8, s.u8), s.map(s.u8, s.u8)]), [{}, {}]],
    ["bytes in arrays", s.tuple([s.bytes, s.bytes]), [[], []]],
    ["dates", s.array(s.date), range(4).map(() => new Date(0))],
    ["missing fields", s.struct(fields(s.optional(s.u8))), {}],
    ["defaults", s.struct({ a: s.withDefault(s.array(s.u8), []), b: s.local(() => new Map()) }), {}],
    ["defaults for nil", s.array(s.withDefault(s.record(s.u8), {})), [null, null]],
  ])("maxMemory counts %s", (_, item, value) => {
    const [schema, input] = [s.array(item), encode(range(100).map(() => value))];
    const { error } = s.safeDecode(schema, input, { jit, maxMemory: 30_000 });
    expect(error).toMatchObject({ code: "LIMIT", message: expect.stringContaining("maxMemory") });
    expect(s.decode(schema, input, { jit, maxMemory: 300_000 })).toHaveLength(100);
  });

  test("maxMemory counts a value once, however many members of a union have tried it", () => {
    const member = (kind) => s.struct({ load: s.array(s.string), kind: s.literal(kind) });
    const value = range(3).map(() => ({ load: range(50).map(String), kind: "c" }));
    const [leastAlone, ...others] = [
      member("c"),
      s.union(["a", "b", "c"].map(member)),
      s.taggedUnion("kind", { c: member("c") }),
    ].map((item) => {
      const fits = (maxMemory) => s.safeDecode(s.array(item), encode(value), { jit, maxMemory }).success;
      return range(200).find((hundreds) => fits(hundreds * 100));
    });
    expect(leastAlone).toBeGreaterThan(10);
    expect(others).toEqual([leastAlone, leastAlone]);
  });

  test.each([s.optional(s.u8), s.any, s.f64])("a hopeless array is refused at once (%#)", (item) => {
    const list = [];
    list[3e9] = 1;
    expect(thrownBy(() => s.encode(s.array(item), list, { jit })).code).toBe("LIMIT");
    expect(thrownBy(() => s.encode(s.struct({ list: s.array(item) }), { list }, { jit })).code).toBe("LIMIT");
  });

  test.each([
    ["a field", s.struct({ a: s.optional(s.string) }), {}, "a"],
    ["an item", s.array(s.string), [], 0],
    ["a record's value", s.record(s.string), {}, "a"],
    ["a tag", s.taggedUnion("t", { A: s.struct({}) }), {}, "t"],
    ["a declared tag", s.taggedUnion("t", { A: s.struct({ t: s.literal("A") }, { layout: "intKeys" }) }), {}, "t"],
  ])("the getter of %s runs once", (_, schema, holder, key) => {
    let calls = 0;
    const value = Object.defineProperty(structuredClone(holder), key, { get: () => ++calls && "A", enumerable: true });
    expect(s.decode(schema, s.encode(schema, value, { jit }))[key]).toBe("A");
    expect(calls).toBe(1);
  });

  test("a record takes an instance's toJSON, and refuses one whose state is all private", () => {
    class User {
      name = "a";
      passwordHash = "secret";
      toJSON() {
        return { name: this.name };
      }
    }
    class Hidden {
      #name = "a";
      get name() {
        return this.#name;
      }
    }
    const Names = s.record(s.string);
    const Rest = s.struct({ rest: s.rest(Names) });
    expect(s.encode(Names, new User(), { jit })).toEqual(encode({ name: "a" }));
    expect(s.encode(Rest, { rest: new User() }, { jit })).toEqual(encode({ name: "a" }));
    const redirected = { hash: "secret", [toMsgpack]: () => new User() };
    expect(s.encode(Names, redirected, { jit })).toEqual(encode({ name: "a" }));
    expect(thrownBy(() => s.encode(Names, new Hidden(), { jit })).code).toBe("UNSUPPORTED_TYPE");
    expect(s.encode(s.struct({ name: s.string }), new Hidden(), { jit })).toEqual(encode({ name: "a" }));
  });

  test.each([s.f32, s.f64, s.number])("shortestFloat32 applies to each type of float (%#)", (item) => {
    expect(s.decode(s.array(item), bytes("91ca41accccd"), { jit, shortestFloat32: true })).toEqual([21.6]);
    expect(s.decode(s.array(item), bytes("91ca41accccd"), { jit })).toEqual([Math.fround(21.6)]);
  });

  test("and to a constant", () => {
    expect(s.decode(s.literal(21.6), bytes("ca41accccd"), { jit, shortestFloat32: true })).toBe(21.6);
  });
});

test.each([{ layout: "Array" }, { unknownFields: "Error" }, { omitDefaults: "false" }, { legacyLayout: 0 }])(
  "the misspelled option %o is refused",
  (options) => expect(thrownBy(() => s.struct({}, options)).code).toBe("INVALID_ARGUMENT"),
);

test("a refinement that gives another realm's promise is refused", () => {
  const schema = s.refine(s.u8, runInNewContext("async () => false"));
  expect(thrownBy(() => s.encode(schema, 1)).message).toMatch(/asynchronous/);
});
