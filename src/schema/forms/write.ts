// Writes fields and items by their forms, without generated code. code/scalars.ts has the same cases as source text.

import { descend, inside, type Sink } from "../../codec/internal.js";
import { Lead, Size } from "../../format/lead.js";
import { reserve } from "../../format/write/output.js";
import { putArrayHead, putByte, putFloat32, putFloat64, putNumber } from "../../format/write/put.js";
import { writeStr } from "../../format/write/utf8.js";
import { type Form, type Items, Type } from "../tables.js";
import { hasLengthOf, MAX_FLOAT_32, mayRecurse } from "./form.js";
import { writeChunks } from "./spelling.js";

export function writeByForm(form: Form, sink: Sink, pos: number, value: unknown, depth: number): number {
  const { type } = form;
  if (type === Type.String && typeof value === "string")
    return writeStr(sink, pos, value, sink.settings.compatibilityMode);
  if (type <= Type.Float64 && typeof value === "number")
    return writeNumber(form, sink, pos, value) || form.write(sink, pos, value, depth);
  if (type === Type.Boolean && typeof value === "boolean")
    return putByte(reserve(sink, pos, 1), pos, value ? Lead.True : Lead.False);
  if (value === null ? form.takesNull : value === undefined && form.takesUndefined)
    return putByte(reserve(sink, pos, 1), pos, Lead.Nil);
  const { constants, items } = form;
  if (items !== undefined && !sink.settings.jit && Array.isArray(value) && hasLengthOf(items, value))
    return writeItems(items, sink, pos, value, depth);
  for (let i = 0; i < constants.length; i++) {
    const { chunks, size } = constants[i].spelling;
    if (constants[i].value === value && chunks) return writeChunks(sink, pos, chunks, size);
  }
  return form.write(sink, pos, value, depth);
}

/** Gives 0 for a number that is left to the schema. */
function writeNumber({ type, min, max }: Form, sink: Sink, pos: number, value: number): number {
  const view = reserve(sink, pos, Size.MaxHead);
  if (type === Type.Float64) return Number.isNaN(value) ? 0 : putFloat64(view, pos, value);
  // In a union's trial, rounding has a cost.
  if (type === Type.Float32)
    return Math.abs(value) < MAX_FLOAT_32 && sink.trial === undefined ? putFloat32(view, pos, value) : 0;
  const fits =
    type === Type.Integer ? Number.isInteger(value) && value >= min && value <= max : sink.settings.plainNumbers;
  // Adding 0 turns -0 into 0.
  return fits ? putNumber(view, pos, type === Type.Integer ? value + 0 : value) : 0;
}

/** Each item takes a byte at least, so this refuses a hopeless sparse array at once. */
export function beginItems(sink: Sink, pos: number, container: object, count: number, depth: number): number {
  descend(sink, container, depth);
  return putArrayHead(reserve(sink, pos, Size.MaxHead + count), pos, count);
}

/** Writes an array. `container` may be the items' Set. */
export function writeItems(
  { forms, areNumbers }: Items,
  sink: Sink,
  pos: number,
  items: readonly unknown[],
  depth: number,
  container: object = items,
): number {
  if (areNumbers && container === items) return writeNumbers(forms[0], sink, pos, items, depth);
  const count = items.length;
  const step = forms.length > 1 ? 1 : 0;
  let end = beginItems(sink, pos, container, count, depth);
  let index = 0;
  try {
    for (; index < count; index++) {
      const form = forms[index * step];
      const item = items[index];
      end = mayRecurse(form) ? form.write(sink, end, item, depth + 1) : writeByForm(form, sink, end, item, depth + 1);
    }
  } catch (thrown) {
    throw inside(thrown, container, index);
  }
  return end;
}

/** The same for numbers. In a loop that it shared with other arrays, V8 would box every one. */
function writeNumbers(form: Form, sink: Sink, pos: number, items: readonly unknown[], depth: number): number {
  const count = items.length;
  let end = beginItems(sink, pos, items, count, depth);
  let index = 0;
  try {
    for (; index < count; index++) {
      const item = items[index];
      end = (typeof item === "number" && writeNumber(form, sink, end, item)) || form.write(sink, end, item, depth + 1);
    }
  } catch (thrown) {
    throw inside(thrown, items, index);
  }
  return end;
}
