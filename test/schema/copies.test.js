// Schemas from another copy of the library, as when a program loads both the ES module and the CommonJS build.

import { createRequire } from "node:module";
import { decode, encode } from "snugpack";
import * as a from "snugpack/schema";
import { describe, expect, test } from "vitest";
import { hex, thrownBy } from "../support/helpers.js";

// By path, since under Node the package's name gives `require` and `import` the same copy.
const require = createRequire(import.meta.url);
const b = require("../../dist/schema.cjs");
const { Raw, Timestamp } = require("../../dist/index.cjs");

const points = (s) => [s.struct({ x: s.u8 }), s.struct({ x: s.u8, y: s.u8 })];

describe.each([true, false])("jit: %s", (jit) => {
  test.each([
    ["structs", a.union(points(b)), { x: 1, y: 2 }],
    ["nested structs", a.union(points(b).map((p) => a.struct({ p }))), { p: { x: 1, y: 2 } }],
    ["lazy structs", a.union(points(a).map((p) => b.lazy(() => p))), { x: 1, y: 2 }],
    ["arrays", a.union([b.array(b.u8), b.array(b.string)]), ["a"]],
    ["variants", a.taggedUnion("t", { P: points(b)[1] }), { t: "P", x: 1, y: 2 }],
  ])("a union of another copy's %s loses nothing", (_, schema, value) => {
    expect(b.encode).not.toBe(a.encode);
    for (const s of [a, b]) {
      expect(s.encode(schema, value, { jit })).toEqual(encode(value));
      expect(s.decode(schema, encode(value), { jit })).toStrictEqual(value);
    }
  });

  test("a mismatch inside another copy's schema keeps its code, message and path", () => {
    const errors = [a, b].map((s) => {
      const schema = a.struct({ p: a.union([a.string, s.union(points(s))]) });
      const { code, message, path } = thrownBy(() => decode(encode({ p: { x: -1 } }), { schema, jit }));
      return { code, message, path };
    });
    expect(errors[0]).toMatchObject({ code: "SCHEMA_MISMATCH", path: ["p", "x"] });
    expect(errors[1]).toEqual(errors[0]);
  });
});

test("another copy's Timestamp and Raw are written as themselves", () => {
  const schema = a.tuple([a.union([a.struct({}), a.timestamp]), a.raw]);
  expect(hex(a.encode(schema, [new Timestamp(1), new Raw([5])]))).toBe("92d6ff0000000105");
});
