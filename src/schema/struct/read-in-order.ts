// Reads a struct whose fields come as it writes them straight into its object, without generated code.

import { admit, type Cursor } from "../../codec/internal.js";
import { hasOwn } from "../../format/built-ins.js";
import { under } from "../../format/fault.js";
import { Lead, Size } from "../../format/lead.js";
import { readByForm, textAt } from "../forms/read.js";
import { isSpelledAt } from "../forms/spelling.js";
import { MISSING } from "../schema.js";
import { type Field, type Plan, Type } from "../tables.js";
import { absentValue, chargeAbsent, finishStruct, readStruct } from "./read.js";

/**
 * This is one loop, since with a call for each field it is slower than decoding without a schema. Each case of the switch
 * either reads the value and sets `next` past it, or leaves `next` at 0 for the field's own reader.
 */
export function readInOrder(plan: Plan, cursor: Cursor, depth: number): object {
  const { view, pos: offset, end } = cursor;
  const { steps } = plan;
  const isMap = plan.layout !== "array";
  const head = offset < end ? view.getUint8(offset) : Lead.Unassigned;
  const isLong = head === (isMap ? Lead.Map16 : Lead.Array16) && offset + 3 <= end;
  let left = isLong ? view.getUint16(offset + 1) : head ^ (isMap ? Lead.FixMap : Lead.FixArray);
  if ((left >= 16 && !isLong) || !plan.readsInOrder || !cursor.settings.plainKeys)
    return readStruct(plan, cursor, depth);
  admit(cursor, left, isMap, depth, offset);
  if (left < plan.fields.length) chargeAbsent(plan, cursor, left, offset);

  const object = new plan.Plain();
  let isComplete = plan.stepsComeFirst;
  let absent: Field[] | undefined;
  let pos = offset + (isLong ? 3 : 1);
  let index = 0;
  try {
    for (; index < steps.length; index++) {
      const step = steps[index];
      const { key, form } = step;
      if (left === 0 || (key !== undefined && !isSpelledAt(key, view, pos, end))) {
        if (step.isOptional) continue;
        // The field may yet come out of order, so for now this only keeps the property's place.
        object[step.property] = MISSING;
        if (absent === undefined) absent = [step.field as Field];
        else absent.push(step.field as Field);
        continue;
      }
      left--;
      if (key !== undefined) pos += key.size;

      const lead = pos < end ? view.getUint8(pos) : Lead.Unassigned;
      let value: unknown;
      let next = 0;
      switch (form.type) {
        case Type.Integer:
        case Type.Number: {
          let integer = 0;
          if (lead < Lead.FixMap || lead >= Lead.NegativeFixInt) {
            integer = (lead << 24) >> 24;
            next = pos + 1;
          } else if (lead >= Lead.Uint8 && lead <= Lead.Int64 && pos + 1 + (1 << (lead & 3)) <= end) {
            // The two low bits of these lead bytes are the logarithm of the width.
            next = pos + 1 + (1 << (lead & 3));
            integer = integerAt(view, pos, lead);
          } else if (lead === Lead.Float64 && form.type === Type.Number && pos + Size.MaxHead <= end) {
            value = view.getFloat64(pos + 1);
            next = pos + Size.MaxHead;
            break;
          }
          if (integer < form.min || integer > form.max) next = 0;
          value = integer;
          break;
        }
        case Type.Float32:
          if (lead !== Lead.Float32 || pos + 5 > end || cursor.settings.shortestFloat32) break;
          value = view.getFloat32(pos + 1);
          next = pos + 5;
          break;
        case Type.Float64:
          if (lead !== Lead.Float64 || pos + Size.MaxHead > end) break;
          value = view.getFloat64(pos + 1);
          next = pos + Size.MaxHead;
          break;
        case Type.Boolean:
          value = lead === Lead.True;
          if ((lead | 1) === Lead.True) next = pos + 1;
          break;
        case Type.String: {
          const isStr8 = lead === Lead.Str8 && pos + 1 < end;
          if (!isStr8 && (lead ^ Lead.FixStr) >= 32) break;
          const start = pos + (isStr8 ? 2 : 1);
          const size = isStr8 ? view.getUint8(pos + 1) : lead ^ Lead.FixStr;
          value = textAt(cursor, pos, start, start + size);
          if (value !== undefined) next = start + size;
          break;
        }
        case Type.Constant:
          for (let i = 0; i < form.constants.length && next === 0; i++) {
            const constant = form.constants[i];
            value = constant.value;
            if (isSpelledAt(constant.spelling, view, pos, end)) next = pos + constant.spelling.size;
          }
      }

      if (next > 0) {
        pos = next;
      } else if (lead === Lead.Nil && form.readsNil) {
        value = form.nil;
        pos++;
      } else {
        cursor.pos = pos;
        value = form.items === undefined ? form.read(cursor, depth + 1) : readByForm(form, cursor, depth + 1);
        pos = cursor.pos;
      }
      if (value === undefined) {
        if (step.isOptional) continue;
        isComplete = false;
      }
      object[step.property] = value;
    }
  } catch (thrown) {
    throw steps[index].field ? under(thrown, steps[index].property) : thrown;
  }
  cursor.pos = pos;
  if (left > 0 || !isComplete) return finishStruct(plan, cursor, valuesIn(plan, object), left, offset, depth);
  if (absent !== undefined) fillAbsent(object, absent, cursor, offset);
  if (plan.unwritten.length > 0) fillAbsent(object, plan.unwritten, cursor, offset);
  return object;
}

function fillAbsent(object: Record<string, unknown>, fields: readonly Field[], cursor: Cursor, offset: number): void {
  for (const field of fields) {
    const value = absentValue(field, cursor, offset);
    if (value === undefined) delete object[field.property];
    else object[field.property] = value;
  }
}

/** One past the safe range may be rounded, but stays outside it. */
function integerAt(view: DataView, pos: number, lead: number): number {
  if (lead === Lead.Uint8) return view.getUint8(pos + 1);
  if (lead === Lead.Uint16) return view.getUint16(pos + 1);
  if (lead === Lead.Uint32) return view.getUint32(pos + 1);
  if (lead === Lead.Int8) return view.getInt8(pos + 1);
  if (lead === Lead.Int16) return view.getInt16(pos + 1);
  if (lead === Lead.Int32) return view.getInt32(pos + 1);
  return (lead === Lead.Uint64 ? view.getUint32(pos + 1) : view.getInt32(pos + 1)) * 2 ** 32 + view.getUint32(pos + 5);
}

function valuesIn({ fields }: Plan, object: Record<string, unknown>): unknown[] {
  return fields.map(({ property }) => (hasOwn(object, property) ? object[property] : MISSING));
}
