// Parses one scalar and writes it as MessagePack. The functions that write return the position after the value.

import { putTimestamp } from "../codec/internal.js";
import { viewOf } from "../format/bytes.js";
import { isExtType } from "../format/ext-data.js";
import { Fault } from "../format/fault.js";
import { Kind, Lead, Size } from "../format/lead.js";
import { leadNamed } from "../format/names.js";
import { quote } from "../format/quote.js";
import { kindOf } from "../format/read/head.js";
import { decodeUtf8 } from "../format/read/utf8.js";
import { toNumber } from "../format/to-number.js";
import { type Output, reserve, writeBytes } from "../format/write/output.js";
import {
  checkFloat32,
  put32,
  putBigInt,
  putBinHead,
  putByte,
  putExtHead,
  putFloat32,
  putFloat64,
  putNumber,
  putStrHead,
} from "../format/write/put.js";
import { putIntegerAs, putLengthAs } from "../format/write/put-exact.js";
import { encodeUtf8, utf8Length, writeStr } from "../format/write/utf8.js";
import { Char } from "./characters.js";
import type { Lexer } from "./lexer.js";
import { PlainNaN, parseTimestamp } from "./scalar-text.js";

/** Lengths of an integer's text. */
const enum Digits {
  /** Up to this length it is exact as a number. */
  Safe = 15,
  Beyond64Bits = 22,
}

function isIntegerText(text: string): boolean {
  return !text.includes(".") && !text.includes("e") && !text.includes("E");
}

function outOfRange(text: string, what: string): Fault {
  return new Fault("OUT_OF_RANGE", `The number ${quote(text)} does not fit ${what}`);
}

function finite(text: string): number {
  const value = Number(text);
  if (!Number.isFinite(value)) throw outOfRange(text, "a float");
  return value;
}

function writeNumber(view: DataView, pos: number, text: string): number {
  const value = finite(text);
  if (!isIntegerText(text)) return putFloat64(view, pos, value);
  if (text.length <= Digits.Safe) return putNumber(view, pos, value);
  const exact = BigInt(text);
  if (exact >= -(2 ** 63) && exact < 2 ** 64) return putBigInt(view, pos, exact);
  // JavaScript and others print large floats without a point.
  if (`${value}` === text || BigInt(value) === exact) return putFloat64(view, pos, value);
  throw outOfRange(text, "64 bits; add .0 to round it, or quote it");
}

function writeFloat(view: DataView, pos: number, value: number, single: boolean): number {
  if (single) checkFloat32(value);
  if (!Number.isNaN(value)) return single ? putFloat32(view, pos, value) : putFloat64(view, pos, value);
  if (single) return put32(view, pos, Lead.Float32, PlainNaN.Single);
  view.setUint32(put32(view, pos, Lead.Float64, PlainNaN.Double), 0);
  return pos + 9;
}

export function parseString(lexer: Lexer, output: Output, pos: number): number {
  const text = lexer.string();
  if (typeof text === "string") return writeStr(output, pos, text, false);
  return writeBytes(output, putStrHead(reserve(output, pos, Size.MaxHead), pos, text.length, false), text);
}

/** A word, with its minus sign if it has one. */
function signedWord(lexer: Lexer): string {
  return (lexer.take(Char.Minus) ? "-" : "") + lexer.word();
}

function unknownWord(lexer: Lexer, start: number, word: string, wanted: string): Fault {
  if (word === "" || lexer.pos >= lexer.bytes.length) {
    const fault = lexer.unexpected(wanted, start);
    // At the very end, it may be the beginning of a word that does exist.
    if (word !== "") [fault.code, fault.reason] = ["TRUNCATED", `Wanted ${wanted}, found ${quote(word)}`];
    return fault;
  }
  return new Fault("SYNTAX", `Wanted ${wanted}, found ${quote(word)}`, start);
}

const SPECIAL_FLOATS = ["NaN", "Infinity", "-Infinity"];

export function parseScalar(lexer: Lexer, output: Output, pos: number, exact: boolean): number {
  if (lexer.peek() === Char.Quote) return parseString(lexer, output, pos);
  const view = reserve(output, pos, Size.MaxTimestamp);
  if (lexer.atNumber) return writeNumber(view, pos, lexer.number());
  const start = lexer.pos;
  const word = signedWord(lexer);
  if (word === "null") return putByte(view, pos, Lead.Nil);
  if (word === "true" || word === "false") return putByte(view, pos, word === "true" ? Lead.True : Lead.False);
  if (exact && SPECIAL_FLOATS.includes(word)) return writeFloat(view, pos, Number(word), false);
  if (exact && word === "h") {
    const data = lexer.hex();
    return writeBytes(output, putBinHead(view, pos, data.length), data);
  }
  const lead = leadNamed(word);
  const takesArguments =
    lead === undefined
      ? ["str", "ext", "timestamp"].includes(word)
      : lead >= Lead.Bin8 && (lead < Lead.FixExt1 || lead >= Lead.Str8);
  if (!exact || !takesArguments) throw unknownWord(lexer, start, word, "a value");
  lexer.expect(Char.OpenParen);
  const end = parseArguments(lexer, output, pos, word, lead);
  lexer.expect(Char.CloseParen);
  return end;
}

/** Parses the arguments of `word(...)`. `lead` is the format that the word names, if it names one. */
function parseArguments(lexer: Lexer, output: Output, pos: number, word: string, lead: number | undefined): number {
  const { view } = output;
  if (word === "timestamp") {
    const text = lexer.string();
    const time = parseTimestamp(typeof text === "string" ? text : (decodeUtf8(text, 0, text.length) as string));
    if (!time) throw new Fault("INVALID_TIMESTAMP", 'Wanted a time such as "2026-01-02T03:04:05.678Z"');
    return putTimestamp(view, pos, time.seconds, time.nanoseconds);
  }
  const kind = lead === undefined ? (word === "str" ? Kind.Str : Kind.Ext) : kindOf(lead);
  if (kind === Kind.Integer) return putIntegerAs(view, pos, lead as number, parseInteger(lexer));
  if (kind === Kind.Float) return parseFloatForm(lexer, output, pos, lead === Lead.Float32);

  const type = kind === Kind.Ext ? toNumber(parseInteger(lexer)) : 0;
  if (!isExtType(type)) throw outOfRange(`${type}`, "an ext's type, -128 to 127");
  if (kind === Kind.Ext) lexer.expect(Char.Comma);
  const data =
    kind === Kind.Str && lexer.peek() === Char.Quote
      ? utf8Of(lexer.string())
      : parseHex(lexer, 'bytes such as h"00ff"');
  let start: number;
  if (lead === undefined) {
    start = kind === Kind.Str ? putStrHead(view, pos, data.length, false) : putExtHead(view, pos, type, data.length);
  } else {
    start = putLengthAs(view, pos, lead, data.length);
    if (kind === Kind.Ext) start = putByte(view, start, type);
  }
  return writeBytes(output, start, data);
}

function parseInteger(lexer: Lexer): bigint {
  const text = lexer.number();
  if (!isIntegerText(text) || text.length >= Digits.Beyond64Bits) throw outOfRange(text, "an integer of 64 bits");
  return BigInt(text);
}

function parseHex(lexer: Lexer, wanted: string): Uint8Array {
  lexer.expect(Char.H, wanted);
  return lexer.hex();
}

function parseFloatForm(lexer: Lexer, output: Output, pos: number, single: boolean): number {
  const { view } = output;
  if (lexer.atNumber) return writeFloat(view, pos, finite(lexer.number()), single);
  const start = lexer.pos;
  const word = signedWord(lexer);
  if (SPECIAL_FLOATS.includes(word)) return writeFloat(view, pos, Number(word), single);
  if (word !== "h") throw unknownWord(lexer, start, word, "a number");
  const bits = lexer.hex();
  if (bits.length !== (single ? 4 : 8))
    throw new Fault("SYNTAX", `Wanted the ${single ? 4 : 8} bytes of a float`, start);
  return writeBytes(output, putByte(view, pos, single ? Lead.Float32 : Lead.Float64), bits);
}

export function utf8Of(text: Uint8Array | string): Uint8Array {
  if (typeof text !== "string") return text;
  const bytes = new Uint8Array(utf8Length(text));
  encodeUtf8(viewOf(bytes), 0, text);
  return bytes;
}
