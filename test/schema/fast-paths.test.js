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
});
