import type { Source } from "../codec/async/pull.js";
import { itemsOf, releasingOnClose, type Signal } from "../codec/async/source.js";
import { encodeWhole } from "../codec/encode.js";
import type { Defined, EncoderOptions } from "../codec/options/options.js";
import { type Typed, writerOf } from "../codec/options/schema-hook.js";
import { encodeSettings } from "../codec/options/settings.js";
import type { Write } from "../codec/write/sink.js";
import { EncodeError } from "../format/errors.js";
import { type Framing, framingOf, prefixSize, putPrefix } from "../format/framing.js";
import { reserve } from "../format/write/output.js";

interface EncodeStreamFlags<T> {
  /** Checks each value and writes it in the schema's layout. */
  readonly schema?: Typed<T, unknown>;
  /** The length prefix before each value. Default: none. */
  readonly framing?: Framing;
}

export type EncodeStreamOptions<Context = undefined, T = unknown> = EncoderOptions<Context> & EncodeStreamFlags<T>;

export function encoderFor<T>(options: EncodeStreamFlags<T> | undefined): (value: T) => Uint8Array<ArrayBuffer> {
  const settings = encodeSettings(options);
  const framing = framingOf(options?.framing, EncodeError);
  const writeBare = writerOf(options?.schema);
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

/** A Web transform stream from values to chunks, one for each value, for `pipeThrough`. */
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

/** Yields each value's bytes as soon as it has the value, and asks for the next only when asked itself. */
export function encodeMultiStream<Context = undefined, T = unknown>(
  values: Source<T>,
  options?: EncodeStreamOptions<Defined<Context>, T> & { readonly signal?: Signal },
): AsyncGenerator<Uint8Array<ArrayBuffer>, void, unknown> {
  async function* chunks(): AsyncGenerator<Uint8Array<ArrayBuffer>, void, unknown> {
    const encode = encoderFor(options);
    for await (const value of itemsOf(values, options?.signal)) yield encode(value);
  }
  return releasingOnClose(chunks(), () => values);
}
