import { open } from "node:fs/promises";
import { DataError, fileError } from "./failures.js";

export type Chunks = AsyncIterable<Uint8Array>;

const CHUNK_SIZE = 1 << 16;
const PROGRESS_FROM_BYTES = 8 << 20;
const PROGRESS_EVERY_MILLISECONDS = 100;

/** The chunks of a file or of standard input. With `showProgress`, a large input gets a line on standard error. */
export async function* readInput(file: string | undefined, showProgress: boolean): Chunks {
  let done = 0;
  let shownAt: number | undefined;
  try {
    const handle = file === undefined ? undefined : await open(file);
    const total = (await handle?.stat())?.size;
    for await (const chunk of handle?.createReadStream({ highWaterMark: CHUNK_SIZE }) ?? process.stdin) {
      done += chunk.length;
      const isDue = shownAt === undefined || Date.now() - shownAt >= PROGRESS_EVERY_MILLISECONDS;
      if (showProgress && (total || done) >= PROGRESS_FROM_BYTES && isDue) {
        shownAt = Date.now();
        process.stderr.write(
          `\r${(done / 1e6).toFixed(0)} MB${total ? ` (${Math.floor((done / total) * 100)}%)` : ""}`,
        );
      }
      yield chunk;
    }
  } catch (error) {
    throw fileError("read", file ?? "standard input", error);
  } finally {
    if (shownAt !== undefined) process.stderr.write(`\r${" ".repeat(24)}\r`);
  }
  if (done === 0) throw emptyInput();
}

export function emptyInput(): DataError {
  return new DataError("the input is empty");
}

/** Reads until `enough` is content with the start of the input, or it ends. `all` gives the input from its start. */
export async function peek(chunks: Chunks, enough: (head: Buffer) => boolean): Promise<{ head: Buffer; all: Chunks }> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (!enough(head)) {
    const { done, value } = await iterator.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* all(): Chunks {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { head, all: all() };
}
