import { DecodeError, decode, EncodeError, ExtData, ExtensionCodec, encode } from "snugpack";
import { fromNumpy, registerTypedArrays, toNumpy } from "snugpack/ext";
import { expect, test } from "vitest";
import { bytes, range, thrownBy } from "../support/helpers.js";

const ARRAY =
  "85 c4026e64 c3 c40474797065 a33c6634 c4046b696e64 c400 c4057368617065 9102 c40464617461 c408 0000c03f00000040";
const SCALAR = "83 c4026e64 c2 c40474797065 a37c6931 c40464617461 c401fe";
const floats = { data: Float32Array.of(1.5, 2), shape: [2], dtype: "<f4" };
const fields = { nd: true, type: "<i2", shape: [1], data: bytes("0100") };

test("an array and a scalar have msgpack-numpy's bytes", () => {
  expect(encode(toNumpy({ data: floats.data }))).toEqual(bytes(ARRAY));
  expect(encode(toNumpy({ data: Int8Array.of(-2), shape: [] }))).toEqual(bytes(SCALAR));
  expect(fromNumpy(decode(bytes(SCALAR)))).toStrictEqual({ data: Int8Array.of(-2), shape: [], dtype: "|i1" });
});

test.each([{}, { preferMap: true }, { preferMap: "auto" }, { rawStrings: true }, { copyBuffers: true }])(
  "an array is read from what %j decodes",
  (options) => {
    expect(fromNumpy(decode(bytes(ARRAY), options))).toStrictEqual(floats);
  },
);

const FLAX = "c71101 93 9101 a7666c6f61743332 c404 0000c03f";
const OPENPI = "84 c40b5f5f6e6461727261795f5f c3 c40464617461 c4040000c03f c4056474797065 a33c6634 c4057368617065 9101";
const flaxExt = (...parts) => new ExtData(1, encode(parts));

test.each([
  ["flax", FLAX],
  ["openpi", OPENPI],
])("an array has the bytes of %s, under any options", (layout, golden) => {
  const array = { data: Float32Array.of(1.5), shape: [1], dtype: "<f4" };
  expect(encode(toNumpy(array, { layout }))).toEqual(bytes(golden));
  expect(encode(toNumpy({ data: array.data, layout }))).toEqual(bytes(golden));
  expect(fromNumpy(toNumpy(array, { layout }))).toStrictEqual(array);
  for (const options of [{}, { preferMap: true }, { rawStrings: true }, { copyBuffers: false }])
    expect(fromNumpy(decode(bytes(golden), options))).toStrictEqual(array);
});

test.each([ARRAY, FLAX, OPENPI])("data owns its buffer, and outlives the input: %s", (golden) => {
  const input = Buffer.from(bytes(golden));
  const { data } = fromNumpy(decode(input));
  input.fill(0);
  expect([data[0], data.buffer.byteLength]).toEqual([1.5, data.byteLength]);
});

test.each([
  ["bool", "|b1", Uint8Array.of(1, 0)],
  ["int8", "|i1", Int8Array.of(-1, 2)],
  ["uint16", "<u2", Uint16Array.of(1, 2)],
  ["int64", "<i8", BigInt64Array.of(-1n, 2n)],
  ["float16", "<f2", Float32Array.of(1.5, 2)],
  ["bfloat16", "bfloat16", Float32Array.of(1.5, 2 ** 100)],
  ["datetime64[ns]", "<M8[ns]", BigInt64Array.of(1n, 2n)],
])("flax calls a dtype %s", (name, dtype, data) => {
  const array = { data, shape: [2, 1], dtype };
  const ext = toNumpy(array, { layout: "flax" });
  expect(decode(ext.data)[1]).toBe(name);
  expect(toNumpy({ ...array, dtype: name }, { layout: "flax" })).toEqual(ext);
  expect(fromNumpy(decode(encode(ext)))).toStrictEqual(array);
});

test("flax has no byte order, so a big-endian array is written with its values", () => {
  expect(fromNumpy(toNumpy({ ...floats, dtype: ">f4" }, { layout: "flax" }))).toStrictEqual(floats);
});

test.each([
  [new ExtData(3, encode([[], "int32", bytes("07000000")])), Int32Array.of(7), "<i4"],
  [{ __npgeneric__: true, data: 1.5, dtype: "<f4" }, Float32Array.of(1.5), "<f4"],
  [{ __npgeneric__: true, data: true, dtype: "|b1" }, Uint8Array.of(1), "|b1"],
  [{ __npgeneric__: true, data: -3, dtype: "<i8" }, BigInt64Array.of(-3n), "<i8"],
  [{ __npgeneric__: true, data: 2n ** 63n, dtype: "<u8" }, BigUint64Array.of(2n ** 63n), "<u8"],
])("a scalar of flax or openpi is read: %#", (value, data, dtype) => {
  expect(fromNumpy(value)).toStrictEqual({ data, shape: [], dtype });
});

test("every bfloat16 is the upper half of a float 32, and comes back with its bits", () => {
  const halves = Uint16Array.from(range(65536).filter((bits) => (bits & 0x7fff) <= 0x7f80 || bits === 0x7fc0));
  const ext = flaxExt([halves.length], "bfloat16", halves);
  const array = fromNumpy(ext);
  expect(new Uint32Array(array.data.buffer).every((bits, i) => bits === halves[i] * 65536)).toBe(true);
  expect(Buffer.from(toNumpy(array, { layout: "flax" }).data).equals(ext.data)).toBe(true);
});

test("a flax payload that is cut anywhere, or has more, is refused", () => {
  const { data } = flaxExt([300, 0], "float32", bytes(""));
  for (const payload of [...range(data.length).map((end) => data.slice(0, end)), Uint8Array.of(...data, 0)])
    expect(thrownBy(() => fromNumpy(new ExtData(1, payload)))).toBeInstanceOf(DecodeError);
});

test.each([{ layout: "Flax" }, { layout: true }, "flax"])("toNumpy refuses the options %j", (options) => {
  expect(thrownBy(() => toNumpy(floats, options)).code).toBe("INVALID_ARGUMENT");
});

test("what toNumpy gives is read as it is, and is the same beside registerTypedArrays", () => {
  const extensionCodec = new ExtensionCodec();
  registerTypedArrays(extensionCodec, 1);
  expect(fromNumpy(toNumpy(floats))).toStrictEqual(floats);
  expect(encode(toNumpy(floats), { extensionCodec })).toEqual(bytes(ARRAY));
});

test("data is a view where it can be, and the input is never changed", () => {
  const store = bytes("0100 0200");
  expect(fromNumpy({ ...fields, data: store.subarray(2) }).data.buffer).toBe(store.buffer);
  expect(fromNumpy({ ...fields, data: store.subarray(1, 3) }).data).toStrictEqual(Int16Array.of(512));
  expect(fromNumpy({ ...fields, type: ">i2", data: Buffer.from(store.buffer, 2) }).data).toStrictEqual(
    Int16Array.of(512),
  );
  expect(store).toEqual(bytes("0100 0200"));
});

test.each(["Y", "M", "W", "D", "h", "m", "s", "ms", "us", "ns", "ps", "fs", "as", "15m"])(
  "times can count %s",
  (unit) => {
    const times = { data: BigInt64Array.of(1n), shape: [1], dtype: `<M8[${unit}]` };
    expect(fromNumpy(decode(encode(toNumpy(times))))).toStrictEqual(times);
  },
);

test("every half float comes back with its bits", () => {
  const halves = Uint16Array.from(range(65536).filter((bits) => (bits & 0x7fff) <= 0x7c00 || bits === 0x7e00));
  const data = new Uint8Array(halves.buffer);
  const array = fromNumpy({ nd: true, type: "<f2", shape: [halves.length], data });
  expect(Buffer.from(decode(encode(toNumpy(array))).data).equals(data)).toBe(true);
});

test.each([
  [null, "INVALID_DATA", "not an array or scalar"],
  [{ a: 1 }, "INVALID_DATA", "not an array or scalar"],
  [0.5, "INVALID_DATA", "float64 scalar"],
  [bytes(SCALAR), "INVALID_DATA", "decode these bytes first"],
  [{ ...fields, data: fields }, "UNSUPPORTED_TYPE", "masked array"],
  [new ExtData(9, bytes("00")), "INVALID_DATA", "not an array or scalar"],
  [new ExtData(2, encode([1, 2])), "UNSUPPORTED_TYPE", "complex"],
  [flaxExt([1], "complex64", bytes("00")), "UNSUPPORTED_TYPE", ".real and .imag"],
  [flaxExt([2], "int8", bytes("00")), "INVALID_DATA", "has 1 bytes"],
  [{ __msgpack_chunked_array__: true }, "UNSUPPORTED_TYPE", "each of its chunks"],
  [{ __npgeneric__: true, data: 300, dtype: "|u1" }, "INVALID_DATA", "not a value of"],
  [{ __npgeneric__: true, data: "1", dtype: "<f4" }, "INVALID_DATA", "not a value of"],
  [{ ...fields, type: 5 }, "INVALID_DATA", "no type"],
  [{ ...fields, data: [1, 0] }, "INVALID_DATA", "no data"],
  [{ ...fields, shape: [-1, -1] }, "INVALID_DATA", "shape"],
  [{ ...fields, shape: [0.5, 2] }, "INVALID_DATA", "shape"],
  [{ ...fields, shape: [2 ** 40, 2 ** 40] }, "INVALID_DATA", "has 2 bytes"],
  [{ ...fields, type: "|i2" }, "UNSUPPORTED_TYPE", '"|i2"'],
  [{ ...fields, type: "" }, "UNSUPPORTED_TYPE", '""'],
  [{ ...fields, type: "<\x1b[2J" }, "UNSUPPORTED_TYPE", "\\u001b"],
  [{ ...fields, data: "\ufffd" }, "INVALID_UTF8", "rawStrings"],
])("fromNumpy refuses %j", (value, code, words) => {
  const error = thrownBy(() => fromNumpy(value));
  expect(error).toBeInstanceOf(DecodeError);
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
});

test.each([
  [undefined, "INVALID_ARGUMENT", "typed array"],
  [{ data: [1] }, "INVALID_ARGUMENT", "typed array"],
  [{ data: new DataView(new ArrayBuffer(1)) }, "INVALID_ARGUMENT", "typed array"],
  [{ ...floats, shape: [3] }, "INVALID_ARGUMENT", "3 elements"],
  [{ ...floats, shape: [] }, "INVALID_ARGUMENT", "data has 2"],
  [{ ...floats, shape: [-1, -2] }, "INVALID_ARGUMENT", "shape must"],
  [{ ...floats, dtype: "<i4" }, "UNSUPPORTED_TYPE", "Float32Array"],
  [{ ...floats, dtype: "float32" }, "UNSUPPORTED_TYPE", 'use "<f4" or "<f2", or leave dtype out'],
  [{ data: BigInt64Array.of(1n), dtype: "<M8[sec]" }, "UNSUPPORTED_TYPE", '"<M8[sec]"'],
  [{ data: Uint8Array.of(2), dtype: "|b1" }, "OUT_OF_RANGE", "0 and 1"],
  [{ data: Float32Array.of(0.1), dtype: "<f2" }, "OUT_OF_RANGE", "element 0"],
  [{ data: Float32Array.of(1, 257), dtype: "bfloat16" }, "OUT_OF_RANGE", "element 1"],
  [{ data: Float32Array.of(1, 65536), dtype: "<f2" }, "OUT_OF_RANGE", "element 1"],
])("toNumpy refuses %o", (array, code, words) => {
  const error = thrownBy(() => toNumpy(array));
  expect(error).toBeInstanceOf(EncodeError);
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
});
