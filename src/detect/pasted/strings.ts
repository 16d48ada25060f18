// Reads a string literal, as Python and redis-cli print it.

import { quote } from "../../format/quote.js";
import { ambiguous, cutShort, syntaxError } from "./common.js";

const OPENING = /^(?:bytearray\(b|b)?(["'])/;
const ESCAPE = /\\(?:x([\da-fA-F]{2})|([abtnvfr])|([\\'"]))|\\.{0,3}/gs;
/** These letters stand for the bytes from 7 on. */
const NAMED_ESCAPES = "abtnvfr";
const FIRST_NAMED = 7;

export function startsWithString(text: string): boolean {
  return OPENING.test(text);
}

/** The text between the quotes. */
export function contentsOf(text: string): string {
  const [{ length: start }, closer] = OPENING.exec(text) as RegExpExecArray;
  let end = start;
  while (end < text.length && text[end] !== closer) end += text[end] === "\\" ? 2 : 1;
  if (end >= text.length) throw syntaxError("A string has no closing quote; the text may have been cut short");
  const rest = text.slice(end + 1).trim();
  if (/^[),;]?$/.test(rest)) return text.slice(start, end);
  throw /^(?:\.\.\.|…)/.test(rest) ? cutShort(quote(rest)) : syntaxError(`${quote(rest)} follows the string`);
}

/** A literal's contents with one character for each byte. Line breaks come from wrapping, and are dropped. */
export function unescaped(contents: string): string {
  const wide = /[^\p{ASCII}]/u.exec(contents)?.[0];
  if (wide) throw ambiguous(`a string whose ${quote(wide)} is UTF-8`, "one in another encoding", "print it as hex");
  return contents.replace(/\n/g, "").replace(ESCAPE, (whole, hex?: string, name?: string, itself?: string) => {
    if (hex) return String.fromCharCode(Number.parseInt(hex, 16));
    if (name) return String.fromCharCode(FIRST_NAMED + NAMED_ESCAPES.indexOf(name));
    if (itself) return itself;
    throw syntaxError(`${quote(whole)} is not an escape such as \\x0a`);
  });
}
