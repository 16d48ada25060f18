import { type BytesLike, copyOf, toBytes } from "../format/bytes.js";
import { Kind, Lead } from "../format/lead.js";
import { type FormatName, formatName, kindName } from "../format/names.js";
import { numberAt } from "../format/read/head.js";
import { readUtf8 } from "../format/read/utf8.js";
import { RawString } from "../index.js";
import { Walker } from "./walker.js";

type Content =
  | { readonly kind: "nil"; readonly value: null }
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "integer"; readonly value: number | bigint }
  | { readonly kind: "float"; readonly value: number }
  | { readonly kind: "string"; readonly value: string | RawString }
  | { readonly kind: "binary"; readonly value: Uint8Array }
  | { readonly kind: "ext"; readonly type: number; readonly value: Uint8Array }
  | { readonly kind: "array" | "map"; readonly length: number };

/** One item on the wire. A container's token covers its header only, and its children follow. */
export type Token = Content & {
  /** Where it starts, and where the next token does. */
  readonly offset: number;
  readonly end: number;
  /** How many containers enclose it. */
  readonly depth: number;
  readonly format: FormatName;
};

function contentOf({ cursor, kind, lead, offset, length }: Walker): object {
  const start = cursor.pos - length;
  switch (kind) {
    case Kind.Nil:
      return { value: null };
    case Kind.Boolean:
      return { value: lead === Lead.True };
    case Kind.Str:
      return { value: readUtf8(cursor, start, cursor.pos) ?? new RawString(cursor.bytes.subarray(start, cursor.pos)) };
    case Kind.Bin:
      return { value: copyOf(cursor.input, start, cursor.pos) };
    case Kind.Ext:
      return { type: cursor.view.getInt8(start - 1), value: copyOf(cursor.input, start, cursor.pos) };
    case Kind.Array:
    case Kind.Map:
      return { length };
    default:
      return { value: numberAt(cursor.view, offset) };
  }
}

/**
 * Yields every item of any number of values, and throws where the input is malformed.
 * @example for (const { offset, format } of tokens(bytes)) console.log(offset, format);
 */
export function* tokens(bytes: BytesLike): Generator<Token, void, unknown> {
  const walker = new Walker(toBytes(bytes));
  for (;;) {
    let token: object;
    try {
      if (!walker.next()) return;
      const { offset, depth, lead, cursor } = walker;
      token = { kind: kindName(lead), format: formatName(lead), offset, end: cursor.pos, depth, ...contentOf(walker) };
    } catch (thrown) {
      throw walker.errorFor(thrown);
    }
    yield token as Token;
  }
}
