// Works out which form a pasted text has (plain hex or base64, a dump, a string or a list) and calls its reader.

import { documentOf } from "../document.js";
import { cleanUp } from "./clean-up.js";
import {
  ambiguous,
  attempt,
  bytesOfLatin1,
  isMorePlausible,
  OtherEncodingError,
  syntaxError,
  type TextEncoding,
} from "./common.js";
import { type FirstOffset, firstOffsetOf, readDump } from "./dump.js";
import { readList, startsWithList } from "./lists.js";
import { BASE64, HEX } from "./plain.js";
import { contentsOf, startsWithString, unescaped } from "./strings.js";

export interface Pasted {
  readonly bytes: Uint8Array;
  /** Completes "the text was read as". */
  readonly form: TextEncoding | "a dump" | "a string" | "a list of bytes";
}

const BYTE_ESCAPE = /\\x[\da-f]{2}/i;
/** JSON that is meant as bytes: a list of numbers, or a Buffer. */
const BYTES_IN_JSON = /^(?:\[[\s\d,]*(?:\]|\.\.\.|$)|\{\s*"type":\s*"Buffer")/;
const BASE64_ALONE = /^[\w\s+/=-]*$/;
/** How `od -An` starts a dump of words. */
const OD_WORDS = /^ (?:[\da-f]{4}|[\da-f]{8}|[\da-f]{16})(?:\s|$)/;

/** Reads a whole text. For JSON or a web page, the error says so in place of naming a bad digit. */
export function readAnyForm(pasted: string, encoding: TextEncoding | undefined): Pasted {
  // Dumps need the spaces at the start.
  const lines = cleanUp(pasted);
  const text = lines.trim();
  const document = BYTES_IN_JSON.test(text.slice(0, 1024)) ? undefined : documentOf(text);
  if (document) {
    const remedy = document === "JSON" ? "snugpack encode converts it" : "it may be an error page";
    throw syntaxError(`The text is ${document}, not MessagePack; ${remedy}`);
  }
  if (startsWithString(text)) return readString(contentsOf(text), encoding);
  if (encoding === "base64") return readDigits(text, encoding);
  if (startsWithList(text)) return { bytes: readList(text), form: "a list of bytes" };
  const plain = attempt(() => HEX.read(text));
  const offset = firstOffsetOf(lines);
  const dumped = offset && (plain ? readIfDump(lines, offset) : readDump(lines));
  if (dumped) return { bytes: dumped, form: "a dump" };
  if (plain) checkPlainHex(lines, plain);
  else if (BYTE_ESCAPE.test(text)) throw syntaxError("The text has escapes; paste the string alone, in quotes");
  return readDigits(text, encoding);
}

/** Whether the start of a text, which may be cut anywhere, looks like one of the forms. */
export function looksPasted(sample: string): boolean {
  const text = cleanUp(sample).trim();
  if (firstOffsetOf(text) || /^[^{\n]{0,40}\\x[\da-f]{2}|^[^"]{0,200}\b0x[\da-f]/i.test(text)) return true;
  if (/^(?:<Buffer |Uint8Array\(|b["'])/.test(text)) return true;
  return !/[^\da-f\s,:-]/i.test(text) || (!/\S[ \t]+\S/.test(text) && looksLikeBase64(text));
}

/** Whether a text with this first line can only be plain hex or base64. */
export function firstLineIsPlain(line: string, encoding: TextEncoding): boolean {
  if (encoding === "base64") return BASE64_ALONE.test(line);
  const mayBeOther = OD_WORDS.test(line) || line.includes("\\") || firstOffsetOf(line) !== undefined;
  return !mayBeOther && attempt(() => HEX.read(line)) !== undefined;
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
  const literal = lines.includes("\\") ? attempt(() => bytesOfLatin1(unescaped(lines.trim()))) : undefined;
  if (isMorePlausible(literal, plain))
    throw ambiguous("a string with escapes", "hex with \\x in it", "put a string in quotes, or remove \\x from hex");
  if (!OD_WORDS.test(lines) || /[^\s\da-f]/.test(lines)) return;
  const swapped = HEX.read(lines.replace(/\S+/g, (word) => (word.match(/../g) as string[]).reverse().join("")));
  // od fills the last word, of up to eight bytes, with zeros.
  for (let end = swapped.length; end > swapped.length - 8; end--) {
    if (isMorePlausible(swapped.subarray(0, end), plain))
      throw ambiguous("od's little-endian words", "plain hex", "dump it with xxd, or remove the spaces from hex");
    if (swapped[end - 1] !== 0) return;
  }
}

/** A string holds the bytes themselves if it has escapes, and otherwise hex or base64. */
function readString(contents: string, encoding: TextEncoding | undefined): Pasted {
  const isLiteral = contents.length === 1 || /[^\w\s+/=,:-]/.test(contents);
  if (encoding === "base64" || !isLiteral) return readDigits(contents, encoding);
  let binary = unescaped(contents);
  // A log or a JSON file doubles the backslashes, so that reading it once gives the literal's own text.
  if (BYTE_ESCAPE.test(binary) && /^[ -~]*$/.test(binary)) {
    binary = unescaped(startsWithString(binary) ? contentsOf(binary) : binary);
    if (/^\p{ASCII}*$/u.test(binary))
      throw ambiguous("a string with doubled backslashes", "one that holds backslashes", "print the bytes as hex");
  }
  return { bytes: bytesOfLatin1(binary), form: "a string" };
}

/** Plain hex or base64. */
function readDigits(text: string, encoding: TextEncoding | undefined): Pasted {
  if (encoding === "base64") {
    if (!BASE64_ALONE.test(text) && /\\x|0x|^<Buffer|^0{4}/.test(text.slice(0, 200)))
      throw new OtherEncodingError(encoding, "hex");
    return { bytes: BASE64.read(text), form: encoding };
  }
  const hex = attempt(() => HEX.read(text));
  if (!hex && looksLikeBase64(text)) {
    if (encoding) throw new OtherEncodingError(encoding, "base64");
    return readDigits(text, "base64");
  }
  const isAlsoBase64 = encoding === undefined && text.length % 4 === 0 && !/[^\da-f]/i.test(text);
  const hasBothCases = /[a-f]/.test(text) && /[A-F]/.test(text);
  if (hex && isAlsoBase64 && (hasBothCases || isMorePlausible(BASE64.read(text), hex)))
    throw ambiguous("hex", "base64", "say which it is");
  return { bytes: hex ?? HEX.read(text), form: "hex" };
}

/** Tells base64 from hex with a typo, which has letters of one case and a single stray character. */
export function looksLikeBase64(text: string): boolean {
  if (!BASE64_ALONE.test(text)) return false;
  const sample = text.slice(0, 4096).replace(/\b0x/g, "");
  const strays = sample.replace(/[\da-f\s-]/gi, "").length;
  return strays > 1 || (strays === 1 && (sample.includes("=") || (/[a-z]/.test(sample) && /[A-Z]/.test(sample))));
}
