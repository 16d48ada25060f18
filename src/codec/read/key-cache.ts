// Map keys that have been seen before, found by their encoded bytes. A hit skips UTF-8 and the engine's interning.

import { Lead } from "../../format/lead.js";
import { Keys } from "../../format/limits.js";
import { isOrdinaryName } from "../../format/property.js";
import { decodeUtf8 } from "../../format/read/utf8.js";
import type { Cursor } from "./cursor.js";
import { mix } from "./jit-budget.js";

/** An encoded str, head included, held as 32-bit words that can be compared with the input. */
export interface Key {
  readonly text: string;
  readonly size: number;
  /** The words from the start, up to `last`, which is the final four bytes and may overlap them. */
  readonly words: readonly number[];
  readonly last: number;
  readonly hash: number;
  /** See `isOrdinaryName`. */
  readonly ordinary: boolean;
}

const enum Table {
  Slots = 1 << 15,
  /** This many misses reset the table, which bounds its memory and evicts stale keys. A new key misses twice. */
  MaxMisses = Slots,
  /** Bounds the cost of keys that were chosen to collide. */
  MaxProbes = 8,
  Size = Slots + MaxProbes,
}

/** Both tables are allocated on first use. */
let hashes: Int32Array | undefined;
let keys: (Key | undefined)[];
let misses = 0;

/** The last four bytes of a key, or all of one with two or three. */
function lastWord(view: DataView, pos: number, size: number): number {
  return size < 4
    ? (view.getUint8(pos) << 16) | view.getUint16(pos + size - 2, true)
    : view.getInt32(pos + size - 4, true);
}

export function isKeyAt(key: Key | undefined, view: DataView, pos: number, end: number): boolean {
  if (key === undefined) return false;
  const { size } = key;
  if (pos + size > end || lastWord(view, pos, size) !== key.last) return false;
  for (let i = 0; i < size - 4; i += 4) if (view.getInt32(pos + i, true) !== key.words[i >> 2]) return false;
  return true;
}

/** `size` is 2 or more. */
export function keyAt(text: string, view: DataView, pos: number, size: number, hash: number): Key {
  const words: number[] = new Array((size - 1) >> 2);
  for (let i = 0; i < size - 4; i += 4) words[i >> 2] = view.getInt32(pos + i, true);
  return { text, size, words, last: lastWord(view, pos, size), hash, ordinary: isOrdinaryName(text) };
}

/**
 * The key at the cursor, which does not move. Gives undefined for anything but a short, non-empty, well-formed str,
 * and the first time that it meets one: keys that never repeat then cost a hash and no memory.
 */
export function findKey({ view, bytes, pos, end }: Cursor): Key | undefined {
  if (pos + 2 > end) return undefined;
  const lead = view.getUint8(pos);
  const size = lead === Lead.Str8 ? 2 + view.getUint8(pos + 1) : lead < Lead.Nil ? 1 + lead - Lead.FixStr : 0;
  if (size < 2 || size > Keys.MaxCachedSize || pos + size > end) return undefined;

  let hash = lastWord(view, pos, size);
  for (let i = 0; i < size - 4; i += 4) hash = mix(hash) ^ view.getInt32(pos + i, true);
  // Odd, so that 0 can mark a free slot, and short enough to be a small integer in every engine.
  hash = (mix(hash) >>> 2) | 1;
  if (hashes === undefined || misses > Table.MaxMisses) {
    keys = new Array(Table.Size);
    hashes = new Int32Array(Table.Size);
    misses = 0;
  }
  // The top 15 of its 30 bits.
  let slot = hash >> 15;
  for (let probes = 1; probes < Table.MaxProbes && hashes[slot] !== 0 && hashes[slot] !== hash; probes++) slot++;
  const seen = hashes[slot] === hash;
  if (seen && isKeyAt(keys[slot], view, pos, end)) return keys[slot];

  misses++;
  hashes[slot] = hash;
  const text = seen && decodeUtf8(bytes, pos + (lead === Lead.Str8 ? 2 : 1), pos + size);
  keys[slot] = text ? keyAt(text, view, pos, size, hash) : undefined;
  return keys[slot];
}
