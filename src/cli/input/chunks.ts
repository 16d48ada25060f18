// Helpers for input that arrives in chunks.

/** The next chunk may overwrite this one, so whoever keeps a chunk copies it. */
export type Chunks = AsyncIterable<Uint8Array>;

/** Up to this size, buffered input is parsed again after each chunk; past it, only when it has doubled. */
const EAGER_UP_TO = 1 << 18;

/** The size at which to try again when `size` bytes were too few. Doubling keeps the total work linear. */
export function nextAttemptAt(size: number): number {
  return size > EAGER_UP_TO ? size * 2 : 0;
}

/** Has no `return`, so leaving a loop over it leaves its source open. */
class Resumable implements AsyncIterableIterator<Uint8Array> {
  readonly waiting: Uint8Array[] = [];

  constructor(private readonly source: AsyncIterator<Uint8Array>) {}

  next(): Promise<IteratorResult<Uint8Array>> {
    const value = this.waiting.shift();
    return value ? Promise.resolve({ value }) : this.source.next();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}

/** `first`, and then what `iterator` has left. Resuming again and again does not nest iterators. */
export function resume(first: Uint8Array[], iterator: AsyncIterator<Uint8Array>): Chunks {
  const chunks = iterator instanceof Resumable ? iterator : new Resumable(iterator);
  chunks.waiting.unshift(...first);
  return chunks;
}

/**
 * Reads until `enough(head)` is true or the input ends. `all` yields the whole input again from its start. A read error
 * is put off until `all` reaches it, so that the values before it are still printed.
 */
export async function peek(chunks: Chunks, enough: (head: Buffer) => boolean): Promise<{ head: Buffer; all: Chunks }> {
  const iterator = chunks[Symbol.asyncIterator]();
  const seen: Uint8Array[] = [];
  for (let size = 0, attemptAt = 0; ; ) {
    let next: IteratorResult<Uint8Array>;
    try {
      next = await iterator.next();
    } catch (error) {
      return { head: Buffer.concat(seen), all: resume([Buffer.concat(seen)], { next: () => Promise.reject(error) }) };
    }
    if (!next.done) {
      if (next.value.length === 0) continue;
      seen.push(Buffer.from(next.value));
      size += next.value.length;
      if (size < attemptAt) continue;
    }
    const head = Buffer.concat(seen);
    if (next.done || enough(head)) return { head, all: resume([head], iterator) };
    attemptAt = nextAttemptAt(size);
  }
}
