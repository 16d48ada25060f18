// Skips values. Skipping a container takes time in proportion to its size, so a schema that skips one and then goes
// back to read it would be quadratic in the nesting. Such schemas cache where each container ends.

import { type Cursor, passHead, type Read, skip } from "../../codec/internal.js";
import { Kind } from "../../format/lead.js";
import { kindOf, lengthAt } from "../../format/read/head.js";
import { isContainerNext } from "../mismatch.js";

/** A smaller container is skipped again faster than it is looked up. */
export const MIN_CACHED_SIZE = 32;

/** Runs `read`, during which `skipValue` scans no container twice. */
export function withEndCache<T>(read: Read<T>, cursor: Cursor, depth: number): T {
  if (cursor.ends !== undefined) return read(cursor, depth);
  cursor.ends = null;
  try {
    return read(cursor, depth);
  } finally {
    cursor.ends = undefined;
  }
}

/** Moves the cursor past one value. */
export function skipValue(cursor: Cursor): void {
  if (cursor.ends !== undefined && isContainerNext(cursor)) {
    cursor.ends ??= new Map();
    skipCaching(cursor, cursor.ends);
  } else {
    skip(cursor);
  }
}

function skipCaching(cursor: Cursor, ends: Map<number, number>): void {
  const open: { readonly start: number; left: number }[] = [];
  do {
    const start = cursor.pos;
    if (open.length > 0) open[open.length - 1].left--;
    // Nothing is read below maxDepth, so no end is needed there.
    if (!isContainerNext(cursor) || open.length > cursor.settings.maxDepth) {
      skip(cursor);
    } else if (ends.has(start)) {
      cursor.pos = ends.get(start) as number;
    } else {
      const perItem = kindOf(passHead(cursor)) === Kind.Map ? 2 : 1;
      open.push({ start, left: lengthAt(cursor.view, start) * perItem });
    }
    while (open.length > 0 && open[open.length - 1].left === 0) {
      const closed = open.pop() as { start: number };
      if (cursor.pos - closed.start >= MIN_CACHED_SIZE) ends.set(closed.start, cursor.pos);
    }
  } while (open.length > 0);
}
