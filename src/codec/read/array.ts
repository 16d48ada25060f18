// Reads arrays.

import { under } from "../../format/fault.js";
import { Lead } from "../../format/lead.js";
import { admit, type Cursor } from "./cursor.js";
import { readValue } from "./value.js";

export const LARGE_ARRAY = 4096;

/** No literals here: once a large message has kept a literal's arrays alive, Node 20 allocates them in the old heap. */
export function readArray(cursor: Cursor, count: number, depth: number, offset: number): unknown[] {
  admit(cursor, count, false, depth, offset);
  if (count > 0 && cursor.pos + count * 9 <= cursor.end && cursor.view.getUint8(cursor.pos) === Lead.Float64) {
    const floats = readFloats(cursor, count);
    if (floats) return floats;
  }
  // Pairs are common, and engines allocate a constant length faster.
  const items: unknown[] = count === 2 ? new Array(2) : count <= LARGE_ARRAY ? new Array(count) : largeArray(count);
  // V8 tracks the element kind per allocation site. After one float it would allocate double arrays here, and convert
  // each at its first string. Storing null makes it allocate generic arrays.
  if (count > 0) items[0] = null;
  return readItems(cursor, items, count, depth + 1);
}

/**
 * The loop has a function of its own. If a branch before a hot loop is first taken late, Node 20 may never optimize the
 * function again, and short arrays then take five times as long.
 */
function readItems(cursor: Cursor, items: unknown[], count: number, depth: number): unknown[] {
  const { view, end } = cursor;
  let { pos } = cursor;
  let index = 0;
  try {
    // Unsigned integers and short arrays are so common here that saving the call to `readValue` pays.
    for (; index < count; index++) {
      const lead = pos + 3 <= end ? view.getUint8(pos) : Lead.Unassigned;
      if (lead < Lead.FixMap) {
        items[index] = lead;
        pos += 1;
      } else if (lead === Lead.Uint8) {
        items[index] = view.getUint8(pos + 1);
        pos += 2;
      } else if (lead === Lead.Uint16) {
        items[index] = view.getUint16(pos + 1);
        pos += 3;
      } else {
        const isShortArray = lead >= Lead.FixArray && lead < Lead.FixStr;
        cursor.pos = isShortArray ? pos + 1 : pos;
        items[index] = isShortArray ? readArray(cursor, lead - Lead.FixArray, depth, pos) : readValue(cursor, depth);
        pos = cursor.pos;
      }
    }
  } catch (thrown) {
    throw under(thrown, index);
  }
  cursor.pos = pos;
  return items;
}

/** V8 stops inlining an allocation once it has been a large one, so large ones get their own allocation site. */
export function largeArray(count: number): unknown[] {
  return new Array(count);
}

/**
 * Reads an array of nothing but floats and small integers, or gives undefined and leaves the cursor alone. Engines
 * keep the numbers of an array unboxed as long as its allocation site has only ever seen numbers.
 */
function readFloats(cursor: Cursor, count: number): number[] | undefined {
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
