// Reads any value of the dialect, by its lead byte. Standard scalars go to the main entry's reader.

import { admit, type Cursor, charge, passHead, readValue as readStandard, readStr } from "../../codec/internal.js";
import { overLimit, truncated, under } from "../../format/fault.js";
import { Heap } from "../../format/heap.js";
import { Kind, Lead } from "../../format/lead.js";
import { kindOf, lengthAt } from "../../format/read/head.js";
import { RecordId } from "../format.js";
import { readBundled } from "./bundles.js";
import { readExt } from "./ext.js";
import { readMap } from "./maps.js";
import { int64As, roundsFloats, roundToDecimals } from "./numbers.js";
import { readRecord } from "./records.js";
import { readIds } from "./references.js";
import { malformed, type ReadState, type Slot } from "./state.js";

/** The commonest formats are read inline. `readAnyFormat` gives the same results for every format. */
export function readValue(cursor: Cursor, depth: number, state: ReadState): unknown {
  const { view, pos } = cursor;
  if (pos >= cursor.end) throw truncated(pos);
  const lead = view.getUint8(pos);
  if (lead < Lead.Nil) {
    cursor.pos = pos + 1;
    if (lead < RecordId.First) return lead;
    if (lead >= Lead.FixStr) return readStr(cursor, lead - Lead.FixStr, pos);
    if (lead <= RecordId.Last) return readRecord(cursor, lead, depth, state);
    if (lead >= Lead.FixArray) return readArray(cursor, lead - Lead.FixArray, depth, state, pos);
    return readMap(cursor, lead - Lead.FixMap, depth, state, pos);
  }
  // Require only the bytes that the format needs, since a message often ends in a short number.
  if (pos + (lead === Lead.Float64 ? 9 : lead === Lead.Uint32 ? 5 : 3) > cursor.end)
    return readAnyFormat(cursor, depth, state);
  switch (lead) {
    case Lead.Nil:
      cursor.pos = pos + 1;
      return null;
    case Lead.False:
    case Lead.True:
      cursor.pos = pos + 1;
      return lead === Lead.True;
    case Lead.Uint8:
      cursor.pos = pos + 2;
      return view.getUint8(pos + 1);
    case Lead.Uint16:
      cursor.pos = pos + 3;
      return view.getUint16(pos + 1);
    case Lead.Uint32:
      cursor.pos = pos + 5;
      return view.getUint32(pos + 1);
    case Lead.Float64:
      cursor.pos = pos + 9;
      return view.getFloat64(pos + 1);
    case Lead.Str8:
      cursor.pos = pos + 2;
      return readStr(cursor, view.getUint8(pos + 1), pos);
    case Lead.Unassigned:
      return readBundled(cursor, state);
    default:
      return readAnyFormat(cursor, depth, state);
  }
}

/**
 * A container fills its slot before it reads its children, since they may point to it. Ids are read here and not with
 * the other exts, which would double the stack that each level takes.
 */
function readAnyFormat(cursor: Cursor, depth: number, state: ReadState): unknown {
  const slot = readIds(cursor, state);
  const { view, pos } = cursor;
  const isBundled = pos < cursor.end && view.getUint8(pos) === Lead.Unassigned;
  const lead = isBundled ? Lead.Unassigned : passHead(cursor);
  const kind = kindOf(lead);
  let value: unknown;
  if (isBundled) value = readBundled(cursor, state);
  else if (kind === Kind.Array) value = readArray(cursor, lengthAt(view, pos), depth, state, pos, slot);
  else if (kind === Kind.Map) value = readMap(cursor, lengthAt(view, pos), depth, state, pos, slot);
  else if (kind === Kind.Ext) value = readExt(cursor, lengthAt(view, pos), depth, state, pos, slot);
  else if (lead >= RecordId.First && lead <= RecordId.Last) value = readRecord(cursor, lead, depth, state, slot);
  else value = readScalar(cursor, lead, pos, state);
  if (slot) slot.value = value;
  return value;
}

function readScalar(cursor: Cursor, lead: number, offset: number, { flags }: ReadState): unknown {
  const { view } = cursor;
  if (lead === Lead.Uint64 || lead === Lead.Int64) {
    charge(cursor, Heap.BigInt, offset);
    return int64As(flags, lead === Lead.Uint64 ? view.getBigUint64(offset + 1) : view.getBigInt64(offset + 1));
  }
  if (lead === Lead.Float32 && roundsFloats(flags) && !cursor.settings.shortestFloat32) {
    return roundToDecimals(view, offset + 1);
  }
  cursor.pos = offset;
  return readStandard(cursor, 0);
}

function readArray(
  cursor: Cursor,
  count: number,
  depth: number,
  state: ReadState,
  offset: number,
  slot?: Slot,
): unknown[] {
  admit(cursor, count, false, depth, offset);
  const items: unknown[] = new Array(count);
  if (slot) slot.value = items;
  let index = 0;
  try {
    for (; index < count; index++) items[index] = readValue(cursor, depth + 1, state);
  } catch (thrown) {
    throw under(thrown, index);
  }
  return items;
}

/** Skips the head of an array that is part of `what`, and returns its length. */
export function passArrayHead(cursor: Cursor, what: string): number {
  const { view, pos } = cursor;
  if (kindOf(passHead(cursor)) !== Kind.Array) throw malformed(`${what} without its array`, pos);
  return lengthAt(view, pos);
}

/** Applies `maxDepth` to records, Errors and other values that nest without an array or map head. */
export function checkDepth({ settings: { maxDepth } }: Cursor, depth: number, offset: number): void {
  if (depth >= maxDepth) throw overLimit("maxDepth", maxDepth, offset);
}
