// Bounds the CPU time of a message, since a few bytes can shift a long array or drop a million objects. Both sides
// count work the same way. The reader refuses a message that is too short for its work, and the writer pads its own.

import type { Edit } from "./format.js";

const enum Work {
  /** Moving an item of an array is 1. */
  PerEntry = 16,
  PerProperty = 64,
  Free = 1 << 21,
  PerByte = 1 << 10,
}

/** What an object holds before the message. */
export interface Counts {
  readonly properties: number;
  readonly entries: number;
  readonly items: number;
  /** The length of a keyed array, and otherwise 0. */
  readonly keyedLength: number;
}

export function workOfEdit({ properties, entries, splices, detail }: Edit, counts: Counts): number {
  let work = 0;
  if (properties?.before.length || (counts.keyedLength > 0 && (detail ?? 0) < counts.keyedLength))
    work += counts.properties * Work.PerProperty;
  if (entries?.before.length) work += counts.entries * Work.PerEntry;
  if (splices) {
    const shift = splices.find(({ remove, insert }) => remove !== insert.length);
    if (shift) work += counts.items - shift.at;
    for (const { remove } of splices) work += remove;
  }
  return work;
}

export function workOfDrop({ properties, entries, items }: Counts): number {
  return Work.PerEntry + properties + entries + items;
}

/** The fewest bytes that a message with this much work may have. */
export function bytesFor(work: number): number {
  return Math.ceil((work - Work.Free) / Work.PerByte);
}
