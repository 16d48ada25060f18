// The main entry's decoders for sources that deliver their bytes in chunks.

import { DecodeError } from "../../format/errors.js";
import { optionsOf } from "../options/entries.js";
import type { Defined } from "../options/options.js";
import { abortReason } from "./abort.js";
import { ItemQueue } from "./item-queue.js";
import { type ByteSource, chunksOf, itemsOf, releasingOnClose, type Signal, withMethods } from "./source.js";
import { type DecodeStreamOptions, type Dialect, SingleQueue, type StreamOptions, ValueQueue } from "./value-queue.js";

/**
 * Decodes exactly one value from a stream, an iterable of chunks, a Blob, or a fetch Request or Response.
 * @example const user = await decodeAsync(await fetch(url), { maxByteSize: 1_000_000 });
 */
export async function decodeAsync<Context = undefined, T = unknown>(
  source: ByteSource,
  options?: StreamOptions<Defined<Context>, T>,
): Promise<T> {
  const given = optionsOf("decodeAsync", options, DecodeError);
  const queue = new SingleQueue<T>(given, source);
  for await (const chunk of itemsOf(chunksOf(source), given.signal)) {
    queue.feed(chunk);
    while (queue.next());
  }
  queue.finish();
  return queue.value;
}

/**
 * Yields the items of one array of any size, each as soon as it has arrived. `maxByteSize` applies to each item. With
 * `path`, the array may lie inside maps and arrays.
 * @example for await (const row of decodeArrayStream(file, { path: ["rows"] })) console.log(row);
 */
export function decodeArrayStream<Context = undefined, T = unknown>(
  source: ByteSource,
  options?: DecodeStreamOptions<Defined<Context>, T>,
): AsyncGenerator<T, void, unknown> {
  const given = optionsOf("decodeArrayStream", options, DecodeError);
  return valuesOf(source, new ItemQueue(given, source), given.signal);
}

/**
 * Yields values that follow one another, each as soon as it has arrived. `maxByteSize` applies to each value.
 * @example for await (const event of decodeMultiStream(createReadStream("log.msgpack"))) console.log(event);
 */
export function decodeMultiStream<Context = undefined, T = unknown>(
  source: ByteSource,
  options?: StreamOptions<Defined<Context>, T>,
): AsyncGenerator<T, void, unknown> {
  return decodeDialectStream(source, options);
}

/** `decodeMultiStream`, for the standard format or for a `dialect` of it. */
export function decodeDialectStream<Context, T>(
  source: ByteSource,
  options: StreamOptions<Context, T> | undefined,
  dialect?: Dialect<T>,
): AsyncGenerator<T, void, unknown> {
  const given = optionsOf("decodeMultiStream", options, DecodeError);
  return valuesOf(source, new ValueQueue(given, source, dialect), given.signal);
}

function valuesOf<T>(
  source: ByteSource,
  queue: ValueQueue<T>,
  signal: Signal | undefined,
): AsyncGenerator<T, void, unknown> {
  /** True while the generator is suspended at its `yield`. */
  let isSuspended = false;
  let callsInProgress = 0;

  async function* values(): AsyncGenerator<T, void, unknown> {
    try {
      for await (const chunk of itemsOf(chunksOf(source), signal)) {
        queue.feed(chunk);
        while (!signal?.aborted && queue.next()) {
          isSuspended = true;
          yield queue.value;
        }
      }
      if (signal?.aborted) throw abortReason(signal);
      queue.finish();
    } finally {
      isSuspended = false;
    }
  }

  // Resuming a generator costs more than decoding a small value. So while it is suspended, `next` takes values
  // straight from the queue, and resumes it only for another chunk, an error or the end.
  const generator = releasingOnClose(values(), () => chunksOf(source));
  const onResult = (result: IteratorResult<T, void>): IteratorResult<T, void> => {
    callsInProgress--;
    return result;
  };
  const onError = (error: unknown): never => {
    callsInProgress--;
    throw error;
  };
  const track = <Argument>(method: (argument: Argument) => Promise<IteratorResult<T, void>>) => {
    return (argument: Argument): Promise<IteratorResult<T, void>> => {
      callsInProgress++;
      // `finally` would make three promises for each chunk.
      return method.call(generator, argument).then(onResult, onError);
    };
  };
  const resume = track<void>(generator.next as () => Promise<IteratorResult<T, void>>);
  const fail = track(generator.throw);
  return withMethods(generator, {
    return: track(generator.return),
    throw: fail,
    next(): Promise<IteratorResult<T, void>> {
      try {
        const ready = isSuspended && callsInProgress === 0 && !signal?.aborted && queue.next();
        if (!ready) return resume();
      } catch (error) {
        return fail(error);
      }
      const { value } = queue;
      // As `yield` does, this waits for a promise that an extension returned.
      if (value instanceof Promise) return value.then((settled) => ({ value: settled, done: false }), fail);
      return Promise.resolve({ value, done: false });
    },
  });
}
