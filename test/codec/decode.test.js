import vm from "node:vm";
import {
  DecodeError,
  Decoder,
  decode,
  decodeFirst,
  decodeMulti,
  EncodeError,
  ExtData,
  encode,
  MsgpackError,
  RawString,
  Timestamp,
} from "snugpack";
import { describe, expect, test } from "vitest";
import { bytes, hex, nest, range, thrownBy } from "../support/helpers.js";

const PROTO = "81 a9 5f5f70726f746f5f5f 81 a17a 01";

test.each([
  ["cf 0020000000000001", {}, 9007199254740993n],
  ["cf 001fffffffffffff", {}, Number.MAX_SAFE_INTEGER],
  ["d3 0000000000000001", { useBigInt64: true }, 1n],
  ["a2 c181", { invalidUtf8: "replace" }, "\ufffd\ufffd"],
  ["92 a1 e2 01", { invalidUtf8: "replace" }, ["\ufffd", 1]],
  ["a4 efbbbf 61", {}, "\ufeffa"],
  ["d4 00 05", {}, new ExtData(0, bytes("05"))],
  ["c7 04 ff 00000001", {}, new Date(1000)],
  ["c7 0c ff 3b9ac9ff ffffffffffffffff", {}, new Date(-1)],
  ["c7 0c ff 00000000 7fffffffffffffff", { timestamps: "exact" }, new Timestamp(2n ** 63n - 1n)],
  [
    "82 01 02 a131 03",
    { preferMap: true },
    new Map([
      [1, 2],
      ["1", 3],
    ]),
  ],
  ["82 01 02 a131 03", {}, { 1: 3 }],
  ["81 cf ffffffffffffffff 01", {}, { "18446744073709551615": 1 }],
  ["82 cd03e8 01 ce20000000 02", {}, { 1000: 1, 536870912: 2 }],
  ["82 ce20000000 02 cd03e8 01", {}, { 1000: 1, 536870912: 2 }],
  ["81 a161 a162", { rawStrings: true }, { a: bytes("62") }],
  ["81 c3 01", { mapKeyConverter: String }, { true: 1 }],
  ["81 a161 01", { keyDecoder: { canBeCached: () => true, decode: (data, at) => `#${data[at]}` } }, { "#97": 1 }],
  [PROTO, { protoAction: "remove" }, {}],
])("decodes %s with %o", (input, options, expected) => {
  expect(decode(bytes(input), options)).toStrictEqual(expected);
});

test.each([
  ["a2 fffe", { invalidUtf8: "bytes" }],
  ["d7 ff 0000000400000001", { timestamps: "exact" }],
  [PROTO, { protoAction: "keep" }],
])("%s survives with %o", (input, options) => {
  expect(encode(decode(bytes(input), options))).toEqual(bytes(input));
});

test("keys that objects inherit become own properties", () => {
  const value = { constructor: 1, prototype: 2, hasOwnProperty: 3 };
  for (const _ of range(3)) expect(Object.entries(decode(encode(value)))).toEqual(Object.entries(value));
  const kept = decode(bytes(PROTO), { protoAction: "keep" });
  expect([Object.getPrototypeOf(kept), Object.keys(kept)]).toEqual([Object.prototype, ["__proto__"]]);
});

test.each([
  ["", {}, "TRUNCATED", [], 0],
  ["82 a161 01 a162 92 01 cd00", {}, "TRUNCATED", ["b", 1], 8],
  ["dd 00800000", {}, "TRUNCATED", [], 0],
  ["df ffffffff", {}, "TRUNCATED", [], 0],
  ["db ffffffff", {}, "TRUNCATED", [], 0],
  ["01 02", {}, "TRAILING_BYTES", [], 1],
  ["91 c1", {}, "INVALID_DATA", [0], 1],
  ["a2 c181", {}, "INVALID_UTF8", [], 0],
  ["92 a1 e2 01", {}, "INVALID_UTF8", [0], 1],
  [PROTO, {}, "PROTO_KEY", ["__proto__"], 1],
  [PROTO.replace("a9", "d909"), {}, "PROTO_KEY", ["__proto__"], 1],
  ["81 01 01", { mapKeyConverter: () => "__proto__" }, "PROTO_KEY", ["__proto__"], 1],
  ["81 c0 01", {}, "INVALID_KEY", [], 1],
  ["d7 ff fffffffc00000000", {}, "INVALID_TIMESTAMP", [], 0],
  ["d5 ff 0000", {}, "INVALID_TIMESTAMP", [], 0],
  ["c7 0c ff 00000000 7fffffffffffffff", {}, "OUT_OF_RANGE", [], 0],
  ["82 a161 01 a161 02", { rejectDuplicateKeys: true }, "DUPLICATE_KEY", ["a"], 4],
  ["82 c40101 01 c40101 02", { rejectDuplicateKeys: true, preferMap: true }, "DUPLICATE_KEY", [1], 5],
  ["91 90", { maxDepth: 1 }, "MAX_DEPTH", [0], 1],
  ["92 01 02", { maxByteSize: 2 }, "LIMIT", [], 0],
  ["92 01 02", { maxArrayLength: 1 }, "LIMIT", [], 0],
  ["81 01 02", { maxMapLength: 0 }, "LIMIT", [], 0],
  ["a2 6161", { maxStrLength: 1 }, "LIMIT", [], 0],
  ["c4 01 00", { maxBinLength: 0 }, "LIMIT", [], 0],
  ["d4 01 00", { maxExtLength: 0 }, "LIMIT", [], 0],
  ["01", { protoAction: "kep" }, "INVALID_ARGUMENT", [], 0],
])("refuses %s with %o as %s", (input, options, code, path, offset) => {
  const error = thrownBy(() => decode(bytes(input), options));
  expect(error).toMatchObject({ name: "DecodeError", code, path, offset });
  expect([DecodeError, MsgpackError, Error, EncodeError].map((type) => error instanceof type)).toEqual([
    true,
    true,
    true,
    false,
  ]);
  expect(error instanceof RangeError).toBe(code === "TRUNCATED" || code === "TRAILING_BYTES");
});

test("errors name the option that helps", () => {
  expect(() => decode(bytes("81 90 01"))).toThrow(/preferMap/);
  expect(() => decode(bytes("c7 0c ff 00000000 7fffffffffffffff"))).toThrow(/timestamps/);
  expect(() => decode("abc")).toThrow(/String; pass a Uint8Array/);
});

test("text from the input is escaped and cut short", () => {
  const key = `\x1b[2J\x9b\u202e${"x".repeat(5000)}`;
  const { message, path } = thrownBy(() => decode(encode({ [key]: "ab" }).subarray(0, -1)));
  expect(path).toEqual([key]);
  expect(message).toMatch(/^[ -~]{1,220}$/);
});

test("nested heads cannot claim the same bytes twice", () => {
  const error = thrownBy(() => decode(bytes(`${"dc1000".repeat(500)}${"00".repeat(4096)}`)));
  expect(error).toMatchObject({ code: "TRUNCATED", offset: 3 });
});

test("depth is limited, by the stack too", () => {
  expect(decode(encode(nest(1000)))).toEqual(nest(1000));
  const deep = bytes(`${"91".repeat(200_000)}01`);
  expect(thrownBy(() => decode(deep))).toMatchObject({ code: "MAX_DEPTH", offset: 1000 });
  expect(thrownBy(() => decode(deep, { maxDepth: Infinity }))).toMatchObject({
    name: "DecodeError",
    code: "MAX_DEPTH",
  });
});

describe("input", () => {
  test("every form of bytes", () => {
    const padded = bytes("c1 cd0102 c1");
    const shared = new Uint8Array(new SharedArrayBuffer(3));
    shared.set(padded.subarray(1, 4));
    const forms = [padded.subarray(1, 4), Buffer.from(padded.buffer, 1, 3), new DataView(padded.buffer, 1, 3)];
    forms.push(new Int8Array(padded.buffer, 1, 3), padded.buffer.slice(1, 4), shared.buffer, [0xcd, 1, 2]);
    forms.push(vm.runInNewContext("Uint8Array.of(0xcd, 1, 2)"));
    for (const form of forms) expect(decode(form)).toBe(258);
  });

  test.each([["01"], [null], [undefined], [5], [{}], [[256]], [[1.5]], [["1"]]])("%o is refused", (input) => {
    expect(thrownBy(() => decode(input))).toMatchObject({ name: "DecodeError", code: "INVALID_ARGUMENT" });
  });

  test("a detached buffer is a DecodeError", () => {
    const input = new Uint8Array(16).subarray(4);
    structuredClone(input.buffer, { transfer: [input.buffer] });
    expect(thrownBy(() => decode(input))).toBeInstanceOf(DecodeError);
  });

  test.each([2, 5000])("bins of %i bytes are views unless copyBuffers", (size) => {
    const input = Buffer.from(encode(new Uint8Array(size)));
    const [view, copy] = [decode(input), decode(input, { copyBuffers: true })];
    input.fill(7);
    expect([view[0], copy[0], Object.keys(input).length]).toEqual([7, 0, input.length]);
  });

  test("a bin inside a RawString is a bin", () => {
    expect(hex(encode(decode(new RawString(bytes("c401ff")))))).toBe("c401ff");
  });
});

test("one bad message does not break the next", () => {
  const decoder = new Decoder();
  expect(() => decoder.decode(bytes("82 a161"))).toThrow(DecodeError);
  expect(decoder.decode(bytes("05"))).toBe(5);
});

test("decodeMulti gives the values before a fault, and limits each value's size", () => {
  const values = new Decoder({ maxByteSize: 2 }).decodeMulti(bytes("01 9102 920304"));
  expect([values.next().value, values.next().value]).toEqual([1, [2]]);
  expect(thrownBy(() => values.next())).toMatchObject({ code: "LIMIT", offset: 3 });
  expect([...decodeMulti([])]).toEqual([]);
});

test("decodeFirst leaves the rest", () => {
  expect(decodeFirst(bytes("01 a161 c1"), 1)).toEqual({ value: "a", end: 3 });
  expect(thrownBy(() => decodeFirst(bytes("01"), 1)).code).toBe("TRUNCATED");
  expect(thrownBy(() => decodeFirst(bytes("01"), -1)).code).toBe("INVALID_ARGUMENT");
});
