import { deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { Packr } from "msgpackr";
import * as lib from "snugpack";
import { decodeGraph } from "snugpack/graph";
import * as s from "snugpack/schema";
import { getIn, validate } from "snugpack/wire";
import { expect, test } from "vitest";
import { exactValue } from "../support/arbitraries.js";
import { bytes, thrownBy } from "../support/helpers.js";

const { decode, encode } = lib;
const value = { id: 300, name: "Zoë", tags: ["a", "b"] };
const encoded = Buffer.from(encode(value));
const json = JSON.stringify(value);

test.each([
  ["JSON", json, /JSON; read it with JSON.parse/],
  ["a JSON array, indented", `\r\n  ${JSON.stringify([value], null, 2)}`, /JSON/],
  ["an empty JSON object", "{}", /JSON/],
  ["JSON with a BOM", `\ufeff${json}`, /JSON/],
  ["JSON whose sample ends inside a character", `["${"日".repeat(50)}"]`, /JSON/],
  ["UTF-16", Buffer.from(`\ufeff${json}`, "utf16le"), /UTF-16/],
  ["HTML", "<!DOCTYPE html>\n<title>502</title>", /HTML/],
  ["a server's plain answer", "Unauthorized", /plain text: "Unauthorized"/],
  ["gzip", gzipSync(encoded), /gzip; decompress/],
  ["zlib", deflateSync(encoded), /zlib/],
  ["base64", encoded.toString("base64"), /base64/],
  ["text that starts with an accent", "Überlastet", /plain text/],
  ["base64url", `${encoded.toString("base64url")}\n`, /base64/],
  ["hex", encoded.toString("hex"), /hex/],
  ["bytes read as UTF-8", encoded.toString(), /passed through a string/],
  ["bytes read as Latin-1", encoded.toString("latin1"), /passed through a string/],
  ["a long array read as Latin-1", Buffer.from(encode(new Array(20).fill(1))).toString("latin1"), /through a string/],
  ["a Uint8Array made a string", `${encode(value)}`, /passed through a string.*encodeBuffer/],
  ["a Uint8Array made JSON", JSON.stringify(encode(value)), /turned into JSON/],
  ["a Buffer made JSON", JSON.stringify(encoded), /turned into JSON/],
  ["msgpackr's record", bytes("d4 72 40 91 a161 01"), /snugpack\/msgpackr/],
  ["msgpackr's records in an array", new Packr().pack([1, value, value]), /snugpack\/msgpackr/],
  ["a ZIP archive", bytes("504b0304 1400 0000"), /ZIP/],
  ["a value behind a length", bytes("00000004 81a16101"), /framing: "u32be"/],
  ["values behind little-endian lengths", bytes("04000000 81a16101 01000000 90"), /framing: "u32le"/],
  ["many values behind short lengths", bytes("0004 81a16101".repeat(50)), /framing: "u16be"/],
  ["SignalR's message", bytes("09 950180c0a17491a178"), /framing: "varint"/],
  ["two of SignalR's pings", bytes("029106 029106"), /framing: "varint"/],
  ["a value behind a length, cut short", bytes("00000104 81a16101"), /framing: "u32be"/],
])("the error for %s says what the input is, and keeps its code", (_, input, cause) => {
  for (const read of [decode, validate, (data) => getIn(data, [])]) {
    const error = thrownBy(() => read(Buffer.from(input)));
    expect(error.code).toBe("TRAILING_BYTES");
    expect(error.message).toMatch(cause);
    expect(error.message).not.toMatch(/decodeMulti/);
  }
});

test("the errors of schemas and graphs say what the input is too", () => {
  const mismatch = thrownBy(() => s.decode(s.struct({ id: s.u32 }), Buffer.from(json)));
  expect(mismatch).toMatchObject({ code: "SCHEMA_MISMATCH", message: expect.stringMatching(/looks like JSON/) });
  expect(() => decodeGraph(gzipSync(encoded))).toThrow(/gzip/);
});

test("MessagePack that is cut short or repeated is not reported as another format", () => {
  expect(() => decode(bytes("01 02"))).toThrow(/use decodeMulti/);
  fc.assert(
    fc.property(exactValue(lib), fc.nat(), (item, place) => {
      const whole = encode([item]);
      for (const input of [whole.subarray(0, place % whole.length), Buffer.concat([whole, whole])]) {
        expect(thrownBy(() => decode(input)).message).not.toMatch(/looks like/);
      }
    }),
  );
});
