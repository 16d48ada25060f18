import { Transform, type TransformCallback, type TransformOptions } from "node:stream";
import { ValueQueue } from "../codec/async/value-queue.js";
import type { Defined } from "../codec/options/options.js";
import { copyOptions } from "../codec/options/settings.js";
import { DecodeError, EncodeError } from "../format/errors.js";
import { type EncodeStreamOptions, encoderFor } from "../stream/encode-stream.js";
import type { PushDecoderOptions } from "../stream/push-decoder.js";

export interface NodeStreamOptions {
  /** Destroys the stream. */
  readonly signal?: AbortSignal;
  /** Values travel as `{ value }`. A Node stream takes `null` for its end, so a top-level nil needs this. */
  readonly wrap?: boolean;
}

/** Holds an error back until all that came before it has been read. A plain Transform would drop that. */
class DrainingTransform extends Transform {
  private raise: (() => void) | undefined = undefined;

  constructor(
    options: TransformOptions,
    private readonly step: (input: unknown, stream: Transform) => void,
    private readonly finish?: () => void,
  ) {
    super(options);
  }

  override _transform(input: unknown, _encoding: string, callback: TransformCallback): void {
    try {
      this.step(input, this);
    } catch (error) {
      this.fail(error, callback);
      return;
    }
    callback();
  }

  override _flush(callback: TransformCallback): void {
    try {
      this.finish?.();
    } catch (error) {
      this.fail(error, callback);
      return;
    }
    callback();
  }

  override read(size?: number): unknown {
    const output = super.read(size);
    this.raiseIfDrained();
    return output;
  }

  private fail(error: unknown, callback: TransformCallback): void {
    this.raise = () => callback(error as Error);
    this.raiseIfDrained();
  }

  private raiseIfDrained(): void {
    if (this.raise === undefined || this.readableLength > 0) return;
    process.nextTick(this.raise);
    this.raise = undefined;
  }
}

/** A Transform from chunks of bytes to values. */
export function createDecodeStream<Context = undefined>(
  options?: PushDecoderOptions<Defined<Context>> & NodeStreamOptions,
): Transform {
  const queue = new ValueQueue(copyOptions(options));
  const wrap = options?.wrap;
  const step = (chunk: unknown, stream: Transform): void => {
    queue.feed(chunk as Uint8Array);
    while (queue.next()) {
      const { value } = queue;
      if (!wrap && (value === null || value === undefined)) {
        const message = "A top-level nil would end a Node stream; use the wrap option";
        throw new DecodeError(message, { code: "UNSUPPORTED_TYPE", offset: queue.offset });
      }
      stream.push(wrap ? { value } : value);
    }
  };
  return new DrainingTransform({ readableObjectMode: true, signal: options?.signal }, step, () => queue.finish());
}

/** A Transform from values to chunks of bytes. */
export function createEncodeStream<Context = undefined, T = unknown>(
  options?: EncodeStreamOptions<Defined<Context>, T> & NodeStreamOptions,
): Transform {
  const encode = encoderFor(options);
  const wrap = options?.wrap;
  return new DrainingTransform({ writableObjectMode: true, signal: options?.signal }, (input, stream) => {
    if (wrap && !("value" in Object(input))) {
      throw new EncodeError("With the wrap option, write each value as { value }", { code: "INVALID_ARGUMENT" });
    }
    stream.push(encode(wrap ? (input as { value: T }).value : (input as T)));
  });
}
