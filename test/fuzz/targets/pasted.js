// Pasted text, as the command and the viewer read it: hex, base64, dumps and literals.

import assert from "node:assert";
import fc from "fast-check";
import { BASE64_FORMS, HEX_FORMS } from "../../detect/forms.js";
import { PRINTERS } from "../../detect/printers.js";
import internals from "../internals.js";
import { bare, utf8, values } from "../shared.js";

const { PastedReader, DecodeError } = internals;
const readPasted = (text, encoding) => internals.readPasted(text, encoding).bytes;

/** What `read` gives, or undefined if it refuses the input in the proper way. */
function unlessRefused(read) {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return undefined;
  }
}

const hexOf = (read) => unlessRefused(() => Buffer.from(read()).toString("hex"));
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
      // Each piece may rescan a run of up to 64 KiB of digits, so a long text comes in larger pieces.
      const sizes = text.length > 10_000 ? [1001, Infinity] : [1, 5, Infinity];
      const results = sizes.map((size) => hexOf(() => inPieces(text, encoding, Math.min(size, text.length))));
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

/** A dump's "*" lines may stand for 64 MiB. */
const expandsTo = (input) => (input.includes(0x2a) ? 64 << 20 : 0);

/** Base64 may also be hex, as 0X8A is, and has a target of its own. */
const DUMPS = Object.values(PRINTERS).filter((print) => print !== PRINTERS.base64);

export const TARGETS = {
  hex: plain("hex", (text) => /^(?:[\da-f]{2}|\n)*$/.test(text)),
  base64: plain("base64", (text) => /^(?:[\w+/]{4}|\n)*(?:[\w+/]{2}==|[\w+/]{3}=)?$/.test(text)),
  dumps: {
    seeds: fc
      .tuple(short, fc.constantFrom(...DUMPS), fc.boolean())
      .map(([data, print, repeats]) => ({ data, text: print(data), repeats }))
      .map(({ data, text, repeats }) => ({
        data,
        text,
        input: utf8(repeats ? text.replace(/\n.*\n/, "\n*\n") : text),
      })),
    check(input, sample) {
      const text = textOf(input);
      const read = unlessRefused(() => readPasted(text));
      if (read && text === sample.text && !/^b'[^\\]*'$/.test(text)) assert.deepStrictEqual(read, sample.data);
      if (read && !text.includes("*")) assert(read.length <= text.length * 2);
      unlessRefused(() => readPasted(text, "base64"));
    },
    expandsTo,
  },
  "pasted forms": {
    seeds: bare(fc.constantFrom(...HEX_FORMS, ...BASE64_FORMS).map(([text]) => utf8(text))),
    check(input) {
      const text = textOf(input);
      for (const encoding of [undefined, "hex", "base64"]) unlessRefused(() => readPasted(text, encoding));
      for (const encoding of ["hex", "base64"]) unlessRefused(() => inPieces(text, encoding, 1000));
    },
    expandsTo,
  },
};
