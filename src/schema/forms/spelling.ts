// The encoded bytes of a key or a constant, held as words, so that matching or writing it takes no string work.

import { newStore } from "../../format/bytes.js";
import { Keys } from "../../format/limits.js";
import { type Output, reserve } from "../../format/write/output.js";
import { putNumber, putStrHead } from "../../format/write/put.js";
import { encodeUtf8, utf8Length } from "../../format/write/utf8.js";
import type { Spelled, Spelling } from "../tables.js";

const MAX_FIXSTR_SIZE = 32;

const scratch = /* @__PURE__ */ newStore(Keys.MaxCachedSize + 8);

/** A class, since in a program with many kinds of object V8 gives each literal of four properties its own hidden class. */
class Words implements Spelling {
  constructor(
    readonly size: number,
    readonly first: number,
    readonly middle: readonly number[],
    readonly last: number,
    readonly chunks: readonly number[] | undefined,
  ) {}
}

/** Only short strings and 32-bit integers have one. */
export function spellingOf(constant: unknown): Spelling | undefined {
  const { bytes, view } = scratch;
  bytes.fill(0);
  let size: number;
  if (typeof constant === "string" && utf8Length(constant) + 2 <= Keys.MaxCachedSize) {
    size = putStrHead(view, 0, utf8Length(constant), false);
    size += encodeUtf8(view, size, constant);
  } else if (typeof constant === "number" && Object.is(constant, constant | 0)) {
    size = putNumber(view, 0, constant);
  } else {
    return undefined;
  }
  const middle: number[] = [];
  const chunks: number[] = [];
  for (let at = 4; at < size - 4; at += 4) middle.push(view.getInt32(at, true));
  for (let at = 0; at < MAX_FIXSTR_SIZE; at += 8) chunks.push(view.getFloat64(at, true));
  const [first, last] = [firstWord(view, 0, size), lastWord(view, 0, size)];
  return new Words(size, first, middle, last, size <= MAX_FIXSTR_SIZE ? chunks : undefined);
}

/** Those members of an enum that stand on the wire as a fixstr or a 32-bit integer. */
export function spelledMembers(pairs: readonly (readonly [value: unknown, wire: unknown])[]): Spelled[] {
  return pairs.flatMap(([value, wire]) => {
    const spelling = spellingOf(wire);
    return spelling?.chunks ? [{ value, spelling }] : [];
  });
}

/** The first four bytes, or 0 if `lastWord` has them all. */
export function firstWord(view: DataView, pos: number, size: number): number {
  return size > 4 ? view.getInt32(pos, true) : 0;
}

/** The last four bytes. Of fewer, the first, the middle and the last one. */
export function lastWord(view: DataView, pos: number, size: number): number {
  if (size >= 4) return view.getInt32(pos + size - 4, true);
  return view.getUint8(pos) | (view.getUint8(pos + (size >> 1)) << 8) | (view.getUint8(pos + size - 1) << 16);
}

export function isSpelledAt(spelling: Spelling, view: DataView, pos: number, end: number): boolean {
  const { size } = spelling;
  if (pos + size > end || lastWord(view, pos, size) !== spelling.last) return false;
  for (let at = 4; at < size - 4; at += 4)
    if (view.getInt32(pos + at, true) !== spelling.middle[(at >> 2) - 1]) return false;
  return firstWord(view, pos, size) === spelling.first;
}

/** The source of `isSpelledAt`, for the position `pos + skip`. */
export function isSpelledSource({ size, first, middle, last }: Spelling, skip = 0): string {
  const words = size > 4 ? [first, ...middle, last] : [last];
  const at = (offset: number): string => (skip + offset > 0 ? `pos+${skip + offset}` : "pos");
  const tests =
    size < 4
      ? [0, size >> 1, size - 1].map((offset, i) => `view.getUint8(${at(offset)})===${(last >> (i * 8)) & 0xff}`)
      : words.map((word, i) => `view.getInt32(${at(Math.min(i * 4, size - 4))},true)===${word}`);
  return [`${at(size)}<=end`, ...new Set(tests)].join("&&");
}

/** Writes past the end that it returns rather than loop, since the processor could not predict where a loop ends. */
export function writeChunks(output: Output, pos: number, chunks: readonly number[], size: number): number {
  const view = reserve(output, pos, MAX_FIXSTR_SIZE);
  view.setFloat64(pos, chunks[0], true);
  view.setFloat64(pos + 8, chunks[1], true);
  if (size > 16) {
    view.setFloat64(pos + 16, chunks[2], true);
    view.setFloat64(pos + 24, chunks[3], true);
  }
  return pos + size;
}

/** The source of `writeChunks`, without its test for room. */
export function writeChunksSource(chunks: readonly number[], size: number): string {
  const stores = chunks
    .slice(0, Math.ceil(size / 8))
    .map((chunk, i) => `view.setFloat64(pos${i > 0 ? `+${i * 8}` : ""},${chunk},true);`);
  return `${stores.join("")}pos+=${size};`;
}
