// Generated schemas, held against plain encode and against themselves without generated code.

import assert from "node:assert";
import fc from "fast-check";
import { encode } from "snugpack";
import * as s from "snugpack/schema";
import { test } from "vitest";
import { damaged } from "../support/arbitraries.js";
import { range } from "../support/helpers.js";
import { schemaWithValue, structWithValue } from "../support/schemas.js";

test("a schema writes what plain encode does, and reads it back", () => {
  fc.assert(
    fc.property(schemaWithValue, ([{ schema, plain }, value]) => {
      for (const jit of [true, false]) {
        const encoded = s.encode(schema, value, { jit });
        assert.deepStrictEqual(encoded, encode(plain(value)));
        assert.deepStrictEqual(s.decode(schema, encoded, { jit }), value);
      }
    }),
    { numRuns: 600 },
  );
});

const cases = fc.oneof(schemaWithValue, structWithValue);

/** What `run` gives or throws, which must not depend on generated code. */
function outcomeOf(run, options) {
  const [generated, plain] = [true, false].map((jit) => {
    try {
      return { value: run({ ...options, jit }) };
    } catch ({ code, message, path, offset, cause }) {
      assert.equal(cause, undefined);
      return { code, message, path, offset };
    }
  });
  assert.deepStrictEqual(generated, plain);
  return plain;
}

const decodeOptions = fc.record(
  {
    maxDepth: fc.nat(4),
    maxMemory: fc.nat(3000),
    maxStrLength: fc.nat(100),
    maxArrayLength: fc.nat(20),
    maxMapLength: fc.nat(20),
    invalidUtf8: fc.constantFrom("replace", "bytes"),
    shortestFloat32: fc.boolean(),
  },
  { requiredKeys: [] },
);
const encodeOptions = fc
  .subarray([
    ["pool", true],
    ["compatibilityMode", true],
    ["forceFloat32", true],
    ["useBigInt64", true],
    ["maxDepth", 2],
  ])
  .map(Object.fromEntries);

test("a struct has one encoding and one value on every path", () => {
  fc.assert(
    fc.property(structWithValue, ([{ schema }, value]) => {
      const { value: encoded } = outcomeOf((options) => s.encode(schema, value, options));
      const { value: decoded } = outcomeOf((options) => s.decode(schema, encoded, options));
      // This option, and the order of sorted keys, take the reader that looks up every key.
      const general = s.decode(schema, s.encode(schema, value, { sortKeys: true }), { rejectDuplicateKeys: true });
      assert.deepStrictEqual(decoded, general);
      assert.deepStrictEqual(Object.keys(decoded), Object.keys(general));
    }),
    { numRuns: 150 },
  );
});

test("damaged input has one outcome, with or without generated code", () => {
  const inputs = cases.chain(([{ schema }, value]) =>
    fc.tuple(fc.constant(schema), fc.array(damaged(fc.constant(s.encode(schema, value))), { minLength: 4 })),
  );
  fc.assert(
    fc.property(inputs, ([schema, all]) => {
      for (const input of all) {
        const { value, code } = outcomeOf((options) => s.decode(schema, input, options));
        // Under so low a limit, no key or constant is matched by its bytes.
        const general = s.safeDecode(schema, input, { maxStrLength: 65 });
        if (general.error?.code !== "LIMIT")
          assert.deepStrictEqual([value, code], [general.value, general.error?.code]);
      }
    }),
    { numRuns: 250 },
  );
});

test("limits and options have one outcome, with or without generated code", () => {
  fc.assert(
    fc.property(cases, encodeOptions, decodeOptions, ([{ schema }, value], encoding, decoding) => {
      outcomeOf((options) => s.encode(schema, value, options), encoding);
      for (const [name, setting] of Object.entries(decoding))
        outcomeOf((options) => s.decode(schema, s.encode(schema, value), options), { [name]: setting });
    }),
    { numRuns: 200 },
  );
});

// biome-ignore format: a table
const WRONG = [
  undefined, null, true, "", "a", "z".repeat(300), 0, -0, -1, -33, 128, 256, -129, 32_768, 65_536, 2 ** 31, 2 ** 32, -(2 ** 31) - 1,
  2 ** 53 - 1, 2 ** 53, 0.5, 1e300, Infinity, Number.NaN, 5n, [], [null], range(17), {}, { type: "first" }, new Map(), new Date(0),
];

/** A copy of `value` with `wrong` at the place that `steps` lead to. */
function replaced(value, [step, ...steps], wrong) {
  const keys = Array.isArray(value) || value?.constructor === Object ? Object.keys(value) : [];
  if (step === undefined || keys.length === 0) return wrong;
  const key = keys[step % keys.length];
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: replaced(value[key], steps, wrong) });
}

test("a wrong value has one outcome, with or without generated code", () => {
  fc.assert(
    fc.property(cases, fc.array(fc.nat(), { minLength: 1 }), ([{ schema }, value], steps) => {
      for (const wrong of WRONG) outcomeOf((options) => s.encode(schema, replaced(value, steps, wrong), options));
    }),
    { numRuns: 150 },
  );
});

test.each([s.u8, s.u16, s.u32, s.i8, s.i16, s.i32, s.int, s.number, s.f32, s.f64, s.boolean, s.string])(
  "scalar %# treats each value as a field or an item as it does alone",
  (scalar) => {
    const holders = [s.array(scalar), s.struct({ 0: scalar }, { layout: "array" })];
    const summary = ({ value, code }, unwrap) => code ?? unwrap(value);
    for (const value of [...WRONG, ...WRONG.filter(Number.isInteger).flatMap((each) => [each - 1, -each])]) {
      const written = summary(
        outcomeOf((options) => s.encode(scalar, value, options)),
        (bytes) => bytes,
      );
      const read = summary(
        outcomeOf((options) => s.decode(scalar, encode(value), options)),
        (each) => each,
      );
      holders.forEach((holder, i) => {
        const whole = i === 0 ? [value] : { 0: value };
        const writing = outcomeOf((options) => s.encode(holder, whole, options));
        const reading = outcomeOf((options) => s.decode(holder, encode([value]), options));
        assert.deepStrictEqual(
          summary(writing, (bytes) => bytes.slice(1)),
          written,
        );
        assert.deepStrictEqual(
          summary(reading, (each) => each[0]),
          read,
        );
      });
    }
  },
);

test.each([15, 16, 60, 127, 128])("a struct of %i fields has one outcome, with or without generated code", (count) => {
  const types = [s.int, s.array(s.array(s.array(s.optional(s.number)))), s.optional(s.string), s.nullable(s.f64)];
  const values = [-70_000, [[[0.5, undefined]]], "text", null];
  const fieldsOf = (list) => Object.fromEntries(range(count).map((i) => [`field${i}`, list[i % 4]]));
  for (const layout of ["map", "array", "intKeys"]) {
    const schema = s.struct(fieldsOf(types), { layout });
    const { value: encoded } = outcomeOf((options) => s.encode(schema, fieldsOf(values), options));
    assert.deepStrictEqual(outcomeOf((options) => s.decode(schema, encoded, options)).value, fieldsOf(values));
  }
});
