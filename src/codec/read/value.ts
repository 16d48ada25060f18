// Reads any value, by its lead byte.

import { truncated, unassignedLead } from "../../format/fault.js";
import { shortestFloat32 } from "../../format/float32.js";
import { Heap } from "../../format/heap.js";
import { Kind, Lead, Size } from "../../format/lead.js";
import { headSize, kindOf, lengthAt, numberAt } from "../../format/read/head.js";
import { readArray } from "./array.js";
import { type Cursor, charge } from "./cursor.js";
import { readMap } from "./map.js";
import { readBin, readExt, readStr } from "./payload.js";

/** The one-byte heads are read inline. `readAnyFormat` gives the same results for every format. */
export function readValue(cursor: Cursor, depth: number): unknown {
  const { view, pos } = cursor;
  const lead = pos < cursor.end ? view.getUint8(pos) : Lead.Unassigned;
  if (lead >= Lead.Nil) return readCommonFormat(cursor, depth, lead);
  cursor.pos = pos + 1;
  if (lead < Lead.FixMap) return lead;
  if (lead >= Lead.FixStr) return readStr(cursor, lead - Lead.FixStr, pos);
  if (lead < Lead.FixArray) return readMap(cursor, lead - Lead.FixMap, depth, pos);
  return readArray(cursor, lead - Lead.FixArray, depth, pos);
}

function readCommonFormat(cursor: Cursor, depth: number, lead: number): unknown {
  const { view, pos } = cursor;
  // One test covers every head; only the last few values of a message fail it.
  if (pos + Size.MaxHead > cursor.end) return readAnyFormat(cursor, depth);
  switch (lead) {
    case Lead.Nil:
      cursor.pos = pos + 1;
      return null;
    case Lead.False:
      cursor.pos = pos + 1;
      return false;
    case Lead.True:
      cursor.pos = pos + 1;
      return true;
    case Lead.Float64:
      cursor.pos = pos + 9;
      return view.getFloat64(pos + 1);
    case Lead.Uint8:
      cursor.pos = pos + 2;
      return view.getUint8(pos + 1);
    case Lead.Uint16:
      cursor.pos = pos + 3;
      return view.getUint16(pos + 1);
    case Lead.Uint32:
      cursor.pos = pos + 5;
      return view.getUint32(pos + 1);
    case Lead.Int16:
      cursor.pos = pos + 3;
      return view.getInt16(pos + 1);
    case Lead.Str8:
      cursor.pos = pos + 2;
      return readStr(cursor, view.getUint8(pos + 1), pos);
    default:
      if (lead < Lead.NegativeFixInt) return readAnyFormat(cursor, depth);
      cursor.pos = pos + 1;
      return lead - 0x100;
  }
}

/** Moves the cursor past the head that it stands at, and returns the lead byte. */
export function passHead(cursor: Cursor): number {
  const { pos, end } = cursor;
  if (pos >= end) throw truncated(pos);
  const lead = cursor.view.getUint8(pos);
  if (lead === Lead.Unassigned) throw unassignedLead(pos);
  const next = pos + headSize(lead);
  if (next > end) throw truncated(pos);
  cursor.pos = next;
  return lead;
}

function readAnyFormat(cursor: Cursor, depth: number): unknown {
  const { view, pos } = cursor;
  const lead = passHead(cursor);
  switch (kindOf(lead)) {
    case Kind.Nil:
      return null;
    case Kind.Boolean:
      return lead === Lead.True;
    case Kind.Str:
      return readStr(cursor, lengthAt(view, pos), pos);
    case Kind.Bin:
      return readBin(cursor, lengthAt(view, pos), pos);
    case Kind.Array:
      return readArray(cursor, lengthAt(view, pos), depth, pos);
    case Kind.Map:
      return readMap(cursor, lengthAt(view, pos), depth, pos);
    case Kind.Ext:
      return readExt(cursor, lengthAt(view, pos), pos);
    default: {
      const value = numberAt(view, pos);
      if (lead === Lead.Float32 && cursor.settings.shortestFloat32) return shortestFloat32(value as number);
      if (lead !== Lead.Uint64 && lead !== Lead.Int64) return value;
      charge(cursor, Heap.BigInt, pos);
      return cursor.settings.useBigInt64 ? BigInt(value) : value;
    }
  }
}
