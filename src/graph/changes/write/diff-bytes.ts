// Finds the ranges in which two buffers of one length differ.

import { viewOf } from "../../../format/bytes.js";
import type { Patch } from "../format.js";

/** Sending up to this many equal bytes costs no more than starting another patch. */
const MAX_GAP = 3;
/** From this length, comparing four bytes at a time pays for creating the DataViews. */
const WORDS_FROM = 256;

/** The first place from `start` where two buffers of one length differ, or that length. */
export function firstDifference(old: Uint8Array, next: Uint8Array, start: number): number {
  const { length } = next;
  const near = Math.min(start + WORDS_FROM, length);
  let at = start;
  while (at < near && old[at] === next[at]) at++;
  if (at < near || at === length) return at;
  const [left, right] = [viewOf(old), viewOf(next)];
  while (at + 4 <= length && left.getInt32(at, true) === right.getInt32(at, true)) at += 4;
  while (at < length && old[at] === next[at]) at++;
  return at;
}

export function diffBytes(old: Uint8Array, next: Uint8Array): Patch[] {
  const patches: Patch[] = [];
  for (let at = firstDifference(old, next, 0); at < next.length; ) {
    let end = at + 1;
    for (let i = end; i < next.length && i <= end + MAX_GAP; i++) if (old[i] !== next[i]) end = i + 1;
    patches.push({ at, bytes: next.subarray(at, end) });
    at = firstDifference(old, next, end);
  }
  return patches;
}
