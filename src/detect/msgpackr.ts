// Finds the exts that mark msgpackr's dialect. A marker is a reason to run the full test, `isMsgpackr`, which may need
// input past the end of the value.

import { viewOf } from "../format/bytes.js";
import { Kind, Lead } from "../format/lead.js";
import { headSize, kindOf, lengthAt } from "../format/read/head.js";
import { Ext, isBlank, isRecordId } from "../msgpackr/format.js";
import { Walker } from "../wire/walker.js";

/** The first two bytes of each such ext. */
export const MARKERS = [
  [Lead.FixExt1, Ext.Record],
  [Lead.FixExt2, Ext.Record],
  [Lead.FixExt1, Ext.Set],
  [Lead.FixExt1, Ext.Error],
  [Lead.FixExt1, Ext.RegExp],
  [Lead.FixExt4, Ext.Bundle],
  [Lead.FixExt4, Ext.Id],
];

/** Whether the bytes hold one of those exts, with the payload and the next value that msgpackr would write. */
export function hasMarker(bytes: Uint8Array): boolean {
  const walker = new Walker(bytes);
  try {
    while (walker.next()) if (walker.kind === Kind.Ext && isMarker(walker)) return true;
  } catch {
    // Whoever reads the bytes reports the damage.
  }
  return false;
}

/** Like `hasMarker`, for the first value alone. */
export function startsWithMarker(bytes: Uint8Array): boolean {
  return hasMarker(bytes.subarray(0, headSize(bytes[0]) + lengthAt(viewOf(bytes), 0) + 1));
}

function isMarker({ cursor: { bytes, view, pos }, lead, length }: Walker): boolean {
  const start = pos - length;
  const type = bytes[start - 1];
  if (!MARKERS.some((marker) => marker[0] === lead && marker[1] === type)) return false;
  if (type === Ext.Id) return view.getUint32(start) === 1;
  const isLast = pos === bytes.length;
  if (type === Ext.Bundle) return isLast || bytes[pos] === Lead.Unassigned;
  const nextFits = isLast || kindOf(bytes[pos]) === Kind.Array || bytes[pos] === Lead.FixExt4;
  return nextFits && (type === Ext.Record ? isRecordId : isBlank)(view, start, length);
}
