// With no options, nothing is lost or shared, and memory is bounded.

import { execFileSync } from "node:child_process";
import { Packr } from "msgpackr";
import { ExtData, ExtensionCodec, encode } from "snugpack";
import { decode, decodeMulti, decodeMultiStream } from "snugpack/msgpackr";
import { describe, expect, test } from "vitest";
import { bytes, collect, concat, hex, range, thrownBy } from "../support/helpers.js";

const packed = (value, options) => Buffer.from(new Packr(options).pack(value));

async function streamed(chunks, options) {
  const { values, error } = await collect(decodeMultiStream(chunks, options));
  if (error) throw error;
  return values;
}

describe.each([
  ["decode", async (input, options) => decode(input, options)],
  ["decodeMulti", async (input, options) => [...decodeMulti(input, options)][0]],
  ["decodeMultiStream", async (input, options) => (await streamed([input], options))[0]],
])("%s", (_, read) => {
  test.each([0, 5000])("binary values own their bytes, and bins stay Buffers, after %i other bytes", async (size) => {
    const value = { pad: "x".repeat(size), bin: Buffer.from("hi"), floats: Float32Array.of(1.5) };
    const input = Buffer.concat([bytes("92"), packed(value, { moreTypes: true }), bytes("d40507")]);
    const [{ bin, floats }, ext] = await read(input);
    input.fill(0);
    expect([bin.toString(), floats[0], ext.data[0]]).toEqual(["hi", 1.5, 7]);
    expect([bin, floats, ext.data].map(({ buffer }) => buffer.byteLength)).toEqual([2, 4, 1]);
  });

  test.each([
    ["an integer, then a str", "de0002 01 a161 a131 a162"],
    ["a str, then an integer", "de0002 a131 a161 01 a162"],
    ["nil and a str", "de0003 c0 01 a178 02 a46e756c6c 03"],
    ["a bigint and a number", "de0002 d30000000000000001 01 01 02"],
  ])("%s do not become one key", async (_, text) => {
    const refusal = { code: "DUPLICATE_KEY", message: expect.stringContaining("mapsAsObjects: false") };
    await expect(read(bytes(text))).rejects.toMatchObject(refusal);
    expect((await read(bytes(text), { mapsAsObjects: false })).size).toBe(bytes(text)[2]);
  });

  test("the same key twice keeps its last value", async () => {
    expect(await read(bytes("de0004 01 01 a161 02 01 03 a161 04"))).toEqual({ 1: 3, a: 4 });
  });

  test("shortestFloat32 applies in records, and wins over useFloat32", async () => {
    const input = bytes("d47240 92a161a162 ca41accccd ca3f800001");
    for (const useFloat32 of [undefined, 3]) {
      expect(await read(input, { shortestFloat32: true, useFloat32 })).toEqual({ a: 21.6, b: 1.0000001 });
    }
  });

  test.each([
    { int64AsType: "Number" },
    { useFloat32: "DECIMAL_FIT" },
    { useFloat32: 5 },
    { useRecords: "false" },
    { mapsAsObjects: "false" },
    { int64AsNumber: "no" },
    { allowArraysInMapKeys: "no" },
    { getStructures: [] },
    { readExtensions: { 1: "read" } },
    { preferMap: "Auto" },
  ])("%o is refused", async (options) => {
    await expect(read(bytes("01"), options)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  });
});

test("a sequence refuses an unknown ext that may own the next value, and either remedy works", async () => {
  const input = bytes("92 d40c00 01 02");
  const extensionCodec = new ExtensionCodec();
  extensionCodec.register({ type: 12, decode: () => "unpacked" });
  for (const read of [async (options) => [...decodeMulti(input, options)], (options) => streamed([input], options)]) {
    await expect(read()).rejects.toThrow(/unknown ext 12.*readExtensions/);
    expect(await read({ readExtensions: { 12: (value) => -value } })).toEqual([[-1, 2]]);
    expect(await read({ extensionCodec })).toEqual([["unpacked", 1], 2]);
  }
  expect(decode(bytes("d40c00"))).toEqual(new ExtData(12, bytes("00")));
});

describe("maxMemory", () => {
  test.each([
    ["records", "d47240 90", "40"],
    ["definitions", "c0", "d47240 91a161 01"],
    ["Sets", "c0", "d47300 90"],
    ["RegExps", "c0", "d47800 92a161a0"],
    ["Errors", "c0", "d46500 92a0a0"],
    ["typed arrays", "c0", "d47401"],
    ["invalid Dates", "c0", "d4ffff"],
    ["values with ids", "c0", "d66900000001 01"],
    ["Maps", "d47240 90", "80"],
  ])("counts %s", (_, first, item) => {
    const input = bytes(`dc03e9 ${first} ${item.repeat(1000)}`);
    expect(decode(input, { maxMemory: 2e6 })).toHaveLength(1001);
    const error = thrownBy(() => decode(input, { maxMemory: 50_000 }));
    expect([error.code, error.message]).toEqual(["LIMIT", expect.stringContaining("maxMemory")]);
  });

  test("counts bundled strings", () => {
    const input = packed(new Array(100).fill("x".repeat(500)), { bundleStrings: true });
    expect(thrownBy(() => decode(input, { maxMemory: 50_000 })).code).toBe("LIMIT");
  });

  test("starts afresh for each message, and for each reading of one", async () => {
    const message = encode([...range(100).map(() => []), new Map([[1, 2]])]);
    const input = concat(new Array(20).fill(message));
    expect([...decodeMulti(input, { maxMemory: 8000 })]).toHaveLength(20);
    expect(await streamed([input], { maxMemory: 8000 })).toHaveLength(20);
  });

  test("bounds the definitions that a stream keeps, but not those that it replaces", async () => {
    const definition = (id) => bytes(`d472${id.toString(16)} ${hex(encode(["k".repeat(2000)]))} 01`);
    const options = { maxMemory: 20_000 };
    expect(
      await streamed(
        range(30).map(() => definition(0x40)),
        options,
      ),
    ).toHaveLength(30);
    await expect(
      streamed(
        range(30).map((i) => definition(0x40 + i)),
        options,
      ),
    ).rejects.toThrow("maxMemory");
  });

  test.each([
    ["objects with a numeric key", "c0", `${"8114".repeat(100)}80`, 14_925, { mapsAsObjects: true }],
    ["records with a numeric key", "d47240 91a23230 c0", `${"40".repeat(100)}c0`, 29_000, {}],
    ["empty Maps", "d47240 90", "80", 3_000_000, {}],
    ["Errors", "c0", "d46500 92a0a0", 700_000, {}],
  ])(
    "by default, a few megabytes of %s do not end a process with a heap of 512 MB",
    (_, first, item, count, options) => {
      const head = bytes(`dd${(count + 1).toString(16).padStart(8, "0")} ${first}`);
      const input = Buffer.concat([head, Buffer.alloc(bytes(item).length * count, bytes(item))]);
      const script = `import { readFileSync } from "node:fs"; import { decode } from "snugpack/msgpackr";
      try { decode(readFileSync(0), ${JSON.stringify(options)}) } catch (error) { console.log(error.code) }`;
      const flags = ["--max-old-space-size=512", "--input-type=module", "-e", script];
      expect(execFileSync(process.execPath, flags, { input, encoding: "utf8" })).toBe("LIMIT\n");
    },
    60_000,
  );
});
