// A value's head is all of it but its payload or children: the lead byte, then a number, or a length and an ext type.
// The functions that read one expect the caller to have checked that `headSize` bytes are there.

import { Kind, Lead } from "../lead.js";

/** Each family's first lead byte, kind, and head size per format. The last size repeats up to the next family. */
const FAMILIES: readonly [lead: Lead, kind: Kind, ...headSizes: number[]][] = [
  [Lead.FixInt, Kind.Integer, 1],
  [Lead.FixMap, Kind.Map, 1],
  [Lead.FixArray, Kind.Array, 1],
  [Lead.FixStr, Kind.Str, 1],
  [Lead.Nil, Kind.Nil, 1],
  [Lead.Unassigned, Kind.Invalid, 1],
  [Lead.False, Kind.Boolean, 1],
  [Lead.Bin8, Kind.Bin, 2, 3, 5],
  [Lead.Ext8, Kind.Ext, 3, 4, 6],
  [Lead.Float32, Kind.Float, 5, 9],
  [Lead.Uint8, Kind.Integer, 2, 3, 5, 9, 2, 3, 5, 9],
  [Lead.FixExt1, Kind.Ext, 2],
  [Lead.Str8, Kind.Str, 2, 3, 5],
  [Lead.Array16, Kind.Array, 3, 5],
  [Lead.Map16, Kind.Map, 3, 5],
  [Lead.NegativeFixInt, Kind.Integer, 1],
];

const enum Column {
  Kind,
  HeadSize,
}

function byLead(column: Column): Uint8Array {
  const table = new Uint8Array(256);
  for (const [lead, kind, ...sizes] of FAMILIES) {
    for (let i = 0; i < sizes.length; i++) table.fill(column === Column.Kind ? kind : sizes[i], lead + i);
  }
  return table;
}

const KINDS = /* @__PURE__ */ byLead(Column.Kind);
const HEAD_SIZES = /* @__PURE__ */ byLead(Column.HeadSize);

export function kindOf(lead: number): Kind {
  return KINDS[lead];
}

export function headSize(lead: number): number {
  return HEAD_SIZES[lead];
}

/** The bytes of a str, bin or ext, the items of an array or the pairs of a map whose head is at `pos`. */
export function lengthAt(view: DataView, pos: number): number {
  const lead = view.getUint8(pos);
  if (lead < Lead.Nil) return lead & (lead < Lead.FixStr ? 15 : 31);
  if (lead >= Lead.FixExt1 && lead <= Lead.FixExt16) return 1 << (lead - Lead.FixExt1);
  const width = headSize(lead) - (lead >= Lead.Ext8 && lead <= Lead.Ext32 ? 2 : 1);
  return width === 1 ? view.getUint8(pos + 1) : width === 2 ? view.getUint16(pos + 1) : view.getUint32(pos + 1);
}

/** The integer or float at `pos`: a bigint only if it is an integer that a number cannot hold safely. */
export function numberAt(view: DataView, pos: number): number | bigint {
  const lead = view.getUint8(pos);
  switch (lead) {
    case Lead.Float32:
      return view.getFloat32(pos + 1);
    case Lead.Float64:
      return view.getFloat64(pos + 1);
    case Lead.Uint8:
      return view.getUint8(pos + 1);
    case Lead.Uint16:
      return view.getUint16(pos + 1);
    case Lead.Uint32:
      return view.getUint32(pos + 1);
    case Lead.Int8:
      return view.getInt8(pos + 1);
    case Lead.Int16:
      return view.getInt16(pos + 1);
    case Lead.Int32:
      return view.getInt32(pos + 1);
    case Lead.Uint64:
    case Lead.Int64: {
      const signed = lead === Lead.Int64;
      const value = (signed ? view.getInt32(pos + 1) : view.getUint32(pos + 1)) * 2 ** 32 + view.getUint32(pos + 5);
      if (Number.isSafeInteger(value)) return value;
      return signed ? view.getBigInt64(pos + 1) : view.getBigUint64(pos + 1);
    }
    default:
      return view.getInt8(pos);
  }
}
