// The parts of reading an array that read no other value.

import { Lead } from "../../format/lead.js";
import type { Cursor } from "./cursor.js";

export const LARGE_ARRAY = 4096;

/** V8 stops inlining an allocation once it has been a large one, so large ones get their own allocation site. */
export function largeArray(count: number): unknown[] {
  return new Array(count);
}

/**
 * Reads an array of nothing but floats and small integers, or gives undefined and leaves the cursor alone. Engines
 * keep the numbers of an array unboxed as long as its allocation site has only ever seen numbers.
 */
export function readFloats(cursor: Cursor, count: number): number[] | undefined {
  const { view } = cursor;
  let pos = cursor.pos;
  // Coordinates, which are worth saving the loop for.
  if (count === 2 && view.getUint8(pos + 9) === Lead.Float64) {
    cursor.pos = pos + 18;
    const pair: number[] = new Array(2);
    pair[0] = view.getFloat64(pos + 1);
    pair[1] = view.getFloat64(pos + 10);
    return pair;
  }
  const floats: number[] = new Array(count);
  for (let index = 0; index < count; index++) {
    const lead = view.getUint8(pos);
    if (lead === Lead.Float64) {
      floats[index] = view.getFloat64(pos + 1);
      pos += 9;
    } else if (lead < Lead.FixMap || lead >= Lead.NegativeFixInt) {
      floats[index] = view.getInt8(pos++);
    } else {
      return undefined;
    }
  }
  cursor.pos = pos;
  return floats;
}
