// Finds where a value ends without building it. Nesting needs no stack: a container only adds to the number of values
// that are still due.

import { truncated, unassignedLead } from "../fault.js";
import { Kind, Lead } from "../lead.js";
import { headSize, kindOf, lengthAt } from "./head.js";

const enum Step {
  /** Below this, a step is the whole size of the value. */
  FixArray = 64,
  Long = 128,
}

/** For each lead byte: the value's size, or `FixArray` plus its number of children, or `Long` if a length follows. */
const STEPS = /* @__PURE__ */ Uint8Array.from({ length: 256 }, (_, lead) => {
  const kind = kindOf(lead);
  if (kind < Kind.Str) return headSize(lead);
  if (lead >= Lead.Nil) return Step.Long;
  if (kind === Kind.Str) return 1 + (lead & 31);
  return Step.FixArray + (lead & 15) * (kind === Kind.Map ? 2 : 1);
});

export interface Scan {
  /** How many values remain. 0 when the scan is complete. */
  due: number;
  /** Set on passing an ext 32, the form of payloads that were aligned by their position. */
  sawExt32: boolean;
}

/**
 * Passes values from `start` until none is due or the bytes run out, and returns where the next head starts. That is
 * past `end` if a payload is incomplete, and before `end` with values still due if a head is.
 */
export function advance(scan: Scan, view: DataView, start: number, end: number): number {
  let due = scan.due;
  let pos = start;
  while (due > 0 && pos < end) {
    const lead = view.getUint8(pos);
    const step = STEPS[lead];
    if (step < Step.FixArray) {
      pos += step;
    } else if (step < Step.Long) {
      due += step - Step.FixArray;
      pos++;
    } else if (lead === Lead.Str8 && pos + 1 < end) {
      pos += 2 + view.getUint8(pos + 1);
    } else {
      const kind = kindOf(lead);
      if (kind === Kind.Invalid) throw unassignedLead(pos);
      const size = headSize(lead);
      if (pos + size > end) break;
      const length = lengthAt(view, pos);
      pos += size;
      if (kind === Kind.Array) due += length;
      else if (kind === Kind.Map) due += length * 2;
      else pos += length;
      if (lead === Lead.Ext32) scan.sawExt32 = true;
    }
    due--;
  }
  scan.due = due;
  return pos;
}

/** The position after the `count` values at `start`. */
export function skipValues(view: DataView, start: number, end: number, count: number): number {
  const scan: Scan = { due: count, sawExt32: false };
  const pos = advance(scan, view, start, end);
  if (scan.due > 0 || pos > end) throw truncated(start);
  return pos;
}
