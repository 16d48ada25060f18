import { type BytesLike, binaryOf } from "../format/bytes.js";
import { PushDecoder, type PushDecoderOptions } from "./push-decoder.js";

/** `maxMemory` limits each value, so this limits how many are held at once. A whole file may come as one chunk. */
const MAX_PIECE = 1 << 19;

function piecesOf(chunk: BytesLike): BytesLike[] {
  const isLarge = (Object(chunk) as ArrayBuffer).byteLength > MAX_PIECE;
  const bytes = isLarge && binaryOf(chunk);
  if (!bytes) return [chunk];
  const length = Math.ceil(bytes.length / MAX_PIECE);
  return Array.from({ length }, (_, i) => bytes.subarray(i * MAX_PIECE, (i + 1) * MAX_PIECE));
}

/**
 * A Web transform stream from chunks to values, for `pipeThrough`. It is a pair of streams and not a `TransformStream`,
 * which on an error would drop the values that have not been read yet.
 * @example await response.body.pipeThrough(new DecodeStream()).pipeTo(new WritableStream({ write: handle }));
 */
export class DecodeStream<Context = undefined, T = unknown> {
  readonly readable: ReadableStream<T>;
  readonly writable: WritableStream<BytesLike>;

  constructor(options?: PushDecoderOptions<Context, T>) {
    const decoder = new PushDecoder(options);
    /** The values of one piece. The next piece waits until they have been read. */
    let values: T[] = [];
    let taken = 0;
    /** Set once the input has ended or failed. The reader learns of it after the last value. */
    let outcome: { failed: boolean; reason?: unknown } | undefined;
    let input: WritableStreamDefaultController;
    let wakeReader: (() => void) | undefined;
    let wakeWriter: (() => void) | undefined;

    const settle = (failed: boolean, reason?: unknown): void => {
      outcome ??= { failed, reason };
      wakeReader?.();
      wakeWriter?.();
    };
    const runOrFail = (step: () => void): void => {
      try {
        step();
      } catch (error) {
        settle(true, error);
      }
      if (outcome?.failed) throw outcome.reason;
    };

    this.writable = new WritableStream<BytesLike>({
      start(controller) {
        input = controller;
        // An abort waits for the write in progress, which may be waiting for the reader.
        const { signal } = controller as { signal?: AbortSignal };
        signal?.addEventListener("abort", () => settle(true, signal.reason));
      },
      async write(chunk) {
        for (const piece of piecesOf(chunk)) {
          if (taken < values.length && !outcome) await new Promise<void>((resolve) => (wakeWriter = resolve));
          runOrFail(() => {
            if (outcome) return;
            values = decoder.push(piece);
            taken = 0;
            wakeReader?.();
            if (decoder.error) throw decoder.error;
          });
        }
      },
      close() {
        runOrFail(() => decoder.end());
        settle(false);
      },
      abort: (reason) => settle(true, reason),
    });

    this.readable = new ReadableStream<T>(
      {
        async pull(controller) {
          while (taken === values.length && !outcome) await new Promise<void>((resolve) => (wakeReader = resolve));
          if (taken < values.length) {
            controller.enqueue(values[taken++]);
            if (taken === values.length) wakeWriter?.();
          } else if (outcome?.failed) {
            controller.error(outcome.reason);
          } else {
            controller.close();
          }
        },
        cancel(reason) {
          input.error(reason);
          settle(true, reason);
        },
      },
      { highWaterMark: 0 },
    );
  }
}
