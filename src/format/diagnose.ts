// Recognises the commonest kinds of input that are not MessagePack. It runs only once decoding has failed.

import type { ErrorCode } from "./errors.js";
import type { Fault } from "./fault.js";
import { Kind, Lead } from "./lead.js";
import { quote } from "./quote.js";
import { kindOf } from "./read/head.js";
import { decodeUtf8 } from "./read/utf8.js";
import { COMMON_SIGNATURES, compressionOf, isContainer, likelyFraming, startsWithAny } from "./sniff.js";

export const enum Sample {
  Text = 64,
  /** The most that is needed. msgpackr's first record may lie inside plain containers. */
  Size = 4096,
}

const MANGLED = "binary data that has passed through a string; keep it as bytes all the way";

/** Codes that say nothing about what the input is. */
const UNRELATED: readonly ErrorCode[] = ["EXTENSION", "INVALID_ARGUMENT", "LIMIT", "MAX_DEPTH"];

/** Adds to `fault` what the input looks like, if it does not look like MessagePack. `start` is its first bytes. */
export function explain(fault: Fault, start: Uint8Array): Fault {
  const diagnosis = fault.isExplained || UNRELATED.includes(fault.code) ? undefined : diagnose(start);
  if (diagnosis === undefined) return fault;
  // The usual advice for these two would only lead to junk.
  const hasAdvice = fault.code === "TRAILING_BYTES" || fault.code === "INVALID_KEY";
  fault.reason = `${hasAdvice ? fault.reason.split(";")[0] : fault.reason}. ${diagnosis}`;
  return fault;
}

/** A sentence on what input that starts with `start` looks like and what to do, unless it looks like MessagePack. */
export function diagnose(start: Uint8Array): string | undefined {
  // U+FFFD, which a UTF-8 decoder made of the first byte.
  const meaning = startsWithAny(start, ["efbfbd"]) ? MANGLED : (meaningOfText(start) ?? meaningOfBinary(start));
  return meaning && `The input looks like ${meaning}`;
}

function meaningOfBinary(start: Uint8Array): string | undefined {
  const compression = compressionOf(start, COMMON_SIGNATURES);
  if (compression) return `${compression}; decompress it first`;
  // The head of a map or an array, taken for Latin-1 and then written as UTF-8.
  const lead = start[0] === 0xc2 ? start[1] : start[0] === 0xc3 ? start[1] + 0x40 : 0;
  if (start[1] >> 6 === 2 && isContainer(lead) && isUtf8(start.subarray(0, Sample.Text))) return MANGLED;
  if (hasRecords(start)) return "msgpackr's records; read it with snugpack/msgpackr";
  const framing = likelyFraming(start);
  return framing && `values behind length prefixes; read it with snugpack/stream and framing: "${framing}"`;
}

export function hasRecords(start: Uint8Array): boolean {
  return start.subarray(0, Sample.Size).some((_, pos) => definesRecord(start, pos));
}

/** An ext of type "r" that holds an id, then an array of keys. */
function definesRecord(bytes: Uint8Array, pos: number): boolean {
  const size = bytes[pos] === Lead.FixExt1 ? 3 : bytes[pos] === Lead.FixExt2 ? 4 : 0;
  return size > 0 && bytes[pos + 1] === 0x72 && bytes[pos + 2] >> 6 === 1 && kindOf(bytes[pos + size]) === Kind.Array;
}

/** The sample may end inside a character. */
function isUtf8(sample: Uint8Array): boolean {
  return !decodeUtf8(sample, 0, sample.length, true)?.slice(0, -1).includes("\ufffd");
}

function meaningOfText(start: Uint8Array): string | undefined {
  const sample = start.subarray(0, Sample.Text);
  if (sample[0] === 0xff && sample[1] === 0xfe && sample[3] === 0) return "UTF-16 text; save it as bytes";
  const hasControls = sample.some((byte) => byte < 0x20 && !"\t\n\r".includes(String.fromCharCode(byte)));
  if (hasControls || !isUtf8(sample)) return undefined;
  // `trim` also drops a byte order mark.
  const text = (decodeUtf8(sample, 0, sample.length, true) as string).trim();
  const consistsOf = (alphabet: string): boolean => [...text.toLowerCase()].every((each) => alphabet.includes(each));
  const startsWith = (...prefixes: string[]): boolean => prefixes.some((prefix) => text.startsWith(prefix));

  if (startsWith('{"0":', '{"type":"Buffer"')) return "bytes that were turned into JSON; send them as a binary body";
  if (startsWith("[object ")) return MANGLED;
  if (text.includes(",") && consistsOf("0123456789,")) return `${MANGLED}: write a Buffer, with encodeBuffer`;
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
