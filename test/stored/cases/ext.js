// The payloads of snugpack/ext.

import assert from "node:assert";
import { bytes, hex, range } from "../../support/helpers.js";
import { casesOf } from "./table.js";

const ARRAYS = [
  ...[Int8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array].map((Class) => Class.of(1, -2)),
  ...[Float32Array, Float64Array].map((Class) => Class.of(0.1, -2)),
  ...[BigInt64Array, BigUint64Array].map((Class) => Class.of(1n, -2n)),
];

function optionsOf({ index, ext }) {
  const extensionCodec = new index.ExtensionCodec();
  ext.registerEventTime(extensionCodec);
  ext.registerBigInt(extensionCodec, 1);
  ext.registerTypedArrays(extensionCodec, 2);
  return { extensionCodec };
}

const REGISTERED = [
  ["bigints", () => [2n ** 64n, -(2n ** 63n) - 1n, 3n ** 100n, 2n ** 64n - 1n]],
  ["typed arrays", () => [...ARRAYS, new Float32Array(0)]],
  ["every alignment", () => range(8).flatMap((length) => ["a".repeat(length), Float64Array.of(0.5)])],
  ["EventTime", ({ Timestamp }) => [new Timestamp(0n, 0), new Timestamp(2n ** 32n - 1n, 999_999_999)]],
];

const NUMPY = [
  ["a numpy matrix", { data: Float32Array.of(1, 2, 3, 4), shape: [2, 2], dtype: "<f4" }],
  ["a big-endian numpy array", { data: BigInt64Array.of(-2n), shape: [1], dtype: ">i8" }],
  ["numpy half floats", { data: Float32Array.of(0.5, -2), shape: [2], dtype: "<f2" }],
  ["numpy booleans", { data: Uint8Array.of(1, 0), shape: [2], dtype: "|b1" }],
  ["a numpy scalar", { data: Int16Array.of(-2), shape: [], dtype: "<i2" }],
];

export const EXT_PAYLOADS = {
  ...casesOf(REGISTERED, (make) => ({
    write: (entries) => hex(entries.index.encode(make(entries.index), optionsOf(entries))),
    check: (entries, data) =>
      assert.deepStrictEqual(entries.index.decode(bytes(data), optionsOf(entries)), make(entries.index)),
  })),
  ...casesOf(NUMPY, (array) => ({
    write: ({ index, ext }) => hex(index.encode(ext.toNumpy(array))),
    check: ({ index, ext }, data) => assert.deepStrictEqual(ext.fromNumpy(index.decode(bytes(data))), array),
  })),
};
