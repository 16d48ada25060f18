import assert from "node:assert";
import { createRequire } from "node:module";
import fc from "fast-check";
import { DecodeError, decode, encode } from "snugpack";
import { fromJson, fromText, inspect, toJson, toText } from "snugpack/text";
import { validate } from "snugpack/wire";
import { expect, test } from "vitest";
import { damaged } from "../support/arbitraries.js";
import { wellFormed } from "../support/encodings.js";
import { bytes, hex, range, thrownBy } from "../support/helpers.js";

test("every control and direction character is escaped, in values, keys and paths", () => {
  const unsafe = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/u;
  const characters = range(0x3000).map((point) => String.fromCodePoint(point));
  const marks = characters.filter((character) => unsafe.test(character));
  for (const key of marks.map((mark) => `é${mark}a`)) {
    const input = encode(
      new Map([
        [key, key],
        [[key], 1],
      ]),
    );
    for (const show of [toText, toJson, inspect]) expect(show(input).replace(/\n/g, "")).not.toMatch(unsafe);
    expect(fromText(toText(input))).toEqual(input);
    expect(inspect(encode({ [key]: [1] }).subarray(0, -1)).replace(/\n/g, "")).not.toMatch(unsafe);
  }
  const safe = `${characters.filter((character) => !unsafe.test(character)).join("")}\ue200\u{1200e}`;
  expect(toJson(encode(safe))).toBe(JSON.stringify(safe));
});

// Text that people have stored must keep meaning these bytes.
test.each([
  ["92 02 cb4000000000000000", "[2,2.0]", "[2,2.0]"],
  ["92 cfffffffffffffffff cb8000000000000000", "[18446744073709551615,-0.0]", "[18446744073709551615,-0.0]"],
  ["83 a162 01 a131 02 a162 03", '{"b":1,"1":2,"b":3}', '{"b":1,"1":2,"b":3}'],
  ["a8 1b 7f c29b e280ae 22", '"\\u001b\\u007f\\u009b\\u202e\\""', '"\\u001b\\u007f\\u009b\\u202e\\""'],
  ["c4 02 01ff", 'h"01ff"', '{"$bin":"Af8="}'],
  ["a1 ff", 'str(h"ff")', '{"$str":"/w=="}'],
  ["d4 05 07", 'ext(5, h"07")', '{"$ext":5,"data":"Bw=="}'],
  [
    "d7ff 0000000400000001",
    'timestamp("1970-01-01T00:00:01.000000001Z")',
    '{"$timestamp":"1970-01-01T00:00:01.000000001Z"}',
  ],
  ["c704ff 00000001", 'ext8(-1, h"00000001")', '{"$timestamp":"1970-01-01T00:00:01Z"}'],
  ["92 cb7ff8000000000000 caff800000", "[NaN,float32(-Infinity)]", '[{"$float":"NaN"},{"$float":"-Infinity"}]'],
  ["ca ffc00001", 'float32(h"ffc00001")', '{"$float":"NaN"}'],
  ["ca 7f7fffff", "float32(3.4028235e+38)", "3.4028234663852886e+38"],
  ["ca 3dcccccd", "float32(0.1)", "0.10000000149011612"],
  ["82 01 c0 91a161 c3", '{1:null,["a"]:true}', '{"1":null,"[\\"a\\"]":true}'],
  ["dc0003 d100c8 d90161 de0000", 'array16([int16(200),str8("a"),map16({})])', '[200,"a",{}]'],
  ["01 c0", "1\nnull", "1\nnull"],
])("%s has fixed forms in the text and in JSON", (input, text, json) => {
  expect([toText(bytes(input), { indent: 0 }), toJson(bytes(input))]).toEqual([text, json]);
  expect(fromText(text)).toEqual(bytes(input));
});

test.each([
  ["an integer and a str", "82 01 a161 a131 a162"],
  ["a str and nil, in a nested map", "91 81 a161 83 a46e756c6c 01 a178 81 0102 c0 02"],
  ["an array and a str", "82 90 01 a25b5d 02"],
])("%s as keys do not become one JSON name", (_, text) => {
  const error = thrownBy(() => toJson(bytes(text)));
  expect([error.code, error.message]).toEqual(["DUPLICATE_KEY", expect.stringContaining("toText")]);
  expect(fromText(toText(bytes(text)))).toEqual(bytes(text));
});

test.each([
  ["83 01 01 a132 02 01 03", '{"1":1,"2":2,"1":3}'],
  ["82 01 81 a131 01 a132 81 02 02", '{"1":{"1":1},"2":{"2":2}}'],
  ["82 82 01 01 a131 02 01 a161 02", '{"{1:1,\\"1\\":2}":1,"a":2}'],
])("keys of several kinds are printed where no two become one: %s", (text, json) => {
  expect(toJson(bytes(text))).toBe(json);
});

test("shortestFloat32 shortens floats of 32 bits alone", () => {
  const input = bytes("93 ca41accccd cb403599999a000000 ca40000000");
  const [, double] = decode(input);
  expect(toJson(input, { shortestFloat32: true })).toBe(`[21.6,${double},2.0]`);
  expect(thrownBy(() => toJson(input, { shortestFloat32: "yes" })).code).toBe("INVALID_ARGUMENT");
});

test("empty input is called empty", () => {
  for (const print of [toJson, toText]) expect(() => print(bytes(""))).toThrow("The input is empty");
});

test("the text loses nothing, and the JSON is JSON", () => {
  fc.assert(
    fc.property(wellFormed, fc.nat(2), (input, indent) => {
      assert.deepStrictEqual(fromText(toText(input, { indent })), input);
      assert.deepStrictEqual(JSON.parse(toJson(input, { indent })), JSON.parse(toJson(input)));
    }),
    { numRuns: 1500 },
  );
});

test("ordinary data looks like ordinary JSON", () => {
  const whole = (_, value) => (typeof value === "number" ? (Math.abs(value) < 1e15 ? value + 0 : 0.5) : value);
  fc.assert(
    fc.property(fc.jsonValue(), (original) => {
      const json = JSON.stringify(original, whole, 2);
      const encoded = encode(JSON.parse(json));
      assert.deepStrictEqual([toText(encoded), toJson(encoded, { indent: 2 })], [json, json]);
      assert.deepStrictEqual([fromJson(json), fromText(json)], [encoded, encoded]);
    }),
  );
});

test("fromJson accepts just what JSON.parse does, and fromText gives well-formed bytes or an error", () => {
  const texts = fc.oneof(
    fc.json(),
    wellFormed.map((input) => toText(input, { indent: 0 })),
  );
  fc.assert(
    fc.property(damaged(texts.map((text) => Buffer.from(text))), (data) => {
      const text = Buffer.from(data)
        .toString()
        .replace(/[\r\n]/g, " ");
      const [json, exact, reference] = [fromJson, fromText, JSON.parse].map((parse) => {
        try {
          return { value: parse(text) };
        } catch (error) {
          return { error };
        }
      });
      if (json.error?.code !== "OUT_OF_RANGE") assert.equal(!json.error, !reference.error);
      if (exact.error) assert(exact.error instanceof DecodeError && exact.error.code !== "EXTENSION");
      else validate(exact.value);
    }),
    { numRuns: 1500 },
  );
});

test("any depth converts, in linear space", () => {
  const deep = bytes(`${"91".repeat(100_000)}01`);
  const text = toText(deep);
  expect(text.length).toBeLessThan(deep.length * 300);
  expect(hex(fromText(text))).toBe(hex(deep));
});

test("large whole numbers become floats only if nothing is lost", () => {
  expect(decode(fromJson("\ufeff100000000000000000000"))).toBe(1e20);
  expect(thrownBy(() => fromJson("18446744073709551617")).code).toBe("OUT_OF_RANGE");
});

test.each([
  [fromJson, '{\r\n  "é": tru}', "SYNTAX", 2, 8],
  [fromJson, "[1,]", "SYNTAX", 1, 4],
  [fromJson, "1 2", "SYNTAX", 1, 3],
  [fromJson, "NaN", "SYNTAX", 1, 1],
  [fromJson, "{1:2}", "SYNTAX", 1, 2],
  [fromJson, "", "SYNTAX", 1, 1],
  [fromJson, "[1e999]", "OUT_OF_RANGE", 1, 2],
  [fromText, '\n"abc', "SYNTAX", 2, 5],
  [fromText, 'h"0g"', "SYNTAX", 1, 4],
  [fromText, "[float32(-3.5e38)]", "OUT_OF_RANGE", 1, 2],
  [fromText, "[float64(1e999)]", "OUT_OF_RANGE", 1, 2],
  [fromText, "[uint8(256)]", "OUT_OF_RANGE", 1, 2],
  [fromText, 'timestamp("2026-02-30T00:00:00Z")', "INVALID_TIMESTAMP", 1, 1],
])("%o refuses %j with its line and column", (parse, text, code, line, column) => {
  const message = expect.stringContaining(`line ${line}, column ${column}`);
  expect(thrownBy(() => parse(text))).toMatchObject({ name: "DecodeError", code, line, column, message });
});

test.each([
  ["{a: 1}", /key needs double quotes/],
  ['{"a": 1,\n  timestamp : 2}', /key needs double quotes/],
  ["{h: 1}", /key needs double quotes/],
  ["{map16: 1}", /key needs double quotes/],
  ["{true_name: 1}", /key needs double quotes/],
  ["{größe: 1}", /key needs double quotes/],
  ["{_id: 1}", /key needs double quotes/],
  ['{"a": 1,}', /trailing comma/],
  ["[1,\r\n]", /trailing comma/],
  ['// note\n{"a": 1}', /no comments/],
  ["[true /* yes */]", /no comments/],
  ["[1] # one", /no comments/],
  ['```json\n{"a": 1}\n```', /Markdown fence/],
  ["{'a': 1}", /straight double quotes/],
  ["{“a”: 1}", /straight double quotes/],
  ['{"a": None}', /true, false and null/],
  ["<html>", /HTML or XML/],
  ["[1 2]", /column 4$/],
  ['{"a": b}', /column 7$/],
])("the error for %j names its cause", (text, cause) => {
  for (const parse of [fromJson, fromText]) expect(() => parse(text)).toThrow(cause);
});

test("the codec's options are refused where they would matter, and ignored elsewhere", () => {
  const refused = (call) => expect(thrownBy(call).code).toBe("INVALID_ARGUMENT");
  for (const print of [toJson, toText, inspect]) {
    for (const options of [
      { schema: {} },
      { framing: "varint" },
      { maxDepth: 1 },
      { maxMemory: 1 },
      { rejectDuplicateKeys: true },
    ])
      refused(() => print(bytes("01"), options));
    expect(print(bytes("01"), { canonical: true, copyStrings: true, theirs: 1 })).toBe(print(bytes("01")));
  }
  for (const parse of [fromJson, fromText]) {
    for (const options of [{ schema: {} }, { framing: "varint" }, { canonical: true }])
      refused(() => parse("1", options));
    expect([parse("1", { preferMap: true, pool: true }), ...["1", "1"].map(parse)].map(hex)).toEqual([
      "01",
      "01",
      "01",
    ]);
  }
});

test("a value object of any copy of the library is refused in place of bytes or text", () => {
  const other = createRequire(import.meta.url)("snugpack");
  for (const value of [new other.ExtData(1, bytes("09")), new other.Timestamp(1, 0), other.float32(1)]) {
    for (const call of [toJson, toText, inspect, fromJson, fromText])
      expect(thrownBy(() => call(value)).code).toBe("INVALID_ARGUMENT");
  }
});

test("damaged bytes are refused with their path", () => {
  expect(thrownBy(() => toJson(bytes("01 81 a161 91 c1")))).toMatchObject({
    code: "INVALID_DATA",
    path: ["a", 0],
    offset: 5,
  });
});

test("inspect shows all that it can read, then the fault", () => {
  expect(inspect(bytes("82 a161 92 ca3fc00000 d6ff00000001 a162 d905 6869")).split("\n")).toEqual([
    "00000000  82                                   fixmap 2 pairs",
    '00000001  a1 61                                  fixstr "a"',
    "00000003  92                                     fixarray 2 items",
    "00000004  ca 3f c0 00 00                           float32 1.5",
    "00000009  d6 ff 00 00 00 01                        fixext4 timestamp 1970-01-01T00:00:01Z",
    '0000000f  a1 62                                  fixstr "b"',
    "00000011  d9 05 68 69                          <-- error: The input ends inside a value at $.b (byte 17)",
  ]);
  fc.assert(fc.property(damaged(wellFormed), (input) => !/[^\P{Cc}\n]/u.test(inspect(input))));
});
