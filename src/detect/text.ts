// Tells text from MessagePack, and one kind of text from another. `head` is always the start of an input.

import { startsWithAny } from "../format/looks-like.js";
import { hexPairs } from "../text/characters.js";
import { firstValueFault } from "../text/parser.js";
import { looksPasted } from "./pasted/forms.js";

const SAMPLE_SIZE = 4096;

/** A first byte from 0x80 to 0xdf starts a MessagePack value, and no text. */
export function startsAsBinary(head: Uint8Array): boolean {
  return head[0] >= 0x80 && head[0] < 0xe0;
}

/** Whether more input could not change what the functions here say. */
export function isSampleComplete(head: Uint8Array): boolean {
  return startsAsBinary(head) || head.length >= SAMPLE_SIZE;
}

/** Goes by the byte-order mark or, without one, by the zero bytes of a first character that is ASCII. */
export function charsetOf(head: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | "utf-32" {
  const start = hexPairs(head.subarray(0, 4)).join("");
  if (/^(fffe0000|0000feff|000000[0-7].|[0-7].000000)/.test(start)) return "utf-32";
  if (/^(fffe|[0-7].00)/.test(start)) return "utf-16le";
  return /^(feff|00[0-7].)/.test(start) ? "utf-16be" : "utf-8";
}

/** Up to `size` bytes as text, without a byte-order mark or a last character that the limit cuts. */
export function textOf(head: Uint8Array, size = SAMPLE_SIZE): string {
  const decoder = new TextDecoder(charsetOf(head).replace("32", "8"));
  return decoder.decode(head.subarray(0, size), { stream: head.length >= size });
}

/**
 * Any ASCII is also MessagePack, as a run of small integers. The input counts as text if it starts with a value of the
 * text format, or if it is all printable: mistyped JSON then gets a syntax error, and not a list of its bytes.
 */
export function isText(head: Uint8Array): boolean {
  if (head.length === 1 || startsAsBinary(head)) return false;
  const charset = charsetOf(head);
  if (charset === "utf-32") return /^(fffe0000|0000feff)[0-7].{7}/.test(hexPairs(head.subarray(0, 8)).join(""));
  const text = textOf(head);
  // Without a byte-order mark, only the usual starts of a document count as UTF-16.
  if (charset !== "utf-8" && head[0] < 0xfe && !/^[\s[{"]/.test(text)) return false;
  const fault = firstValueFault(charset === "utf-8" ? head.subarray(bomSize(head), SAMPLE_SIZE) : text, true);
  // A string in a legacy charset is text too, and the parser's error says how to save it.
  if (!fault || (fault.code === "INVALID_UTF8" && text.includes('"'))) return true;
  return /^\s*[!-~]/.test(text) && !/[^\P{Cc}\t\n\r]|\ufffd/u.test(text);
}

/** The size of UTF-8's byte-order mark, if the input has one. */
export function bomSize(head: Uint8Array): number {
  return startsWithAny(head, ["efbbbf"]) ? 3 : 0;
}

/** Whether the input is hex, base64, a dump or a literal, and does not start with a value of the text format. */
export function isPasted(head: Uint8Array): boolean {
  const text = textOf(head);
  const fault = firstValueFault(text, true);
  return fault !== undefined && fault.code !== "TRUNCATED" && looksPasted(text);
}
