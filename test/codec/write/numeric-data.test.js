// Long arrays of numbers, and long arrays of such arrays, have a loop of their own.

import assert from "node:assert";
import fc from "fast-check";
import * as lib from "snugpack";
import { expect, test } from "vitest";
import { range, thrownBy } from "../../support/helpers.js";
import { referenceEncode } from "../../support/reference.js";

const { ExtensionCodec, decode, encode, toMsgpack } = lib;
const pairs = () => range(40).map((i) => [i, i + 0.5]);

test("any value may interrupt the numbers or the rows", () => {
  const number = fc.oneof(fc.integer(), fc.double({ noNaN: true }), fc.maxSafeInteger());
  const row = fc.array(number, { maxLength: 20 });
  const odd = fc.constantFrom(1, "a", null, undefined, [], [1, "a"], [[1]], Object.freeze([1.5]), { length: 0 }, 5n);
  const long = fc.oneof(...[number, row].map((item) => fc.array(item, { minLength: 31, maxLength: 40 })));
  const options = fc.constantFrom({}, { forceIntegerToFloat: true }, { useToJSON: true });
  fc.assert(
    fc.property(long, odd, fc.nat(), options, (items, value, place, given) => {
      const changed = items.with(place % items.length, value);
      assert.deepStrictEqual(encode(changed, given), referenceEncode(lib, changed, given));
    }),
  );
});

test("a row's hook and a row's registered class are honoured", () => {
  class Point extends Array {}
  const extensionCodec = new ExtensionCodec();
  extensionCodec.registerClass(Point, { type: 1, encode: () => Uint8Array.of(0), decode: () => "point" });
  const hooked = Object.assign([1, 2], { [toMsgpack]: () => "hooked" });
  for (const [row, expected] of [
    [hooked, "hooked"],
    [Point.of(1, 2), "point"],
  ]) {
    const bytes = encode(pairs().with(20, row), { extensionCodec });
    expect(decode(bytes, { extensionCodec })).toEqual(pairs().with(20, expected));
  }
});

test("rows count towards maxDepth, and a failure in one has its path", () => {
  expect(thrownBy(() => encode(pairs(), { maxDepth: 1 }))).toMatchObject({ code: "MAX_DEPTH", path: [0] });
  const failingAt = (items, index) => Object.defineProperty(items, index, { get: () => JSON.parse("") });
  expect(thrownBy(() => encode(pairs().with(7, failingAt([1, 2], 1)))).path).toEqual([7, 1]);
  expect(thrownBy(() => encode(pairs().with(0, failingAt([1, 2], 0)))).path).toEqual([0, 0]);
  for (const index of [0, 35]) expect(thrownBy(() => encode([failingAt(range(40), index)])).path).toEqual([0, index]);
});
