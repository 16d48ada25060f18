import { PassThrough, Readable } from "node:stream";
import fc from "fast-check";
import { Packr, PackrStream } from "msgpackr";
import { DecodeError, ExtensionCodec } from "snugpack";
import { decodeMulti, decodeMultiStream } from "snugpack/msgpackr";
import * as s from "snugpack/schema";
import { expect, test } from "vitest";
import { damaged } from "../support/arbitraries.js";
import { bytes, collect, concat, range, split, thrownBy } from "../support/helpers.js";
import { value, writerOptions, written } from "./arbitraries.js";
import { assertSame } from "./same.js";

const RUNS = Number(process.env.RUNS ?? 300);
const TWO_RECORDS = bytes("d47240 91a161 01 40 02");
const read = (source, options) => collect(decodeMultiStream(source, options));
const byteByByte = (data) => Array.from(data, (byte) => Uint8Array.of(byte));

test.each([
  ["chunks", () => byteByByte(TWO_RECORDS)],
  ["a Node stream", () => Readable.from([{ a: 1 }, { a: 2 }]).pipe(new PackrStream())],
  ["a Response", () => new Response(TWO_RECORDS)],
  ["a Blob", () => new Blob([TWO_RECORDS])],
])("keeps record definitions from value to value in %s", async (_, source) => {
  expect(await read(source())).toEqual({ values: [{ a: 1 }, { a: 2 }] });
});

const streams = fc
  .tuple(writerOptions, fc.array(value, { minLength: 1, maxLength: 4 }))
  .map(([options, inputs]) => ({ options, ...written(options, inputs) }))
  .filter(({ messages }) => messages);

test("gives what decodeMulti gives, under any of msgpackr's options and however the chunks fall", async () => {
  let compared = 0;
  await fc.assert(
    fc.asyncProperty(
      streams,
      fc.array(fc.nat(), { maxLength: 30 }),
      async ({ options, messages, structures }, cuts) => {
        const data = concat(messages);
        const given = { ...options, structures };
        const expected = await collect(decodeMulti(data, given));
        if (expected.error) return;
        compared++;
        assertSame(await read(split(data, cuts), given), expected);
        if (data.length < 300) assertSame(await read(byteByByte(data), given), expected);
      },
    ),
    { numRuns: RUNS },
  );
  expect(compared).toBeGreaterThan(RUNS / 2);
});

test("on damaged input, gives the values that decodeMulti gives, and fails where it fails", async () => {
  const inputs = damaged(streams.map(({ messages }) => concat(messages).subarray(0, 600)));
  await fc.assert(
    fc.asyncProperty(inputs, fc.array(fc.nat(), { maxLength: 5 }), async (data, cuts) => {
      const [expected, actual] = [await collect(decodeMulti(data)), await read(split(data, cuts))];
      assertSame(actual.values, expected.values);
      expect(actual.error instanceof DecodeError).toBe(expected.error !== undefined);
    }),
    { numRuns: RUNS },
  );
});

test.each([
  ["ids that are redefined", { maxOwnStructures: 6 }],
  ["two-byte ids", { maxOwnStructures: 100 }],
  ["pointers to lists of keys", { structuredClone: true, maxOwnStructures: 6 }],
  ["several bundles", { bundleStrings: true }],
])("yields each value when its last byte arrives, with %s", async (_, options) => {
  const row = (i, j) => ({ [`k${(i * 5 + j) % 40}`]: "text ".repeat(options.bundleStrings ? 200 : 1) });
  const values = range(4).map((i) => range(90).map((j) => row(i, j)));
  const packr = new Packr({ sequential: true, ...options });
  const source = new PassThrough();
  const stream = decodeMultiStream(source);
  for (const each of values) {
    const message = Buffer.from(packr.pack(each));
    source.write(message.subarray(0, -1));
    setImmediate(() => source.write(message.subarray(-1)));
    expect((await stream.next()).value).toEqual(each);
  }
  await stream.return();
});

test("reads a value once, however many chunks it takes", async () => {
  let calls = 0;
  const readExtensions = { 1: () => calls++ };
  const { values } = await read(byteByByte(bytes(`dc03e8 ${"d40100 c0".repeat(1000)}`)), { readExtensions });
  expect([values, calls]).toEqual([[range(1000)], 1000]);
});

test("an ext that is registered has no value after it", async () => {
  const extensionCodec = new ExtensionCodec();
  extensionCodec.register({ type: 0x73, decode: () => "mine" });
  expect(await read([bytes("d47300 90")], { extensionCodec })).toEqual({ values: ["mine", []] });
});

test.each(["structures", "getStructures"])("follows the %s that a writer adds to meanwhile", async (name) => {
  const structures = [];
  const packr = new Packr({ structures, maxSharedStructures: 100 });
  const values = range(70).map((i) => ({ [`k${i}`]: i }));
  const source = (function* () {
    for (const each of values) yield packr.pack(each);
  })();
  const options = name === "structures" ? { structures } : { getStructures: () => [...structures] };
  expect(await read(source, options)).toEqual({ values });
});

test("bins outlive a chunk that the source reuses", async () => {
  const chunk = bytes("c40101");
  const source = (function* () {
    yield chunk;
    yield chunk.fill(2, 2);
  })();
  expect(await read(source)).toEqual({ values: [bytes("01"), bytes("02")] });
});

test("reads values behind length prefixes", async () => {
  const source = byteByByte(bytes("07 d47240 91a161 01  02 40 02"));
  expect(await read(source, { framing: "varint" })).toEqual({ values: [{ a: 1 }, { a: 2 }] });
});

test.each([
  ["a cut value", "40", {}, { code: "TRUNCATED" }],
  ["an unknown id", "40 41", {}, { code: "INVALID_DATA", path: ["a"], offset: 10 }],
  ["a value over maxByteSize, from its head alone", "40 db7fffffff", {}, { code: "LIMIT" }],
  ["a value over a given maxByteSize", "40 a76162636465666768", { maxByteSize: 7 }, { code: "LIMIT" }],
  ["a value over maxDepth", "40 40 01", { maxDepth: 1 }, { code: "MAX_DEPTH" }],
])("fails at %s, after the values before it", async (_, rest, options, expected) => {
  const { values, error } = await read([TWO_RECORDS, bytes(rest)], options);
  expect(values).toEqual([{ a: 1 }, { a: 2 }]);
  expect(error).toMatchObject(expected);
  expect(error.message).not.toMatch("snugpack/msgpackr");
});

test("a signal stops it, and releases the source", async () => {
  const controller = new AbortController();
  const source = new PassThrough();
  const pending = read(source, { signal: controller.signal });
  setImmediate(() => controller.abort("enough"));
  expect([await pending, source.destroyed]).toEqual([{ values: [], error: "enough" }, true]);
});

test.each([{ schema: s.u8 }, { rawStrings: true }, { int64AsType: "long" }])("refuses the options %#", (options) => {
  expect(thrownBy(() => decodeMultiStream([], options)).code).toBe("INVALID_ARGUMENT");
});
