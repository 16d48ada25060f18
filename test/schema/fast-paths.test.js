// The places where a schema's fast paths change their way of working.

import { decode, encode } from "snugpack";
import * as s from "snugpack/schema";
import { describe, expect, test } from "vitest";
import { range, thrownBy } from "../support/helpers.js";

describe.each([true, false])("jit: %s", (jit) => {
  const options = { jit };

  describe.each([
    ["short names", range(300).map((i) => i.toString(36))],
    ["names that start and end alike", range(40).map((i) => `same${i}same`)],
    ["names of every length", range(70).map((i) => "é".repeat(i >> 1) + "e".repeat(i & 1))],
    ["integers of every width", range(40).flatMap((i) => [2 ** i, -(2 ** i)])],
  ])("an enum of many %s", (_, members) => {
    const schema = s.array(s.enum(members));

    test("writes and reads each as plain encode does", () => {
      expect(s.encode(schema, members, options)).toEqual(encode(members));
      expect(s.decode(schema, encode(members), options)).toEqual(members);
    });

    test("refuses a near miss, and a member that is cut off", () => {
      for (const member of members) {
        const other = typeof member === "string" ? `${member.slice(0, 4)}?${member.slice(5)}` : member * 3;
        const wrong = { code: "SCHEMA_MISMATCH", path: [0] };
        expect(thrownBy(() => s.decode(schema, encode([other]), options))).toMatchObject(wrong);
        expect(thrownBy(() => s.encode(schema, [other], options))).toMatchObject(wrong);
        expect(thrownBy(() => s.decode(schema, encode([member]).subarray(0, -1), options)).code).toBe("TRUNCATED");
      }
    });
  });

  test("a large enum reads longer forms, gives the first name of a shared code, and keeps maxStrLength", () => {
    const schema = s.enum({ ...Object.fromEntries(range(20).map((i) => [`n${i}`, i])), again: 7, text: ["abc", 99] });
    const read = (bytes, more) => s.decode(schema, bytes, { jit, ...more });
    expect([[7], [0xcd, 0, 7], [99], [0xd9, 3, 97, 98, 99]].map((bytes) => read(bytes))).toEqual([
      "n7",
      "n7",
      "text",
      "text",
    ]);
    expect(decode(s.encode(schema, "text", options))).toBe("abc");
    expect(thrownBy(() => read(encode("abc"), { maxStrLength: 2 })).code).toBe("LIMIT");
  });

  test.each([15, 16, 17])("a map of %i optional fields has the shortest head, and reads each getter once", (width) => {
    const schema = s.struct(Object.fromEntries(range(width).map((i) => [`f${i}`, s.optional(s.string)])));
    for (let count = 0; count <= width; count++) {
      // The text makes the buffer grow after the head is written.
      const value = Object.fromEntries(range(count).map((i) => [`f${i}`, "x".repeat(i === 1 ? 100_000 : i)]));
      const reads = [];
      const watched = new Proxy(value, { get: (target, key) => reads.push(key) && target[key] });
      expect(Buffer.compare(s.encode(schema, watched, { jit, pool: true }), encode(value))).toBe(0);
      expect(reads.filter((key) => Object.hasOwn(schema.fields, key))).toEqual(Object.keys(schema.fields));
    }
  });

  test.each([0, 1, 15, 16, 17, 40])("a tuple of %i mixed items is an array of just that length", (length) => {
    const tuple = s.tuple(range(length).map((i) => (i % 2 ? s.string : s.tuple([s.u8, s.boolean]))));
    const value = range(length).map((i) => (i % 2 ? "x".repeat(i * 9) : [i, true]));
    for (const [schema, wrap, path] of [
      [tuple, (each) => each, []],
      [s.array(tuple), (each) => [each], [0]],
    ]) {
      expect(s.encode(schema, wrap(value), options)).toEqual(encode(wrap(value)));
      expect(s.decode(schema, encode(wrap(value)), options)).toEqual(wrap(value));
      const wrongs = [[[...value, 1], path], ...value.map((_, i) => [value.with(i, null), [...path, i]])];
      for (const [wrong, at] of wrongs) {
        const fault = { code: "SCHEMA_MISMATCH", path: at };
        expect(thrownBy(() => s.encode(schema, wrap(wrong), options))).toMatchObject(fault);
        expect(thrownBy(() => s.decode(schema, encode(wrap(wrong)), options))).toMatchObject(fault);
      }
    }
  });

  test("integers around every power of two are written as plain encode writes them", () => {
    const numbers = range(53).flatMap((i) => [2 ** i, 2 ** i + 1, 2 ** (i + 1) - 1]);
    const signed = [...numbers, ...numbers.map((each) => -each)];
    for (const item of [s.int, s.number]) expect(s.encode(s.array(item), signed, options)).toEqual(encode(signed));
    const bigints = [...signed.map(BigInt), 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)];
    expect(s.encode(s.array(s.i64), bigints, options)).toEqual(encode(bigints));
    expect(s.decode(s.array(s.i64), encode(bigints), options)).toEqual(bigints);
    expect(thrownBy(() => s.encode(s.u64, -1n, options)).code).toBe("SCHEMA_MISMATCH");
    expect(thrownBy(() => s.decode(s.u64, encode(-1), options)).code).toBe("SCHEMA_MISMATCH");
  });

  test("defaults and local fields keep their places, and a field that comes late makes no default", () => {
    let made = 0;
    const schema = s.struct({
      a: s.withDefault(s.u8, () => ++made),
      none: s.withDefault(s.any, undefined),
      b: s.string,
      cache: s.local(() => "new"),
    });
    const read = (value) => Object.entries(s.decode(schema, encode(value), options));
    const entries = (a) => Object.entries({ a, b: "x", cache: "new" });
    expect(read({ b: "x", a: 9 })).toEqual(entries(9));
    expect(read({ b: "x" })).toEqual(entries(1));
    expect(thrownBy(() => read({ a: 9 }))).toMatchObject({ code: "SCHEMA_MISMATCH", path: ["b"] });
  });

  test.each(["id", "é", "\ud800"])("a rest entry %j that would be read as a field is refused", (key) => {
    const fields = { id: s.u8, é: s.optional(s.u8), "\ufffd": s.optional(s.u8) };
    const schema = s.struct({ ...fields, more: s.rest(s.record(s.u8)) });
    expect(thrownBy(() => s.encode(schema, { id: 1, more: { [key]: 2 } }, options)).code).toBe("DUPLICATE_KEY");
  });
});
