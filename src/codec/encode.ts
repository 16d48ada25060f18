// The encoding functions.

import { binaryOf } from "../format/bytes.js";
import { EncodeError } from "../format/errors.js";
import { Fault, toEncodeError } from "../format/fault.js";
import type { Defined, EncoderOptions, Fixed, SchemaOption } from "./options/options.js";
import { encodeSettings, type Settings } from "./options/settings.js";
import type { Encodable } from "./options/typed.js";
import { unframedWriter } from "./schema-hook.js";
import { closeSink, openSink, takeMessage, type Write } from "./write/sink.js";

type Options<Context, T> = EncoderOptions<Defined<Context>> & SchemaOption<T, unknown>;

/**
 * Encodes one value, in its shortest form. Without `pool`, the result owns its whole buffer.
 * @example encode({ a: 1 }); // Uint8Array [0x81, 0xa1, 0x61, 1]
 */
export function encode<Context = undefined, T = unknown>(
  value: Fixed<Encodable<T>>,
  options?: Options<Context, T>,
): Uint8Array<ArrayBuffer> {
  const settings = encodeSettings(options);
  return encodeWhole(value, settings, unframedWriter(settings));
}

/**
 * Encodes into `target` at `offset`, and returns the end offset. On an error `target` is left as it was.
 * @example encodeInto("hi", new Uint8Array(16), 4); // 7
 */
export function encodeInto<Context = undefined, T = unknown>(
  value: Fixed<Encodable<T>>,
  target: ArrayBufferView | ArrayBufferLike,
  offset = 0,
  options?: Options<Context, T>,
): number {
  const bytes = binaryOf(target);
  if (!bytes || !Number.isInteger(offset) || offset < 0 || offset > bytes.length) {
    throw new EncodeError("encodeInto needs a Uint8Array and an offset within it", { code: "INVALID_ARGUMENT" });
  }
  return encodeToScratch(value, options, offset, bytes);
}

/** The exact number of bytes that `encode` gives for the same arguments. It takes about as long as encoding. */
export function encodedLength<Context = undefined, T = unknown>(
  value: Fixed<Encodable<T>>,
  options?: Options<Context, T>,
): number {
  return encodeToScratch(value, options, 0);
}

/** Writers store whole words and may run past the end of a value, so they never write into the caller's bytes. */
function encodeToScratch(value: unknown, options: object | undefined, offset: number, target?: Uint8Array): number {
  const settings = encodeSettings(options);
  const write = unframedWriter(settings);
  const sink = openSink(settings);
  try {
    // `-offset` can be -0, which would make V8 keep this field as a float in every sink.
    sink.origin = 0 - offset;
    const size = write(sink, 0, value, 0);
    if (target && offset + size > target.length) {
      throw new Fault(
        "NO_ROOM",
        `The value takes ${size} bytes, but the target has room for ${target.length - offset}`,
      );
    }
    target?.set(sink.bytes.subarray(0, size), offset);
    return offset + size;
  } catch (thrown) {
    throw toEncodeError(thrown);
  } finally {
    closeSink(sink);
  }
}

export function encodeWhole<T>(value: T, settings: Settings, write: Write<T>): Uint8Array<ArrayBuffer> {
  const sink = openSink(settings, settings.pool);
  try {
    return takeMessage(sink, write(sink, sink.origin, value, 0));
  } catch (thrown) {
    throw toEncodeError(thrown);
  } finally {
    closeSink(sink);
  }
}
