// The constants of msgpackr's dialect, and tests for its exts.

import { Lead } from "../format/lead.js";

/** Each comment gives the payload and, after a semicolon, the values that follow the ext and belong to it. */
export const enum Ext {
  Undefined = 0x00, // 0
  BigInt = 0x42, // big-endian two's complement
  Bundle = 0x62, // the distance to a bundle of strings, then the previous bundle if any; a bundled string
  Error = 0x65, // 0; an array of name, message, cause and errors
  Id = 0x69, // a 32-bit id; the value that it names
  Pointer = 0x70, // a 32-bit id
  Record = 0x72, // a record id; an array of keys, then a value for each
  Set = 0x73, // 0; an array
  TypedArray = 0x74, // a class code, then the bytes
  RegExp = 0x78, // 0; an array of source and flags
  /** Stands for any type that has a function in `readExtensions`. */
  Custom = 0x100, // 0; any value
}

/** After its definition, an id alone starts a record. A later definition may reuse the id. */
export const enum RecordId {
  First = 0x40,
  /** Where a writer needs more than 64 ids, those from here on take a second byte. */
  FirstLong = 0x60,
  Last = 0x7f,
  /** How many ids each value of the second byte adds. */
  PerPage = 32,
}

export const enum ExtSize {
  /** The whole of an id, which is a fixext 4. */
  Id = 6,
  /** The start of a bundle ext's payload: the distance from there to the new bundle. The previous bundle follows. */
  BundleDistance = 4,
}

/** The index in the table of structures for the record id at `pos`. */
export function structureIndexAt(view: DataView, pos: number, isLong: boolean): number {
  return view.getUint8(pos) - RecordId.First + (isLong ? view.getUint8(pos + 1) * RecordId.PerPage : 0);
}

/** Whether the payload at `start` of an ext of type `Record` is a record id. */
export function isRecordId(view: DataView, start: number, length: number): boolean {
  if (length !== 1 && length !== 2) return false;
  const first = view.getUint8(start);
  return first >= (length === 1 ? RecordId.First : RecordId.FirstLong) && first <= RecordId.Last;
}

/** Whether the payload at `start` is one zero byte, the filler of an ext that carries no data. */
export function isBlank(view: DataView, start: number, length: number): boolean {
  return length === 1 && view.getUint8(start) === 0;
}

/** Whether the ext at `pos` gives the next value an id, for pointers to refer to. */
export function isIdAt(view: DataView, pos: number, end: number): boolean {
  return pos + ExtSize.Id <= end && view.getUint8(pos) === Lead.FixExt4 && view.getUint8(pos + 1) === Ext.Id;
}
