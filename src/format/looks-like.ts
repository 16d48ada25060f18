// Guesses what an input is that has failed to decode, to improve the error. The stack may be nearly full then, where
// compiling a regular expression aborts V8, so this file has none.

import type { ErrorCode } from "./errors.js";
import type { Fault } from "./fault.js";
import { FRAMINGS, type Framing, prefixAt } from "./framing.js";
import { Kind, Lead } from "./lead.js";
import { quote } from "./quote.js";
import { kindOf } from "./read/head.js";
import { decodeUtf8 } from "./read/utf8.js";

/** How many of the input's first bytes are looked at. */
export const enum SampleSize {
  Text = 64,
  /** msgpackr's first record may lie inside plain containers. */
  Any = 4096,
}

/** What the input is, for the `looksLike` field of an error, and how a message goes on from there. */
export type Likeness = readonly [name: string, advice: string];

const MANGLED: Likeness = ["binary data that has passed through a string", "; keep it as bytes all the way"];
const TO_BYTES = " text; turn it into bytes first";

/** Codes that say nothing about what the input is. */
const UNRELATED_CODES: readonly ErrorCode[] = ["EXTENSION", "INVALID_ARGUMENT", "LIMIT", "MAX_DEPTH"];

/** Adds to `fault` what the input looks like. `start` is its first bytes, and `rest` those from the fault on. */
export function explain(fault: Fault, start: Uint8Array, rest = start.subarray(fault.offset)): Fault {
  if (fault.isExplained || UNRELATED_CODES.includes(fault.code)) return fault;
  if (fault.code === "TRUNCATED" && start.length === 0) fault.reason = "The input is empty";
  if (fault.code === "TRAILING_BYTES" && rest[0] === 0 && rest.every((byte) => byte === 0)) {
    fault.hint = "the rest is zeros, so use decodeFirst to ignore padding";
  }
  return withLikeness(fault, likenessOf(start));
}

/** The fault's own hint goes, since it is for MessagePack. */
export function withLikeness(fault: Fault, likeness: Likeness | undefined): Fault {
  if (!likeness) return fault;
  fault.looksLike = likeness[0];
  fault.reason += `. The input looks like ${likeness.join("")}`;
  fault.hint = undefined;
  return fault;
}

/** What an input that starts with `start` looks like, unless that is MessagePack. */
export function likenessOf(start: Uint8Array): Likeness | undefined {
  // A UTF-8 decoder replaces the first byte of a map or an array with U+FFFD.
  return startsWithAny(start, ["efbfbd"]) ? MANGLED : (textLikeness(start) ?? binaryLikeness(start));
}

function binaryLikeness(start: Uint8Array): Likeness | undefined {
  const compression = compressionOf(start, COMMON_SIGNATURES);
  if (compression) return [compression, "; decompress it first"];
  // A map's or an array's first byte, read as Latin-1 and then written as two bytes of UTF-8.
  const lead = start[0] === 0xc2 ? start[1] : start[0] === 0xc3 ? start[1] + 0x40 : 0;
  if (start[1] >> 6 === 2 && isContainer(lead) && utf8AtStart(start)) return MANGLED;
  if (hasRecords(start)) return ["msgpackr's records", "; read it with snugpack/msgpackr"];
  const framing = likelyFraming(start);
  return framing && ["values behind length prefixes", `; read it with snugpack/stream and framing: "${framing}"`];
}

function textLikeness(start: Uint8Array): Likeness | undefined {
  if (start[0] === 0xff && start[1] === 0xfe && start[3] === 0) return ["UTF-16", TO_BYTES];
  const text = textAtStart(start) ?? "";
  const consistsOf = (alphabet: string): boolean => [...text.toLowerCase()].every((each) => alphabet.includes(each));
  const startsWith = (...prefixes: string[]): boolean => prefixes.some((prefix) => text.startsWith(prefix));

  if (startsWith('{"0":', '{"type":"Buffer"')) return ["bytes that were turned into JSON", MANGLED[1]];
  if (startsWith("[object ")) return MANGLED;
  if (text.includes(",") && consistsOf("0123456789,")) return [MANGLED[0], "; send a Buffer from encodeBuffer"];
  if (text.length < 2) return undefined;
  if (startsWith("{", "[", '"')) return ["JSON", "; read it with JSON.parse"];
  if (startsWith("<")) return ["HTML or XML", ", such as an error page"];
  // Other first bytes past ASCII may be the head of a cut value. That of an accented letter, 0xc3, is a whole `true`.
  if (text.length < 4 || (text[0] > "~" && start[0] !== 0xc3)) return undefined;
  if (consistsOf("0123456789abcdef \r\n")) return ["hex", TO_BYTES];
  // In base64 a map or an array starts with one of these.
  const isBase64 = "ghijklmn3".includes(text[0]) && consistsOf("abcdefghijklmnopqrstuvwxyz0123456789+/-_=\r\n");
  return isBase64 ? ["base64", TO_BYTES] : ["plain text", `: ${quote(text)}`];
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

/** A compressed format, and how its files start, in hex. Most of these starts are valid MessagePack too. */
export type Signature = readonly [name: string, ...starts: string[]];

/** The part of the table that `decode` carries in every bundle. */
export const COMMON_SIGNATURES: readonly Signature[] = [
  ["gzip", "1f8b08"],
  ["zlib", "789c"],
  ["Zstandard", "28b52ffd"],
  ["an LZ4 frame", "04224d184", "04224d186"],
  ["ZIP", "504b0304"],
];

/** The name of the first of `signatures` that `bytes` start with. */
export function compressionOf(bytes: Uint8Array, signatures: readonly Signature[]): string | undefined {
  return signatures.find(([, ...starts]) => startsWithAny(bytes, starts))?.[0];
}

/** `starts` are in hex, and at most 16 bytes long. */
export function startsWithAny(bytes: Uint8Array, starts: readonly string[]): boolean {
  let hex = "";
  for (const byte of bytes.subarray(0, 16)) hex += byte.toString(16).padStart(2, "0");
  return starts.some((start) => hex.startsWith(start));
}

export function isContainer(lead: number): boolean {
  return kindOf(lead) === Kind.Map || kindOf(lead) === Kind.Array;
}

/**
 * The framing whose prefixes lead from each frame of `bytes` to the next. `bytes` may be only the start of the input.
 * `fits` judges each frame, or what there is of the last: by default it must start with an array or a map.
 */
export function likelyFraming(
  bytes: Uint8Array,
  fits: (frame: Uint8Array, length: number) => boolean = (frame) => isContainer(frame[0]),
): Framing | undefined {
  return FRAMINGS.find((framing) => {
    let pos = 0;
    let frames = 0;
    for (; pos < bytes.length; frames++) {
      const [size, length] = prefixAt(bytes, pos, framing);
      const frame = bytes.subarray(pos + size, pos + size + length);
      pos += size + length;
      const isCut = pos > bytes.length;
      if (frame.length > 0 ? !fits(frame, length) : !isCut) return false;
      // A frame that is cut off proves little, unless others came before it or its prefix has two zero bytes.
      if (isCut) return frames > 1 || (size === 4 && length < 0x10000 && frame.length > 0);
    }
    return frames > 0;
  });
}
