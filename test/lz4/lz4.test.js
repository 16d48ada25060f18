import assert from "node:assert";
import fc from "fast-check";
import { DecodeError, decode, encode } from "snugpack";
import { compress, decompress } from "snugpack/lz4";
import { expect, test } from "vitest";
import { damaged } from "../support/arbitraries.js";
import { bytes, concat, dataTest, dataText, hex, thrownBy } from "../support/helpers.js";

const inputs = fc
  .array(fc.tuple(fc.uint8Array({ maxLength: 40 }), fc.constantFrom(1, 1, 2, 9, 70, 400)), { maxLength: 8 })
  .map((runs) => concat(runs.flatMap(([part, times]) => new Array(times).fill(part))));
const options = fc.record({
  mode: fc.constantFrom("block", "blockArray"),
  minLength: fc.constant(0),
  blockSize: fc.constantFrom(1, 13, 100, 65536),
});

/** A slow reader that, like C#'s, insists on the end-of-block rules. */
function strictBlock(block) {
  const output = [];
  let pos = 0;
  let lastMatch;
  const length = (nibble) => {
    let total = nibble;
    for (let more = nibble === 15 ? 255 : 0; more === 255; total += more) more = block[pos++];
    return total;
  };
  for (;;) {
    const token = block[pos++];
    for (let left = length(token >> 4); left > 0; left--) output.push(block[pos++]);
    if (pos >= block.length) break;
    const offset = block[pos++] + 256 * block[pos++];
    const start = output.length;
    assert(offset > 0 && offset <= start);
    for (let left = length(token & 15) + 4; left > 0; left--) output.push(output.at(-offset));
    lastMatch = [start, output.length];
  }
  assert(
    output.length > 0 && (!lastMatch || (lastMatch[0] <= output.length - 12 && lastMatch[1] <= output.length - 5)),
  );
  return Uint8Array.from(output);
}

test("round trips, in blocks that keep the end-of-block rules", () => {
  fc.assert(
    fc.property(inputs, options, (input, chosen) => {
      const packed = compress(input, chosen);
      assert.deepStrictEqual(decompress(packed), input);
      if (input.length === 0) return;
      const wrapper = decode(packed);
      const blocks = chosen.mode === "block" ? [wrapper.data.subarray(5)] : wrapper.slice(1);
      assert.deepStrictEqual(concat(blocks.map(strictBlock)), input);
    }),
    { numRuns: 400 },
  );
});

test("damaged input gives bytes or a DecodeError", () => {
  fc.assert(
    fc.property(
      damaged(fc.tuple(inputs, options).map(([input, chosen]) => compress(input.subarray(0, 900), chosen))),
      (input) => {
        try {
          decompress(input);
        } catch (error) {
          expect([error instanceof DecodeError, error.cause]).toEqual([true, undefined]);
        }
      },
    ),
    { numRuns: 1000 },
  );
});

test("writes C#'s wrappers and finds matches", () => {
  const input = new Uint8Array(100).fill(0x61);
  const block = "1f6101004b506161616161";
  expect(hex(compress(input))).toBe(`d863d200000064${block}`);
  expect(hex(compress(input, { mode: "blockArray" }))).toBe(`92d46264c60000000b${block}`);
});

test("short and plain input pass through, unless they look like a wrapper", () => {
  const plain = encode("x".repeat(61));
  expect([compress(plain), decompress(plain)]).toEqual([plain, plain]);
  expect(compress(encode("x".repeat(62)))).not.toEqual(encode("x".repeat(62)));
  expect(hex(decompress(compress(bytes("d46300"))))).toBe("d46300");
});

test.each([
  ["a size above the limit", "c70663 d204000001 00", "LIMIT"],
  ["a size that the block cannot yield", "c70663 d200100000 00", "CORRUPT"],
  ["a negative size", "d563 ff 00", "CORRUPT"],
  ["offset 0", "c70663 05 1061 0000 00", "CORRUPT"],
  ["an offset before the start", "c70663 05 1061 0200 00", "CORRUPT"],
  ["a match into an earlier block", "93 d562 0104 c402 1061 c404 00 0100 00", "CORRUPT"],
  ["too little output", "c70363 02 1061", "CORRUPT"],
  ["too much output", "d663 01 206161", "CORRUPT"],
  ["a missing block", "92 d562 0101 c402 1061", "CORRUPT"],
  ["a cut block", "92 d462 01 c402 10", "TRUNCATED"],
  ["bytes after the wrapper", "c70363 01 1061 00", "TRAILING_BYTES"],
])("refuses %s", (_, input, code) => {
  expect(thrownBy(() => decompress(bytes(input)))).toMatchObject({ name: "DecodeError", code });
});

test("both directions use only the part of a reused Buffer that its own length marks", () => {
  const reused = (content) =>
    Object.defineProperty(Buffer.concat([content], 5000), "length", { value: content.length });
  for (const plain of [encode("short"), encode("x".repeat(500))]) {
    expect(hex(decompress(reused(compress(reused(plain)))))).toBe(hex(plain));
  }
});

test("the limit is on the sum of all blocks", () => {
  const packed = compress(new Uint8Array(300), { mode: "blockArray", blockSize: 100 });
  expect(decompress(packed, { maxByteSize: 300 })).toHaveLength(300);
  expect(thrownBy(() => decompress(packed, { maxByteSize: 299 })).code).toBe("LIMIT");
});

dataTest("reads what C# wrote", () => {
  const { lz4 } = JSON.parse(dataText("vectors/known.json"));
  expect(lz4.map((vector) => decode(decompress(bytes(vector.hex))))).toEqual(lz4.map(({ value }) => value));
  expect(hex(compress(encode(lz4[0].value), { mode: "blockArray", minLength: 0 }))).toBe(lz4[0].hex);
});

test("the bins of a compressed Buffer are Buffers", () => {
  const packed = compress(encode([Buffer.from("hi"), "x".repeat(100)]));
  expect(decode(decompress(Buffer.from(packed)))[0].toString()).toBe("hi");
  expect(decode(decompress(packed))[0]).toStrictEqual(Uint8Array.of(104, 105));
});

test("maxMemory limits the result", () => {
  const packed = compress(encode("x".repeat(1000)));
  expect(thrownBy(() => decompress(packed, { maxMemory: 1002 })).code).toBe("LIMIT");
  expect(decompress(packed, { maxMemory: 1003 })).toHaveLength(1003);
});
