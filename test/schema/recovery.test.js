// A schema works out and caches some things on first use. A throw at any point must leave it working.

import { decode, encode } from "snugpack";
import * as s from "snugpack/schema";
import { describe, expect, test, vi } from "vitest";
import { freshLibrary } from "../support/fresh.js";
import { range, thrownBy } from "../support/helpers.js";

const at = (schema, index) => s.field(schema, { index });
const depthOf = (levels) => (levels === 0 ? 0 : depthOf(levels - 1) + 1);

/** Another library's schema that accepts anything, and needs some stack to say so. */
const anything = { "~standard": { version: 1, validate: (value) => depthOf(30) && { value } } };

const define = () =>
  s.struct({
    checked: s.optional(s.standard(anything, s.nullable(s.u8))),
    fallback: s.withDefault(s.struct({ n: s.u8 }), { n: 1 }),
    keys: s.map(s.u8, s.string),
    point: s.union([s.struct({ x: s.u8 }), s.lazy(() => s.struct({ x: s.u8, y: s.any }))]),
    moved: s.struct({ x: s.field(at(s.u8, 1), { name: "n" }) }, { layout: "array", legacyLayout: false }),
    variant: s.taggedUnion("t", {
      A: s.struct(
        { t: s.literal("A"), x: at(s.standard(anything), 1), y: s.optional(s.u8) },
        { layout: "array", legacyLayout: true },
      ),
    }),
  });
const common = { checked: null, fallback: { n: 1 }, keys: new Map([[1, "a"]]), point: { x: 1, y: [2] } };
const value = { ...common, moved: { x: 3 }, variant: { t: "A", x: 4, y: 5 } };
const encoded = encode({ ...common, moved: [null, 3], variant: ["A", null, 4, 5] });

/** Fills the stack, then calls `run` with one more free frame each time, until it has succeeded `wanted` times. */
function sweep(run, wanted = 20) {
  let failures = 0;
  const descend = () => {
    try {
      descend();
    } catch {}
    if (wanted === 0) return;
    try {
      run();
      wanted--;
    } catch {
      failures++;
    }
  };
  descend();
  return failures;
}

describe.each([true, false])("jit: %s", (jit) => {
  const expectWorking = (schema) => {
    expect(s.encode(schema, value, { jit })).toEqual(encoded);
    expect(s.decode(schema, encoded, { jit })).toStrictEqual(value);
  };

  test.each([
    ["read", (schema) => s.decode(schema, encoded, { jit })],
    ["write", (schema) => s.encode(schema, value, { jit })],
  ])("a schema works after the stack ran out at any point of its first %s", (_, use) => {
    // Compiling a function takes far more stack than running it, which would hide all other points of failure.
    expectWorking(define());
    const schemas = Array.from({ length: 800 }, define);
    let used = 0;
    expect(sweep(() => use(schemas[Math.min(used++, schemas.length - 1)]))).toBeGreaterThan(10);
    schemas.slice(0, used).forEach(expectWorking);
  });

  test("a getter that throws, or that encodes with the same union, does not disturb the union", () => {
    const schema = define();
    const withGetter = (get) => ({ ...value, point: Object.defineProperty({ x: 1 }, "y", { get, enumerable: true }) });
    const throwing = withGetter(() => new URL(""));
    const nesting = withGetter(() => decode(s.encode(schema, value, { jit })).point.y);
    expect(thrownBy(() => s.encode(schema, throwing, { jit })).code).toBe("EXTENSION");
    expect(s.encode(schema, nesting, { jit })).toEqual(encoded);
    expectWorking(schema);
  });
});

test("a schema that was defined with a nearly full stack has the right layout", () => {
  const schemas = [define()];
  expect(sweep(() => schemas.push(define()))).toBeGreaterThan(10);
  for (const schema of schemas) expect(s.encode(schema, value)).toEqual(encoded);
});

test("code is generated on a later call if the stack ran out while it was compiled", () => {
  const { lib, generated } = freshLibrary();
  const schema = lib.s.struct({ x: lib.s.u8 });
  vi.spyOn(generated, "push").mockImplementationOnce(() => depthOf(Infinity));
  const results = range(8).map(() => [lib.s.decode(schema, [0x81, 0xa1, 0x78, 1]).x, generated.length]);
  expect([results[0], results[7]]).toEqual([
    [1, 0],
    [1, 1],
  ]);
});
