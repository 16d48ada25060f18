// Needs Debian's python3-msgpack-numpy.

import { execFileSync } from "node:child_process";
import { decode, encode } from "snugpack";
import { fromNumpy, toNumpy } from "snugpack/ext";
import { expect, test } from "vitest";
import { concat, hex, range, thrownBy } from "../support/helpers.js";

const PYTHON = process.env.PYTHON ?? "/usr/bin/python3";
const PRELUDE = `import sys, msgpack, msgpack_numpy, numpy as np
def write(value, **options): sys.stdout.buffer.write(msgpack.packb(value, default=msgpack_numpy.encode, **options))
def read(): return msgpack_numpy.unpackb(sys.stdin.buffer.read())
`;
const python = (source, input) => Uint8Array.from(execFileSync(PYTHON, ["-c", PRELUDE + source], { input }));

const CLASSES = {
  b1: Uint8Array,
  i1: Int8Array,
  i2: Int16Array,
  i4: Int32Array,
  i8: BigInt64Array,
  u1: Uint8Array,
  u2: Uint16Array,
  u4: Uint32Array,
  u8: BigUint64Array,
  f2: Float32Array,
  f4: Float32Array,
  f8: Float64Array,
};

/** Each dtype in both byte orders and many shapes, with numpy's own account of it. */
const SAMPLES = `
def extremes(code):
    if code == "b1": return [True, False, False, True, True, False]
    if code[0] == "f": return [1.5, -0.0, np.inf, np.nan, np.finfo(code).max, np.finfo(code).smallest_subnormal]
    return [1, 0, 2, 100, np.iinfo(code).min, np.iinfo(code).max]
def forms(a): return [a, a.reshape(2, 3), a.reshape(2, 3).T, a[::2], a[:1].reshape(()), a[:0].reshape(0, 3), a[5]]
def account(a): return [a.dtype.str, a.shape, [x if a.dtype.kind == "f" else str(int(x)) for x in a.ravel().tolist()]]
samples = [form for code in ${JSON.stringify(Object.keys(CLASSES))} for order in "<>" for form in forms(np.array(extremes(code), order + code))]
samples = [a for a in samples if not isinstance(a, float)]
`;

function expectSamples(pairs) {
  expect(pairs.length).toBe(12 * 2 * 7 - 2);
  for (const [array, [dtype, shape, items]] of pairs) {
    const Class = CLASSES[dtype.slice(1)];
    const data = Class.from(items, (item) => (Class.name.startsWith("Big") ? BigInt(item) : Number(item)));
    expect(fromNumpy(array)).toStrictEqual({ data, shape, dtype });
  }
}

test("we read every dtype, in both byte orders and at every address", () => {
  const message = python(`${SAMPLES}write([[a, account(a)] for a in samples])`);
  for (const shift of range(8)) expectSamples(decode(concat([new Uint8Array(shift), message]).subarray(shift)));
});

test("we read files of the old spec, which have no bin", () => {
  const message = python(`${SAMPLES}write([[a, account(a)] for a in samples], use_bin_type=False)`);
  expectSamples(decode(message, { invalidUtf8: "bytes" }));
});

test("we read files without a kind, and Python 2's, whose type is a bin", () => {
  const message = python(`${SAMPLES}
def old(a):
    fields = msgpack_numpy.encode(a)
    fields.pop(b"kind", None)
    return {**fields, b"type": fields[b"type"].encode()}
write([[old(a), account(a)] for a in samples])`);
  expectSamples(decode(message));
});

test("what we read, we write with Python's own bytes", () => {
  // A 0-d array is written back as a scalar.
  const message = python(`${SAMPLES}write([a for a in samples if a.ndim > 0 or np.isscalar(a)])`);
  expect(hex(encode(decode(message).map((array) => toNumpy(fromNumpy(array)))))).toBe(hex(message));
});

test("Python reads every typed array of ours", () => {
  const arrays = [...new Set(Object.values(CLASSES)), Uint8ClampedArray].map((Class) => {
    const data = Class.from(range(7), (i) => (Class.name.startsWith("Big") ? BigInt(i) : i)).subarray(1);
    return [{ data, shape: [2, 3] }, { data: data.subarray(5), shape: [] }, { data: data.subarray(6) }].map(toNumpy);
  });
  const seen = decode(
    python("write([[[a.dtype.name, a.shape, a.tolist()] for a in row] for row in read()])", encode(arrays)),
  );
  const names = [
    "uint8",
    "int8",
    "int16",
    "int32",
    "int64",
    "uint16",
    "uint32",
    "uint64",
    "float32",
    "float64",
    "uint8",
  ];
  const rows = [range(3).map((i) => i + 1), range(3).map((i) => i + 4)];
  expect(seen).toEqual(
    names.map((name) => [
      [name, [2, 3], rows],
      [name, [], 6],
      [name, [0], []],
    ]),
  );
});

test("every half float has numpy's value", () => {
  const [halves, floats] = decode(python(`a = np.arange(65536, dtype="u2").view("f2")\nwrite([a, a.astype("f4")])`));
  const expected = fromNumpy(floats).data;
  expect(fromNumpy(halves).data.findIndex((value, i) => !Object.is(value, expected[i]))).toBe(-1);
});

test("times are counts of their unit, both ways", () => {
  const span = fromNumpy(decode(python(`write(np.timedelta64(-5, "ms"))`)));
  expect(span).toStrictEqual({ data: BigInt64Array.of(-5n), shape: [], dtype: "<m8[ms]" });
  const days = encode(toNumpy({ data: BigInt64Array.of(1n), dtype: "<M8[D]" }));
  expect(decode(python("write(str(read()[0]))", days))).toBe("1970-01-02");
});

test("what no typed array can hold is named", () => {
  const cases = [
    ["np.array([1j])", '"<c16"; in Python, send its .real and .imag'],
    ["1j", "a complex number"],
    ['np.array(["ab"])', '"<U2"; in Python, send its .tolist()'],
    ['np.array([b"ab"])', '"|S2"'],
    ['np.zeros(1, [("a", "i4")])', "a structured array"],
    ["np.array([{}])", "Python objects"],
  ];
  const values = decode(python(`write([${cases.map(([source]) => source)}])`));
  const errors = values.map((value) => thrownBy(() => fromNumpy(value))).map(({ code, message }) => [code, message]);
  expect(errors).toEqual(cases.map(([, words]) => ["UNSUPPORTED_TYPE", expect.stringContaining(words)]));
});

const NUMERIC = `[np.arange(6).astype(code).reshape(shape) for code in ${JSON.stringify(Object.keys(CLASSES))} + ["M8[ns]"] for shape in [(6,), (2, 3)]]`;

test.each([
  ["openpi", `{b"__ndarray__": True, b"data": a.tobytes(), b"dtype": a.dtype.str, b"shape": a.shape}`],
  ["flax", "msgpack.ExtType(1, msgpack.packb([a.shape, a.dtype.name, a.tobytes()]))"],
])("the layout of %s has numpy's own dtypes and Python's own bytes", (layout, form) => {
  const message = python(`write([${form} for a in ${NUMERIC}])`);
  const arrays = decode(message).map(fromNumpy);
  expect(arrays.map(({ dtype }) => dtype)).toEqual(decode(python(`write([a.dtype.str for a in ${NUMERIC}])`)));
  for (const { data, dtype } of arrays) expect(Number(data[5])).toBe(dtype === "|b1" ? 1 : 5);
  expect(hex(encode(arrays.map((array) => toNumpy(array, { layout }))))).toBe(hex(message));
});
