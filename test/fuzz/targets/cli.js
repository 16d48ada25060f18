// The subcommands from input to output, in this process: gzip, charsets, framing, LZ4, msgpackr's dialect and the notes.

import assert from "node:assert";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { compress } from "snugpack/lz4";
import { toText } from "snugpack/text";
import { value, writerOptions, written } from "../../msgpackr/arbitraries.js";
import { FRAMINGS, framed } from "../../support/frames.js";
import cli from "../internals.js";
import { bare, utf8, values } from "../shared.js";

/** The output, or undefined if the command refuses the input in the proper way. */
async function run(line, input, chunkSize) {
  const options = cli.parseArguments(line.split(" "));
  async function* chunks() {
    for (let pos = 0; pos < input.length; pos += chunkSize) {
      const chunk = Buffer.from(input.subarray(pos, pos + chunkSize));
      yield chunk;
      // A file's chunks share one buffer.
      chunk.fill(0xc1);
    }
  }
  const parts = [];
  const out = { isTerminal: false, write: async (data) => void parts.push(Buffer.from(data)) };
  try {
    await cli[options.command](cli.uncompressed(chunks(), options), out, options);
    return Buffer.concat(parts);
  } catch (error) {
    const isRefusal = error instanceof cli.DataError || error instanceof cli.MsgpackError;
    if (!isRefusal || error.code === "EXTENSION") throw error;
    return undefined;
  }
}

/** gzip and msgpackr's dialect are detected from the first chunks, so damage further on may or may not be seen. */
function isGuessed(input, line) {
  const hasMarker = /[\xd4-\xd6][beirsx]/.test(Buffer.from(input).toString("latin1"));
  return input[0] === 0x1f || (hasMarker && !line.includes("--msgpackr"));
}

/** `samples` are pairs of an input and a command line. The result must not depend on where the chunks end. */
function commandTarget(samples) {
  return {
    seeds: samples.map(([input, line]) => ({ input: Uint8Array.from(input), line })),
    async check(input, { line }) {
      const whole = await run(line, input, Infinity);
      const chunked = await run(line, input, 1 + (input.length >> 2));
      if (isGuessed(input, line)) return;
      assert.strictEqual(chunked?.toString("hex"), whole?.toString("hex"), line);
    },
    expandsTo: (input) => input.length * 1000,
  };
}

const short = values.filter(({ length }) => length < 1000);
const readers = fc.constantFrom(
  "decode",
  "decode --exact",
  "get a[0]",
  "get [*]",
  "get [*][0] --max-size 16",
  "validate",
  "validate --no-strict",
  "convert",
);
const dialect = fc
  .tuple(writerOptions, fc.array(value, { minLength: 1, maxLength: 2 }))
  .map(([options, list]) => Buffer.concat(written(options, list)?.messages ?? []))
  .filter(({ length }) => length > 0 && length < 4000);
const savedText = fc
  .tuple(short, fc.constantFrom("utf8", "utf16le"), fc.constantFrom("", "\ufeff"))
  .map(([input, charset, mark]) => Buffer.from(mark + toText(input), charset));
const withFraming = fc
  .tuple(short, fc.constantFrom(...FRAMINGS), readers)
  .map(([input, framing, line]) => [framed(input, framing), `${line} --framing ${framing}`]);
const lz4 = short.map((input) => compress(input, { minLength: 0 }));

const spell = (key) => (key === null ? "[*]" : /^\w+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`);

export const TARGETS = {
  "command: bytes": commandTarget(
    fc.oneof(fc.tuple(fc.oneof(short, lz4), fc.oneof(readers, fc.constant("inspect"))), withFraming),
  ),
  "command: gzip": commandTarget(fc.tuple(short.map(gzipSync), readers)),
  "command: msgpackr": commandTarget(fc.tuple(dialect, fc.constantFrom("decode", "decode --msgpackr", "validate"))),
  "command: text": commandTarget(fc.tuple(savedText, fc.constantFrom("encode", "encode --canonical", "convert"))),
  "command: paths": {
    seeds: bare(
      fc.array(fc.oneof(fc.string(), fc.nat().map(String))).map((keys) => utf8(`$${keys.map(spell).join("")}`)),
    ),
    check(input) {
      let path;
      try {
        path = cli.parsePath(Buffer.from(input).toString());
      } catch (error) {
        if (error instanceof cli.UsageError) return;
        throw error;
      }
      assert.deepStrictEqual(cli.parsePath(`$${path.map(spell).join("")}`), path);
    },
  },
};
