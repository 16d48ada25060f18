import { gzipSync } from "node:zlib";
import { Packr } from "msgpackr";
import { ExtData, encode } from "snugpack";
import { compress } from "snugpack/lz4";
import { describe, expect, test } from "vitest";
import { framed } from "../support/frames.js";
import { bytes, concat, range } from "../support/helpers.js";
import { firstOutput, run } from "./run.js";

const table = encode({
  meta: { n: 2 },
  rows: [{ id: 1, tags: ["a", "b"] }, {}, { id: 3, tags: [] }],
  none: [],
  "*": 0,
});
const succeeds = (command, input, text) => expect(run(command, input)).toMatchObject({ status: 0, text, error: "" });
const fails = (command, input, message, text = "") =>
  expect(run(command, input)).toMatchObject({ status: 1, text, error: expect.stringMatching(message) });

test.each([
  ["get rows[*].id", table, "1\n3\n"],
  ["get $.rows[*].tags[*]", table, '"a"\n"b"\n'],
  ["get meta[*]", table, "2\n"],
  ["get none[*].id", table, ""],
  ['get ["*"]', table, "0\n"],
  ["get rows[*].id", concat([table, bytes("c0"), table]), "1\n3\n1\n3\n"],
  ["get rows[*].id", gzipSync(table), "1\n3\n"],
  ["get rows[*].id", compress(table, { minLength: 0 }), "1\n3\n"],
  ["get rows[*].id --framing u32be", framed(table, "u32be"), "1\n3\n"],
  ["get [*].id", new Packr().pack([{ id: 1 }, { id: 3 }]), "1\n3\n"],
])("%s (%#)", succeeds);

test.each([
  ["get row[*].id", table, /nothing at row\[\*\]\.id.*the keys "meta", "rows", "none"/],
  ["get rows[*].name", table, /the keys "id", "tags" at \$\.rows\[0\]/],
  ["get rows[7]", table, /array of length 3/],
  ["get meta.n[*]", table, /found .*integer at \$\.meta\.n/],
  ["get 1", bytes("82 01 a161 a131 a162"), /key/],
])("%s says what is wrong (%#)", fails);

describe("a value too large to hold", () => {
  const rows = range(20_000).map((id) => ({ id, name: `row ${id}` }));
  const ids = `${range(20_000).join("\n")}\n`;
  // The bytes of msgpackr's marker, inside a payload.
  const filler = Buffer.alloc(5 << 20, bytes("d4 72 40 91 a161 01 00 00 00 00"));
  const large = encode({ before: filler, rows, after: filler });

  test("is passed over, and --max-size limits only what is printed", () => {
    succeeds("get rows[*].id --max-size 100", large, ids);
    fails("get after --max-size 100", large, /exceeds --max-size/);
  });

  test("gives its items before it ends", async () => {
    expect(await firstOutput("get rows[*].id", large.subarray(0, filler.length + 1000))).toMatch(/^0\n/);
  });

  test("may be followed by values of any kind", () => {
    const last = { rows: [{ id: -1 }] };
    const input = concat([large, compress(encode(last), { minLength: 0 }), large, new Packr().pack(last)]);
    succeeds("get rows[*].id", input, `${ids}-1\n${ids}-1\n`);
  });

  test("is checked to its end", () => {
    fails("get rows[*].id", large.subarray(0, -1), /ends inside a value at \$\.after/, ids);
    const damaged = encode({ before: filler, rows, after: [null] }).fill(0xc1, -1);
    fails("get rows[*].id", damaged, new RegExp(`0xc1 at \\$\\.after.* \\(byte ${damaged.length - 1}\\)`), ids);
  });

  test("has its offsets from the start of the input", () => {
    const input = concat([encode({ rows: 1 }), encode({ before: filler, after: [null] }).fill(0xc1, -1)]);
    fails("get rows", input, new RegExp(`0xc1 .*byte ${input.length - 1}`), "1\n");
  });

  test("is still unpacked from LZ4 and from msgpackr's records", () => {
    succeeds("get rows[*].id", new Packr().pack({ before: filler, rows }), ids);
    const noise = Uint32Array.from(range(1_200_000), (n) => Math.imul(n ^ (n >> 7), 2_654_435_761));
    succeeds("get rows[*].id", compress(encode({ noise, rows })), ids);
  });

  test("asks what to do with a late marker of msgpackr's", () => {
    const late = new Packr().pack([filler, { id: 1 }]);
    fails("get [1].id", late, /use --msgpackr .*--plain/);
    succeeds("get [1].id --msgpackr", late, "1\n");
    succeeds("get [2]", encode([filler, new ExtData(0x72, bytes("01")), 7]), "7\n");
  });
});
