// Hands over one top-level value chunk by chunk, for a visitor that does not need it whole.

import { startsWithMarker } from "../../detect/msgpackr.js";
import { viewOf } from "../../format/bytes.js";
import { isFault } from "../../format/fault.js";
import { advance } from "../../format/read/scan.js";
import { resume } from "../input/chunks.js";
import { DataError, PLAIN_ADVICE } from "../messages.js";
import { markerOffsets } from "./dialect.js";
import type { Rest, Visitor } from "./visit.js";

/** Returns what follows the value. `part` reports any damage. With `watch`, a marker of msgpackr's is an error. */
export async function visitParts({ chunks, offset }: Rest, { part, flush }: Visitor, watch: boolean): Promise<Rest> {
  const iterator = chunks[Symbol.asyncIterator]();
  const scan = { due: 1, sawExt32: false };
  /** The start of a head that the last chunk cut off. `base` is its offset in the input, and `pos` counts from it. */
  let cut: Uint8Array = new Uint8Array(0);
  let base = offset;
  let pos = 0;
  for await (const chunk of chunks) {
    const bytes = cut.length > 0 ? Buffer.concat([cut, chunk]) : chunk;
    const view = viewOf(bytes);
    try {
      // A marker's bytes count only where a value starts.
      for (const suspect of watch ? markerOffsets(bytes) : []) {
        pos = advance(scan, view, pos, suspect);
        if (pos === suspect && scan.due > 0 && startsWithMarker(bytes.subarray(pos))) throw lateMarker(base + pos);
      }
      pos = advance(scan, view, pos, bytes.length);
    } catch (thrown) {
      // The visitor knows the path to the damage.
      if (isFault(thrown)) await part?.(chunk, base + cut.length);
      throw thrown;
    }
    const isLast = scan.due === 0 && pos <= bytes.length;
    await part?.(isLast ? bytes.subarray(cut.length, pos) : chunk, base + cut.length);
    if (isLast) return { chunks: resume([bytes.subarray(pos)], iterator), offset: base + pos };
    await flush?.();
    const passed = Math.min(pos, bytes.length);
    cut = Buffer.from(bytes.subarray(passed));
    base += passed;
    pos -= passed;
  }
  return { chunks: resume([], iterator), offset: base };
}

/** The dialect is read from the start of a value, which is gone by now. */
function lateMarker(offset: number): DataError {
  return new DataError(`the ext at byte ${offset} looks like msgpackr's; use --msgpackr (${PLAIN_ADVICE})`);
}
