// Reads plain hex and base64: digits with nothing around them, which can be read piece by piece.

import { quote } from "../../format/quote.js";
import { Char, hexValue } from "../../text/characters.js";
import { bytesOfLatin1, syntaxError } from "./common.js";

export interface PlainForm {
  read(text: string): Uint8Array;
  /** Splits the text received so far into the part that can be read now, and the part that needs more text. */
  split(text: string): [ready: string, rest: string];
}

/** A longer run of digits is read in parts. */
const MAX_HELD = 1 << 16;
const SEPARATOR = /[\s,:-]/;

function isSeparator(text: string, pos: number): boolean {
  return text.charCodeAt(pos) === Char.Space || SEPARATOR.test(text.charAt(pos));
}

function notHex(text: string, pos: number): Error {
  let start = pos;
  while (start > 0 && !isSeparator(text, start - 1)) start--;
  const token = text.slice(start, start + 200).split(SEPARATOR)[0];
  if (token === "*") return syntaxError('A "*" stands for repeated lines, and no offset says how many; give od -v');
  return syntaxError(`${quote(token)} is not hexadecimal with two digits a byte`);
}

/** Pairs of digits, which may have spaces, commas, colons, dashes, `0x` and `\x` between them. */
function readHex(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length >> 1);
  let size = 0;
  for (let pos = 0; pos < text.length; ) {
    if (isSeparator(text, pos)) {
      pos++;
      continue;
    }
    const start = pos;
    const isEscape = text.startsWith("\\x", pos);
    const isNumber = text.startsWith("0x", pos) || text.startsWith("0X", pos);
    const first = isEscape || isNumber ? pos + 2 : pos;
    for (pos = first; hexValue(text.charCodeAt(pos)) >= 0; ) pos++;
    const digits = pos - first;
    const endsToken = pos === text.length || isSeparator(text, pos);
    // PostgreSQL puts one \x before all the digits. Among other escapes, what follows two digits is a string's text.
    const isWholeToken = endsToken && (start === 0 || isSeparator(text, start - 1));
    if (!endsToken && !text.startsWith("\\x", pos)) throw notHex(text, start);
    if (isEscape && digits > 2 && !isWholeToken) throw notHex(text, start);
    if (isNumber && digits === 1) bytes[size++] = hexValue(text.charCodeAt(first));
    else if (digits % 2 === 1) throw notHex(text, start);
    for (let i = first; i + 1 < pos; i += 2)
      bytes[size++] = hexValue(text.charCodeAt(i)) * 16 + hexValue(text.charCodeAt(i + 1));
  }
  return bytes.subarray(0, size);
}

function splitHex(text: string): [string, string] {
  let end = text.length;
  while (end > 0 && !isSeparator(text, end - 1)) end--;
  if (text.length - end > MAX_HELD) {
    // The rest keeps two escapes, so that it cannot pass for PostgreSQL's form.
    const escapes = text.lastIndexOf("\\", text.lastIndexOf("\\") - 1);
    end = escapes > end ? escapes : text.length - ((text.length - end) % 2);
  }
  return [text.slice(0, end), text.slice(end)];
}

/** In either alphabet, with or without padding. Lines are joined, unless padding ends them. */
function readBase64(text: string): Uint8Array {
  const parts = text.replace(/\s+/g, "").split(/=+/);
  const invalid = parts.find((part) => part.length % 4 === 1 || /[^\w+/-]/.test(part));
  if (invalid) throw syntaxError(`${quote(invalid)} is not base64`);
  return bytesOfLatin1(parts.map((part) => atob(part.replace(/-/g, "+").replace(/_/g, "/"))).join(""));
}

function splitBase64(text: string): [string, string] {
  const digits = text.replace(/\s+/g, "");
  const end = digits.length - ((digits.length - digits.lastIndexOf("=") - 1) % 4);
  return [digits.slice(0, end), digits.slice(end)];
}

export const HEX: PlainForm = { read: readHex, split: splitHex };
export const BASE64: PlainForm = { read: readBase64, split: splitBase64 };
