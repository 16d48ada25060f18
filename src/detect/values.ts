// Tests of whether bytes are well-formed MessagePack. None of them throws.

import { viewOf } from "../format/bytes.js";
import { advance } from "../format/read/scan.js";

/** Where the first value ends: Infinity if the bytes end first, and NaN if they hold the invalid byte 0xc1. */
export function firstValueEnd(bytes: Uint8Array): number {
  const scan = { due: 1, sawExt32: false };
  try {
    const end = advance(scan, viewOf(bytes), 0, bytes.length);
    return scan.due > 0 || end > bytes.length ? Infinity : end;
  } catch {
    return Number.NaN;
  }
}

export function isOneValue(bytes: Uint8Array): boolean {
  return firstValueEnd(bytes) === bytes.length;
}

/** Whether one value fills a frame of `length` bytes, as far as `start`, the part at hand, can tell. */
export function fillsFrame(start: Uint8Array, length: number): boolean {
  return start.length > 0 && firstValueEnd(start) === (start.length < length ? Infinity : length);
}
