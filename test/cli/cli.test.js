import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createConnection } from "node:net";
import fc from "fast-check";
import { encode } from "snugpack";
import { compress } from "snugpack/lz4";
import { connect } from "snugpack/node";
import { toText } from "snugpack/text";
import { expect, test } from "vitest";
import { wellFormed } from "../support/encodings.js";
import { bytes, concat, hex, range } from "../support/helpers.js";
import { CLI, run } from "./run.js";

const users = encode({ users: [{ name: "Ann", "a.b": 2n ** 63n }] });
const wrapped = (mode) => compress(encode({ a: "x".repeat(80) }), { mode });

test.each([
  ["decode", bytes("01 81a161cb4000000000000000"), '1\n{"a":2.0}\n'],
  ["decode --exact --indent 1 -", bytes("91cc01"), "[\n uint8(1)\n]\n"],
  ["decode --hex", "0x92, 0x1, 0xCC\r\n\\xff", "[1,255]\n"],
  ["decode --base64", "kg\nEC\nAQ==\nAg", "[1,2]\n1\n2\n"],
  ["decode", wrapped("block"), `{"a":"${"x".repeat(80)}"}\n`],
  ["get a", wrapped("blockArray"), `"${"x".repeat(80)}"\n`],
  ["get users[0].name", concat([users, bytes("c0"), users]), '"Ann"\n"Ann"\n'],
  ['get $.users.0["a.b"]', users, "9223372036854775808\n"],
  ["encode --hex", '{"b":2.0}\n\n[h"01"]', "81a162cb400000000000000091c40101\n"],
  ["encode --base64", "1\n2\n3\n4", "AQIDBA==\n"],
  ["encode --hex --canonical", '{"b":2.0,"a":uint16(1)}', "82a16101a162cb4000000000000000\n"],
  ["encode --hex --lz4", `{"a":"${"x".repeat(80)}"}`, `${hex(wrapped("block"))}\n`],
  ["convert --hex", "9101", "[\n  1\n]\n"],
  ["convert --hex", "[1]", "9101\n"],
  ["decode", bytes("83 c40161 01 c401ff 02 c400 03"), '{"a":1,"h\\"ff\\"":2,"":3}\n'],
  ["decode --exact", bytes("81 c40161 01"), '{h"61":1}\n'],
  ["get a.b", bytes("81 c40161 81 c40162 01"), "1\n"],
  ["decode --plain", bytes("d5630102"), '{"$ext":99,"data":"AQI="}\n'],
  ["validate --no-strict", bytes("01 a1ff"), "ok: 2 values, 3 bytes\n"],
  ["decode", bytes("92 ca41accccd cb403599999a000000"), "[21.6,21.600000023841858]\n"],
  ["decode", bytes("83 01 81a13100 a161 01 a161 02"), '{"1":{"1":0},"a":1,"a":2}\n'],
  ["decode --exact", bytes("82 01 a161 a131 a162"), '{1:"a","1":"b"}\n'],
  ["--version", "", `${JSON.parse(readFileSync("package.json")).version}\n`],
  ["decode --help", "", expect.stringContaining("Examples:")],
])("snugpack %s", (command, input, text) => {
  expect(run(command, input)).toMatchObject({ status: 0, text, error: "" });
});

test.each([
  ["decode", bytes("01 81a16192c1"), 1, /0xc1 at \$\.a\[0\] \(byte 5\)/, "1\n"],
  ["decode", "", 1, /empty/],
  ["encode", " \n", 1, /empty/],
  ["decode --hex", "\n", 1, /empty/],
  ["decode --hex", "0g", 1, /"0g" is not hexadecimal/],
  ["decode --max-size 2", bytes("920102"), 1, /--max-size/],
  ["decode", bytes("d563ff00"), 1, /LZ4/],
  ["decode missing\x1b", "", 1, /cannot read missing\\u\{1b\}: no such file/],
  ["encode --hex", "1\n[2,\n}", 1, /line 3, column 1/, "01"],
  ["encode", "{a: 1}", 1, /line 1, column 2; a key needs double quotes/],
  ["encode --canonical", '{"x":{"a":1,"a":2}}', 1, /repeated at \$\.x/],
  ["encode", users, 1, /use decode/],
  ["encode", Buffer.from('"caf\xe9"', "latin1"), 1, /not UTF-8/],
  ["convert", Buffer.from('"caf\xe9"', "latin1"), 1, /not UTF-8/],
  ["encode", bytes("22 955c 8e9a 22"), 1, /not UTF-8/],
  ["convert", '{"a":1,}', 1, /line 1, column 8/],
  ["encode", bytes("fffe0000 31000000"), 1, /save it as UTF-8/],
  ["validate", bytes("01 a1ff"), 1, /UTF-8 \(byte 1\)/],
  ["validate --strict", bytes("01 a1ff"), 1, /UTF-8 \(byte 1\)/],
  ["validate", bytes("d4ff00"), 1, /timestamp/],
  ["validate", bytes("d563ff00"), 1, /LZ4/],
  ["validate", compress(bytes("a1ff"), { minLength: 0 }), 1, /UTF-8/],
  ["validate --strict --no-strict", "", 2, /exclude each other/],
  ["decode", bytes("c0 91 82 01 a161 a131 a162"), 1, /JSON name "1".*--exact/, "null\n"],
  ["decode", bytes("83 c40161 01 a162 81 0102 a161 02"), 1, /JSON name "a"/],
  ["get 0", bytes("91 82 c3 01 a474727565 02"), 1, /JSON name "true"/],
  [
    "inspect",
    bytes("01 92c3"),
    1,
    /ends inside/,
    expect.stringMatching(/fixint 1\n.*fixarray.*\n.*true\n00000003 +<-- error/),
  ],
  ["get nothing", users, 1, /nothing at nothing/],
  ["", "", 2, /no command/],
  ["constructor", "", 2, /unknown command/],
  ["decode --nope", "", 2, /--nope/],
  ["decode --lz4", "", 2, /does not take/],
  ["get a[", users, 2, /path/],
  ["router", "", 2, /--listen/],
])("snugpack %s fails", (command, input, status, message, text = "") => {
  const result = run(command, input);
  expect(result).toMatchObject({ status, text, error: expect.stringMatching(message) });
  expect(result.error).not.toMatch(/\n\s+at /);
});

test("JSON read as MessagePack, and bytes that also read as text, get a note", () => {
  expect(run("decode", "[1]")).toMatchObject({ status: 0, error: expect.stringMatching(/looks like JSON/) });
  expect(run("convert", "49\n50\n")).toMatchObject({ text: "12", error: expect.stringMatching(/also read as text/) });
});

test("JSON gives the same bytes in UTF-8 and UTF-16, with a byte-order mark and CRLF", () => {
  const text = '\r\n{"é😀": 1}\r\n\r\n[2]\r\n';
  const utf16 = (content) => Buffer.from(content, "utf16le");
  for (const saved of [
    Buffer.from(`\ufeff${text}`),
    utf16(`\ufeff${text}`),
    utf16(`\ufeff${text}`).swap16(),
    utf16(text),
  ]) {
    for (const command of ["encode", "convert"])
      expect(hex(run(command, saved).stdout)).toBe("81a6c3a9f09f988001" + "9102");
  }
});

test("converting twice gives the bytes back, across many chunks", () => {
  const many = concat([bytes("90"), ...fc.sample(wellFormed, 3000), encode(range(200_000))]);
  for (const input of [
    many,
    wrapped("block"),
    ...["31", "7b", "fffe", "0100", "00", "31003200", "7b92a16101"].map(bytes),
  ]) {
    const { stdout, text } = run("convert", input);
    expect(text).toBe(`${toText(input)}\n`);
    expect(hex(run("convert", stdout).stdout)).toBe(hex(input));
  }
});

test.each(["hex", "base64"])("%s input is read across many chunks", (encoding) => {
  const input = Buffer.from(encode(range(100_000)));
  expect(JSON.parse(run(`decode --${encoding}`, input.toString(encoding)).text)).toEqual(range(100_000));
});

test("get finds keys in values that span chunks", () => {
  const values = range(30).map((n) => ({ [`key${n % 3}`]: n, filler: "x".repeat(50_000) }));
  const { text } = run("get key1", concat(values.map((value) => encode(value))));
  expect(text.trim().split("\n").map(Number)).toEqual(range(10).map((n) => n * 3 + 1));
});

test("values come out while the input is open, and a closed pipe ends the run quietly", async () => {
  const child = spawn(process.execPath, [CLI, "decode"]);
  const errors = child.stderr.toArray();
  child.stdin.write(bytes("01"));
  expect(`${await once(child.stdout, "data")}`).toBe("1\n");
  await once(child.stdout.destroy(), "close");
  child.stdin.write(bytes("02"));
  expect([await once(child, "exit"), await errors]).toEqual([[0, null], []]);
});

test("the router says when it drops notifications", async () => {
  const child = spawn(process.execPath, [CLI, "router", "--listen", "0"]);
  const address = `${await once(child.stdout, "data")}`.trim().split(" ").at(-1);
  const provider = createConnection(address.split(":").at(-1), "127.0.0.1").on("error", () => {});
  provider.write(encode([0, 1, "$/register", ["log"]]));
  await once(provider, "readable");
  const sender = await connect(address);
  const complaint = once(child.stderr, "data");
  for (let i = 0; i < 100; i++) {
    sender.notify("log", [new Uint8Array(1 << 20)]);
    await sender.drained();
  }
  expect(`${await complaint}`).toMatch(/maxUnsentBytes/);
  provider.destroy();
  child.kill();
  await once(child, "exit");
});

test("the router passes a call to its provider, and ends cleanly on SIGTERM", async () => {
  const child = spawn(process.execPath, [CLI, "router", "--listen", "0"]);
  const address = `${await once(child.stdout, "data")}`.trim().split(" ").at(-1);
  const [provider, caller] = [await connect(address), await connect(address)];
  provider.handle("double", ([n]) => n * 2);
  await provider.request("$/register", ["double"]);
  expect(await caller.request("double", [4])).toBe(8);
  child.kill();
  expect(await once(child, "exit")).toEqual([0, null]);
});
