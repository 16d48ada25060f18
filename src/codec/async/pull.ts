// One interface for reading and releasing iterables, Web streams and Node streams. The types are structural, so that a
// project needs neither the DOM's nor Node's.

import { hasOwn, tagOf } from "../../format/built-ins.js";
import { MsgpackError } from "../../format/errors.js";
import { isServerRequest } from "../http/body.js";

export interface WebReadable<T> {
  getReader(): {
    read(): Promise<{ done: boolean; value?: T }>;
    cancel(reason?: unknown): Promise<void>;
    releaseLock(): void;
  };
}

export type Source<T> = AsyncIterable<T> | Iterable<T> | WebReadable<T>;

interface NodeReadable<T> extends AsyncIterable<T> {
  pipe: unknown;
  on(event: "error", listener: () => void): unknown;
  destroy(): unknown;
  iterator(options: { destroyOnReturn: boolean }): AsyncIterator<T>;
}

export interface Pull<T> {
  next(): Promise<{ done?: boolean; value?: T }> | { done?: boolean; value?: T };
  /** `finished` says that the source ended by itself. */
  release(finished: boolean, reason: unknown): unknown;
}

export function ignore(): void {}

/** Hermes lacks the symbol, and Babel's async generators use this name there. */
function asyncIteratorKey(): typeof Symbol.asyncIterator {
  return Symbol.asyncIterator ?? "@@asyncIterator";
}

/** Whether `source` is async iterable or a Web stream. Such a source is read as one, whatever else it looks like. */
export function isAsyncSource(source: unknown): boolean {
  const candidate = Object(source) as Partial<AsyncIterable<unknown> & WebReadable<unknown>>;
  return typeof candidate[asyncIteratorKey()] === "function" || typeof candidate.getReader === "function";
}

export function pullOf<T>(source: Source<T>): Pull<T> {
  const candidate = Object(source) as Partial<Iterable<T> & WebReadable<T> & NodeReadable<T>>;
  if (typeof candidate.getReader === "function") return pullOfWebStream(source as WebReadable<T>);
  if (isNodeStream<T>(candidate)) return pullOfNodeStream(candidate);
  const iterator =
    typeof source === "string" ? undefined : (candidate[asyncIteratorKey()]?.() ?? candidate[Symbol.iterator]?.());
  if (!iterator) {
    const remedy = source instanceof Promise ? "await it first" : "pass a stream or an iterable";
    throw new MsgpackError(`Cannot read from this ${tagOf(source)}; ${remedy}`, { code: "INVALID_ARGUMENT" });
  }
  return { next: () => iterator.next(), release: (finished) => (finished ? undefined : iterator.return?.()) };
}

function pullOfWebStream<T>(stream: WebReadable<T>): Pull<T> {
  const reader = stream.getReader();
  return {
    next: () => reader.read(),
    release(finished, reason) {
      // Not awaited: cancelling one branch of a teed stream settles only when the other is cancelled too.
      if (!finished) reader.cancel(reason).catch(ignore);
      reader.releaseLock();
    },
  };
}

function isNodeStream<T>(source: Partial<NodeReadable<T>>): source is NodeReadable<T> {
  const methods = [source.pipe, source.on, source.destroy, source[Symbol.asyncIterator]];
  return methods.every((method) => typeof method === "function");
}

/** Whether `iterator()` can replace the async iterator. Other streams may lack it, or override only one of them. */
function hasNodeIterator(stream: object): boolean {
  let owner = stream;
  while (!hasOwn(owner, "iterator") && !hasOwn(owner, Symbol.asyncIterator)) {
    owner = Object.getPrototypeOf(owner);
    if (owner === null) return false;
  }
  return hasOwn(owner, "iterator") && hasOwn(owner, Symbol.asyncIterator);
}

function pullOfNodeStream<T>(stream: NodeReadable<T>): Pull<T> {
  // The default iterator destroys even a stream that it has read to the end, so that a half-closed socket cannot reply.
  const iterator = hasNodeIterator(stream)
    ? stream.iterator({ destroyOnReturn: false })
    : stream[Symbol.asyncIterator]();
  // The iterator stops listening when it ends, and an error without a listener ends the process.
  stream.on("error", ignore);
  return {
    next: () => iterator.next(),
    release(finished) {
      if (finished) return undefined;
      // The answer needs the connection, and many clients read it only once they have sent everything. So the rest is
      // read and dropped, which is what Node does with a body that the handler never touches.
      if (isServerRequest(stream)) return void drain(iterator).catch(ignore);
      // The iterator would wait for the read in progress before it returned.
      stream.destroy();
      return iterator.return?.();
    },
  };
}

async function drain(iterator: AsyncIterator<unknown>): Promise<void> {
  while (!(await iterator.next()).done);
}
