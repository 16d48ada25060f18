// Helpers for input that arrives in chunks.

export type Chunks = AsyncIterable<Uint8Array>;

/** Up to this size, buffered input is parsed again after each chunk; past it, only when it has doubled. */
const EAGER_UP_TO = 1 << 18;

/** The size at which to try again when `size` bytes were too few. Doubling keeps the total work linear. */
export function nextAttemptAt(size: number): number {
  return size > EAGER_UP_TO ? size * 2 : 0;
}

/** `first`, and then what `iterator` has left. Leaving it early leaves `iterator` open. */
export async function* resume(first: Uint8Array[], iterator: AsyncIterator<Uint8Array>): Chunks {
  yield* first;
  for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield next.value;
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
      return { head: Buffer.concat(seen), all: resume(seen, { next: () => Promise.reject(error) }) };
    }
    if (!next.done) {
      if (next.value.length === 0) continue;
      seen.push(next.value);
      size += next.value.length;
      if (size < attemptAt) continue;
    }
    const head = Buffer.concat(seen);
    if (next.done || enough(head)) return { head, all: resume([head], iterator) };
    attemptAt = nextAttemptAt(size);
  }
}
