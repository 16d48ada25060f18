// A process's first messages have a reader of their own, which must agree with the main one in results and errors.

import assert from "node:assert";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { anyValue, damaged } from "../../support/arbitraries.js";
import { wellFormed } from "../../support/encodings.js";
import { coldLibrary, freshLibrary } from "../../support/fresh.js";
import { bytes, concat, hex, LARGE_MESSAGE, range } from "../../support/helpers.js";
import { referenceEncode } from "../../support/reference.js";

const limit = fc.constantFrom(0, 1, 3, 70);
const options = fc.oneof(
  fc.constant({}),
  ...Object.entries({
    useBigInt64: fc.boolean(),
    rawStrings: fc.boolean(),
    rejectDuplicateKeys: fc.boolean(),
    preferMap: fc.constantFrom(true, "auto"),
    invalidUtf8: fc.constantFrom("replace", "bytes"),
    protoAction: fc.constantFrom("remove", "keep"),
    maxDepth: limit,
    maxStrLength: limit,
    maxArrayLength: limit,
    maxMapLength: limit,
    maxByteSize: limit,
  }).map(([name, value]) => fc.record({ [name]: value })),
);

/** The values in `input`, encoded again so that two copies' classes compare alike, and the error that ended them. */
function outcome(lib, input, options) {
  const values = [];
  try {
    for (const value of lib.decodeMulti(input, options)) values.push(hex(lib.encode(value, { useBigInt64: true })));
    lib.decode(input, options);
  } catch ({ name, code, message, path, offset }) {
    return { values, name, code, message, path, offset };
  }
  return { values };
}

describe.each([
  ["Node", { Buffer, TextDecoder, TextEncoder, process }],
  ["a browser", { TextDecoder, TextEncoder }],
  ["a bare host", {}],
])("in %s, the first messages give the same results and errors as later ones", (_, host) => {
  const { lib: warm } = freshLibrary(host);
  const encodings = anyValue(warm).map((value) => referenceEncode(warm, value));

  test.each([
    ["any value", encodings],
    ["any spelling", wellFormed],
    ["a damaged value", damaged(encodings)],
    ["a damaged spelling", damaged(wellFormed)],
  ])("for %s", (_, inputs) => {
    const { lib: cold } = coldLibrary(host);
    const small = inputs.filter((input) => input.length < 2000);
    const agrees = (input, options) =>
      assert.deepStrictEqual(outcome(cold, input, options), outcome(warm, input, options));
    fc.assert(fc.property(small, options, agrees), { numRuns: 500 });
  });

  test("for every lead byte, at any distance from the end", () => {
    const { lib: cold } = coldLibrary(host);
    for (const before of ["", "91", "81", "81 a161"]) {
      for (const lead of range(256)) {
        for (const tail of range(lead >= 0xc0 && lead < 0xe0 ? 10 : 2)) {
          const input = concat([bytes(before), Uint8Array.of(lead), new Uint8Array(tail)]);
          assert.deepStrictEqual(outcome(cold, input), outcome(warm, input));
        }
      }
    }
  });

  test.each([
    ["an inherited name", "82 a161 01 a8 746f537472696e67 02"],
    ["__proto__", "91 82 a161 01 a9 5f5f70726f746f5f5f 80"],
    ["an index", "82 a161 01 a137 02"],
    ["an empty key", "82 a0 01 a161 02"],
    ["a key that is not UTF-8", "91 82 a161 01 a1ff 02"],
    ["U+FFFD in a key and a value", "81 a3efbfbd a3efbfbd"],
    ["a long string", `81 a161 d947 ${"61".repeat(71)}`],
    ["every kind of head", "97 c0 c3 cf0020000000000001 ca3f800000 dc0001 e0 de0001 a161 c40100 d6ff00000001"],
  ])("for %s, whole or cut short", (_, text) => {
    const { lib: cold } = coldLibrary(host);
    const whole = bytes(text);
    for (const input of range(whole.length + 1).map((length) => whole.subarray(0, length))) {
      for (const options of [{}, { maxStrLength: 70 }, { invalidUtf8: "bytes" }, { protoAction: "keep" }]) {
        assert.deepStrictEqual(outcome(cold, input, options), outcome(warm, input, options));
      }
    }
  });
});

describe("the main reader takes over", () => {
  /** Only the first reader asks Node for a short ASCII string. */
  function watchedLibrary() {
    let calls = 0;
    const { latin1Slice, utf8Slice } = Buffer.prototype;
    const prototype = {
      latin1Slice,
      utf8Slice(...bounds) {
        calls++;
        return utf8Slice.apply(this, bounds);
      },
    };
    const { lib } = coldLibrary({ Buffer: { prototype } });
    const isCold = () => {
      const before = calls;
      lib.decode(bytes("a161"));
      return calls > before;
    };
    return { lib, isCold };
  }

  test("at a large message", () => {
    const { lib, isCold } = watchedLibrary();
    expect(isCold()).toBe(true);
    lib.decode(LARGE_MESSAGE);
    expect(isCold()).toBe(false);
  });

  test("after a few megabytes of small messages", () => {
    const { lib, isCold } = watchedLibrary();
    const kilobyte = concat([bytes("c5 03e5"), new Uint8Array(997)]);
    for (const _ of range(2000)) lib.decode(kilobyte);
    expect(isCold()).toBe(true);
    for (const _ of range(2000)) lib.decode(kilobyte);
    expect(isCold()).toBe(false);
  });
});
