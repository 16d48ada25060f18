// Cuts a stream of MessagePack into top-level values, in memory that does not grow with their number.

import { hasMarker } from "../../detect/msgpackr.js";
import { type Store, viewOf } from "../../format/bytes.js";
import { DecodeError } from "../../format/errors.js";
import { type Framing, frameOf, prefixSize } from "../../format/framing.js";
import { wrapperOf } from "../../format/lz4-wrapper.js";
import { Framer } from "../../format/read/framer.js";
import { firstFault } from "../../text/convert.js";
import { type Chunks, resume } from "../input/chunks.js";
import { emptyInput } from "../input/source.js";
import { DEFAULT_MAX_SIZE, type Invocation } from "../usage/arguments.js";
import { confirmDialect, mayHaveMarker } from "./dialect.js";
import { visitParts } from "./large.js";

/** A larger value goes to `Visitor.part`. Up to this size, msgpackr's dialect is found wherever its first marker lies. */
const MAX_WHOLE = 4 << 20;

export interface Visitor {
  /** The value is `start` to `end` of `store`, until this returns. `offset` is where it starts in the input. */
  value(store: Store<ArrayBufferLike>, start: number, end: number, offset: number): void | Promise<void>;
  /** If it is given, a large value comes here in parts, unless it is framed or must be unpacked. Nothing has checked it. */
  part?(bytes: Uint8Array, offset: number): void | Promise<void>;
  /** Called after each chunk, and before any error, so that nothing is held back. */
  flush?(): Promise<void>;
  /** Called with the bytes from the start of a damaged value, before its error is thrown. */
  damage?(bytes: Uint8Array, offset: number): Promise<void>;
  /** Called when the rest is in msgpackr's dialect. It reads the rest itself, or returns false to have it read as is. */
  msgpackr(rest: Rest): false | Promise<void>;
}

/** The input from the start of a value, or of its frame. */
export interface Rest {
  readonly chunks: Chunks;
  readonly offset: number;
}

export async function visitValues(chunks: Chunks, options: Invocation, visitor: Visitor): Promise<void> {
  let rest: Rest = { chunks, offset: 0 };
  let isDialect = options.dialect === "msgpackr";
  if (options.dialect === undefined) {
    const suspect = await visitStandard(rest, options, visitor, true);
    if (!suspect) return;
    await visitor.flush?.();
    const confirmed = await confirmDialect(suspect.chunks, options.framing);
    rest = { chunks: confirmed.all, offset: suspect.offset };
    isDialect = confirmed.isDialect;
  }
  await ((isDialect && visitor.msgpackr(rest)) || visitStandard(rest, options, visitor, false));
}

/** Reads standard MessagePack. With `watch`, it stops before a value that may be msgpackr's, and returns the rest. */
async function visitStandard(
  { chunks, offset }: Rest,
  options: Invocation,
  visitor: Visitor,
  watch: boolean,
): Promise<Rest | undefined> {
  const { maxSize = DEFAULT_MAX_SIZE, framing, dialect } = options;
  const takesParts = visitor.part !== undefined && !framing;
  const iterator = chunks[Symbol.asyncIterator]();
  const framer = new Framer(takesParts ? Math.min(maxSize, MAX_WHOLE) : maxSize, framing);
  framer.offset = offset;
  let chunk: Uint8Array = new Uint8Array(0);
  let chunkOffset = offset;
  const restFrom = (value: Uint8Array): Rest => ({
    chunks: resume(
      [framing ? frameOf(value, framing) : value, chunk.subarray(framer.offset + value.length - chunkOffset)],
      iterator,
    ),
    offset: framer.offset - (framing ? prefixSize(framing, value.length) : 0),
  });

  // Tells the framer's errors from those of the visitor and of the input.
  let inFramer = false;
  try {
    for await (const next of resume([], iterator)) {
      chunkOffset += chunk.length;
      chunk = next;
      // In a frame, the dialect shows as an error below, so frames need no search.
      const isChunkSuspect = watch && !framing && mayHaveMarker(chunk);
      framer.feed(chunk);
      for (inFramer = true; framer.next(); inFramer = true) {
        inFramer = false;
        const { store, start, end } = framer;
        const isSuspect =
          store.bytes === chunk ? isChunkSuspect : watch && !framing && mayHaveMarker(store.bytes.subarray(start, end));
        if (isSuspect && hasMarker(store.bytes.subarray(start, end))) return restFrom(store.bytes.subarray(start, end));
        const work = visitor.value(store, start, end, framer.offset);
        if (work) await work;
      }
      inFramer = false;
      await visitor.flush?.();
    }
    inFramer = true;
    framer.finish();
  } catch (error) {
    await visitor.flush?.();
    if (!inFramer || !(error instanceof DecodeError)) throw error;
    const damaged = framer.leftover();
    if (takesParts && error.code === "LIMIT") {
      const mayBePacked =
        dialect !== "plain" && (wrapperOf(viewOf(damaged)) !== undefined || (watch && hasMarker(damaged)));
      if (mayBePacked) return visitStandard(restFrom(damaged), options, { ...visitor, part: undefined }, watch);
      return visitStandard(await visitParts(restFrom(damaged), visitor, watch), options, visitor, watch);
    }
    // Read as standard data, the dialect fails with trailing bytes in a frame or with 0xc1, but never as truncated.
    const mayBeDialect = error.code === "TRAILING_BYTES" || error.code === "INVALID_DATA";
    if (watch && mayBeDialect && hasMarker(damaged)) return restFrom(damaged);
    await visitor.damage?.(damaged, framer.offset);
    throw withPath(error, damaged, framer.offset, framing);
  }
  if (framer.leftoverOffset === 0) throw emptyInput();
  return undefined;
}

/** The framer knows no path, so the value is walked again, unless the fault lies in its size or its frame. */
function withPath(error: DecodeError, damaged: Uint8Array, offset: number, framing: Framing | undefined): DecodeError {
  const isInValue = framing ? error.code === "INVALID_DATA" : error.code !== "LIMIT";
  return (isInValue && firstFault(damaged, offset)) || error;
}
