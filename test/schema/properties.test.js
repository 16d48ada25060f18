// Generated schemas, held against plain encode and against themselves without generated code.

import assert from "node:assert";
import fc from "fast-check";
import { encode } from "snugpack";
import * as s from "snugpack/schema";
import { test } from "vitest";
import { damaged } from "../support/arbitraries.js";
import { schemaWithValue } from "../support/schemas.js";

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

test("damaged input has one outcome, with or without generated code", () => {
  const cases = schemaWithValue.chain(([{ schema }, value]) =>
    fc.tuple(fc.constant(schema), damaged(fc.constant(s.encode(schema, value)))),
  );
  fc.assert(
    fc.property(cases, ([schema, input]) => {
      const [fast, slow] = [true, false].map((jit) => s.safeDecode(schema, input, { jit }));
      assert.deepStrictEqual(fast.value, slow.value);
      assert.equal(fast.error?.message, slow.error?.message);
      assert.equal(fast.error?.cause, undefined);
    }),
    { numRuns: 1000 },
  );
});
