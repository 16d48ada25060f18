import { gzipSync } from "node:zlib";
import { Packr } from "msgpackr";
import { decode, ExtData, encode } from "snugpack";
import { expect, test } from "vitest";
import { bytes, concat, hex, range } from "../support/helpers.js";
import { firstOutput, run } from "./run.js";

const RECORD = bytes("d4 72 40 91 a161 01");
const pack = (value, options) => Uint8Array.from(new Packr(options).pack(value));
const jsonLines = (values) => values.map((value) => `${JSON.stringify(value)}\n`).join("");

test.each([
  ["decode", RECORD, '{"a":1}\n'],
  ["get a", RECORD, "1\n"],
  ["decode", gzipSync(RECORD), '{"a":1}\n'],
  ["decode", concat([bytes("01 a178"), RECORD, bytes("40 cc40")]), '1\n"x"\n{"a":1}\n{"a":64}\n'],
  ["decode --framing varint", concat([bytes("01c0 07"), RECORD, bytes("02 4002")]), 'null\n{"a":1}\n{"a":2}\n'],
  ["validate --msgpackr", RECORD, "ok: 1 value, 7 bytes, in msgpackr's dialect\n"],
  ["validate --no-strict", RECORD, "ok: 1 value, 7 bytes, in msgpackr's dialect\n"],
  ["decode", bytes("d4 72 40 91 a161 ca41accccd"), '{"a":21.6}\n'],
  ["decode --plain", RECORD, '{"$ext":114,"data":"QA=="}\n["a"]\n1\n'],
  ["validate --strict --plain", RECORD, "ok: 3 values, 7 bytes\n"],
  ["decode", bytes("d40000"), '{"$ext":0,"data":"AA=="}\n'],
])("%s reads msgpackr's records only where it should (%#)", (command, input, text) => {
  expect(run(command, input)).toMatchObject({ status: 0, text, error: "" });
});

test.each([
  {},
  { sequential: true },
  { bundleStrings: true },
  { bundleStrings: true, useRecords: false },
  { structuredClone: true },
])("a stream written with %j is read across chunks", (options) => {
  const records = range(6000).map((id) => ({ id, name: `user number ${id}`, at: 1.7e12 + id, tags: [{ é: id / 4 }] }));
  const values = [range(40_000).map((n) => n + 200), records, ...records];
  const packr = new Packr(options);
  const input = concat(values.map((value) => Uint8Array.from(packr.pack(value))));
  const { text, error } = run("decode", input);
  expect([text === jsonLines(values), error]).toEqual([true, ""]);
});

test("a record is recognised when a chunk ends after its keys", () => {
  // The first chunk of 64 KiB ends with the keys, where the standard reads a whole array.
  const filler = encode("x".repeat(65536 - 3 - 7));
  const { text } = run("decode", concat([filler, pack([{ a: [1] }, [2]])]));
  expect(text.split("\n").slice(1)).toEqual(['[{"a":[1]},[2]]', ""]);
});

test("decode | encode moves data to standard MessagePack", () => {
  expect(hex(run("encode", run("decode", RECORD).stdout).stdout)).toBe("81a16101");
  const value = { at: new Date(5), bin: Buffer.of(1), big: 2n ** 63n, map: new Map([[1, { x: 1.5 }]]) };
  const moved = run("encode", run("decode --exact", pack(value)).stdout).stdout;
  expect(hex(moved)).toBe(hex(encode(value)));
  expect(decode(moved).at).toEqual(value.at);
});

test("what the standard lacks is replaced, with one note for each kind", () => {
  const shared = { n: 1 };
  const value = {
    list: [undefined, undefined, new Set([1]), /a/g, new RangeError("no"), Int16Array.of(-1), 2n ** 70n, new Date(NaN)],
    twice: [shared, shared],
  };
  const { text, error } = run("decode", pack(value, { structuredClone: true, useBigIntExtension: true }));
  expect(JSON.parse(text)).toEqual({
    list: [null, null, [1], "/a/g", { name: "RangeError", message: "no" }, [-1], `${2n ** 70n}`, null],
    twice: [shared, shared],
  });
  expect(error.match(/which is given as/g)).toHaveLength(8);
  expect(run("decode --msgpackr", bytes("d40000")).text).toBe("null\n");
});

test.each([
  ["an ext alone", [new ExtData(0x72, bytes("40"))]],
  ["another payload", [new ExtData(0x72, bytes("01")), ["a"], 1]],
  ["an array that holds no keys", [new ExtData(0x72, bytes("40")), [1], 65]],
  ["siblings in an array", [[new ExtData(0x72, bytes("40")), ["a"], 70]]],
  ["siblings, many times", range(20_000).map((n) => [new ExtData(0x73, bytes("00")), [n]])],
  ["a record inside a bin", [RECORD, 64]],
  ["an id that nothing points to", [[new ExtData(0x69, bytes("00000001")), 64]]],
])("ordinary data is not taken for msgpackr's: %s", (_, values) => {
  const input = concat(values.map((value) => encode(value)));
  const { stdout, error } = run("decode --exact", input);
  expect([hex(run("encode", stdout).stdout) === hex(input), error]).toEqual([true, ""]);
});

test("convert and inspect keep to the bytes, and say so", () => {
  const note = expect.stringMatching(/msgpackr's dialect.*decode gives its values/);
  const converted = run("convert", RECORD);
  expect([hex(run("convert", converted.stdout).stdout), converted.error]).toEqual([hex(RECORD), note]);
  expect(run("inspect", concat([bytes("01"), RECORD]))).toMatchObject({
    status: 0,
    text: expect.stringMatching(/^00000000 .*\n00000001 .* type 114/),
    error: note,
  });
});

const loop = { a: [] };
loop.a.push(loop);
const doubling = range(60).reduce((inner) => [inner, inner], { leaf: 1 });

test.each([
  ["validate --msgpackr", bytes("d4 72 40 91 a161 a1ff"), /UTF-8/, ""],
  ["validate", RECORD, /from byte 0 .* msgpackr's dialect/, ""],
  ["decode", concat([RECORD, bytes("40")]), /ends inside a value/, '{"a":1}\n'],
  [
    "decode --framing varint",
    concat([bytes("07"), RECORD, bytes("03 400101")]),
    /within its varint frame/,
    '{"a":1}\n',
  ],
  ["decode --framing varint", concat([bytes("07"), RECORD, bytes("03 40")]), /inside a varint frame/, '{"a":1}\n'],
  ["decode --max-size 6", RECORD, /exceeds --max-size/, ""],
  ["decode", pack(loop, { structuredClone: true }), /contains itself.* at \$\.a\[0\]/, ""],
  ["decode", pack(doubling, { structuredClone: true }), /exceeds --max-size .* written out/, ""],
])("%s fails (%#)", (command, input, message, text) => {
  expect(run(command, input)).toMatchObject({ status: 1, text, error: expect.stringMatching(message) });
});

test("records come out while the input is open", async () => {
  expect(await firstOutput("decode", RECORD)).toBe('{"a":1}\n');
});

test("records with shared structures get a note, since only the library can read them", () => {
  const stored = pack({ name: "Ann", id: 300 }, { structures: [] });
  expect(run("decode", stored)).toMatchObject({ status: 0, error: expect.stringMatching(/shared structures/) });
  expect(run("decode --plain", stored)).toMatchObject({ status: 0, text: '64\n"Ann"\n300\n', error: "" });
  expect(run("decode", bytes("40 01 02"))).toMatchObject({ status: 0, error: "" });
});
