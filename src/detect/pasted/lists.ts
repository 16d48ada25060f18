// Reads a list of numbers, as REPLs, `JSON.stringify` of a Buffer and `xxd -i` print it.

import { quote } from "../../format/quote.js";
import { ambiguous, cutShort, syntaxError } from "./common.js";
import { HEX } from "./plain.js";

const OPENING =
  /^(?:<Buffer|(?:Uint8Array\((\d+)\) |\{\s*"type":\s*"Buffer",\s*"data":\s*)?\[|unsigned char \w+\[\] = \{)/;
const CLOSING = /^[\]}>][\s};]*(?:unsigned int \w+ = (\d+);)?$/;

export function startsWithList(text: string): boolean {
  return OPENING.test(text);
}

export function readList(text: string): Uint8Array {
  const [opening, sizeBefore] = OPENING.exec(text) as RegExpExecArray;
  const rest = text.slice(opening.length);
  const end = rest.search(/[\]}>]/);
  if (end < 0) throw syntaxError("A list has no closing bracket; the text may have been cut short");
  const items = rest.slice(0, end);
  const omission = /(?:\.\.\.|…)[\w ]{0,40}/.exec(items);
  if (omission) throw cutShort(quote(omission[0].trim()));
  const closing = CLOSING.exec(rest.slice(end));
  if (!closing) throw syntaxError(`${quote(rest.slice(end + 1).trim())} follows the list`);
  const bytes = opening === "<Buffer" ? HEX.read(items) : readNumbers(items, opening === "[");
  const size = sizeBefore ?? closing[1];
  if (size !== undefined && Number(size) !== bytes.length)
    throw syntaxError(`The text announces ${size} bytes, but lists ${bytes.length}`);
  return bytes;
}

/** `isBare` says that no type comes before the list, so nothing says that its numbers are decimal. */
function readNumbers(text: string, isBare: boolean): Uint8Array {
  const items = text.split(/[\s,]+/).filter((item) => item !== "");
  if (isBare && items.every((item) => /^\d\d?$/.test(item)) && items.some((item) => item.length > 1))
    throw ambiguous("a list in decimal", "one in hex", "write 0x before hex, or Uint8Array(SIZE) before decimals");
  return Uint8Array.from(items, (item) => {
    if (/^(?:0x[\da-f]{1,2}|0|[1-9]\d{0,2})$/i.test(item) && Number(item) <= 255) return Number(item);
    throw syntaxError(`${quote(item)} is not a byte; if the text is JSON, snugpack encode converts it`);
  });
}
