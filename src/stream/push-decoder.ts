import { type StreamFlags, ValueQueue } from "../codec/async/value-queue.js";
import type { DecoderOptions } from "../codec/options/options.js";
import { copyOptions } from "../codec/options/settings.js";
import type { BytesLike } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";

export type PushDecoderOptions<Context = undefined, T = unknown> = DecoderOptions<Context> & StreamFlags<T>;

/** Decodes chunks as they are handed to it, for sources that call back. */
export class PushDecoder<Context = undefined, T = unknown> {
  private readonly queue: ValueQueue<T>;
  private failure: DecodeError | undefined = undefined;
  private ended = false;

  constructor(options?: PushDecoderOptions<Context, T>) {
    this.queue = new ValueQueue(copyOptions(options));
  }

  /** The fault that stopped the decoder, as soon as it has been met. Every later call throws it. */
  get error(): DecodeError | undefined {
    return this.failure;
  }

  /** Returns the values that `chunk` completes. If a fault follows some, they are returned and the next call throws. */
  push(chunk: BytesLike): T[] {
    if (this.failure) throw this.failure;
    if (this.ended) throw new DecodeError("push() was called after end()", { code: "CLOSED" });
    const { queue } = this;
    const values: T[] = [];
    try {
      queue.feed(chunk);
      while (queue.next()) values.push(queue.value);
    } catch (error) {
      this.failure = error as DecodeError;
      if (values.length === 0) throw error;
    }
    return values;
  }

  /** Declares the input over, and throws if it stopped inside a value. */
  end(): void {
    this.ended = true;
    try {
      if (!this.failure) this.queue.finish();
    } catch (error) {
      this.failure = error as DecodeError;
    }
    if (this.failure) throw this.failure;
  }
}
