import { inspect } from "node:util";
import fc from "fast-check";
import { encode } from "snugpack";
import { expect, test } from "vitest";
import { PastedReader, readPasted as readForm } from "../../src/detect/pasted/read-pasted.ts";
import { bytes, concat, hex, range, thrownBy } from "../support/helpers.js";
import { BASE64_FORMS, HEX_FORMS, MAP } from "./forms.js";
import { PRINTERS } from "./printers.js";

const readPasted = (text, encoding) => readForm(text, encoding).bytes;

function inPieces(text, encoding, size) {
  const reader = new PastedReader(encoding);
  const pieces = range(Math.ceil(text.length / size)).map((i) => reader.push(text.slice(i * size, (i + 1) * size)));
  return { early: concat(pieces), all: concat([...pieces, reader.finish()]) };
}

test.each([
  ...HEX_FORMS.map(([text, expected = MAP]) => [text, "hex", expected]),
  ...BASE64_FORMS.map(([text, expected = MAP]) => [text, "base64", expected]),
])("%j is read, however it was saved", (text, encoding, expected) => {
  for (const saved of [text, `\ufeff${text}\n`, `\n${text}\n\n`.replace(/\n/g, "\r\n"), text.replace(/\n/g, "\r")]) {
    expect(hex(readPasted(saved, encoding))).toBe(expected);
    expect(hex(readPasted(saved))).toBe(expected);
    for (const size of [1, 7, 1000]) expect(hex(inPieces(saved, encoding, size).all)).toBe(expected);
  }
});

test.each([
  ["0010   82 a2 69 64", /ambiguous.*middle of a dump/],
  ["\\xa2ab", /ambiguous.*string with escapes/],
  ["\\x92\\xa1 \\x01", /ambiguous.*string with escapes/],
  ["[92, 10, 20]", /ambiguous.*decimal/],
  [" a282 6469 a101 0261", /ambiguous.*little-endian/],
  ["00000000: 03020193                             ....", /ambiguous.*big-endian.*little-endian/],
  ["0000000 82a2 6964 01a1 6102\n0000010", /ambiguous.*little-endian.*big-endian/],
  ["00000000: a282 6469 a101 0261", /ambiguous.*big-endian.*little-endian/],
  ["0000000 221 241 141\n0000003", /ambiguous.*octal.*decimal/],
  [`0000000${" 0101".repeat(8)}\n*\n0000100`, /ambiguous.*hex offsets.*octal offsets/],
  ["'\\x91¢id'", /ambiguous.*"¢"/],
  ["3AAA", /ambiguous.*base64/],
  ["aBcD", /ambiguous.*base64/],
  [inspect(Buffer.alloc(60)), /leaves bytes out.*10 more bytes/],
  [inspect(new Uint8Array(120)), /leaves bytes out.*20 more items/],
  ["[146, 1, ..., 2]", /leaves bytes out/],
  ["'\\x92\\x01'... 5 more characters", /leaves bytes out/],
  ["Uint8Array(4) [ 146, 1, 2 ]", /announces 4 bytes, but lists 3/],
  ["Uint16Array(2) [ 145, 1 ]", /not hexadecimal/],
  ["[146, 1, 256]", /"256" is not a byte/],
  ["[146, 1", /no closing bracket/],
  ["b'\\x92\\x01", /no closing quote/],
  ["b'\\x92\\q'", /"\\\\q" is not an escape/],
  ["0000   82 a2 69 64\n0008   01 a1 61 02", /Line 1 .* 4 bytes.*0000 to 0008.*missing/],
  ["0000   82 a2 69 64\n01 a1 61 02", /Line 2 .* no offset/],
  ["0000   82 a2 6g 64   ..id", /Line 1 .* not in a form/],
  ["0000   a3 61 62 63   .abc\n0004   61 63         ab", /Line 2 .* not in a form/],
  ["0000000 0192 0002", /closing offset/],
  ["00000000  00 00\n*", /no offset follows/],
  [" 00 00\n*\n 01", /od -v/],
  ['0000000 stx   "   i   d\n0000004', /not in a form/],
  ["received b'\\x91\\x01'", /string alone, in quotes/],
  ["a2 61 62 [3]", /not hexadecimal/],
  ["> 92 01\n02", /">" is not hexadecimal/],
  [String.raw`"\\x41\\x42"`, /ambiguous.*doubled backslashes/],
  ['{"a": 1}', /is JSON/],
  ['{"type": "user", "ids": [1, 2]}', /is JSON/],
  ['```json\n[{"a": 1}]\n```', /is JSON/],
  ['["apple", "banana"]', /is JSON/],
  ["[1.5, true]", /is JSON/],
  ["[[1, 2], [3]]", /is JSON/],
  ["[1, 2, 300]", /is JSON/],
  ["<html>Bad Gateway</html>", /is HTML or XML/],
  ["[146, 1, 2]\n[192]", /follows the list/],
  ["b'\\x91' b'\\x01'", /follows the string/],
  ["[-110, 1, 2]", /is JSON/],
  ["82 a2 6", /"6" is not hexadecimal/],
])("%j is refused", (text, message) => {
  expect(thrownBy(() => readPasted(text))).toMatchObject({
    name: "DecodeError",
    code: "SYNTAX",
    message: expect.stringMatching(message),
  });
});

test("an error names the other encoding, and a stated encoding resolves an ambiguity", () => {
  expect(() => readPasted("gqJpZAGhYQI=", "hex")).toThrow(/looks like base64/);
  expect(() => readPasted("b'\\x91\\x01'", "base64")).toThrow(/looks like hex/);
  expect(["hex", "base64"].map((encoding) => hex(readPasted("3AAA", encoding)))).toEqual(["3aaa", "dc0000"]);
});

test("the result says how the text was read", () => {
  const texts = ["91 01", "kQE=", "00000000: 9101  ..", "b'\\x91\\x01'", "[145, 1]"];
  expect(texts.map((text) => readForm(text).form)).toEqual(["hex", "base64", "a dump", "a string", "a list of bytes"]);
});

test("repeated lines are bounded", () => {
  const dump = (end) => `00000000  00 00 00 00  |....|\n*\n${end}`;
  expect(readPasted(dump("00100000")).length).toBe(1 << 20);
  expect(thrownBy(() => readPasted(dump("ffffffff00"))).code).toBe("LIMIT");
});

test.each(Object.entries(PRINTERS))("any bytes are read back from %s", (name, print) => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 70 }), (payload) => {
      const data = encode(payload);
      expect(hex(readPasted(print(data), name === "base64" ? name : undefined))).toBe(hex(data));
    }),
  );
});

const long = Buffer.from(encode(range(100_000)));
const digits = long.toString("hex");

test.each([
  ["one run of digits", "hex", digits],
  ["0x and one run", "hex", `0x${digits}`],
  ["PostgreSQL's form", "hex", `\\x${digits}`],
  ["escapes", "hex", digits.replace(/../g, "\\x$&")],
  ["escapes on lines", "hex", digits.replace(/../g, "\\x$&").replace(/.{64}/g, "$&\n")],
  ["lines", "hex", digits.replace(/.{60}/g, "$&\n")],
  ["words", "hex", digits.replace(/.{4}/g, " $&")],
  ["base64", "base64", long.toString("base64")],
  ["base64 on lines", "base64", long.toString("base64").replace(/.{75}/g, "$&\r\n")],
])("long plain text is not held back: %s", (_, encoding, text) => {
  for (const size of [4099, 65536]) {
    const { early, all } = inPieces(text, encoding, size);
    expect(long.equals(all)).toBe(true);
    expect(early.length).toBeGreaterThan(long.length - 70_000);
  }
});

test("past 16 MiB of text, only plain hex and base64 are read", () => {
  const data = Buffer.alloc(13 << 20, long);
  for (const encoding of ["hex", "base64"]) expect(data.equals(readPasted(data.toString(encoding)))).toBe(true);
  for (const text of [`[192${", 1".repeat(6 << 20)}]`, "0000000 c0 c0\n".repeat(5 << 18)]) {
    expect(thrownBy(() => readPasted(text))).toMatchObject({ code: "LIMIT", message: expect.stringMatching(/16 MiB/) });
    expect(thrownBy(() => inPieces(text, "hex", 1 << 20)).code).toBe("LIMIT");
  }
});

test("a line of plain hex comes out at once", () => {
  expect(new PastedReader("hex").push("91 01\n")).toEqual(bytes("9101"));
});

test.each(Object.entries(PRINTERS).filter(([name]) => name !== "base64"))("a long text is read from %s", (_, print) => {
  const data = long.subarray(0, 80_000);
  expect(data.equals(inPieces(print(data), "hex", 65536).all)).toBe(true);
});
