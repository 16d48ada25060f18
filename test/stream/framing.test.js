import assert from "node:assert";
import { Readable } from "node:stream";
import fc from "fast-check";
import * as lib from "snugpack";
import { createDecodeStream, createEncodeStream } from "snugpack/node";
import * as s from "snugpack/schema";
import { DecodeStream, EncodeStream, encodeChunks, encodeMultiStream, PushDecoder } from "snugpack/stream";
import { describe, expect, test } from "vitest";
import { exactValue } from "../support/arbitraries.js";
import { FRAMINGS, framed } from "../support/frames.js";
import { bytes, collect, concat, hex, range, split, thrownBy } from "../support/helpers.js";

const { encode } = lib;

function* pushed(chunks, options) {
  const decoder = new PushDecoder(options);
  for (const chunk of chunks) {
    const reused = chunk.slice();
    const values = decoder.push(reused);
    reused.fill(0xc1);
    yield* values;
  }
  decoder.end();
}

const READERS = {
  PushDecoder: pushed,
  decodeMultiStream: lib.decodeMultiStream,
  DecodeStream: (chunks, options) => ReadableStream.from(chunks).pipeThrough(new DecodeStream(options)),
  createDecodeStream: (chunks, options) => Readable.from(chunks).pipe(createDecodeStream(options)),
};
const WRITERS = {
  encodeMultiStream,
  EncodeStream: (values, options) => ReadableStream.from(values).pipeThrough(new EncodeStream(options)),
  createEncodeStream: (values, options) => Readable.from(values).pipe(createEncodeStream(options)),
};

/** The input in chunks of each size in turn. */
const chunkings = (input) =>
  range(input.length).map((less) => {
    const size = less + 1;
    return range(Math.ceil(input.length / size)).map((i) => input.slice(i * size, (i + 1) * size));
  });

const binOfSize = (size) => new Uint8Array(size - (size <= 257 ? 2 : size <= 65_538 ? 3 : 5)).fill(7);

describe.each(Object.entries(READERS))("%s with framing", (_, read) => {
  test.each([
    ["u32be", "00000004 81a16101 00000001 02", [{ a: 1 }, 2]],
    ["u32le", "04000000 81a16101 01000000 02", [{ a: 1 }, 2]],
    ["u16be", "0004 81a16101 0001 02", [{ a: 1 }, 2]],
    ["varint", "09 950180c0a17491a178 02 9106", [[1, {}, null, "t", ["x"]], [6]]],
    ["varint", "8100 01 8180808000 02", [1, 2]],
  ])("reads %s %s at every chunk size", async (framing, input, values) => {
    for (const chunks of chunkings(bytes(input))) expect(await collect(read(chunks, { framing }))).toEqual({ values });
  });

  test.each(FRAMINGS)("reads long and short %s frames at every chunk size", async (framing) => {
    // A Node stream turns every chunk into a Buffer.
    const bin = read === READERS.createDecodeStream ? Buffer.from(binOfSize(260)) : binOfSize(260);
    const values = [1, bin, { list: [1.5, "é"] }, []];
    for (const chunks of chunkings(concat(values.map((value) => framed(encode(value), framing)))))
      assert.deepStrictEqual(await collect(read(chunks, { framing })), { values });
  });

  test.each([
    ["u16be", "00", "TRUNCATED", 3, "inside a u16be prefix"],
    ["u16be", "0004", "TRUNCATED", 3, "inside a u16be frame of length 4"],
    ["u16be", "0004 81a161", "TRUNCATED", 3, "inside a u16be frame of length 4"],
    ["u16be", "0000 0001 01", "TRUNCATED", 3, "is empty"],
    ["u16be", "0002 9201 c1", "TRUNCATED", 3, "ends inside its value"],
    ["u16be", "0002 a261 62", "TRUNCATED", 3, "ends inside its value"],
    ["u16be", "0002 01 02", "TRAILING_BYTES", 6, "within its u16be frame"],
    ["u16be", "0003 9201c1", "INVALID_DATA", 7, "0xc1 at $[1]"],
    ["u16be", "0003 91a1ff", "INVALID_UTF8", 6, "at $[0]"],
    ["u32be", "10000001", "LIMIT", 5, "announces 268435457 bytes"],
    ["u32le", "ffffffff", "LIMIT", 5, "announces 4294967295 bytes"],
    ["varint", "80", "TRUNCATED", 2, "inside a varint prefix"],
    ["varint", "ffffffff7f", "LIMIT", 2, "announces 34359738367 bytes"],
    ["varint", "8080808080 00", "INVALID_DATA", 2, "more than 5 bytes"],
  ])("gives a value, then the error for %s %s, at every chunk size", async (framing, rest, code, offset, words) => {
    const error = { name: "DecodeError", code, offset, message: expect.stringContaining(words) };
    for (const chunks of chunkings(concat([framed([1], framing), bytes(rest)])))
      expect(await collect(read(chunks, { framing }))).toMatchObject({ values: [1], error });
  });

  test("reads no frames from no bytes", async () => {
    expect(await collect(read([], { framing: "varint" }))).toEqual({ values: [] });
  });
});

describe.each(Object.entries(WRITERS))("%s with framing", (_, write) => {
  test.each([
    ["u32be", 300, "0000012c"],
    ["u32le", 300, "2c010000"],
    ["u32be", 70_000, "00011170"],
    ["u32le", 70_000, "70110100"],
    ["u16be", 300, "012c"],
    ["u16be", 65_535, "ffff"],
    ["varint", 127, "7f"],
    ["varint", 128, "8001"],
    ["varint", 300, "ac02"],
    ["varint", 16_383, "ff7f"],
    ["varint", 16_384, "808001"],
    ["varint", 2 ** 21, "80808001"],
  ])("writes the %s prefix for %i bytes", async (framing, size, prefix) => {
    const value = binOfSize(size);
    const { values } = await collect(write([value], { framing }));
    assert.deepStrictEqual(concat(values), concat([bytes(prefix), encode(value)]));
  });

  test("refuses a value that its prefix cannot count", async () => {
    const { error } = await collect(write([binOfSize(65_536)], { framing: "u16be" }));
    expect(error).toMatchObject({ name: "EncodeError", code: "LIMIT", message: expect.stringContaining("65535") });
  });
});

test("any values pass through any framing and chunking, pooled or not", async () => {
  const inputs = [fc.array(exactValue(lib)), fc.constantFrom(...FRAMINGS), fc.boolean(), fc.array(fc.nat())];
  await fc.assert(
    fc.asyncProperty(...inputs, async (all, framing, pool, cuts) => {
      const values = all.filter((value) => encode(value).length < 65_536);
      const written = concat((await collect(encodeMultiStream(values, { framing, pool }))).values);
      assert.deepStrictEqual(written, concat(values.map((value) => framed(encode(value), framing))));
      const expected = values.map((value) => lib.decode(encode(value)));
      assert.deepStrictEqual([...pushed(split(written, cuts), { framing })], expected);
    }),
  );
});

test("pooled frames stay whole across the ends of slabs", async () => {
  const values = range(3000).map((i) => binOfSize(2 + ((i * 37) % 2500)));
  const { values: frames } = await collect(encodeMultiStream(values, { framing: "varint", pool: true }));
  assert.deepStrictEqual(concat(frames), concat(values.map((value) => framed(encode(value), "varint"))));
});

test("maxByteSize counts the value alone, and is checked before the value arrives", () => {
  const decoder = new PushDecoder({ framing: "u32be", maxByteSize: 3 });
  expect(decoder.push(bytes("00000003 920102"))).toEqual([[1, 2]]);
  expect(thrownBy(() => decoder.push(bytes("00000004")))).toMatchObject({ code: "LIMIT", offset: 7 });
});

test("memory follows the bytes that arrive, and not the prefix", () => {
  const before = process.memoryUsage().arrayBuffers;
  const decoders = range(8).map(() => new PushDecoder({ framing: "u32be" }));
  expect(decoders.flatMap((decoder) => decoder.push(bytes("10000000 c6")))).toEqual([]);
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 28);
});

test("a schema applies inside the frames", async () => {
  const options = { framing: "varint", schema: s.array(s.u8) };
  const { values } = await collect(encodeMultiStream([[1, 2]], options));
  expect(hex(values[0])).toBe("03920102");
  const error = { code: "SCHEMA_MISMATCH", offset: 6, path: [0] };
  expect(await collect(pushed([...values, bytes("02 91c0")], options))).toMatchObject({ values: [[1, 2]], error });
});

test.each(FRAMINGS)("aligned payloads stay aligned behind a %s prefix", async (framing) => {
  const extensionCodec = new lib.ExtensionCodec();
  extensionCodec.register({ type: 1, encode: () => null, decode: (data) => [data[0], data.byteOffset % 8] });
  const placed = new lib.ExtData(1, (pos) => Uint8Array.of(pos));
  const { values } = await collect(encodeMultiStream([placed], { framing }));
  const options = { framing, extensionCodec, copyBuffers: false };
  for (const chunks of chunkings(values[0])) expect([...pushed(chunks, options)]).toEqual([[6, 6]]);
});

test("decodeAsync reads exactly one frame", async () => {
  const outcome = (chunks) => lib.decodeAsync(chunks, { framing: "u16be" }).catch(({ code, offset }) => [code, offset]);
  for (const [input, expected] of [
    ["0002 9101", [1]],
    ["0002 9101 00", ["TRAILING_BYTES", 4]],
    ["0002 91", ["TRUNCATED", 0]],
    ["00", ["TRUNCATED", 0]],
  ]) {
    for (const chunks of chunkings(bytes(input))) expect(await outcome(chunks)).toEqual(expected);
  }
});

test("a framing that is unknown, or cannot apply, is refused", () => {
  const refusal = (name, words) => ({ name, code: "INVALID_ARGUMENT", message: expect.stringContaining(words) });
  const framing = "u32";
  for (const open of [() => new PushDecoder({ framing }), () => createDecodeStream({ framing })])
    expect(thrownBy(open)).toMatchObject(refusal("DecodeError", "u32be"));
  for (const open of [() => new EncodeStream({ framing }), () => createEncodeStream({ framing })])
    expect(thrownBy(open)).toMatchObject(refusal("EncodeError", "u32be"));
  expect(thrownBy(() => lib.decodeArrayStream([], { framing: "u32be" }))).toMatchObject(
    refusal("DecodeError", "decodeMultiStream"),
  );
  expect(thrownBy(() => encodeChunks(1, { framing: "u32be" }))).toMatchObject(
    refusal("EncodeError", "encodeMultiStream"),
  );
});
