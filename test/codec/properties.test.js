import assert from "node:assert";
import * as peer from "@msgpack/msgpack";
import fc from "fast-check";
import * as lib from "snugpack";
import { expect, test } from "vitest";
import { date, exactValue, jsonLeaves, objectOf, treeOf } from "../support/arbitraries.js";
import { thrownBy } from "../support/helpers.js";
import { assertDecodesLikeReference, checkAgainstReference } from "../support/oracle.js";
import { referenceEncode } from "../support/reference.js";

const { encode, decode } = lib;

test("values come back intact", () => {
  const options = fc.record({ pool: fc.boolean(), canonical: fc.boolean(), sortKeys: fc.boolean(), jit: fc.boolean() });
  fc.assert(
    fc.property(exactValue(lib), options, (value, chosen) => {
      const encoded = encode(value, chosen);
      assert.deepStrictEqual(decode(encoded, chosen), value);
      assert.equal(lib.encodedLength(value, chosen), encoded.length);
    }),
  );
});

test("agrees with the reference codec, on damaged input too", () => {
  checkAgainstReference(lib, { numRuns: 600 });
});

test("sortKeys and compatibilityMode agree with the reference codec", () => {
  const options = fc.record({ sortKeys: fc.boolean(), compatibilityMode: fc.boolean() });
  fc.assert(
    fc.property(treeOf([...jsonLeaves, fc.uint8Array()]), options, (value, chosen) => {
      assert.deepStrictEqual(encode(value, chosen), referenceEncode(lib, value, chosen));
    }),
  );
});

test("canonical bytes do not depend on the order of keys", () => {
  fc.assert(
    fc.property(objectOf(exactValue(lib)), (object) => {
      const reversed = new Map(Object.entries(object).reverse());
      assert.deepStrictEqual(encode(reversed, { canonical: true }), encode(object, { canonical: true }));
    }),
    { numRuns: 60 },
  );
});

test("bytes match @msgpack/msgpack's, both ways", () => {
  // The peer writes -0 as 0, and drops U+FEFF from the start of long strings.
  const plainZero = (value) => (Object.is(value, -0) ? 0 : value);
  const leaves = [...jsonLeaves, date, fc.uint8Array()].map((leaf) => leaf.filter((value) => value?.[0] !== "\ufeff"));
  const clean = (value) => {
    if (Array.isArray(value)) return value.map(clean);
    if (Object.getPrototypeOf(value ?? 0) !== Object.prototype) return plainZero(value);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key.replace(/^\ufeff/, ""), clean(item)]));
  };
  const options = fc.record({ sortKeys: fc.boolean(), useBigInt64: fc.boolean() });
  fc.assert(
    fc.property(treeOf(leaves).map(clean), options, (value, chosen) => {
      const encoded = encode(value, chosen);
      assert.deepStrictEqual(encoded, peer.encode(value, chosen));
      assert.deepStrictEqual(decode(encoded, chosen), peer.decode(encoded, chosen));
    }),
  );
});

test("every truncation is TRUNCATED", () => {
  fc.assert(
    fc.property(exactValue(lib), fc.nat(), (value, place) => {
      const encoded = encode(value);
      expect(thrownBy(() => decode(encoded.subarray(0, place % encoded.length))).code).toBe("TRUNCATED");
    }),
  );
});

test("UTF-8 is judged and repaired as TextDecoder does it", () => {
  const edges = [
    0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef, 0xf0, 0xf4, 0xf5,
  ];
  const padding = fc.constantFrom(0, 0, 13, 254, 255, 1100);
  fc.assert(
    fc.property(padding, fc.array(fc.constantFrom(...edges), { maxLength: 6 }), (length, tail) => {
      const input = encode(new lib.RawString([...Buffer.alloc(length, "a"), ...tail]));
      for (const invalidUtf8 of ["error", "replace"]) assertDecodesLikeReference(lib, input, { invalidUtf8 });
    }),
    { numRuns: 4000 },
  );
});
