// Writes one LZ4 block: sequences of literal bytes, each followed by a match that repeats earlier bytes.

import type { Store } from "../format/bytes.js";

const enum Rule {
  MinMatch = 4,
  MaxOffset = 0xffff,
  /** The C# reader relies on both: a block ends with five literals, and no match starts in its last twelve bytes. */
  LastLiterals = 5,
  LastMatchDistance = 12,
}

const enum Search {
  /** The table takes 128 KiB. */
  MaxHashBits = 15,
  /** After 2^this misses in a row the search takes longer steps, to get through incompressible data quickly. */
  SkipShift = 6,
}

/** The last position of each hash. Every block resets it first, so a failed call leaves nothing behind. */
let table: Int32Array | undefined;

export function maxBlockSize(size: number): number {
  // This includes room for the last four-byte copy to overrun.
  return size + Math.floor(size / 255) + 24;
}

/** Writes the extra bytes of a length of 15 or more. The token holds the first 15. */
function putLength(target: DataView, pos: number, length: number): number {
  let end = pos;
  let rest = length - 15;
  for (; rest >= 255; rest -= 255) target.setUint8(end++, 255);
  target.setUint8(end, rest);
  return end + 1;
}

/** Compresses `start` to `end` of `source` into one LZ4 block at `pos`, and returns the position after it. */
export function compressBlock(
  source: Store<ArrayBufferLike>,
  start: number,
  end: number,
  target: Store,
  pos: number,
): number {
  const input = source.view;
  const output = target.view;
  const shift = 32 - Math.min(Search.MaxHashBits, 34 - Math.clz32(end - start));
  table ??= new Int32Array(1 << Search.MaxHashBits);
  const positions = table.fill(start, 0, 1 << (32 - shift));
  const lastMatchStart = end - Rule.LastMatchDistance;
  const lastMatchEnd = end - Rule.LastLiterals;
  let written = pos;
  let literals = start;
  let at = start + 1;
  let misses = 1 << Search.SkipShift;

  while (at <= lastMatchStart) {
    const word = input.getInt32(at, true);
    const slot = slotOf(word, input.getUint8(at + 4), shift);
    let match = positions[slot];
    positions[slot] = at;
    if (at - match > Rule.MaxOffset || input.getInt32(match, true) !== word) {
      at += misses++ >> Search.SkipShift;
      continue;
    }
    misses = 1 << Search.SkipShift;
    const offset = at - match;
    let matchEnd = at + Rule.MinMatch;
    while (matchEnd + 4 <= lastMatchEnd && input.getInt32(matchEnd, true) === input.getInt32(matchEnd - offset, true))
      matchEnd += 4;
    while (matchEnd < lastMatchEnd && input.getUint8(matchEnd) === input.getUint8(matchEnd - offset)) matchEnd++;
    for (; at > literals && match > start && input.getUint8(at - 1) === input.getUint8(match - 1); match--) at--;

    const count = at - literals;
    const length = matchEnd - at - Rule.MinMatch;
    output.setUint8(written++, (Math.min(count, 15) << 4) | Math.min(length, 15));
    if (count >= 15) written = putLength(output, written, count);
    for (let i = 0; i < count; i += 4) output.setInt32(written + i, input.getInt32(literals + i, true), true);
    output.setUint16(written + count, offset, true);
    written += count + 2;
    if (length >= 15) written = putLength(output, written, length);

    at = literals = matchEnd;
    positions[slotOf(input.getInt32(at - 2, true), input.getUint8(at + 2), shift)] = at - 2;
  }

  const count = end - literals;
  output.setUint8(written++, Math.min(count, 15) << 4);
  if (count >= 15) written = putLength(output, written, count);
  target.bytes.set(source.bytes.subarray(literals, end), written);
  return written + count;
}

/** Hashing five bytes finds fewer matches than four, but longer ones. */
function slotOf(word: number, fifth: number, shift: number): number {
  return (Math.imul(word, 0x9e3779b1) + Math.imul(fifth, 0x85ebca77)) >>> shift;
}
