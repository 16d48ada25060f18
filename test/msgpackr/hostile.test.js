import { Packr } from "msgpackr";
import { DecodeError, encode } from "snugpack";
import { decode, decodeMulti } from "snugpack/msgpackr";
import { expect, test } from "vitest";
import { bytes, concat, hex, range, thrownBy } from "../support/helpers.js";

const packed = (value, options) => Uint8Array.from(new Packr(options).pack(value));
const PROTO = hex(encode("__proto__"));

test.each([
  ["a record", `d47240 91${PROTO} d47241 91a178 01`, {}],
  ["a shared structure", "40 41 01", { structures: [["__proto__"], ["x"]] }],
  ["an object", `de0001 ${PROTO} de0001 a178 01`, {}],
  ["a short map", `81 ${PROTO} 81 a178 01`, {}],
])("__proto__ in %s follows protoAction", (_, text, options) => {
  const read = (protoAction) => decode(bytes(text), { ...options, protoAction });
  expect(thrownBy(read)).toMatchObject({ code: "PROTO_KEY", path: ["__proto__"] });
  for (const _ of range(3000)) read("keep");
  expect(Object.entries(read("keep"))).toEqual([["__proto__", { x: 1 }]]);
  expect(Object.getPrototypeOf(read("keep"))).toBe(Object.prototype);
  expect(read("remove")).toStrictEqual({});
});

test.each([
  ["records", "d47240 91a161", "40"],
  ["definitions", "", "d47240 91a161"],
  ["definitions with ids", "", "d66900000001 d47240 91a161"],
  ["arrays with ids", "", "d66900000001 91"],
  ["Maps", "", "81 01"],
  ["Sets", "", "d47300 91"],
  ["Errors", "", "d46500 92"],
  ["RegExps", "", "d47800 92"],
  ["extensions", "", "d40100"],
])("%s nest no deeper than maxDepth, or the stack", (_, start, step) => {
  const message = bytes(`${start}${step.repeat(100_000)}${"00".repeat(200_000)}`);
  const readExtensions = { 1: (value) => value };
  expect(thrownBy(() => decode(message, { readExtensions })).message).toMatch("maxDepth (1000)");
  expect(thrownBy(() => decode(message, { readExtensions, maxDepth: Infinity })).code).toBe("MAX_DEPTH");
});

test.each(["d47240 91", "d47240 d66900000001"])(
  "definitions nested in a definition's keys (%s) stop at maxDepth",
  (step) => {
    expect(thrownBy(() => decode(bytes(step.repeat(100_000)))).code).toBe("MAX_DEPTH");
  },
);

test("a record is one level deep, like a map", () => {
  const message = packed({ a: { b: 1 } });
  expect(decode(message, { maxDepth: 2 })).toEqual({ a: { b: 1 } });
  expect(thrownBy(() => decode(message, { maxDepth: 1 }))).toMatchObject({ code: "MAX_DEPTH", path: ["a"] });
});

test.each([
  ["maxStrLength", ["abcde"], {}, 5],
  ["maxStrLength", { abcde: 1 }, {}, 5],
  ["maxStrLength", ["abcde", "fghij"], { bundleStrings: true }, 5],
  ["maxBinLength", [Buffer.alloc(5)], {}, 5],
  ["maxExtLength", { a: new Int16Array(2) }, { moreTypes: true }, 5],
  ["maxExtLength", [2n ** 70n], { moreTypes: true }, 16],
  ["maxArrayLength", new Set([1, 2]), { moreTypes: true }, 2],
  ["maxMapLength", { a: 1, b: 2 }, {}, 2],
  ["maxMapLength", new Map().set(1, 1).set(2, 2), {}, 2],
  ["maxByteSize", { a: 1 }, {}, 7],
  ["maxByteSize", ["abcde"], { bundleStrings: true }, 16],
])("%s bounds %o", (option, value, options, size) => {
  const message = packed(value, options);
  for (const read of [decode, (...both) => [...decodeMulti(...both)][0]]) {
    expect(read(message, { [option]: size })).toEqual(decode(message));
    const error = thrownBy(() => read(message, { [option]: size - 1 }));
    expect([error.code, error.message]).toEqual(["LIMIT", expect.stringContaining(option)]);
  }
});

test.each([
  ["d47240 ddffffffff", "TRUNCATED", "ends inside"],
  ["d47300 ddffffffff", "TRUNCATED", "ends inside"],
  ["d662ffffffff c101", "TRUNCATED", "ends inside"],
  ["d47240 01", "INVALID_DATA", "without its array"],
  ["d47240 9101 01", "INVALID_DATA", "not a string"],
  ["d66900000001 92 a161 d47240 d67000000001 0101", "INVALID_DATA", "not a string"],
  ["d66900000001 d67000000001", "INVALID_DATA", "unknown id"],
  ["c101", "INVALID_DATA", "0xc1"],
  ["d66200000000 c101 a0a161", "INVALID_DATA", "out of place"],
  ["92 d6620000000e c101 d66200000006 c101 a0a26162", "INVALID_DATA", "out of place"],
  ["d66200000007 c101 00 a0a161", "INVALID_DATA", "out of place"],
  ["d66200000005 01 a0a161", "INVALID_DATA", "without a first string"],
  ["d66200000006 c102 a0a161", "INVALID_DATA", "longer than"],
  ["d66200000006 c1c0 a0a161", "INVALID_DATA", "without a length"],
  ["d66200000006 c101 a001", "INVALID_DATA", "not two strings"],
  ["d47800 92 a128 a0", "INVALID_DATA", "engine refuses"],
  ["d47800 92 01 a0", "INVALID_DATA", "source and flags"],
  ["d46500 90", "INVALID_DATA", "0 parts"],
  ["c70274 0301", "INVALID_DATA", "inside an element"],
])("the malformed message %s is refused", (text, code, words) => {
  const error = thrownBy(() => decode(bytes(text)));
  expect(error).toBeInstanceOf(DecodeError);
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
});

test("an error has the path and offset of the fault", () => {
  const message = packed({ list: [new Set([new Error("", { cause: new Map([[5, "é"]]) })])] }, { moreTypes: true });
  message[message.length - 1] = 0xff;
  expect(thrownBy(() => decode(message))).toMatchObject({
    path: ["list", 0, 0, "cause", 5],
    offset: message.length - 3,
  });
});

test("an Error's name calls no constructor but an Error's", () => {
  const error = decode(concat([bytes("d46500"), encode(["Function", "throw 1"])]));
  expect([Object.getPrototypeOf(error), error.name]).toEqual([Error.prototype, "Function"]);
});

test("rejectDuplicateKeys covers records, objects and Maps", () => {
  for (const text of ["d47240 92a161a161 0102", "82 a16101 a16102", "82 0101 0102"]) {
    expect(thrownBy(() => decode(bytes(text), { rejectDuplicateKeys: true })).code).toBe("DUPLICATE_KEY");
  }
});

test("pointers cannot repeat a long string without bound, or make a key of a cycle", () => {
  const repeats = concat([
    bytes("dc1001 d66900000001"),
    encode("a".repeat(50_000)),
    bytes("d67000000001".repeat(4096)),
  ]);
  expect(thrownBy(() => decode(repeats)).code).toBe("LIMIT");
  const cycle = bytes("81 d66900000001 91 d67000000001 01");
  expect(thrownBy(() => decode(cycle, { mapsAsObjects: true, allowArraysInMapKeys: true })).code).toBe("INVALID_KEY");
});

test("nested definitions cannot each copy one long list of keys", () => {
  const keys = encode(new Array(10_000).fill(""));
  const message = concat([
    bytes("92 d66900000001"),
    keys,
    bytes("d47240 d67000000001".repeat(900)),
    new Uint8Array(20_000),
  ]);
  const error = thrownBy(() => decode(message));
  expect([error.code, error.path.length < 5]).toEqual(["TRUNCATED", true]);
});

test("bigint keys that were chosen to collide are refused, and others are not", () => {
  const spread = new Set(range(5000).map((i) => 2n ** 70n + BigInt(i)));
  expect(decode(packed(spread, { moreTypes: true })).size).toBe(5000);
  const alike = range(1025).map((i) => BigInt(i) << 64n);
  for (const value of [new Set(alike), new Map(alike.map((key) => [key, 0]))]) {
    expect(thrownBy(() => decode(packed(value, { moreTypes: true }))).code).toBe("LIMIT");
  }
});

test("a message whose maps were guessed wrongly is read three times at most", () => {
  let calls = 0;
  const readExtensions = { 1: () => calls++ };
  decode(bytes(`92 d4010000 ${"de0001 01".repeat(500)} 00`), { readExtensions });
  expect(calls).toBe(3);
});
