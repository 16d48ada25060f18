// Names the usual reasons why text that looks like JSON is not, for the message of a syntax error.

import { decodeUtf8 } from "../format/read/utf8.js";

const CONTEXT_BYTES = 200;

/** Each pattern is tested on the text around the error, with a NUL character where the parser stopped. */
const CAUSES: readonly (readonly [pattern: RegExp, cause: string])[] = [
  [/\0(?:```|~~~)/, "remove the Markdown fence around the text"],
  [/\0(?:\/[/*]|#)/, "JSON has no comments"],
  [/,\s*\0[\]}]/, "JSON allows no trailing comma"],
  [/\0['`‘’“”]/, 'a string needs straight double quotes (")'],
  // The parser may have read part of the key, such as "timestamp", as a word of the text format.
  [/[{,]\s*(?:[a-z]\w*\s*)?\0[\p{L}\d_$-]*\s*:/u, "a key needs double quotes"],
  [/\0(?:True|False|None|nil|undefined)\b/, "JSON's constants are true, false and null"],
  [/^\s*\0</, "the text looks like HTML or XML"],
];

/** `offset` is where the parser stopped in the UTF-8 text. */
export function likelyCause(bytes: Uint8Array, offset: number): string | undefined {
  const before = decodeUtf8(bytes, Math.max(0, offset - CONTEXT_BYTES), offset, true) as string;
  const after = decodeUtf8(bytes, offset, Math.min(bytes.length, offset + CONTEXT_BYTES), true) as string;
  return CAUSES.find(([pattern]) => pattern.test(`${before}\0${after}`))?.[1];
}
