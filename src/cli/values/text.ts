// Parses a stream of text into encoded top-level values, in memory that does not grow with their number.

import { Fault } from "../../format/fault.js";
import { newOutput } from "../../format/write/output.js";
import { END, Lexer } from "../../text/lexer.js";
import { parseValue, positionOf, START_POSITION, skipLineEnd, textError } from "../../text/parser.js";
import { type Chunks, nextAttemptAt } from "../input/chunks.js";
import { emptyInput } from "../input/source.js";
import { DataError } from "../messages.js";
import { DEFAULT_MAX_SIZE } from "../usage/arguments.js";

/** Yields, for each chunk of UTF-8 text, the encoded values that it completes. */
export async function* parseValues(chunks: Chunks): AsyncGenerator<Uint8Array[]> {
  let origin = START_POSITION;
  let held: Uint8Array[] = [];
  let heldSize = 0;
  let retryAt = 0;
  let count = 0;

  function* parseHeld(isLast: boolean): Generator<Uint8Array[]> {
    const lexer = new Lexer(Buffer.concat(held));
    const output = newOutput();
    const ends = [0];
    let parsed = 0;
    let failure: unknown;
    try {
      while (lexer.peek() !== END) {
        parsed = lexer.pos;
        const end = parseValue(lexer, output, ends[ends.length - 1], true);
        if (!skipLineEnd(lexer) && !isLast) break;
        ends.push(end);
        parsed = lexer.pos;
      }
    } catch (thrown) {
      // An error at the very end may only mean that the next chunk is needed.
      const atEnd = (thrown instanceof Fault && thrown.code === "TRUNCATED") || lexer.pos >= lexer.bytes.length;
      if (isLast || !atEnd) failure = textError(thrown, lexer, origin);
    }
    count += ends.length - 1;
    yield ends.slice(1).map((end, i) => output.bytes.subarray(ends[i], end));
    if (failure) throw failure;
    origin = positionOf(lexer.bytes, parsed, origin);
    held = [lexer.bytes.subarray(parsed)];
    heldSize = held[0].length;
    retryAt = nextAttemptAt(heldSize);
  }

  for await (const chunk of chunks) {
    held.push(Buffer.from(chunk));
    heldSize += chunk.length;
    if (heldSize > DEFAULT_MAX_SIZE) throw new DataError(`the value at line ${origin.line} has over 1 GiB of text`);
    if (heldSize >= retryAt) yield* parseHeld(false);
  }
  yield* parseHeld(true);
  if (count === 0) throw emptyInput();
}
