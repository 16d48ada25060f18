// The command's own parsers: hex, base64, dumps, literals and paths.

import assert from "node:assert";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import fc from "fast-check";
import { PRINTERS } from "../../detect/printers.js";
import { bare, utf8, values } from "../shared.js";

// No entry exports them, so they are built here.
const { outputFiles } = await build({
  stdin: {
    contents: `export * from "./detect/pasted/read-pasted.ts"; export * from "./cli/usage/path.ts";
      export * from "./cli/messages.ts"; export * from "./format/errors.ts";`,
    resolveDir: fileURLToPath(new URL("../../../src", import.meta.url)),
  },
  bundle: true,
  format: "esm",
  platform: "node",
  write: false,
});
const { readPasted, PastedReader, parsePath, DecodeError, UsageError } = await import(
  `data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`
);

/** What `read` gives, or undefined if it refuses the input in the proper way. */
function unlessRefused(Refusal, read) {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return undefined;
  }
}

const hexOf = (read) => unlessRefused(DecodeError, () => Buffer.from(read()).toString("hex"));
const textOf = (input) => Buffer.from(input).toString();
const short = values.filter(({ length }) => length < 100);

function inPieces(text, encoding, size) {
  const reader = new PastedReader(encoding);
  const pieces = [];
  for (let pos = 0; pos < text.length; pos += size) pieces.push(reader.push(text.slice(pos, pos + size)));
  return Buffer.concat([...pieces, reader.finish()]);
}

/** Plain text has one reading, which is Node's, wherever the pieces end. */
function plain(encoding, isClean) {
  return {
    seeds: bare(short.map((data) => utf8(Buffer.from(data).toString(encoding).replace(/.{20}/g, "$&\n")))),
    check(input) {
      const text = textOf(input);
      const results = [1, 5, Infinity].map((size) => hexOf(() => inPieces(text, encoding, Math.min(size, text.length))));
      assert.equal(new Set(results).size, 1);
      if (results[0] !== undefined)
        assert.equal(
          hexOf(() => readPasted(text, encoding)),
          results[0],
        );
      if (isClean(text)) assert.equal(results[0], Buffer.from(text.replace(/\n/g, ""), encoding).toString("hex"));
    },
  };
}

const spell = (key) => (/^\w+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`);

export const TARGETS = {
  hex: plain("hex", (text) => /^(?:[\da-f]{2}|\n)*$/.test(text)),
  base64: plain("base64", (text) => /^(?:[\w+/]{4}|\n)*(?:[\w+/]{2}==|[\w+/]{3}=)?$/.test(text)),
  dumps: {
    seeds: fc
      .tuple(short, fc.constantFrom(...Object.values(PRINTERS)), fc.boolean())
      .map(([data, print, repeats]) => ({ data, text: print(data), repeats }))
      .map(({ data, text, repeats }) => ({
        data,
        text,
        input: utf8(repeats ? text.replace(/\n.*\n/, "\n*\n") : text),
      })),
    check(input, sample) {
      const text = textOf(input);
      const read = unlessRefused(DecodeError, () => readPasted(text));
      if (read && text === sample.text && !/^b'[^\\]*'$/.test(text)) assert.deepStrictEqual(read, sample.data);
      if (read && !text.includes("*")) assert(read.length <= text.length * 2);
      unlessRefused(DecodeError, () => readPasted(text, "base64"));
    },
  },
  paths: {
    seeds: bare(
      fc.array(fc.oneof(fc.string(), fc.nat().map(String))).map((keys) => utf8(`$${keys.map(spell).join("")}`)),
    ),
    check(input) {
      const path = unlessRefused(UsageError, () => parsePath(textOf(input)));
      if (path) assert.deepStrictEqual(parsePath(`$${path.map(spell).join("")}`), path);
    },
  },
};
