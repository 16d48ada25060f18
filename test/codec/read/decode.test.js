import {
  DecodeError,
  Decoder,
  decode,
  decodeFirst,
  decodeMulti,
  EncodeError,
  encode,
  MsgpackError,
  RawString,
  Timestamp,
} from "snugpack";
import { describe, expect, test } from "vitest";
import { bytes, hex, range, thrownBy } from "../../support/helpers.js";

const PROTO = "81 a9 5f5f70726f746f5f5f 81 a17a 01";

test.each([
  ["d3 0000000000000001", { useBigInt64: true }, 1n],
  ["a2 c181", { invalidUtf8: "replace" }, "\ufffd\ufffd"],
  ["92 a1 e2 01", { invalidUtf8: "replace" }, ["\ufffd", 1]],
  ["c7 0c ff 00000000 7fffffffffffffff", { timestamps: "exact" }, new Timestamp(2n ** 63n - 1n)],
  [
    "82 01 02 a131 03",
    { preferMap: true },
    new Map([
      [1, 2],
      ["1", 3],
    ]),
  ],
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
  ["81 01 01", { mapKeyConverter: () => "__proto__" }, "PROTO_KEY", ["__proto__"], 1],
  ["82 a161 01 a161 02", { rejectDuplicateKeys: true }, "DUPLICATE_KEY", ["a"], 4],
  ["82 c40101 01 c40101 02", { rejectDuplicateKeys: true, preferMap: true }, "DUPLICATE_KEY", [1], 5],
  ["91 90", { maxDepth: 1 }, "MAX_DEPTH", [0], 1],
  ["92 01 02", { maxByteSize: 2 }, "LIMIT", [], 0],
  ["92 01 02", { maxArrayLength: 1 }, "LIMIT", [], 0],
  ["81 01 02", { maxMapLength: 0 }, "LIMIT", [], 0],
  ["a2 6161", { maxStrLength: 1 }, "LIMIT", [], 0],
  ["a2 6162", { maxStrLength: 1, rawStrings: true }, "LIMIT", [], 0],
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

describe("binary data", () => {
  test.each([2, 5000])("bins of %i bytes are copies unless copyBuffers is false", (size) => {
    const input = Buffer.from(encode(new Uint8Array(size)));
    const [view, copy] = [decode(input, { copyBuffers: false }), decode(input)];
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

test("a byte past ASCII is seen at any place in a string of any length", () => {
  for (let length = 1; length <= 70; length++) {
    for (let place = 0; place < length; place++) {
      const input = encode("a".repeat(length));
      input[input.length - length + place] = 0x80;
      expect(thrownBy(() => decode(input)).code).toBe("INVALID_UTF8");
    }
  }
});
