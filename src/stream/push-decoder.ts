import { optionsOf, type StreamFlags, ValueQueue } from "../codec/internal.js";
import type { BytesLike } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import type { DecoderOptions } from "../index.js";

/** The options of `PushDecoder` and of the decoding streams. `maxByteSize` limits each value: 256 MiB by default. */
export type PushDecoderOptions<Context = undefined, T = unknown> = DecoderOptions<Context> & StreamFlags<T>;

/**
 * Decodes chunks as they are handed to it, for sources that call back. Chunks may be cut anywhere.
 * @example
 * const decoder = new PushDecoder();
 * socket.on("data", (chunk) => decoder.push(chunk).forEach(handle)).on("end", () => decoder.end());
 */
export class PushDecoder<Context = undefined, T = unknown> {
  private readonly queue: ValueQueue<T>;
  private failure: DecodeError | undefined = undefined;
  private state: "ready" | "decoding" | "ended" = "ready";

  constructor(options?: PushDecoderOptions<Context, T>) {
    this.queue = new ValueQueue(optionsOf("PushDecoder", options, DecodeError));
  }

  /** The error that stopped the decoder, even if no call has thrown it yet. Every later call throws it. */
  get error(): DecodeError | undefined {
    return this.failure;
  }

  /** Returns the values that `chunk` completes. If bad input follows some, they are returned and the next call throws. */
  push(chunk: BytesLike): T[] {
    this.checkUsable();
    if (this.state === "ended") throw new DecodeError("push() was called after end()", { code: "CLOSED" });
    const { queue } = this;
    const values: T[] = [];
    this.state = "decoding";
    try {
      queue.feed(chunk);
      while (queue.next()) values.push(queue.value);
    } catch (error) {
      this.failure = error as DecodeError;
      if (values.length === 0) throw error;
    }
    this.state = "ready";
    return values;
  }

  /** Declares the input over, and throws if it stopped inside a value. */
  end(): void {
    this.checkUsable();
    this.state = "ended";
    try {
      this.queue.finish();
    } catch (error) {
      this.failure = error as DecodeError;
      throw error;
    }
  }

  private checkUsable(): void {
    if (this.failure) throw this.failure;
    if (this.state === "decoding")
      throw new DecodeError("An extension cannot use the PushDecoder that called it", { code: "INVALID_ARGUMENT" });
  }
}
