import assert from "node:assert";
import { Readable } from "node:stream";
import fc from "fast-check";
import * as lib from "snugpack";
import { expect, test } from "vitest";
import { damaged, exactValue } from "../../support/arbitraries.js";
import { bytes, collect, concat, range, split } from "../../support/helpers.js";

const { encode, decodeAsync, decodeArrayStream, decodeMultiStream, Decoder } = lib;

/** Hands out every chunk in the same buffer. */
function* reusing(chunks) {
  const buffer = new Uint8Array(Math.max(0, ...chunks.map(({ length }) => length)));
  for (const chunk of chunks) {
    buffer.fill(0xc1).set(chunk);
    yield buffer.subarray(0, chunk.length);
  }
  buffer.fill(0xc1);
}

test("a message with every kind of header decodes wherever it is cut in three", async () => {
  const input = bytes("dc0007 05 d90161 c50001ff c70107aa cb3ff8000000000000 de0001a16bc0 d6ff00000001");
  const expected = lib.decode(input);
  for (const first of range(input.length + 1)) {
    for (const second of range(first + 1)) {
      const chunks = split(input, [first, second]);
      assert.deepStrictEqual(await decodeAsync(reusing(chunks)), expected);
      assert.deepStrictEqual(await collect(decodeArrayStream(reusing(chunks))), { values: expected });
    }
  }
});

test("any chunking of any input gives what decodeMulti gives", async () => {
  const valid = fc
    .array(exactValue(lib), { maxLength: 4 })
    .map((values) => concat(values.map((value) => encode(value))));
  await fc.assert(
    fc.asyncProperty(fc.oneof(valid, damaged(valid)), fc.array(fc.nat(), { maxLength: 30 }), async (input, cuts) => {
      const expected = await collect(lib.decodeMulti(input));
      const actual = await collect(decodeMultiStream(reusing(split(input, cuts))));
      assert.deepStrictEqual(actual.values, expected.values);
      assert.equal(actual.error?.name, expected.error?.name);
    }),
  );
});

test("a large value decodes when it arrives a byte at a time", async () => {
  const value = range(20_000).map((i) => ({ i }));
  expect(await decodeAsync([...encode(value)].map((byte) => [byte]))).toEqual(value);
});

test.each([
  ["a sync iterable", (chunks) => chunks],
  ["a Node stream", (chunks) => Readable.from(chunks)],
  ["a Blob", (chunks) => new Blob(chunks)],
  ["a Web stream", (chunks) => new Blob(chunks).stream()],
  ["a Web stream that is not iterable", (chunks) => ({ getReader: () => new Blob(chunks).stream().getReader() })],
  ["a Response", (chunks) => new Response(new Blob(chunks))],
  ["a Request", (chunks) => new Request("http://localhost", { method: "POST", body: new Blob(chunks) })],
  ["a Node stream with a field named iterator", (chunks) => Object.assign(Readable.from(chunks), { iterator: {} })],
  ["a Node stream with a method named iterator", (chunks) => Object.assign(Readable.from(chunks), { iterator() {} })],
  [
    "a Node stream with an async iterator of its own",
    (chunks) => Object.assign(Readable.from(["text"]), { [Symbol.asyncIterator]: () => chunks.values() }),
  ],
  [
    "a Node stream with the methods of a fetch body",
    (chunks) => Object.assign(Readable.from(chunks), { bodyUsed: false, body: null, arrayBuffer() {} }),
  ],
  ["an async iterable with a method named stream", (chunks) => Object.assign(Readable.from(chunks), { stream() {} })],
  ["a fetch message without headers", (chunks) => ({ bodyUsed: false, arrayBuffer: async () => concat(chunks) })],
  [
    "Buffers whose own length marks the part in use",
    (chunks) =>
      chunks.map((chunk) => Object.defineProperty(Buffer.alloc(9999, chunk), "length", { value: chunk.length })),
  ],
  ["a Uint8Array", concat],
])("decodeStream reads %s", async (_, sourceOf) => {
  expect(await collect(new Decoder().decodeStream(sourceOf([bytes("01 c0 cd"), bytes("0102")])))).toEqual({
    values: [1, null, 258],
  });
});

test.each([
  [decodeMultiStream, "01 92 02", {}, [1], { code: "TRUNCATED", offset: 1 }],
  [decodeMultiStream, "01 02 92 03 c1", {}, [1, 2], { code: "INVALID_DATA", offset: 4, path: [1] }],
  [decodeMultiStream, "01 92 03 a1ff 04", {}, [1], { code: "INVALID_UTF8", offset: 3, path: [1] }],
  [decodeMultiStream, "01 c6 10000000", {}, [1], { code: "LIMIT", offset: 1 }],
  [decodeMultiStream, "01 dc 0009", { maxByteSize: 10 }, [1], { code: "LIMIT", offset: 1 }],
  [decodeArrayStream, "dd ffffffff 01 02", { maxByteSize: 1 }, [1, 2], { code: "TRUNCATED", offset: 7 }],
  [decodeArrayStream, "92 01 91 a1ff", {}, [1], { code: "INVALID_UTF8", offset: 3, path: [1, 0] }],
  [decodeArrayStream, "91 01 02", {}, [1], { code: "TRAILING_BYTES", offset: 2 }],
  [decodeArrayStream, "80", {}, [], { code: "WRONG_KIND" }],
  [decodeArrayStream, "", {}, [], { code: "TRUNCATED" }],
])("%o on %s gives the values, then the error", async (decodeStream, input, options, values, error) => {
  for (const cut of range(bytes(input).length + 1)) {
    expect(await collect(decodeStream(split(bytes(input), [cut]), options))).toMatchObject({ values, error });
  }
});

test("decodeAsync wants exactly one value, from bytes", async () => {
  await expect(decodeAsync([])).rejects.toBeInstanceOf(RangeError);
  await expect(decodeAsync([[1], [2]])).rejects.toMatchObject({ code: "TRAILING_BYTES", offset: 1 });
  await expect(decodeAsync(["text"])).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  await expect(decodeAsync(Promise.resolve(new Response()))).rejects.toThrow("await it first");
  await expect(decodeAsync(null)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
});

test("calls of next that overlap keep their order", async () => {
  const values = decodeMultiStream([bytes("0102"), bytes("0304")]);
  await values.next();
  expect((await Promise.all(range(4).map(() => values.next()))).map(({ value }) => value)).toEqual([
    2,
    3,
    4,
    undefined,
  ]);
});

test("aligned payloads stay aligned, in values and in the items of an array", async () => {
  const extensionCodec = new lib.ExtensionCodec();
  const padded = (pos) =>
    concat([Uint8Array.of(8 - (pos % 8)), new Uint8Array(7 - (pos % 8)), bytes("000000000000f83f")]);
  const decode = (data) => new Float64Array(data.buffer, data.byteOffset + data[0], 1)[0];
  extensionCodec.register({ type: 1, encode: () => null, decode });
  const aligned = new lib.ExtData(1, padded);
  const chunk = concat([bytes("01"), encode(aligned)]);
  expect(await collect(decodeMultiStream([chunk], { extensionCodec }))).toEqual({ values: [1, 1.5] });
  const rows = decodeArrayStream([encode({ rows: [aligned, 1, aligned] })], { extensionCodec, path: ["rows"] });
  expect(await collect(rows)).toEqual({ values: [1.5, 1, 1.5] });
});
