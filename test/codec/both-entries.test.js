// What the main entry and snugpack/mini both promise.

import vm from "node:vm";
import * as lib from "snugpack";
import * as mini from "snugpack/mini";
import { describe, expect, test } from "vitest";
import { bytes, hex, nest, range, thrownBy } from "../support/helpers.js";
import { referenceEncode } from "../support/reference.js";

const { DecodeError, EncodeError, ExtData, Raw, Timestamp, float32, float64, toMsgpack } = lib;
const PROTO = "81 a9 5f5f70726f746f5f5f 81 a17a 01";
const ENTRIES = [
  ["snugpack", lib],
  ["snugpack/mini", mini],
];

describe.each(ENTRIES)("encoding with %s", (_, { encode, decode }) => {
  test.each([
    [5_000_000_000, "cf 000000012a05f200"],
    [7n, "07"],
    [2n ** 64n - 1n, "cf ffffffffffffffff"],
    [-(2n ** 63n), "d3 8000000000000000"],
    [-32, "e0"],
    [-33, "d0 df"],
    [-129, "d1 ff7f"],
    [-2147483648, "d2 80000000"],
    [-0, "cb 8000000000000000"],
    [1e300, "cb 7e37e43c8800759c"],
    [float64(2), "cb 4000000000000000"],
    [float32(2), "ca 40000000"],
    ["\ud800a", "a4 efbfbd 61"],
    [new Map([[1, 2]]), "81 01 02"],
    [new Set([1]), "91 01"],
    [new Date(-1), "c7 0c ff 3b8b87c0 ffffffffffffffff"],
    [new Timestamp(1, 1), "d7 ff 0000000400000001"],
    [new Array(2), "92 c0 c0"],
    [new Uint16Array([1, 2, 3]).subarray(1, 2), "c4 02 0200"],
    [new DataView(bytes("010203").buffer, 1), "c4 02 0203"],
    [bytes("01").buffer, "c4 01 01"],
    [new SharedArrayBuffer(1), "c4 01 00"],
    [Object.assign(Object.create({ inherited: 1 }), { a: 1 }), "81 a161 01"],
    [Object.create(null), "80"],
    [{ raw: new Raw(bytes("cd0001")) }, "81 a3726177 cd0001"],
  ])("encodes %o", (value, expected) => {
    expect(encode(value)).toEqual(bytes(expected));
  });

  test("every length boundary has its shortest head and comes back", () => {
    for (const length of [0, 1, 2, 3, 4, 5, 8, 15, 16, 17, 31, 32, 127, 128, 255, 256, 1023, 1024, 65535, 65536]) {
      const values = [
        ...["a", "é", "日"].flatMap((unit) => [unit.repeat(length), unit.repeat(length / Buffer.byteLength(unit))]),
        new Uint8Array(length),
        new ExtData(5, new Uint8Array(length)),
        range(length),
        Object.fromEntries(range(length).map((i) => [`k${i}`, i])),
      ];
      for (const value of values) {
        const encoded = encode(value);
        expect(hex(encoded)).toBe(hex(referenceEncode(lib, value)));
        expect(hex(encode(decode(encoded)))).toBe(hex(encoded));
      }
    }
  });

  test("every integer boundary", () => {
    for (const bits of [0n, 5n, 7n, 8n, 15n, 16n, 31n, 32n, 53n, 62n]) {
      for (const value of [-1n, 0n, 1n].flatMap((step) => [2n ** bits + step, step - 2n ** bits])) {
        const expected = Number.isSafeInteger(Number(value)) ? Number(value) : value;
        expect(encode(value)).toEqual(referenceEncode(lib, value));
        expect(encode(expected)).toEqual(encode(value));
        expect(decode(encode(value))).toBe(expected);
      }
    }
  });

  test("a lone surrogate becomes U+FFFD at every length", () => {
    for (const length of range(320)) {
      expect(decode(encode(`\udc00${"a".repeat(length)}\ud800`))).toBe(`\ufffd${"a".repeat(length)}\ufffd`);
    }
  });

  test("values from another realm are treated alike", () => {
    const source = "[{ a: [1] }, new Date(5), new Map([[1, 2]]), new Set([3]), new Uint8Array(2), new ArrayBuffer(1)]";
    expect(encode(vm.runInNewContext(source))).toEqual(encode(vm.runInThisContext(source)));
    expect(thrownBy(() => encode(vm.runInNewContext("/a/"))).code).toBe("UNSUPPORTED_TYPE");
  });

  describe("errors", () => {
    test.each([
      [2n ** 64n, "OUT_OF_RANGE", /64 bits/],
      [-(2n ** 63n) - 1n, "OUT_OF_RANGE", /64 bits/],
      [new Date(Number.NaN), "INVALID_TIMESTAMP", /invalid Date/],
      [() => {}, "UNSUPPORTED_TYPE", /function.*extension/],
      [Symbol("s"), "UNSUPPORTED_TYPE", /symbol/],
      [/a/, "UNSUPPORTED_TYPE", /RegExp/],
      [Promise.resolve(), "UNSUPPORTED_TYPE", /Promise/],
      [new URLSearchParams("a=1"), "UNSUPPORTED_TYPE", /URLSearchParams/],
      [new WeakMap(), "UNSUPPORTED_TYPE", /WeakMap/],
      [[].values(), "UNSUPPORTED_TYPE", /Iterator/],
      [new ExtData(128, bytes("00")), "EXTENSION", /int8/],
    ])("%o", (value, code, message) => {
      const error = thrownBy(() => encode({ users: [0, { "odd key": value }] }));
      expect(error).toBeInstanceOf(EncodeError);
      expect(error).toMatchObject({ name: "EncodeError", code, path: ["users", 1, "odd key"] });
      expect(error.message).toMatch(message);
      expect(error.message).toContain('$.users[1]["odd key"]');
    });

    test("a cycle is named with its path, and sharing is no cycle", () => {
      const self = {};
      self.c = self;
      expect(thrownBy(() => encode(self))).toMatchObject({ code: "CYCLE", path: ["c"] });
      const ring = { map: new Map() };
      ring.map.set("set", new Set([[ring]]));
      expect(thrownBy(() => encode([ring]))).toMatchObject({ code: "CYCLE", path: [0, "map", "set", 0, 0] });
      const shared = [];
      expect(hex(encode([shared, shared]))).toBe("929090");
      expect(decode(encode(nest(40, (inner) => [shared, inner])))).toEqual(nest(40, (inner) => [[], inner]));
    });

    test("depth is limited, by the stack too", () => {
      expect(encode(nest(1000))).toHaveLength(1001);
      expect(thrownBy(() => encode(nest(1001))).code).toBe("MAX_DEPTH");
      expect(thrownBy(() => encode([[]], { maxDepth: 1 })).code).toBe("MAX_DEPTH");
      expect(thrownBy(() => encode(nest(200_000), { maxDepth: Infinity }))).toMatchObject({ code: "MAX_DEPTH" });
    });

    test("what a getter or a hook throws is the cause", () => {
      const cause = new TypeError("mine");
      const fail = () => {
        throw cause;
      };
      for (const value of [{ [toMsgpack]: fail }, Object.defineProperty({}, "a", { get: fail, enumerable: true })]) {
        const error = thrownBy(() => encode([value]));
        expect(error).toMatchObject({ code: "EXTENSION", cause });
        expect(error.path[0]).toBe(0);
      }
    });
  });
});

describe.each(ENTRIES)("decoding with %s", (_, { encode, decode }) => {
  test.each([
    ["cf 0020000000000001", 9007199254740993n],
    ["cf 001fffffffffffff", Number.MAX_SAFE_INTEGER],
    ["a4 efbbbf 61", "\ufeffa"],
    ["d4 00 05", new ExtData(0, bytes("05"))],
    ["c7 04 ff 00000001", new Date(1000)],
    ["c7 0c ff 3b9ac9ff ffffffffffffffff", new Date(-1)],
    ["82 01 02 ca3f800000 03", { 1: 3 }],
    ["81 cf ffffffffffffffff 01", { "18446744073709551615": 1 }],
    ["82 cd03e8 01 ce20000000 02", { 1000: 1, 536870912: 2 }],
    ["82 ce20000000 02 cd03e8 01", { 1000: 1, 536870912: 2 }],
    ["81 c40161 01", { a: 1 }],
    ["81 ab 636f6e7374727563746f72 01", { constructor: 1 }],
  ])("decodes %s", (input, expected) => {
    expect(decode(bytes(input))).toEqual(expected);
  });

  test.each([
    ["", "TRUNCATED", [], 0],
    ["82 a161 01 a162 92 01 cd00", "TRUNCATED", ["b", 1], 8],
    ["dd 00800000", "TRUNCATED", [], 0],
    ["df ffffffff", "TRUNCATED", [], 0],
    ["db ffffffff", "TRUNCATED", [], 0],
    ["01 02", "TRAILING_BYTES", [], 1],
    ["91 c1", "INVALID_DATA", [0], 1],
    ["a2 c181", "INVALID_UTF8", [], 0],
    ["92 a1 e2 01", "INVALID_UTF8", [0], 1],
    [PROTO, "PROTO_KEY", ["__proto__"], 1],
    [PROTO.replace("a9", "d909"), "PROTO_KEY", ["__proto__"], 1],
    ["81 c0 01", "INVALID_KEY", [], 1],
    ["d7 ff fffffffc00000000", "INVALID_TIMESTAMP", [], 0],
    ["d5 ff 0000", "INVALID_TIMESTAMP", [], 0],
    ["c7 0c ff 00000000 7fffffffffffffff", "OUT_OF_RANGE", [], 0],
    ["81 c401ff 01", "INVALID_KEY", [], 1],
  ])("refuses %s as %s", (input, code, path, offset) => {
    const error = thrownBy(() => decode(bytes(input)));
    expect(error).toMatchObject({ name: "DecodeError", code, path, offset });
    expect([error instanceof DecodeError, error instanceof EncodeError]).toEqual([true, false]);
    expect(error instanceof RangeError).toBe(code === "TRUNCATED" || code === "TRAILING_BYTES");
  });

  test.each(["$x", "-", "label", "7"])("a setter for %s on Object.prototype does not run", (name) => {
    const input = encode({ [name]: 1 });
    const calls = new Set();
    Object.defineProperty(Object.prototype, name, { set: (value) => calls.add(value), configurable: true });
    let decoded;
    try {
      decoded = decode(input);
    } finally {
      delete Object.prototype[name];
    }
    expect([decoded, calls.size]).toEqual([{ [name]: 1 }, 0]);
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

    test("a Buffer with an own length, as lmdb-js reuses one, has that many bytes", () => {
      const reused = Buffer.alloc(100_000, 0xc1).fill(bytes("cd0102"), 0, 3);
      Object.defineProperty(reused, "length", { value: 3 });
      expect(decode(reused)).toBe(258);
      expect(hex(encode([reused, 1]))).toBe("92c403cd010201");
    });

    test("a detached buffer is a DecodeError", () => {
      const input = new Uint8Array(16).subarray(4);
      structuredClone(input.buffer, { transfer: [input.buffer] });
      expect(thrownBy(() => decode(input))).toBeInstanceOf(DecodeError);
    });
  });
});
