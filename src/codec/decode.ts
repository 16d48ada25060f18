// The synchronous decoding functions.

import { type BytesLike, toBytes } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import { overLimit, toDecodeError, toFault, trailingBytes } from "../format/fault.js";
import { explain } from "../format/looks-like.js";
import type { DecoderOptions, Defined, Fixed, SchemaOption } from "./options/options.js";
import { decodeSettings, type Settings } from "./options/settings.js";
import {
  borrowCursor,
  type Cursor,
  faultInValue,
  giveBack,
  openCursor,
  type Read,
  readTopLevel,
} from "./read/cursor.js";
import { unframedReader } from "./schema-hook.js";

type Options<Context, T> = DecoderOptions<Defined<Context>> & SchemaOption<unknown, T>;

/**
 * Decodes exactly one value; bytes after it are an error. The result is `unknown` unless there is a `schema`.
 * @example decode(Uint8Array.of(0x81, 0xa1, 0x61, 1)); // { a: 1 }
 */
export function decode<Context = undefined, T = unknown>(bytes: BytesLike, options?: Options<Context, T>): Fixed<T> {
  const settings = decodeSettings(options);
  return decodeWhole(bytes, settings, unframedReader<T>(settings));
}

/**
 * Decodes values that follow one another, each when it is asked for. `bytes` must not change meanwhile.
 * @example [...decodeMulti(Uint8Array.of(1, 0xc3))]; // [1, true]
 */
export function decodeMulti<Context = undefined, T = unknown>(
  bytes: BytesLike,
  options?: Options<Context, T>,
): Generator<Fixed<T>, void, unknown> {
  const settings = decodeSettings(options);
  return decodeEach(bytes, settings, unframedReader<T>(settings));
}

/**
 * Decodes the value at `offset` and leaves the rest. `end` is where the next value would start.
 * @example decodeFirst(Uint8Array.of(1, 0xc3)); // { value: 1, end: 1 }
 */
export function decodeFirst<Context = undefined, T = unknown>(
  bytes: BytesLike,
  offset = 0,
  options?: Options<Context, T>,
): { value: Fixed<T>; end: number } {
  const input = toBytes(bytes);
  if (!Number.isInteger(offset) || offset < 0 || offset > input.length) {
    throw new DecodeError(`The offset must be an integer from 0 to ${input.length}`, { code: "INVALID_ARGUMENT" });
  }
  const cursor = openCursor(input, decodeSettings(options));
  cursor.pos = offset;
  return { value: decodeNext(cursor, unframedReader<T>(cursor.settings)), end: cursor.pos };
}

export function decodeWhole<T>(bytes: BytesLike, settings: Settings, read: Read<T>): T {
  const cursor = borrowCursor(toBytes(bytes), settings);
  const size = cursor.end;
  try {
    if (size > settings.maxByteSize) throw overLimit("maxByteSize", settings.maxByteSize);
    const value = read(cursor, 0);
    if (cursor.pos < size) throw trailingBytes(cursor.pos, "use decodeMulti");
    return value;
  } catch (thrown) {
    throw toDecodeError(explain(faultInValue(thrown, cursor, 0), cursor.input), cursor.pos);
  } finally {
    giveBack(cursor, size);
  }
}

function decodeNext<T>(cursor: Cursor, read: Read<T>): T {
  try {
    return readTopLevel(cursor, read);
  } catch (thrown) {
    throw toDecodeError(explain(toFault(thrown), cursor.input), cursor.pos);
  }
}

export function* decodeEach<T>(bytes: BytesLike, settings: Settings, read: Read<T>): Generator<T, void, unknown> {
  const cursor = openCursor(toBytes(bytes), settings);
  while (cursor.pos < cursor.input.length) yield decodeNext(cursor, read);
}
