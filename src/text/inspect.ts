// The annotated hex dump: one entry for each head or scalar, with its offset, bytes and meaning.

import { refuseOptions } from "../codec/internal.js";
import { type BytesLike, toBytes } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import { Kind } from "../format/lead.js";
import { formatName } from "../format/names.js";
import { numberAt } from "../format/read/head.js";
import { readUtf8 } from "../format/read/utf8.js";
import { Walker } from "../wire/walker.js";
import { counted, float32Text, floatText, timestampText } from "./scalar-text.js";
import { quoted } from "./text-output.js";

const enum Layout {
  BytesPerLine = 12,
  /** Deeper items are indented no further. */
  MaxLevels = 32,
  /** A longer string is truncated in the annotation. The hex column still shows all its bytes. */
  MaxTextBytes = 60,
  /** How much is shown of what follows a fault. */
  MaxBytesAfterFault = 48,
}

/**
 * Prints an annotated hex dump, for people to read. It takes no options. Damaged input does not throw: the dump shows
 * all that could be read, and then the error.
 *
 * @example
 * console.log(inspect(encode({ id: 1 })));
 */
export function inspect(bytes: BytesLike): string;
export function inspect(bytes: BytesLike, options?: unknown): string {
  refuseOptions("printing text", options, DecodeError);
  return [...inspectLines(toBytes(bytes), 0)].join("\n");
}

/** The lines of the dump. `base` is where the bytes start in their stream. */
export function* inspectLines(bytes: Uint8Array, base: number): Generator<string, void, unknown> {
  const walker = new Walker(bytes);
  try {
    while (walker.next()) {
      const indent = "  ".repeat(Math.min(walker.depth, Layout.MaxLevels));
      const meaning = `${indent}${formatName(walker.lead)} ${meaningOf(walker)}`;
      yield* dump(bytes, walker.offset, walker.cursor.pos, base, meaning);
    }
  } catch (thrown) {
    const error = walker.errorFor(thrown, base);
    const end = Math.min(bytes.length, walker.offset + Layout.MaxBytesAfterFault);
    yield* dump(bytes, walker.offset, end, base, `<-- error: ${error.message}`);
    if (end < bytes.length) yield "...";
  }
}

/** The lines for the bytes from `start` to `end`, with `meaning` beside the first. */
export function* dump(bytes: Uint8Array, start: number, end: number, base: number, meaning: string): Generator<string> {
  let pos = start;
  do {
    let digits = "";
    for (let i = pos; i < Math.min(pos + Layout.BytesPerLine, end); i++)
      digits += `${bytes[i].toString(16).padStart(2, "0")} `;
    const offset = (base + pos).toString(16).padStart(8, "0");
    yield `${offset}  ${digits.padEnd(Layout.BytesPerLine * 3)} ${pos === start ? meaning : ""}`.trimEnd();
    pos += Layout.BytesPerLine;
  } while (pos < end);
}

function meaningOf({ cursor, kind, lead, offset, length }: Walker): string {
  const { view, bytes } = cursor;
  const start = cursor.pos - length;
  switch (kind) {
    case Kind.Integer:
      return `${numberAt(view, offset)}`;
    case Kind.Float:
      return (formatName(lead) === "float32" ? float32Text : floatText)(numberAt(view, offset) as number);
    case Kind.Str: {
      if (readUtf8(cursor, start, cursor.pos) === undefined) return `${counted(length, "byte")}, not UTF-8`;
      let end = start + Math.min(length, Layout.MaxTextBytes);
      while (end < cursor.pos && bytes[end] >> 6 === 2) end--;
      const text = quoted(bytes, start, end);
      return end === cursor.pos ? `${text}` : `${text}... ${counted(length, "byte")}`;
    }
    case Kind.Bin:
      return counted(length, "byte");
    case Kind.Ext: {
      const time = timestampText(view, start, length);
      return time ? `timestamp ${time}` : `type ${view.getInt8(start - 1)}, ${counted(length, "byte")}`;
    }
    case Kind.Array:
      return counted(length, "item");
    case Kind.Map:
      return counted(length, "pair");
    default:
      return "";
  }
}
