// Bins, the payloads of exts, long strings and float 32s, with no options unless a test names one.

import { constants } from "node:buffer";
import fc from "fast-check";
import { decode, ExtensionCodec, encode } from "snugpack";
import * as mini from "snugpack/mini";
import { describe, expect, test } from "vitest";
import { bytes, concat, range, thrownBy } from "../../support/helpers.js";

function codecOf(extension) {
  const extensionCodec = new ExtensionCodec();
  extensionCodec.register({ type: 1, ...extension });
  return { extensionCodec };
}

describe.each([
  ["snugpack", decode],
  ["snugpack/mini", mini.decode],
])("%s", (_, run) => {
  test.each([2, 70_000])("a bin and a payload of %i bytes own their buffers, and stay Buffers", (size) => {
    const payload = new Uint8Array(size).fill(0x68);
    const options = codecOf({ encode: (value) => value.payload ?? null, decode: (data) => data });
    const input = Buffer.from(encode([payload, { payload }], options));
    const results = run(input, options);
    input.fill(0);
    for (const each of results) expect([each.toString(), each.buffer.byteLength]).toEqual(["h".repeat(size), size]);
  });

  test.each([3, 20_000])("an extension can view %i floats that its encoder aligned", (count) => {
    const options = codecOf({
      encode(value) {
        if (!(value instanceof Float64Array)) return null;
        return (pos) => concat([new Uint8Array(8 - (pos % 8)).fill(8 - (pos % 8)), new Uint8Array(value.buffer)]);
      },
      decode: (data) => new Float64Array(data.buffer, data.byteOffset + data[0], (data.length - data[0]) / 8),
    });
    const floats = Float64Array.from(range(count));
    for (const before of range(8)) {
      const [, result] = run(encode(["x".repeat(before), floats], options), options);
      expect(Buffer.from(result.slice().buffer).equals(Buffer.from(floats.buffer))).toBe(true);
    }
  });

  test.each(["seat allocation failed", "Invalid string length", "see the call stack"])(
    "an extension that throws %j has failed, and met no limit",
    (message) => {
      const fail = () => {
        throw new Error(message);
      };
      expect(thrownBy(() => run(bytes("d40100"), codecOf({ decode: fail }))).code).toBe("EXTENSION");
    },
  );

  test("an empty input and a Blob are named", () => {
    expect(thrownBy(() => run(new Uint8Array()))).toHaveProperty("code", "TRUNCATED");
    expect(() => run(new Uint8Array())).toThrow("The input is empty");
    expect(() => run(new Blob([]))).toThrow(/decodeAsync.*binaryType/);
  });
});

test("a string longer than the engine can hold is a limit", () => {
  const input = Buffer.alloc(constants.MAX_STRING_LENGTH + 6, 0x61);
  input[0] = 0xdb;
  input.writeUInt32BE(input.length - 5, 1);
  expect(thrownBy(() => decode(input)).code).toBe("LIMIT");
});

test("in a long string, a U+FFFD of its own is told from a malformed byte", () => {
  const piece = fc.constantFrom("efbfbd", "efbf", "efbfbc", "ef", "bd", "61".repeat(40), "e697a5", "f09f9880");
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
      const text = Buffer.from(pieces.join("") + "62".repeat(300), "hex");
      const input = concat([Uint8Array.of(0xda, text.length >> 8, text.length & 255), text]);
      if (Buffer.from(text.toString()).equals(text)) expect(decode(input)).toBe(text.toString());
      else expect(thrownBy(() => decode(input)).code).toBe("INVALID_UTF8");
    }),
    { numRuns: 2000 },
  );
});

describe("shortestFloat32", () => {
  const read = (value) =>
    decode(encode(value, { forceFloat32: true, forceIntegerToFloat: true }), { shortestFloat32: true });

  test.each([21.6, -0.1, 1e-45, 3.4028235e38, 16_777_216, 1.2621775e-29, -0, Number.NaN, -Infinity])(
    "gives %d",
    (value) => expect(read(value)).toBe(value),
  );

  test("gives a decimal that rounds to the float, and no longer than another that does", () => {
    const digitsOf = (number) => number.toExponential().replace(/e.*|\D/g, "").length;
    fc.assert(
      fc.property(
        fc.float({ noNaN: true, noDefaultInfinity: true }),
        fc.integer({ min: 1, max: 9 }),
        (float, digits) => {
          const decimal = Number(float.toPrecision(digits));
          fc.pre(Number.isFinite(Math.fround(decimal)));
          expect(Math.fround(read(decimal))).toBe(Math.fround(decimal));
          expect(digitsOf(read(decimal))).toBeLessThanOrEqual(digits);
        },
      ),
      { numRuns: 2000 },
    );
  });

  test("leaves a float 64 alone", () => {
    expect(decode(encode(Math.fround(21.6)), { shortestFloat32: true })).toBe(Math.fround(21.6));
  });
});
