import { gzipSync } from "node:zlib";
import { ExtData, encode } from "snugpack";
import { compress } from "snugpack/lz4";
import { describe, expect, test } from "vitest";
import { frameOf } from "../../src/format/framing.ts";
import { gunzip } from "../../src/viewer/data/gunzip.ts";
import { hasLz4, unpackLz4 } from "../../src/viewer/data/unpack.ts";
import { MAX_VIEW_SIZE } from "../../src/viewer/limits.ts";
import { bytes, concat, hex, range } from "../support/helpers.js";
import { finish, rowsOf, treeOf } from "./support.js";

const record = encode({ text: "abc".repeat(50) });
const unpacked = (input, framing) => finish(unpackLz4(treeOf(input, framing))).result;

/** An Lz4Block of fewer than 15 literal bytes. */
const block = (data) =>
  encode(new ExtData(99, concat([encode(data.length), [data.length << 4], data].map(Buffer.from))));

describe("LZ4", () => {
  test("is unpacked for each top-level value, in or out of frames", () => {
    const values = [compress(record), encode(7), block(bytes("01 02"))];
    const expected = hex(concat([record, bytes("07 01 02")]));
    expect(hex(unpacked(concat(values)).bytes)).toBe(expected);
    expect(hex(unpacked(concat(values.map((value) => frameOf(value, "varint"))), "varint").bytes)).toBe(expected);
    expect([concat(values), record, concat([bytes("9201"), values[0]])].map((input) => hasLz4(treeOf(input)))).toEqual([
      true,
      false,
      false,
    ]);
  });

  test.each([
    ["a damaged block", bytes("c703 63 05 1001"), 1, /payload at byte 6 .* is damaged/],
    ["a payload that is cut short", block(bytes("92 01")), 3, /payload at byte 6 .* ends inside a value/],
    ["an empty payload", block(bytes("")), 1, /payload at byte 6 .* is (empty|damaged)/],
    ["a fault after it", bytes("92 01 c1"), 3, /0xc1/],
  ])("shows what comes before %s", (_, bad, offset, reason) => {
    const tree = unpacked(concat([block(bytes("07")), bad, block(bytes("08"))]));
    expect(rowsOf(tree)[0]).toBe("#1 7");
    expect(tree.damage).toMatchObject({ offset, reason: expect.stringMatching(reason) });
  });

  test("stops at the limit, over all payloads together", () => {
    const bomb = compress(encode(new Uint8Array(MAX_VIEW_SIZE / 3)));
    const tree = unpacked(concat(range(50).map(() => bomb)));
    expect(tree.damage).toMatchObject({ node: 3, reason: expect.stringContaining("more than the 64 MiB") });
  });
});

describe("gzip", () => {
  const data = encode(range(200_000));

  test("is unpacked", async () => {
    const { bytes: out, problem } = await gunzip(gzipSync(data));
    expect([Buffer.compare(out, data), problem]).toEqual([0, undefined]);
  });

  test("that is cut short gives its start", async () => {
    const { bytes: out, problem } = await gunzip(gzipSync(data).subarray(0, 200_000));
    expect([Buffer.compare(out, data.subarray(0, out.length)), out.length > 0, problem]).toEqual([
      0,
      true,
      "The gzip data is cut short",
    ]);
  });

  test("is refused past the limit", async () => {
    await expect(gunzip(gzipSync(new Uint8Array(MAX_VIEW_SIZE + 1)))).rejects.toThrow("more than the 64 MiB");
  });
});
