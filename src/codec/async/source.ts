// Turns whatever the async calls take as a source into an async iterable that releases it when it ends.

import { type BytesLike, binaryOf } from "../../format/bytes.js";
import { MsgpackError } from "../../format/errors.js";
import { bodyOf, type FetchMessage, isFetchMessage } from "../http/fetch-message.js";
import { abortReason } from "./abort.js";
import { ignore, isAsyncSource, pullOf, type Source, type WebReadable } from "./pull.js";

/** Chunks of bytes from an iterable, a Web or Node stream, a Blob, or a fetch Request or Response. */
export type ByteSource = Source<BytesLike> | { stream(): WebReadable<BytesLike> } | FetchMessage;

/** An `AbortSignal`, for projects that have neither the DOM's types nor Node's. */
export interface Signal {
  readonly aborted: boolean;
  readonly reason?: unknown;
  addEventListener(type: "abort", listener: () => void): void;
  removeEventListener(type: "abort", listener: () => void): void;
}

export function chunksOf(source: ByteSource): Source<BytesLike> {
  const given = isFetchMessage(source) ? bodyOf(source) : source;
  const whole = binaryOf(given);
  if (whole) return [whole];
  const blob = given as { stream?: () => WebReadable<BytesLike> } | null;
  return typeof blob?.stream === "function" && !isAsyncSource(blob) ? blob.stream() : (given as Source<BytesLike>);
}

/** Overrides methods of `generator`. Assigning them would throw where the built-in prototypes are frozen. */
export function withMethods<Generator>(generator: Generator, methods: Partial<Generator>): Generator {
  return Object.defineProperties(generator, Object.getOwnPropertyDescriptors(methods) as PropertyDescriptorMap);
}

/** Makes `generator` release its source even if it is closed before its first `next`, when no `finally` runs. */
export function releasingOnClose<T>(
  generator: AsyncGenerator<T, void, unknown>,
  sourceOf: () => Source<unknown>,
): AsyncGenerator<T, void, unknown> {
  const { next, return: finish, throw: fail } = generator;
  let started = false;
  const discard = async (): Promise<void> => {
    if (started) return;
    started = true;
    await pullOf(sourceOf()).release(false, undefined);
  };
  return withMethods(generator, {
    next() {
      started = true;
      return next.call(generator);
    },
    return(value: undefined) {
      discard().catch(ignore);
      return finish.call(generator, value);
    },
    throw(error: unknown) {
      discard().catch(ignore);
      return fail.call(generator, error);
    },
  });
}

/** Yields the items of any source, and releases it when the iteration ends in any way. An abort does not wait for a read. */
export async function* itemsOf<T>(source: Source<T>, signal: Signal | undefined): AsyncGenerator<T, void, unknown> {
  if (signal && typeof signal.addEventListener !== "function") {
    throw new MsgpackError("signal must be an AbortSignal", { code: "INVALID_ARGUMENT" });
  }
  const pull = pullOf(source);
  let finished = false;
  let released: Promise<unknown> | undefined;
  let interrupt: ((reason: unknown) => void) | undefined;
  const release = (): Promise<unknown> => {
    // A source that fails to close must not hide the reason for closing it.
    released ??= (async () => pull.release(finished, abortReason(signal)))().catch(ignore);
    return released;
  };
  const abort = (): void => {
    interrupt?.(abortReason(signal));
    release();
  };
  const nextUnlessAborted = (): Promise<{ done?: boolean; value?: T }> =>
    new Promise((resolve, reject) => {
      interrupt = reject;
      Promise.resolve(pull.next()).then(resolve, reject);
    });
  signal?.addEventListener("abort", abort);
  try {
    while (!finished) {
      if (signal?.aborted) throw abortReason(signal);
      const { done, value } = await (signal ? nextUnlessAborted() : pull.next());
      finished = done === true;
      if (!finished) yield value as T;
    }
  } finally {
    signal?.removeEventListener("abort", abort);
    const closing = release();
    // After an abort the source may be stuck in a read that never ends.
    if (!signal?.aborted) await closing;
  }
}
