import { decodeSettings, optionsOf, timestampAt } from "../codec/internal.js";
import { type BytesLike, toBytes } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import { EXT_TIMESTAMP } from "../format/ext-data.js";
import { Fault, overLimit, toFault, trailingBytes, truncated } from "../format/fault.js";
import { Kind } from "../format/lead.js";
import { explain } from "../format/looks-like.js";
import { readUtf8 } from "../format/read/utf8.js";
import type { DecoderOptions } from "../index.js";
import { Walker } from "./walker.js";

const LENGTH_LIMITS = {
  [Kind.Str]: "maxStrLength",
  [Kind.Bin]: "maxBinLength",
  [Kind.Ext]: "maxExtLength",
  [Kind.Array]: "maxArrayLength",
  [Kind.Map]: "maxMapLength",
} as const;

type Limits = Pick<DecoderOptions, (typeof LENGTH_LIMITS)[keyof typeof LENGTH_LIMITS] | "maxByteSize">;

/** The options of `validate`. The limits on size and lengths are those of `decode`, but none is set by default. */
export interface ValidateOptions extends Limits {
  /** Also checks that every str is UTF-8 and every timestamp is legal. Default false. */
  readonly contents?: boolean;
  /** How deep containers may nest. Default 1000. */
  readonly maxDepth?: number;
}

/**
 * Throws a `DecodeError` unless `bytes` are exactly one well-formed value. It builds no values.
 * @example validate(bytes, { contents: true });
 */
export function validate(bytes: BytesLike, options?: ValidateOptions): void {
  const given = optionsOf("validate", options, DecodeError);
  const settings = decodeSettings(given);
  validateAt(toBytes(bytes), 0, given.contents === true, settings.maxDepth, options && given);
}

/** `base` is where the bytes start in their stream. */
export function validateAt(
  bytes: Uint8Array,
  base: number,
  contents: boolean,
  maxDepth: number,
  limits?: Limits,
): void {
  const walker = new Walker(bytes, maxDepth);
  const { cursor } = walker;
  try {
    if (limits) checkLimit(limits, "maxByteSize", bytes.length, 0);
    do {
      if (!walker.next()) throw truncated(0);
      if (limits && walker.length > 0)
        checkLimit(limits, LENGTH_LIMITS[walker.kind as keyof typeof LENGTH_LIMITS], walker.length, walker.offset);
      if (contents) checkContents(walker);
    } while (!walker.atBoundary);
    if (cursor.pos < cursor.end) throw trailingBytes(cursor.pos);
  } catch (thrown) {
    throw walker.errorFor(base === 0 ? explain(toFault(thrown), bytes) : thrown, base);
  }
}

function checkLimit(limits: Limits, option: keyof Limits, size: number, offset: number): void {
  const limit = limits[option] ?? Infinity;
  if (size > limit) throw overLimit(option, limit, offset);
}

function checkContents({ cursor, kind, length, offset }: Walker): void {
  const start = cursor.pos - length;
  if (kind === Kind.Str && readUtf8(cursor, start, cursor.pos) === undefined) {
    throw new Fault("INVALID_UTF8", "A string is not UTF-8", offset);
  }
  if (kind === Kind.Ext && cursor.view.getInt8(start - 1) === EXT_TIMESTAMP) {
    timestampAt(cursor.view, start, length, true, offset);
  }
}
