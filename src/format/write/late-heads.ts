// Writes the heads of containers afterwards, where the count is known only at their end.

import type { Output } from "./output.js";
import { putArrayHead, putMapHead } from "./put.js";
import { putLengthAs } from "./put-exact.js";

/** The room to leave for such a head. */
export const HEAD_ROOM = 5;

export interface LateHead {
  /** Where its room starts. */
  readonly head: number;
  readonly isMap: boolean;
  /** In a map, each key and each value counts as one. */
  children: number;
  /** Forces this format. Default: the shortest. */
  readonly lead?: number | undefined;
}

/** Writes `heads`, which are in order, and closes the gaps after them in one pass. Returns the new end. */
export function fillHeads({ bytes, view }: Output, heads: readonly LateHead[], end: number): number {
  let pos = heads[0]?.head ?? end;
  heads.forEach(({ head, isMap, children, lead }, i) => {
    const count = isMap ? children / 2 : children;
    pos =
      lead === undefined ? (isMap ? putMapHead : putArrayHead)(view, pos, count) : putLengthAs(view, pos, lead, count);
    const contentEnd = heads[i + 1]?.head ?? end;
    bytes.copyWithin(pos, head + HEAD_ROOM, contentEnd);
    pos += contentEnd - head - HEAD_ROOM;
  });
  return pos;
}
