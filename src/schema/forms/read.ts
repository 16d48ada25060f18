// Reads the items of arrays by their forms, without generated code.

import { admit, type Cursor, charge, LARGE_ARRAY, largeArray, readFloats } from "../../codec/internal.js";
import { under } from "../../format/fault.js";
import { stringMemory } from "../../format/heap.js";
import { Lead, Size } from "../../format/lead.js";
import { readUtf8 } from "../../format/read/utf8.js";
import { type Form, type Items, Type } from "../tables.js";
import { mayRecurse } from "./form.js";

/** The short way to read the str at `offset`, given its payload's bounds. Gives undefined if anything is wrong with it. */
export function textAt(cursor: Cursor, offset: number, start: number, end: number): string | undefined {
  if (end > cursor.end || end - start > cursor.settings.maxStrLength) return undefined;
  const text = readUtf8(cursor, start, end);
  if (text !== undefined) charge(cursor, stringMemory(end - offset), offset);
  return text;
}

/** The cases here save one call for a scalar, and several for a short array or a nullable item. */
export function readByForm(form: Form, cursor: Cursor, depth: number): unknown {
  const { view, pos, end } = cursor;
  const { type, items } = form;
  const lead = pos < end ? view.getUint8(pos) : Lead.Unassigned;
  let value: unknown;
  let next = pos + 1;
  if (items !== undefined) {
    const count = lead ^ Lead.FixArray;
    if (count < 16 && count === (items.length ?? count) && !cursor.settings.jit) {
      admit(cursor, count, false, depth, pos);
      cursor.pos = next;
      return readItems(items, cursor, count, depth + 1);
    }
  } else if (type === Type.String && (lead ^ Lead.FixStr) < 32) {
    next += lead ^ Lead.FixStr;
    value = textAt(cursor, pos, pos + 1, next);
  } else if (lead === Lead.Float64 && (type === Type.Number || type === Type.Float64) && pos + Size.MaxHead <= end) {
    next = pos + Size.MaxHead;
    value = view.getFloat64(pos + 1);
  } else if (lead === Lead.Nil && form.readsNil) {
    value = form.nil;
  } else if (lead < Lead.FixMap && form.max > 0) {
    value = lead;
  }
  if (value === undefined) return form.read(cursor, depth);
  cursor.pos = next;
  return value;
}

/** Reads `count` items, which are at `depth`. */
export function readItems({ forms, areNumbers }: Items, cursor: Cursor, count: number, depth: number): unknown[] {
  if (areNumbers) return readNumbers(forms[0], cursor, count, depth);
  const items: unknown[] = count <= LARGE_ARRAY ? new Array(count) : largeArray(count);
  // After one float V8 would allocate double arrays here, and convert each at its first string.
  if (count > 0) items[0] = null;
  const step = forms.length > 1 ? 1 : 0;
  let index = 0;
  try {
    for (; index < count; index++) {
      const form = forms[index * step];
      items[index] = mayRecurse(form) ? form.read(cursor, depth) : readByForm(form, cursor, depth);
    }
  } catch (thrown) {
    throw under(thrown, index);
  }
  return items;
}

/** The same for a form that gives only numbers, which engines keep unboxed if nothing else is allocated here. */
function readNumbers(form: Form, cursor: Cursor, count: number, depth: number): unknown[] {
  const { view, end } = cursor;
  const { type, max } = form;
  const takesFloat64 = type === Type.Number || type === Type.Float64;
  // The codec's `readArray` has this test too. As a shared function it slowed plain decoding of coordinates by 6 to 19%.
  const startsWithFloat = count > 0 && cursor.pos + count * 9 <= end && view.getUint8(cursor.pos) === Lead.Float64;
  // `readFloats` takes small integers too, which have a cost in a union's trial.
  const floats = startsWithFloat && takesFloat64 && cursor.trial === undefined && readFloats(cursor, count);
  if (floats) return floats;
  const takesFloat32 = type === Type.Float32 && !cursor.settings.shortestFloat32;
  const items: unknown[] = count <= LARGE_ARRAY ? new Array(count) : largeArray(count);
  let { pos } = cursor;
  let index = 0;
  try {
    for (; index < count; index++) {
      const lead = pos < end ? view.getUint8(pos) : Lead.Unassigned;
      if (lead === Lead.Float64 && takesFloat64 && pos + Size.MaxHead <= end) {
        items[index] = view.getFloat64(pos + 1);
        pos += Size.MaxHead;
      } else if (lead === Lead.Float32 && takesFloat32 && pos + 5 <= end) {
        items[index] = view.getFloat32(pos + 1);
        pos += 5;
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
