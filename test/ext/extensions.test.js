import { createRequire } from "node:module";
import { encode as encodeTheirs } from "@msgpack/msgpack";
import { buildSync } from "esbuild";
import fc from "fast-check";
import { decode, decodeMulti, ExtData, ExtensionCodec, encode, RawString, Timestamp } from "snugpack";
import { registerBigInt, registerEventTime, registerTypedArrays } from "snugpack/ext";
import { decode as decodeDialect } from "snugpack/msgpackr";
import { describe, expect, test } from "vitest";
import { bytes, concat, dataFile, dataTest, dataText, hex, range, thrownBy } from "../support/helpers.js";

const extensionCodec = new ExtensionCodec();
registerEventTime(extensionCodec);
registerBigInt(extensionCodec, 2);
registerTypedArrays(extensionCodec, 3);
const options = { extensionCodec };

const failureOf = (type, payload) => thrownBy(() => decode(encode(new ExtData(type, payload)), options));

describe("typed arrays", () => {
  const GOLDEN = [
    [Float64Array.of(1.5), "c90000000a03 0200 000000000000f83f"],
    [Float32Array.of(1.5), "c90000000603 1200 0000c03f"],
    [Int8Array.of(-2), "c90000000203 21 fe"],
    [Uint8ClampedArray.of(254), "c90000000203 31 fe"],
    [Int16Array.of(-2), "c90000000403 4200 feff"],
    [Uint16Array.of(258), "c90000000403 5200 0201"],
    [Int32Array.of(-2), "c90000000603 6200 feffffff"],
    [Uint32Array.of(258), "c90000000603 7200 02010000"],
    [BigInt64Array.of(-2n), "c90000000a03 8200 feffffffffffffff"],
    [BigUint64Array.of(258n), "c90000000a03 9200 0201000000000000"],
  ];

  test.each(GOLDEN)("%o keeps its stored bytes", (array, text) => {
    expect(encode(array, options)).toEqual(bytes(text));
    expect(decode(bytes(text), options)).toStrictEqual(array);
  });

  test.each(GOLDEN)("%o owns its buffer, wherever it lies in a message, and is a view on request", (array) => {
    for (const length of range(9)) {
      const value = ["x".repeat(length), array, array.subarray(1)];
      const message = encode(value, options);
      const asViews = { extensionCodec, copyBuffers: false };
      expect(decode(message, asViews)[1].buffer).toBe(message.buffer);
      for (const shift of range(8)) {
        const shifted = Buffer.from(concat([new Uint8Array(shift), message]).buffer, shift);
        expect(decode(shifted, asViews)).toStrictEqual(value);
        const copy = decode(shifted, options);
        shifted.fill(0);
        expect(copy).toStrictEqual(value);
        expect(copy[1].buffer.byteLength).toBe(array.byteLength);
      }
    }
  });

  test("a part of a buffer and a subclass are written as their elements", () => {
    class Samples extends Int16Array {
      [Symbol.toStringTag] = "Samples";
    }
    expect(decode(encode(Samples.of(1, 2, 3).subarray(1, 2), options), options)).toStrictEqual(Int16Array.of(2));
  });

  test("bytes stay standard", () => {
    const value = [
      Uint8Array.of(1),
      Buffer.of(1),
      new RawString([1]),
      new DataView(new ArrayBuffer(1)),
      new ArrayBuffer(1),
    ];
    expect(encode(value, options)).toEqual(encode(value));
  });

  test("Float64Arrays padded with a leading count, as programs did by hand, are the same format", () => {
    const stored = bytes("81 a773616d706c6573 c90000001103 01 000000000000e03f 0000000000000040");
    expect(decode(stored, options)).toStrictEqual({ samples: Float64Array.of(0.5, 2) });
    expect(encode({ samples: Float64Array.of(0.5, 2) }, options)).toEqual(stored);
  });

  test.each(["", "00", "02", "b1", "41 00"])("the payload %j is refused", (payload) => {
    expect(failureOf(3, bytes(payload))).toMatchObject({ code: "EXTENSION", cause: { code: "INVALID_DATA" } });
  });

  test("a Float16Array is read where the engine has one, and named where it has not", () => {
    const read = () => decode(bytes("c90000000403 a200 003e"), options);
    if (globalThis.Float16Array) expect(read()).toStrictEqual(globalThis.Float16Array.of(1.5));
    else expect(thrownBy(read).message).toMatch("no Float16Array");
  });
});

describe("bigints", () => {
  test.each([
    [2n ** 64n, "c70a02 00 010000000000000000"],
    [-(2n ** 63n) - 1n, "c70902 01 8000000000000001"],
    [2n ** 64n - 1n, "cf ffffffffffffffff"],
    [-(2n ** 63n), "d3 8000000000000000"],
  ])("%s keeps its stored bytes", (value, text) => {
    expect(encode(value, options)).toEqual(bytes(text));
    expect(decode(bytes(text), options)).toBe(value);
  });

  test("round-trip at any size", () => {
    const exact = { extensionCodec, useBigInt64: true };
    const roundTrips = (value) => decode(encode([value], exact), exact)[0] === value;
    fc.assert(fc.property(fc.bigInt(), fc.bigInt(0n, 200n), (value, shift) => roundTrips(value >> shift)));
    expect(roundTrips(-(3n ** 1_000_000n))).toBe(true);
  });

  test.each([0n, -5n, 2n ** 70n, -(10n ** 999n)])("a str of decimal digits is read too (%#)", (value) => {
    expect(decode(encode(new ExtData(2, encode(`${value}`))), options)).toBe(value);
  });

  test.each([{}, { useBigInt64: true }])(
    "reads what @msgpack/msgpack's suggested extension wrote, with %j",
    (flags) => {
      const edges = [0n, 1n, 2n, -1n, 5n, 128n, 256n, -(2n ** 31n) - 1n, 2n ** 53n - 1n, 2n ** 53n, -(2n ** 70n)];
      const payloadOf = (value) =>
        encodeTheirs(Number.isSafeInteger(Number(value)) ? Number(value) : `${value}`, flags);
      expect(edges.map((value) => decode(encode(new ExtData(2, payloadOf(value))), options))).toEqual(edges);
    },
  );

  test.each(["", "cd01", "ca3fc00000", "c0", "0201", "a0", "a12d", "a231", "a3307831", "a22031", "da00"])(
    "the payload %j is refused",
    (payload) => {
      expect(failureOf(2, bytes(payload)).cause.code).toBe("INVALID_DATA");
    },
  );

  test("decimal digits have a limit", () => {
    expect(failureOf(2, encode("1".repeat(10_001))).cause.code).toBe("LIMIT");
  });
});

describe("EventTime", () => {
  test("is seconds and nanoseconds, and leaves Dates alone", () => {
    const value = [new Timestamp(2 ** 32 - 1, 999_999_999), new Date(1000)];
    expect(hex(encode(value, options))).toBe("92d700ffffffff3b9ac9ffd6ff00000001");
    expect(decode(encode(value, options), options)).toStrictEqual(value);
  });

  test("is read from an ext 8 too", () => {
    expect(decode(bytes("c70800 00000001 00000002"), options)).toStrictEqual(new Timestamp(1, 2));
  });

  test.each([-1, 2 ** 32])("cannot hold the second %i", (seconds) => {
    const error = thrownBy(() => encode({ time: new Timestamp(seconds) }, options));
    expect(error).toMatchObject({ path: ["time"], cause: { code: "OUT_OF_RANGE" } });
  });

  test.each(["00", "00000000 3b9aca00", "00000000 00000000 00"])("the payload %j is refused", (payload) => {
    expect(failureOf(0, bytes(payload)).cause.code).toBe("INVALID_TIMESTAMP");
  });

  dataTest("Fluent Bit's samples are read, and written again the same", () => {
    const file = dataFile("vectors/fluent-bit-samples.mp");
    const entries = [...decodeMulti(file, options)];
    const lines = dataText("vectors/fluent-bit-samples.json").trim().split("\n");
    expect(entries.map(([, record]) => record)).toEqual(lines.map((line) => JSON.parse(line)));
    expect(entries[0][0]).toStrictEqual(new Timestamp(0x5eebaeed, 0x28678921));
    const times = [...decodeMulti(file)].map(([time]) => time);
    expect(
      encode(
        entries.map(([time]) => time),
        options,
      ),
    ).toEqual(encode(times));
  });
});

test("the extensions work with the codec, the encoder and the Timestamps of another copy of the library", () => {
  const other = createRequire(import.meta.url)("snugpack");
  const otherCodec = new other.ExtensionCodec();
  registerEventTime(otherCodec);
  registerBigInt(otherCodec, 2);
  registerTypedArrays(otherCodec, 3);
  const valueWith = (Class) => [new Class(1, 2), 2n ** 70n, Int8Array.of(1)];
  const expected = encode(valueWith(Timestamp), options);
  for (const each of [options, { extensionCodec: otherCodec }]) {
    for (const write of [encode, other.encode]) expect(write(valueWith(other.Timestamp), each)).toEqual(expected);
    for (const read of [decode, other.decode, decodeDialect])
      expect(read(expected, each)).toEqual(valueWith(Timestamp));
  }
});

describe("a bundle holds only the part that was imported", () => {
  const MARKS = {
    registerTypedArrays: "is not a typed array",
    registerBigInt: "is not a bigint",
    registerEventTime: "An EventTime",
    fromNumpy: "No typed array can hold",
    toNumpy: "toNumpy needs",
  };

  test.each(Object.keys(MARKS))("importing %s leaves out the others", (name) => {
    const stdin = { contents: `export { ${name} } from "snugpack/ext";`, resolveDir: process.cwd() };
    const [{ text }] = buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false }).outputFiles;
    expect(Object.keys(MARKS).filter((each) => text.includes(MARKS[each]))).toEqual([name]);
    expect(text).not.toMatch("maxDepth");
    expect(text.length).toBeLessThan(name === "fromNumpy" ? 10_500 : 7000);
  });
});
