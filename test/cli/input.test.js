import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { constants, deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { Packr } from "msgpackr";
import { encode } from "snugpack";
import { describe, expect, test } from "vitest";
import { PRINTERS } from "../detect/printers.js";
import { bytes, concat, hex, range } from "../support/helpers.js";
import { cwd, firstOutput, run, shell } from "./run.js";

const data = encode({ id: 1, a: 2 });
const JSON_LINE = '{"id":1,"a":2}\n';
const succeeds = (command, input, text) => expect(run(command, input)).toMatchObject({ status: 0, text, error: "" });
const fails = (command, input, message, text = "") =>
  expect(run(command, input)).toMatchObject({ status: 1, text, error: expect.stringMatching(message) });

describe("pasted text", () => {
  test.each([
    ["decode --hex", "0000   82 a2 69 64 01 a1 61 02\n", JSON_LINE],
    ["decode --hex", "b'\\x92\\xa2ab\\x01'\n", '["ab",1]\n'],
    ["decode --hex", Buffer.from(`\ufeff${PRINTERS.xxd(data)}\r\n`, "utf16le"), JSON_LINE],
    ["decode --hex", String.raw`"\\x81\\xa1a\\x01"`, '{"a":1}\n'],
    ["decode --base64", '"gqJpZAGhYQI="\n', JSON_LINE],
    ["get a --hex", PRINTERS.Python(data), "2\n"],
    ["convert --hex", "[0x91, 0x01]", "[\n  1\n]\n"],
    ["convert --hex", "b'\\x91\\x01'", "[\n  1\n]\n"],
    ["convert --hex", PRINTERS["hexdump -C"](bytes("9101")), "[\n  1\n]\n"],
    ["convert --hex", '"9101"', "a439313031\n"],
    ["convert --hex", "[145, 1]", "92cc9101\n"],
  ])("%s reads %j", succeeds);

  test.each([
    ["decode --hex", "[92, 10, 20]", /ambiguous/],
    ["decode --hex", "gqJpZAGhYQI=", /use --base64/],
    ["decode --base64", PRINTERS.xxd(data), /use --hex/],
    ["decode --hex", data, /leave out --hex/],
    ["decode --hex 81a16101", "", /no such file.*go to standard input/],
    ["decode --hex data.txt", "", /no such file or directory\n/],
    ["convert --hex", '{"a": 0x1}', /line 1, column 8/],
  ])("%s of %j fails", (command, input, message) => fails(command, input, message));

  test.each([hex(data), "gqJpZAGhYQI=", PRINTERS.xxd(data)])("%s without an option gets a note", (text) => {
    expect(run("decode", text)).toMatchObject({ status: 0, error: expect.stringMatching(/use --hex or --base64/) });
  });

  test("a line comes out while the input is open", async () => {
    expect(await firstOutput("decode --hex", "91 01\n")).toBe("[1]\n");
    expect(await firstOutput("decode --base64", "kQE=\n")).toBe("[1]\n");
  });
});

describe("a document in place of MessagePack", () => {
  const PAGE = "<html>Bad Gateway</html>\n";

  test.each([
    [PAGE, "HTML or XML"],
    ["\ufeff\r\n<!DOCTYPE html>\r\n<p>Erreur à la passerelle", "HTML or XML"],
    ["<h1>502</h1>", "HTML or XML"],
    ['<?xml version="1.0"?><Error/>', "HTML or XML"],
    [Buffer.from(`\ufeff${PAGE}`, "utf16le"), "HTML or XML"],
    [gzipSync(PAGE), "HTML or XML"],
    ['{"error": "no"}', "JSON"],
    ["[1, 2, 3]", "JSON"],
    [JSON.stringify(range(5000)), "JSON"],
    [JSON.stringify(range(5000).map(() => true)), "JSON"],
    ['{"a": 1}\n{"a": 2}\n', "JSON"],
    ["{}\n", "JSON"],
    ["null", "plain text"],
    ["Bad Gateway", "plain text"],
    ["id,name\n1,Ann\n", "plain text"],
    ["82a2696401a16102", "hex"],
  ])("is refused by validate (%#)", (input, kind) => {
    fails("validate", input, `looks like ${kind}.*--plain`);
  });

  test.each([
    ["validate --no-strict", PAGE, /looks like HTML/],
    ["decode", PAGE, /looks like HTML/],
    ["decode", "Bad Gateway", /looks like plain text/],
    ["validate --plain", PAGE, /^$/],
  ])("is read by %s, with a note unless --plain is given (%#)", (command, input, note) => {
    expect(run(command, input)).toMatchObject({ status: 0, error: expect.stringMatching(note) });
  });

  test.each(["3c 61 3e", "5b 31 5d", "7b 7d", "28 29 2a 2b 2c 2d", "3c 81a16101", "22 61 22", "04 22 4d 18 01"])(
    "is not suspected in the values %s",
    (input) => expect(run("validate --strict", bytes(input)).status).toBe(0),
  );
});

describe("compressed input", () => {
  const zipped = gzipSync(data);
  const noise = Uint8Array.from(fc.sample(fc.nat(255), 100_000));
  const long = encode([noise, range(100_000)]);

  test.each([
    ["one member", "decode", zipped, JSON_LINE],
    ["several members, and padding", "get a", concat([zipped, gzipSync(""), zipped, new Uint8Array(40_000)]), "2\n2\n"],
    ["many chunks", "validate", gzipSync(long), `ok: 1 value, ${long.length} bytes\n`],
    ["text", "encode --hex", gzipSync("[1]"), "9101\n"],
    ["convert", "convert", gzipSync(bytes("9101")), "[\n  1\n]\n"],
    ["inside base64", "decode --base64", zipped.toString("base64"), JSON_LINE],
    ["around hex", "decode --hex", gzipSync(hex(data)), JSON_LINE],
    ["frames", "decode --framing varint", gzipSync(bytes("029101")), "[1]\n"],
    ["data that starts like it", "validate --plain", bytes(`1f 8b 08 ${"01".repeat(21)}`), "ok: 2 values, 24 bytes\n"],
    [
      "a prefix that spells it",
      "validate --framing u32le",
      concat([bytes("1f8b0800"), encode(new Uint8Array(0x88b1a))]),
      "ok: 1 value, 559907 bytes\n",
    ],
    ["data that starts like zlib", "decode", bytes("78 01 02"), "120\n1\n2\n"],
    ["--plain", "validate --plain", bytes("04224d1840"), "ok: 5 values, 5 bytes\n"],
  ])("is read: %s", (_, ...rest) => succeeds(...rest));

  test.each([
    ["cut", zipped.subarray(0, -4), /gzip data is cut short/, JSON_LINE],
    ["only a header", zipped.subarray(0, 10), /gzip data is cut short/],
    ["a wrong checksum", concat([zipped.subarray(0, -8), new Uint8Array(8)]), /damaged .incorrect data check/],
    ["a newline after it", concat([zipped, bytes("0a")]), /other bytes follow/, JSON_LINE],
    ["bytes after padding", concat([zipped, bytes("0001")]), /other bytes follow/, JSON_LINE],
    ["bytes after it", concat([zipped, data]), /gzip data/, expect.any(String)],
    ["empty", gzipSync(""), /empty/],
    ["gzip twice", gzipSync(zipped), /compressed once more/],
    ["xz inside", gzipSync(bytes("fd377a585a00")), /compressed once more/],
    ["zlib", deflateSync(data), /compressed with zlib/],
    ["long zlib", deflateSync(noise), /compressed with zlib/],
  ])("%s is refused", (_, ...rest) => fails("decode", ...rest));

  test.each(["cf", "czf"])("what tar %s wrote gets a note", (mode) => {
    const { error } = shell(`echo 1 > one; tar ${mode} archive one; snugpack validate archive`);
    expect(error).toMatch(/looks like a tar archive/);
  });

  test("--max-size applies to the unpacked data", () => {
    fails("decode --max-size 1000", gzipSync(encode(new Uint8Array(1 << 24))), /exceeds --max-size/);
  });

  test("values come out while the stream is open", async () => {
    expect(await firstOutput("decode", gzipSync(data, { finishFlush: constants.Z_SYNC_FLUSH }))).toBe(JSON_LINE);
  });
});

test("a file of many chunks gives what standard input gives", () => {
  const rows = range(250_000).map((id) => ({ id: id * 300, name: `row ${id}` }));
  const packed = encode({ rows });
  for (const [command, input] of [
    ["get 'rows[*].id'", packed],
    ["view -o -", packed],
    ["decode", gzipSync(packed)],
    ["decode", new Packr().pack(rows.slice(0, 30_000))],
    ["encode", JSON.stringify(rows.slice(0, 30_000))],
  ]) {
    writeFileSync(join(cwd, "standard input"), input);
    const fromFile = shell(`snugpack ${command} "standard input" | cksum`);
    const fromPipe = shell(`cat "standard input" | snugpack ${command} - | cksum`);
    expect([fromFile.text, fromFile.error]).toEqual([fromPipe.text, ""]);
  }
});

describe("framing", () => {
  const PREFIXES = { u32be: "00000004", u32le: "04000000", u16be: "0004", varint: "04" };

  test.each(Object.entries(PREFIXES))("%s prefixes are written, read and suggested", (framing, prefix) => {
    const framed = bytes(`${prefix}81a16101`.repeat(2));
    expect(hex(run(`encode --framing ${framing}`, '{"a":1}\n{"a":1}').stdout)).toBe(hex(framed));
    succeeds(`get a --framing ${framing}`, framed, "1\n1\n");
    succeeds(`validate --framing ${framing}`, framed, `ok: 2 values, ${framed.length} bytes\n`);
    expect(run("decode", framed).error).toContain(`use --framing ${framing}`);
  });

  test.each(["u16be", "varint"])("convert tells %s frames from text, though their length is a character", (framing) => {
    for (const length of [0x20, 0x22, 0x5b, 0x2220]) {
      const text = `${JSON.stringify("x".repeat(length - (length > 255 ? 3 : length > 32 ? 2 : 1)))}\n`;
      const { stdout } = run(`convert --framing ${framing}`, text);
      succeeds(`convert --framing ${framing}`, stdout, text);
    }
  });

  test.each([
    ["two pings", bytes("029106 029106")],
    ["a message of over 127 bytes", concat([bytes("8101"), encode(["x".repeat(126)]), bytes("029106")])],
  ])("SignalR's frames get a note that names the framing: %s", (_, input) => {
    expect(run("decode", input).error).toContain("use --framing varint");
  });

  test.each(["01 02 01 03", `92 01 d990 ${"61".repeat(144)}`])(
    "values that only resemble frames get no note (%#)",
    (input) => {
      expect(run("decode", bytes(input))).toMatchObject({ status: 0, error: "" });
    },
  );

  test("LZ4 goes inside the frame", () => {
    const text = `"${"x".repeat(80)}"\n`;
    succeeds("decode --framing u16be", run("encode --lz4 --framing u16be", text).stdout, text);
  });

  test("inspect shows each prefix as it is", () => {
    const { text } = run("inspect --hex --framing varint", "01c0 818000c3");
    expect(text.replace(/ +/g, " ")).toBe(
      "00000000 01 varint frame of 1 byte\n00000001 c0 nil\n00000002 81 80 00 varint frame of 1 byte\n00000005 c3 true\n",
    );
  });

  test.each([
    ["decode --framing varint", bytes("01c0 020102"), /within its varint frame \(byte 4\)/, "null\n"],
    ["decode --framing u16be", bytes("0003 9201"), /ends inside a u16be frame/],
    ["decode --framing u16be", bytes("0002 91c1"), /0xc1 at \$\[0\] \(byte 3\)/],
    ["decode --framing u32be", bytes("ffffffff"), /exceeds --max-size/],
    ["encode --hex --framing u16be", `1\n"${"x".repeat(70_000)}"\n`, /at most 65535/, "000101"],
  ])("%s fails (%#)", fails);

  test("an unknown framing is bad usage", () => {
    expect(run("decode --framing u8")).toMatchObject({ status: 2, error: expect.stringMatching(/u32be, u32le/) });
  });
});
