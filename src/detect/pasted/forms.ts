// Works out which form a pasted text has (plain hex or base64, a dump, strings or a list) and calls its reader.

import { quote } from "../../format/quote.js";
import { firstFault } from "../../text/convert.js";
import { documentOf } from "../document.js";
import { cleanUp } from "./clean-up.js";
import { ambiguous, attempt, ByteList, isMorePlausible, syntaxError, type TextEncoding } from "./common.js";
import { type FirstOffset, firstOffsetOf, isHeading, readBareDump, readDump } from "./dump.js";
import { readLists, readNumbers, startsWithList } from "./lists.js";
import { BASE64, HEX } from "./plain.js";
import { readEscaped, startsWithString, stringsOf } from "./strings.js";

const DATA_URL = /^data:[^,]{0,200};base64,/;
const BYTE_ESCAPE = /\\(?:x[\da-f]{2}|[0-3][0-7]{2})/i;
/** Decimal bytes without brackets. A map's or array's first byte has three digits or a sign, unlike in hex. */
const BARE_NUMBERS = /^(?:-\d+|[12]\d\d)[\s,][\d\s,-]+$/;
/** JSON that is meant as bytes: a list of numbers or of hex, a Buffer, or a Uint8Array. */
const BYTES_IN_JSON = /^(?:\[[\s\d,-]*(?:\]|$)|\[\s*"0x|\{\s*"(?:0|type"\s*:\s*"Buffer)")/;
const BASE64_ALONE = /^[\w\s+/=-]*$/;

// How `od -An` starts: with bytes in columns of four, with small ones in decimal, with words in octal or in hex.
const OD_COLUMNS = /^(?: {3}.| {2}\S\S| \d{3}){2}|^ \d{6}\b/;
const OD_SMALL_NUMBERS = /^(?: {2}[1-9]\d){2,16}(?:\n|$)/;
const OD_WORDS = /^ (?:[\da-f]{4}|[\da-f]{8}|[\da-f]{16})(?:\s|$)/;

/** Reads a whole text. For JSON or a web page, the error says so in place of naming a bad digit. */
export function readAnyForm(pasted: string, encoding: TextEncoding | undefined): Uint8Array {
  const lines = cleanUp(pasted);
  const text = lines.trim();
  const document = BYTES_IN_JSON.test(text.slice(0, 1024)) ? undefined : documentOf(text);
  if (!document) return readForm(lines, text, encoding);
  // A JSON array of strings may hold hex or base64.
  const bytes = attempt(() => readForm(lines, text, encoding));
  if (bytes?.length && (encoding || !firstFault(bytes))) return bytes;
  const remedy = document === "JSON" ? "snugpack encode converts it" : "it may be an error page";
  throw syntaxError(`The text is ${document}, not MessagePack; ${remedy}`);
}

/** `text` is `lines` trimmed. Dumps need the spaces at the start. */
function readForm(lines: string, text: string, encoding: TextEncoding | undefined): Uint8Array {
  if (startsWithString(text)) return readStrings(text, encoding);
  if (encoding === "base64" || DATA_URL.test(text)) return readDigits(text, encoding ?? "base64");
  const plain = attempt(() => HEX.read(text));
  const offset = firstOffsetOf(lines);
  if (offset) {
    const dumped = plain ? readIfDump(lines, offset) : readDump(lines);
    if (dumped) return dumped;
  }
  if (plain) {
    checkPlainHex(lines, plain);
    return readDigits(text, encoding);
  }
  if (BYTE_ESCAPE.test(text)) return readUnquoted(text);
  if (OD_COLUMNS.test(lines) && !/\S,|^\*$/m.test(lines)) return readBareDump(lines);
  if (startsWithList(text)) return readLists(text);
  if (BARE_NUMBERS.test(text))
    return /^\d{3}(?:\s+\d{3})+\s*$/.test(text.slice(0, 63)) ? readBareDump(` ${text}`) : readNumbers(text, true);
  return readDigits(text, encoding);
}

/** Whether the start of a text, which may be cut anywhere, looks like one of the forms. */
export function looksPasted(sample: string): boolean {
  const lines = cleanUp(sample);
  const text = lines.trim();
  if (firstOffsetOf(lines) || /^[^{\n]{0,40}\\x[\da-f]{2}|^[^"]{0,200}\b0x[\da-f]/i.test(text)) return true;
  if (/^(?:<Buffer |Uint8Array\(|ArrayBuffer |bytearray\(|b["']|data:)/.test(text)) return true;
  return !/[^\da-f\s,:-]/i.test(text) || (!/\S[ \t]+\S/.test(text) && looksLikeBase64(text));
}

/** Whether a text with this first line can only be plain hex or base64. */
export function firstLineIsPlain(line: string, encoding: TextEncoding): boolean {
  if (encoding === "base64") return sampleIsPlain(line, encoding);
  const mayBeOther = isHeading(line) || OD_WORDS.test(line) || OD_SMALL_NUMBERS.test(line) || line.includes("\\");
  return !mayBeOther && firstOffsetOf(line) === undefined && attempt(() => HEX.read(line)) !== undefined;
}

/** Whether a long text, which starts with this sample, is plain hex or base64. */
export function sampleIsPlain(sample: string, encoding: TextEncoding): boolean {
  if (encoding === "base64") return BASE64_ALONE.test(sample);
  const [ready] = HEX.split(sample);
  const lines = ready.slice(0, ready.lastIndexOf("\n") + 1 || undefined).replace(/\r/g, "");
  const offset = firstOffsetOf(lines);
  if (offset && (offset.isSure || offset.standsOut || attempt(() => readDump(lines)))) return false;
  return attempt(() => HEX.read(ready)) !== undefined;
}

/** For text that is also plain hex. Undefined if what looks like an offset is the first of the bytes. */
function readIfDump(lines: string, { isSure, standsOut }: FirstOffset): Uint8Array | undefined {
  const isLikely = standsOut && lines.trimStart().startsWith("0");
  const hasSeveralLines = lines.includes("\n");
  if (isSure || (isLikely && hasSeveralLines)) return readDump(lines);
  if (isLikely)
    throw ambiguous("a line from the middle of a dump", "plain hex", "remove the offset, or else the spaces after it");
  return hasSeveralLines ? attempt(() => readDump(lines)) : undefined;
}

/** Refuses plain hex that is more plausible as a string with escapes, or as od's output. */
function checkPlainHex(lines: string, plain: Uint8Array): void {
  const literal = lines.includes("\\") ? attempt(() => readEscaped(lines.trim())) : undefined;
  if (isMorePlausible(literal, plain))
    throw ambiguous("a string with escapes", "hex with \\x in it", "put a string in quotes, or remove \\x from hex");
  const remedy = "dump it with xxd, or remove the spaces from hex";
  if (OD_SMALL_NUMBERS.test(lines) && !/[a-f]/i.test(lines)) throw ambiguous("od's decimal bytes", "plain hex", remedy);
  if (!OD_WORDS.test(lines) || /[^\s\da-f]/.test(lines)) return;
  const swapped = HEX.read(lines.replace(/\S+/g, (word) => (word.match(/../g) as string[]).reverse().join("")));
  // od fills the last word, of up to eight bytes, with zeros.
  for (let end = swapped.length; end > swapped.length - 8; end--) {
    if (isMorePlausible(swapped.subarray(0, end), plain))
      throw ambiguous("od's little-endian words", "plain hex", remedy);
    if (swapped[end - 1] !== 0) return;
  }
}

/** Reads escapes without quotes. A label before them would be read as small integers, so it is refused. */
function readUnquoted(text: string): Uint8Array {
  const before = text.slice(0, text.indexOf("\\"));
  const remedy = "paste the string alone, in quotes";
  if (before.length > 1 && /[\s"'=:(]/.test(before))
    throw ambiguous(`a string that starts with ${quote(before)}`, "one after a label", remedy);
  return unescapeAgain(readEscaped(text), text);
}

/** A log or a JSON file doubles the backslashes of a literal, so that reading it once gives the literal's own text. */
function unescapeAgain(bytes: Uint8Array, source: string): Uint8Array {
  if (!source.includes("\\\\") || bytes.some((byte) => byte > 0x7e)) return bytes;
  const text = new TextDecoder().decode(bytes);
  if (!BYTE_ESCAPE.test(text)) return bytes;
  // Only a text with at most half the backslashes is read again, which bounds the recursion.
  const isHalved = countBackslashes(text) * 2 <= countBackslashes(source);
  const inner = isHalved ? attempt(() => readAnyForm(text, "hex")) : undefined;
  if (inner?.some((byte) => byte >= 0x80)) return inner;
  throw ambiguous("a string with doubled backslashes", "one that holds backslashes", "print the bytes as hex");
}

function countBackslashes(text: string): number {
  return text.length - text.replaceAll("\\", "").length;
}

/** Strings hold the bytes themselves if they have escapes, and otherwise hex or base64. */
function readStrings(text: string, encoding: TextEncoding | undefined): Uint8Array {
  const { contents, areBytes } = stringsOf(text);
  // JSON may escape a slash, and encoders of base64 end their lines.
  const digits = contents.map((content) => content.replace(/\\[nr]/g, "\n").replace(/\\\//g, "/")).join("\n");
  const isLiteral = digits.includes("\\") || digits.length === 1 || (areBytes && /[^\w\s+/=,:-]/.test(digits));
  if (encoding === "base64" || !isLiteral) return readDigits(digits, encoding);
  const list = new ByteList();
  for (const content of contents) list.append(readEscaped(content));
  return unescapeAgain(list.bytes, text);
}

/** Plain hex or base64. */
function readDigits(text: string, encoding: TextEncoding | undefined): Uint8Array {
  const base64 = text.replace(DATA_URL, "").replace(/%(?:2B|2F|3D)/gi, decodeURIComponent);
  if (encoding === "base64") {
    if (!BASE64_ALONE.test(base64) && /\\x|0x|^<Buffer|^0{4}/.test(text.slice(0, 200)))
      throw syntaxError("The text is not base64, but looks like hex");
    return BASE64.read(base64);
  }
  const hex = attempt(() => HEX.read(text));
  if (hex) {
    const isAlsoBase64 = encoding === undefined && text.length % 4 === 0 && !/[^\da-f]/i.test(text);
    const hasBothCases = /[a-f]/.test(text) && /[A-F]/.test(text);
    if (isAlsoBase64 && (hasBothCases || isMorePlausible(BASE64.read(text), hex)))
      throw ambiguous("hex", "base64", "say which it is");
    return hex;
  }
  if (!looksLikeBase64(base64)) return HEX.read(text);
  if (encoding === undefined) return BASE64.read(base64);
  throw syntaxError("The text is not hexadecimal, but looks like base64");
}

/** Tells base64 from hex with a typo, which has letters of one case and a single stray character. */
export function looksLikeBase64(text: string): boolean {
  if (!BASE64_ALONE.test(text)) return false;
  const sample = text.slice(0, 4096).replace(/\b0x/g, "");
  const strays = sample.replace(/[\da-f\s-]/gi, "").length;
  return strays > 1 || (strays === 1 && (sample.includes("=") || (/[a-z]/.test(sample) && /[A-Z]/.test(sample))));
}
