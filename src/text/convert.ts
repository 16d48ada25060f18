// The public conversions between MessagePack and JSON or the lossless text.

import { decodeSettings, refuseOptions } from "../codec/internal.js";
import { type BytesLike, toBytes, viewOf } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import { toDecodeError, truncated } from "../format/fault.js";
import { explain } from "../format/looks-like.js";
import { skipValues } from "../format/read/scan.js";
import { newOutput } from "../format/write/output.js";
import { Walker } from "../wire/walker.js";
import { Char } from "./characters.js";
import { END, Lexer } from "./lexer.js";
import { parseValue, START_POSITION, skipLineEnd, textError } from "./parser.js";
import { print } from "./printer.js";
import { utf8Of } from "./scalar-parser.js";
import { TextOutput } from "./text-output.js";

/** The options of `toJson` and `toText`. The codec's limits, extensions, `schema` and `framing` are refused. */
export interface TextOptions {
  /** Spaces for each level, from 0 to 10. With 0, a value is one line. Default: 0 for `toJson`, 2 for `toText`. */
  readonly indent?: number;
  /** `toJson` prints a float 32 as the shortest decimal that rounds to it, as `toText` always does. Default false. */
  readonly shortestFloat32?: boolean;
}

/**
 * Prints MessagePack as JSON, keeping 64-bit integers and the order of keys. What JSON lacks becomes an object such as
 * `{"$bin": "AP8="}`. Several values in a row become JSON Lines.
 *
 * @example
 * toJson(encode({ id: 1 })); // '{"id":1}'
 */
export function toJson(bytes: BytesLike, options?: TextOptions): string {
  return printAll(bytes, options, false);
}

/**
 * Prints MessagePack in a superset of JSON from which `fromText` makes the same bytes.
 *
 * @example
 * toText(encode([Uint8Array.of(255)]), { indent: 0 }); // '[h"ff"]'
 */
export function toText(bytes: BytesLike, options?: TextOptions): string {
  return printAll(bytes, options, true);
}

/**
 * Converts JSON or JSON Lines to MessagePack in its shortest form. It takes no options. A syntax error is a
 * `DecodeError` with `line` and `column`.
 *
 * @example
 * fromJson('{"id": 18446744073709551615}'); // the integer is exact
 */
export function fromJson(text: string): Uint8Array<ArrayBuffer>;
export function fromJson(text: string, options?: unknown): Uint8Array<ArrayBuffer> {
  return parseAll(text, options, false);
}

/**
 * Converts the output of `toText`, or JSON, to MessagePack. It takes no options. A syntax error is a `DecodeError` with
 * `line` and `column`.
 *
 * @example
 * fromText('{1: h"00ff", "ratio": float32(0.5)}');
 */
export function fromText(text: string): Uint8Array<ArrayBuffer>;
export function fromText(text: string, options?: unknown): Uint8Array<ArrayBuffer> {
  return parseAll(text, options, true);
}

/** The first error in a run of values, with its path. `base` is where the bytes start in their stream. */
export function firstFault(bytes: Uint8Array, base = 0): DecodeError | undefined {
  const walker = new Walker(bytes);
  try {
    while (walker.next());
    return undefined;
  } catch (thrown) {
    return walker.errorFor(thrown, base);
  }
}

function printAll(source: BytesLike, options: TextOptions | undefined, exact: boolean): string {
  const bytes = toBytes(source);
  refuseOptions("printing text", options, DecodeError);
  const indent = options?.indent ?? (exact ? 2 : 0);
  if (!Number.isInteger(indent) || indent < 0 || indent > 10) {
    throw new DecodeError("indent must be an integer from 0 to 10", { code: "INVALID_ARGUMENT" });
  }
  const { shortestFloat32 } = decodeSettings({ shortestFloat32: options?.shortestFloat32 });
  if (bytes.length === 0) throw toDecodeError(explain(truncated(0), bytes));
  const input = { bytes, view: viewOf(bytes) };
  const out = new TextOutput();
  let pos = 0;
  try {
    while (pos < bytes.length) {
      skipValues(input.view, pos, bytes.length, 1);
      if (pos > 0) out.char(Char.LineFeed);
      pos = print(out, input, pos, { exact, indent, shortestFloat32 });
    }
    return out.toString();
  } catch (thrown) {
    throw firstFault(bytes) ?? toDecodeError(thrown, pos);
  }
}

function parseAll(text: string, options: unknown, exact: boolean): Uint8Array<ArrayBuffer> {
  if (typeof text !== "string") throw new DecodeError("Wanted a string of text", { code: "INVALID_ARGUMENT" });
  refuseOptions("parsing text", options, DecodeError);
  const lexer = new Lexer(utf8Of(text.startsWith("\ufeff") ? text.slice(1) : text));
  const output = newOutput();
  let end = 0;
  try {
    do end = parseValue(lexer, output, end, exact);
    while (skipLineEnd(lexer) && lexer.peek() !== END);
    return output.bytes.slice(0, end);
  } catch (thrown) {
    throw textError(thrown, lexer, START_POSITION);
  }
}
