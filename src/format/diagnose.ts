// Guesses what non-MessagePack input is, to improve the error message of a call that has failed. The stack may be
// nearly full then, where compiling a regular expression aborts V8, so this file has none.

import type { ErrorCode } from "./errors.js";
import type { Fault } from "./fault.js";
import { Kind, Lead } from "./lead.js";
import { quote } from "./quote.js";
import { kindOf } from "./read/head.js";
import { decodeUtf8 } from "./read/utf8.js";
import { COMMON_SIGNATURES, compressionOf, isContainer, likelyFraming, startsWithAny } from "./sniff.js";

/** How many of the input's first bytes are looked at. */
export const enum SampleSize {
  Text = 64,
  /** msgpackr's first record may lie inside plain containers. */
  Any = 4096,
}

const MANGLED = "binary data that has passed through a string; keep it as bytes all the way";

/** Codes that say nothing about what the input is. */
const UNRELATED_CODES: readonly ErrorCode[] = ["EXTENSION", "INVALID_ARGUMENT", "LIMIT", "MAX_DEPTH"];

/** Adds to `fault` what the input looks like. `start` is its first bytes, and `rest` those from the fault on. */
export function explain(fault: Fault, start: Uint8Array, rest = start.subarray(fault.offset)): Fault {
  if (fault.isExplained || UNRELATED_CODES.includes(fault.code)) return fault;
  const isTrailing = fault.code === "TRAILING_BYTES";
  const isPadded = isTrailing && rest[0] === 0 && rest.every((byte) => byte === 0);
  const diagnosis = diagnose(start) ?? (isPadded && "The rest is zeros; use decodeFirst to ignore padding");
  // These two reasons end in advice for valid MessagePack, which would mislead here.
  const hasAdvice = isTrailing || fault.code === "INVALID_KEY";
  if (diagnosis) fault.reason = `${hasAdvice ? fault.reason.split(";")[0] : fault.reason}. ${diagnosis}`;
  return fault;
}

/** A sentence on what input that starts with `start` looks like and what to do, unless it looks like MessagePack. */
export function diagnose(start: Uint8Array): string | undefined {
  // A UTF-8 decoder replaces the first byte of a map or an array with U+FFFD.
  const meaning = startsWithAny(start, ["efbfbd"]) ? MANGLED : (diagnoseText(start) ?? diagnoseBinary(start));
  return meaning && `The input looks like ${meaning}`;
}

function diagnoseBinary(start: Uint8Array): string | undefined {
  const compression = compressionOf(start, COMMON_SIGNATURES);
  if (compression) return `${compression}; decompress it first`;
  // A map's or an array's first byte, read as Latin-1 and then written as two bytes of UTF-8.
  const lead = start[0] === 0xc2 ? start[1] : start[0] === 0xc3 ? start[1] + 0x40 : 0;
  if (start[1] >> 6 === 2 && isContainer(lead) && utf8AtStart(start)) return MANGLED;
  if (hasRecords(start)) return "msgpackr's records; read it with snugpack/msgpackr";
  const framing = likelyFraming(start);
  return framing && `values behind length prefixes; read it with snugpack/stream and framing: "${framing}"`;
}

export function hasRecords(start: Uint8Array): boolean {
  return start.subarray(0, SampleSize.Any).some((_, pos) => definesRecord(start, pos));
}

/** An ext of type "r" that holds an id, then an array of keys. */
function definesRecord(bytes: Uint8Array, pos: number): boolean {
  const size = bytes[pos] === Lead.FixExt1 ? 3 : bytes[pos] === Lead.FixExt2 ? 4 : 0;
  return size > 0 && bytes[pos + 1] === 0x72 && bytes[pos + 2] >> 6 === 1 && kindOf(bytes[pos + size]) === Kind.Array;
}

/** The first bytes as a string, if they are UTF-8. The last character may be cut. */
function utf8AtStart(start: Uint8Array): string | undefined {
  const text = decodeUtf8(start, 0, Math.min(start.length, SampleSize.Text), true) as string;
  return text.slice(0, -1).includes("\ufffd") ? undefined : text;
}

/** The first bytes as trimmed text, if they are UTF-8 without control characters. `trim` drops a byte order mark too. */
export function textAtStart(start: Uint8Array): string | undefined {
  const text = utf8AtStart(start);
  return text && [...text].every((each) => each >= " " || "\t\n\r".includes(each)) ? text.trim() : undefined;
}

function diagnoseText(start: Uint8Array): string | undefined {
  if (start[0] === 0xff && start[1] === 0xfe && start[3] === 0) return "UTF-16 text; save it as bytes";
  const text = textAtStart(start) ?? "";
  const consistsOf = (alphabet: string): boolean => [...text.toLowerCase()].every((each) => alphabet.includes(each));
  const startsWith = (...prefixes: string[]): boolean => prefixes.some((prefix) => text.startsWith(prefix));

  if (startsWith('{"0":', '{"type":"Buffer"')) return "bytes that were turned into JSON; send them as a binary body";
  if (startsWith("[object ")) return MANGLED;
  if (text.includes(",") && consistsOf("0123456789,")) return `${MANGLED}, as a Buffer from encodeBuffer`;
  if (text.length < 2) return undefined;
  if (startsWith("{", "[", '"')) return "JSON; read it with JSON.parse";
  if (startsWith("<")) return "HTML or XML, such as an error page; check the address and the status";
  if (text.length < 4 || text[0] > "~") return undefined;
  if (consistsOf("0123456789abcdef \r\n")) return "hex text; turn it into bytes first";
  // In base64 a map or an array starts with one of these.
  if ("ghijklmn3".includes(text[0]) && consistsOf("abcdefghijklmnopqrstuvwxyz0123456789+/-_=\r\n")) {
    return "base64 text; turn it into bytes first";
  }
  return `plain text: ${quote(text)}`;
}
