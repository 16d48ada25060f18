// Reads fields and items by their forms, without generated code. code/scalars.ts has the same cases as source text.

import { LARGE_ARRAY, largeArray } from "../../codec/read/array.js";
import type { Cursor } from "../../codec/read/cursor.js";
import { under } from "../../format/fault.js";
import { Lead, Size } from "../../format/lead.js";
import { textAt } from "../scalars/scalars.js";
import { MISSING } from "../schema.js";
import { type Form, Type } from "./form.js";
import { isSpelledAt } from "./spelling.js";

export function readByForm(form: Form, cursor: Cursor, depth: number): unknown {
  const { view, pos, end } = cursor;
  const lead = pos < end ? view.getUint8(pos) : Lead.Unassigned;
  switch (form.type) {
    case Type.Integer: {
      const value = passSmallInteger(cursor, lead);
      if (value >= form.min && value <= form.max && cursor.pos > pos) return value;
      cursor.pos = pos;
      break;
    }
    case Type.Number:
    case Type.Float64:
      if (lead === Lead.Float64 && pos + Size.MaxHead <= end) {
        cursor.pos = pos + Size.MaxHead;
        return view.getFloat64(pos + 1);
      }
      if (form.type === Type.Number) {
        const value = passSmallInteger(cursor, lead);
        if (cursor.pos > pos) return value;
      }
      break;
    case Type.Boolean:
      if ((lead | 1) !== Lead.True) break;
      cursor.pos = pos + 1;
      return lead === Lead.True;
    case Type.String: {
      const isStr8 = lead === Lead.Str8 && pos + 1 < end;
      if (!isStr8 && (lead ^ Lead.FixStr) >= 32) break;
      const start = pos + (isStr8 ? 2 : 1);
      const next = start + (isStr8 ? view.getUint8(pos + 1) : lead ^ Lead.FixStr);
      const text = textAt(cursor, pos, start, next);
      if (text === undefined) break;
      cursor.pos = next;
      return text;
    }
    case Type.Constant: {
      const { constants } = form;
      for (let i = 0; i < constants.length && cursor.settings.plainKeys; i++) {
        const { spelling, value } = constants[i];
        if (!isSpelledAt(spelling, view, pos, end)) continue;
        cursor.pos = pos + spelling.size;
        return value;
      }
    }
  }
  if (lead !== Lead.Nil || form.nil === MISSING) return form.read(cursor, depth);
  cursor.pos = pos + 1;
  return form.nil;
}

/** Reads an integer of up to 32 bits that starts with `lead`. For anything else the cursor stays, and it gives 0. */
function passSmallInteger(cursor: Cursor, lead: number): number {
  const { view, pos, end } = cursor;
  if (lead < Lead.FixMap || lead >= Lead.NegativeFixInt) {
    cursor.pos = pos + 1;
    return (lead << 24) >> 24;
  }
  // The two low bits of these lead bytes are the logarithm of the width.
  const next = pos + 1 + (1 << (lead & 3));
  if (lead < Lead.Uint8 || lead > Lead.Int32 || lead === Lead.Uint64 || next > end) return 0;
  cursor.pos = next;
  if (lead === Lead.Uint8) return view.getUint8(pos + 1);
  if (lead === Lead.Uint16) return view.getUint16(pos + 1);
  if (lead === Lead.Uint32) return view.getUint32(pos + 1);
  if (lead === Lead.Int8) return view.getInt8(pos + 1);
  return lead === Lead.Int16 ? view.getInt16(pos + 1) : view.getInt32(pos + 1);
}

/** Reads `count` items, which are at `depth`. `forms` has one for each item of a tuple, or one for all. */
export function readItems(forms: readonly Form[], cursor: Cursor, count: number, depth: number): unknown[] {
  const items: unknown[] = count <= LARGE_ARRAY ? new Array(count) : largeArray(count);
  // After one float V8 would allocate double arrays here, and convert each at its first string.
  if (count > 0) items[0] = null;
  const step = forms.length > 1 ? 1 : 0;
  let index = 0;
  try {
    for (; index < count; index++) items[index] = readByForm(forms[index * step], cursor, depth);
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
  const highest = type === Type.Integer ? Math.min(max, 0xffff) : type === Type.Number ? 0xffff : -1;
  const items: unknown[] = count <= LARGE_ARRAY ? new Array(count) : largeArray(count);
  let { pos } = cursor;
  let index = 0;
  try {
    for (; index < count; index++) {
      const lead = pos < end ? view.getUint8(pos) : Lead.Unassigned;
      if (lead === Lead.Float64 && takesFloats && pos + Size.MaxHead <= end) {
        items[index] = view.getFloat64(pos + 1);
        pos += Size.MaxHead;
      } else if (lead < Lead.FixMap && highest > 0) {
        items[index] = lead;
        pos += 1;
      } else if (lead === Lead.Uint8 && highest >= 0xff && pos + 2 <= end) {
        items[index] = view.getUint8(pos + 1);
        pos += 2;
      } else if (lead === Lead.Uint16 && highest === 0xffff && pos + 3 <= end) {
        items[index] = view.getUint16(pos + 1);
        pos += 3;
      } else {
        cursor.pos = pos;
        items[index] = readByForm(form, cursor, depth);
        pos = cursor.pos;
      }
    }
  } catch (thrown) {
    throw under(thrown, index);
  }
  cursor.pos = pos;
  return items;
}
