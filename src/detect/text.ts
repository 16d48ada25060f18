// Tells text from MessagePack, and one kind of text from another. `head` is always the start of an input.

import { startsWithAny } from "../format/looks-like.js";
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
export function charsetOf([first, second]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  if ((first === 0xff && second === 0xfe) || (first < 0x80 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second < 0x80) ? "utf-16be" : "utf-8";
}

/** Up to `size` bytes as text, without a byte-order mark or a last character that the limit cuts. */
export function textOf(head: Uint8Array, size = SAMPLE_SIZE): string {
  const decoder = new TextDecoder(charsetOf(head));
  return decoder.decode(head.subarray(0, size), { stream: head.length >= size });
}

/**
 * Any ASCII is also MessagePack, as a run of small integers. The input counts as text if it starts with a value of the
 * text format, or if it is all printable: mistyped JSON then gets a syntax error, and not a list of its bytes.
 */
export function isText(head: Uint8Array): boolean {
  if (head.length === 1 || startsAsBinary(head)) return false;
  const charset = charsetOf(head);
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
