// Reads lists of numbers, as REPLs, debuggers and `xxd -i` print them.

import { quote } from "../../format/quote.js";
import { ambiguous, ByteList, cutShort, syntaxError } from "./common.js";
import { HEX } from "./plain.js";

/** What may precede a list: a declaration, a type, calls, or the start of a Buffer in JSON or of an ArrayBuffer. */
const LABEL =
  /^(?:[\w\s.*&:;=!(),"']|\[\s?(?:\w*Array|Uint8Contents|u8;\s?\d+)?\]|\[\d+\](?=\s?[=a-z])|\{(?=\s*(?:["']?type["']?\s*:\s*["']Buffer|\[))){0,200}/;
const OPENERS = "[{<(";
const CLOSERS = "]}>)";
/** What may follow a list: brackets, and a size or an element type. */
const TRAILER = /^(?:[\s,;)\]}>]|dtype=u?int8|\[?byteLength\]?: \d+|unsigned int \w+ = \d+){0,200}/;
const STATED_SIZE = /(?:Array|Buffer)\((\d+)\)|\[(\d+)\]|byteLength\]?: (\d+)|_(?:len|LEN) = (\d+)/;

export function startsWithList(text: string): boolean {
  return /^(?:\/[*/]|[\w\s.*&:;=!]{0,200}[[{<(])/.test(text);
}

/** The bytes of one list, or of several in a row. */
export function readLists(source: string): Uint8Array {
  const list = new ByteList();
  for (let text = withoutComments(source).trim(); text !== ""; ) {
    const open = openerIn(text);
    const close = text.indexOf(CLOSERS[OPENERS.indexOf(text[open])], open);
    if (close < 0) throw syntaxError("A list has no closing bracket; the text may have been cut short");
    const label = text.slice(0, open);
    const [trailer] = TRAILER.exec(text.slice(close + 1, close + 1000)) as RegExpExecArray;
    const bytes = readBody(text.slice(open + 1, close), label, text[open]);
    const stated = STATED_SIZE.exec(label + trailer)?.find((size, group) => group > 0 && size !== undefined);
    if (stated !== undefined && Number(stated) !== bytes.length)
      throw syntaxError(`The text announces ${stated} bytes, but lists ${bytes.length}`);
    list.append(bytes);
    text = text.slice(close + 1 + trailer.length).trimStart();
  }
  return list.bytes;
}

/** Wireshark ends each line with a comment that shows its bytes as text, which may include comment marks. */
function withoutComments(text: string): string {
  return text.replace(/\/\* .{1,8} \*\/$|\/\*[\s\S]*?(?:\*\/|(?![\s\S]))|(?:\/\/|#).*/gm, " ");
}

function openerIn(text: string): number {
  const [label] = LABEL.exec(text) as RegExpExecArray;
  const mayBeBytes = /^(?:\d|[\da-f]{2}[\s,:])/i.test(label);
  if (/[[{<]/.test(text.charAt(label.length)) && !mayBeBytes) return label.length;
  if (text[0] === "(") return 0;
  throw syntaxError(`${quote(text.slice(0, 200))} is not a list of bytes`);
}

function readBody(body: string, label: string, opener: string): Uint8Array {
  const omission = /(?:\.\.\.|…)[\w ]{0,40}|<repeats \d+/.exec(body);
  if (omission) throw cutShort(quote(omission[0].trim()));
  if (/(?:16|32|64)Array|(?:short|int|long|int(?:16|32|64)_t) \w+\[/.test(label))
    throw syntaxError(`${quote(label.trim())} holds numbers that are wider than bytes`);
  // Erlang doubles the angle brackets, and counts in decimal.
  if (opener === "<" && body[0] !== "<") return HEX.read(body.replace(/^Buffer/, ""));
  // A browser's console goes on with the array's properties.
  const items = body.replace(/^<|, buffer: .*/g, "");
  return readNumbers(withoutIndexes(items), body[0] === "<" || /\w/.test(label));
}

/** `JSON.stringify` writes a Uint8Array as `{"0":146,"1":1}`. */
function withoutIndexes(items: string): string {
  let next = 0;
  return items.replace(/(?:^|,)\s*"?(\d+)"?:/g, (item, index) => (Number(index) === next++ ? "," : item));
}

/** `isCode` says that the numbers are a programming language's, and so decimal unless they start with `0x`. */
export function readNumbers(text: string, isCode: boolean): Uint8Array {
  const items = text.split(/[\s,]+/).filter((item) => item !== "" && item !== "(byte)");
  const bare = items.filter((item) => !/^(?:\(byte\))?-?0x/i.test(item));
  // Rust's {:x?} prints hex without a prefix.
  const couldBeHex = !isCode && bare.length === items.length && bare.every((item) => /^[\da-f]{1,2}$/i.test(item));
  const isHex = couldBeHex && bare.some((item) => /[a-f]|^0./i.test(item));
  if (couldBeHex && !isHex && bare.some((item) => item.length > 1))
    throw ambiguous("a list in decimal", "one in hex", "write 0x before hex, or Uint8Array before a decimal list");
  return Uint8Array.from(items, (item) => {
    const [, sign, digits] = /^(?:\(byte\))?(-?)(0x[\da-f]{1,2}|0|[1-9]\d{0,2})(?:u8)?$/i.exec(item) ?? [];
    const value = isHex ? Number.parseInt(item, 16) : Number(digits) * (sign ? -1 : 1);
    // Java's bytes are signed.
    if (!(value >= -128 && value <= 255))
      throw syntaxError(`${quote(item)} is not a byte; if the text is JSON, snugpack encode converts it`);
    return value;
  });
}
