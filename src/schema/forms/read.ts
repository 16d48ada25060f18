// Reads the items of arrays, without generated code.

import { type Cursor, LARGE_ARRAY, largeArray } from "../../codec/internal.js";
import { under } from "../../format/fault.js";
import { Lead, Size } from "../../format/lead.js";
import { type Form, Type } from "../tables.js";

/** Reads `count` items, which are at `depth`. `forms` has one for each item of a tuple, or one for all. */
export function readItems(forms: readonly Form[], cursor: Cursor, count: number, depth: number): unknown[] {
  const items: unknown[] = count <= LARGE_ARRAY ? new Array(count) : largeArray(count);
  // After one float V8 would allocate double arrays here, and convert each at its first string.
  if (count > 0) items[0] = null;
  const step = forms.length > 1 ? 1 : 0;
  let index = 0;
  try {
    for (; index < count; index++) items[index] = forms[index * step].read(cursor, depth);
  } catch (thrown) {
    throw under(thrown, index);
  }
  return items;
}

/** The same for a form that gives only numbers, which engines keep unboxed if nothing else is allocated here. */
export function readNumbers(form: Form, cursor: Cursor, count: number, depth: number): unknown[] {
  const { view, end } = cursor;
  const { type, max } = form;
  const takesFloats = type === Type.Number || type === Type.Float64;
  const items: unknown[] = count <= LARGE_ARRAY ? new Array(count) : largeArray(count);
  let { pos } = cursor;
  let index = 0;
  try {
    for (; index < count; index++) {
      const lead = pos < end ? view.getUint8(pos) : Lead.Unassigned;
      if (lead === Lead.Float64 && takesFloats && pos + Size.MaxHead <= end) {
        items[index] = view.getFloat64(pos + 1);
        pos += Size.MaxHead;
      } else if (lead < Lead.FixMap && max > 0) {
        items[index] = lead;
        pos += 1;
      } else if (lead === Lead.Uint8 && max >= 0xff && pos + 2 <= end) {
        items[index] = view.getUint8(pos + 1);
        pos += 2;
      } else if (lead === Lead.Uint16 && max >= 0xffff && pos + 3 <= end) {
        items[index] = view.getUint16(pos + 1);
        pos += 3;
      } else if (lead === Lead.Uint32 && max >= 0xffff_ffff && pos + 5 <= end) {
        items[index] = view.getUint32(pos + 1);
        pos += 5;
      } else {
        cursor.pos = pos;
        items[index] = form.read(cursor, depth);
        pos = cursor.pos;
      }
    }
  } catch (thrown) {
    throw under(thrown, index);
  }
  cursor.pos = pos;
  return items;
}
