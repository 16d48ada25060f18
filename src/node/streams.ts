// Transform streams that encode and decode.

import { Transform, type TransformCallback, type TransformOptions } from "node:stream";
import { type Defined, optionsOf, ValueQueue } from "../codec/internal.js";
import { DecodeError, EncodeError } from "../format/errors.js";
import { type EncodeStreamOptions, encoderFor } from "../stream/encode-stream.js";
import type { PushDecoderOptions } from "../stream/push-decoder.js";

/** What the Node streams take beside the options of the codec. */
export interface NodeStreamOptions {
  /** Destroys the stream when it aborts. Default: none. */
  readonly signal?: AbortSignal;
  /** Values travel as `{ value }`. A Node stream takes `null` for its end, so a top-level nil needs this. Default false. */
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
    this.run(() => this.step(input, this), callback);
  }

  override _flush(callback: TransformCallback): void {
    this.run(() => this.finish?.(), callback);
  }

  override read(size?: number): unknown {
    const output = super.read(size);
    this.raiseIfDrained();
    return output;
  }

  private run(work: () => void, callback: TransformCallback): void {
    try {
      work();
    } catch (error) {
      this.raise = () => callback(error as Error);
      this.raiseIfDrained();
      return;
    }
    callback();
  }

  private raiseIfDrained(): void {
    if (this.raise === undefined || this.readableLength > 0) return;
    process.nextTick(this.raise);
    this.raise = undefined;
  }
}

/**
 * A Transform from chunks of bytes to values.
 * @example createReadStream("log.msgpack").pipe(createDecodeStream()).on("data", console.log);
 */
export function createDecodeStream<Context = undefined>(
  options?: PushDecoderOptions<Defined<Context>> & NodeStreamOptions,
): Transform {
  const { signal, wrap, ...given } = optionsOf("a Node stream", options, DecodeError);
  const queue = new ValueQueue(given);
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
  return new DrainingTransform({ readableObjectMode: true, signal }, step, () => queue.finish());
}

/**
 * A Transform from values to chunks of bytes.
 * @example await pipeline(rows, createEncodeStream(), createWriteStream("rows.msgpack"));
 */
export function createEncodeStream<Context = undefined, T = unknown>(
  options?: EncodeStreamOptions<Defined<Context>, T> & NodeStreamOptions,
): Transform {
  const { signal, wrap, ...given } = optionsOf("a Node stream", options, EncodeError);
  const encode = encoderFor<T>(given);
  return new DrainingTransform({ writableObjectMode: true, signal }, (input, stream) => {
    if (wrap && !("value" in Object(input))) {
      throw new EncodeError("With the wrap option, write each value as { value }", { code: "INVALID_ARGUMENT" });
    }
    stream.push(encode(wrap ? (input as { value: T }).value : (input as T)));
  });
}
