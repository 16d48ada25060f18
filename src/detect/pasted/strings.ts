// Reads string literals, as Python, Ruby, redis-cli, gdb and Wireshark print them.

import { quote } from "../../format/quote.js";
import { Char } from "../../text/characters.js";
import { ambiguous, ByteList, cutShort, syntaxError } from "./common.js";

const NAMED_ESCAPES = "abtnvfr";
const FIRST_NAMED = 7;
const ESCAPE = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|([0-3][0-7]{2}|[0-7]{1,2})|([abtnvfre])|([\\'"?#$/]))/y;

/** The bytes of a literal's contents. Line breaks come from wrapping, and are dropped. */
export function readEscaped(wrapped: string): Uint8Array {
  const text = wrapped.replace(/\n/g, "");
  const list = new ByteList();
  for (let pos = 0; pos < text.length; ) {
    if (text.charCodeAt(pos) !== Char.Backslash) {
      list.push(asciiByte(text.charCodeAt(pos++)));
      continue;
    }
    ESCAPE.lastIndex = pos;
    const match = ESCAPE.exec(text);
    if (!match) throw syntaxError(`${quote(text.slice(pos, pos + 4))} is not an escape such as \\x0a`);
    const [whole, hex, unicode, octal, name, itself] = match;
    if (hex || octal) list.push(hex ? Number.parseInt(hex, 16) : Number.parseInt(octal, 8));
    else if (name) list.push(name === "e" ? Char.Escape : FIRST_NAMED + NAMED_ESCAPES.indexOf(name));
    else list.push(asciiByte(unicode ? Number.parseInt(unicode, 16) : itself.charCodeAt(0)));
    pos += whole.length;
  }
  return list.bytes;
}

function asciiByte(unit: number): number {
  if (unit <= Char.Delete) return unit;
  const name = `U+${unit.toString(16).toUpperCase().padStart(4, "0")}`;
  throw ambiguous(`a string whose ${name} is UTF-8`, "one in another encoding", "print the bytes as hex or base64");
}

/** What may precede the first string: a declaration, calls such as `bytearray(`, or redis-cli's number. */
const OPENING = /^(?:[\w *[\]]{1,80}=)?\s*(?:[\w.]{0,40}[([{]\s*){0,3}(?:1\) )?([bBxXh]?)(?=["'`“‘])/;
const BETWEEN = /[\s,+\\]*(?:\d+\) )?[bB]?(?=["'`“‘])/y;
const CLOSING = /^(?:,\s?["'](?:hex|base64|base64url|latin1|binary)["']|\.b)?[\s,;)\]}]*$/;
const QUOTES = "\"'`“‘";
const CLOSING_QUOTES = "\"'`”’";

export interface Strings {
  /** The text between each pair of quotes. */
  readonly contents: string[];
  /** Whether they are marked as bytes, as in `b'...'`. */
  readonly areBytes: boolean;
}

export function startsWithString(text: string): boolean {
  return OPENING.test(text) && !/^\{\s*"\w+":/.test(text);
}

/** Splits a text that `startsWithString` into its strings. Only punctuation may come between and after them. */
export function stringsOf(text: string): Strings {
  const [opening, prefix] = OPENING.exec(text) as RegExpExecArray;
  const contents: string[] = [];
  for (let start = opening.length; ; start = BETWEEN.lastIndex) {
    const closer = CLOSING_QUOTES[QUOTES.indexOf(text[start])];
    let end = start + 1;
    while (end < text.length && text[end] !== closer) end += text[end] === "\\" ? 2 : 1;
    if (end >= text.length) throw syntaxError("A string has no closing quote; the text may have been cut short");
    contents.push(text.slice(start + 1, end));
    const rest = text.slice(end + 1);
    if (CLOSING.test(rest)) return { contents, areBytes: prefix.toLowerCase() === "b" };
    BETWEEN.lastIndex = end + 1;
    if (BETWEEN.test(text)) continue;
    throw /^\s*(?:\.\.\.|…|<repeats)/.test(rest)
      ? cutShort(quote(rest.trim()))
      : syntaxError(`${quote(rest.trim())} follows the string`);
  }
}
