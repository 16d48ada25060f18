// Encoders that turn a sequence of values into one chunk of bytes for each.

import {
  type Defined,
  encodeSettings,
  encodeWhole,
  itemsOf,
  optionsOf,
  releasingOnClose,
  type Signal,
  type Source,
  type Typed,
  type Write,
  writerOf,
} from "../codec/internal.js";
import { EncodeError } from "../format/errors.js";
import { type Framing, framingOf, prefixSize, putPrefix } from "../format/framing.js";
import { reserve } from "../format/write/output.js";
import type { EncoderOptions } from "../index.js";

interface EncodeStreamFlags<T> {
  /** A schema from `snugpack/schema`, which checks each value and gives it its layout. Default: none. */
  readonly schema?: Typed<T, unknown>;
  /** The length prefix before each value. Default: none. */
  readonly framing?: Framing;
}

/** The options of `encode`, and `framing`. */
export type EncodeStreamOptions<Context = undefined, T = unknown> = EncoderOptions<Context> & EncodeStreamFlags<T>;

/** A function that encodes one value, behind its length prefix if the options ask for one. */
export function encoderFor<T>(options: EncodeStreamFlags<T> | undefined): (value: T) => Uint8Array<ArrayBuffer> {
  const settings = encodeSettings(options);
  const framing = framingOf(settings.framing, EncodeError);
  const writeBare = writerOf(settings);
  const write = framing ? withPrefix(writeBare, framing) : writeBare;
  return (value) => encodeWhole(value, settings, write);
}

/** The value is written first and then moved, so that a frame holds the very bytes that `encode` gives. */
function withPrefix<T>(write: Write<T>, framing: Framing): Write<T> {
  return (sink, pos, value, depth) => {
    const end = write(sink, pos, value, depth);
    const size = prefixSize(framing, end - pos);
    reserve(sink, end, size);
    sink.bytes.copyWithin(pos + size, pos, end);
    putPrefix(sink.bytes, pos, framing, end - pos);
    return end + size;
  };
}

/**
 * A Web transform stream from values to chunks, one for each value, for `pipeThrough`.
 * @example new Response(values.pipeThrough(new EncodeStream()));
 */
export class EncodeStream<Context = undefined, T = unknown> {
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  readonly writable: WritableStream<T>;

  constructor(options?: EncodeStreamOptions<Context, T>) {
    const encode = encoderFor(options);
    const { readable, writable } = new TransformStream<T, Uint8Array<ArrayBuffer>>({
      transform: (value, controller) => controller.enqueue(encode(value)),
    });
    this.readable = readable;
    this.writable = writable;
  }
}

/**
 * Yields the bytes of each of `values`: an iterable, an async iterable or a stream. It reads the next value only when
 * the next chunk is wanted.
 * @example await pipeline(encodeMultiStream(rows), createWriteStream("rows.msgpack"));
 */
export function encodeMultiStream<Context = undefined, T = unknown>(
  values: Source<T>,
  options?: EncodeStreamOptions<Defined<Context>, T> & { readonly signal?: Signal },
): AsyncGenerator<Uint8Array<ArrayBuffer>, void, unknown> {
  const given = optionsOf("encodeMultiStream", options, EncodeError);
  async function* chunks(): AsyncGenerator<Uint8Array<ArrayBuffer>, void, unknown> {
    const encode = encoderFor(given);
    for await (const value of itemsOf(values, given.signal)) yield encode(value);
  }
  return releasingOnClose(chunks(), () => values);
}
