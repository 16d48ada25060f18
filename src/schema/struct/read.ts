// Reads a struct from a map or an array, without generated code. The generated reader falls back on these functions.

import type { Cursor } from "../../codec/read/cursor.js";
import { isKeyAt } from "../../codec/read/key-cache.js";
import { passPayload } from "../../codec/read/payload.js";
import { duplicateKey, under } from "../../format/fault.js";
import { Kind, Lead } from "../../format/lead.js";
import { readUtf8 } from "../../format/read/utf8.js";
import { describe, enter, enterPayload, isContainerNext, isNilNext, mismatch, peekKind } from "../mismatch.js";
import { readInteger } from "../scalars/numbers.js";
import { skipValue } from "../trial/skip.js";
import { addCost, Cost } from "../trial/trial.js";
import { type Field, MISSING, type Plan } from "./plan.js";

export function wantedFor({ layout }: Plan): string {
  return layout === "array" ? "array" : "map";
}

export function readStruct(plan: Plan, cursor: Cursor, depth: number): object {
  const offset = cursor.pos;
  const values: unknown[] = plan.fields.map(() => MISSING);
  // PHP and Lua write an empty map as an empty array, so that is read in every layout.
  const isArray = peekKind(cursor) === Kind.Array && (plan.byIndex || cursor.view.getUint8(offset) === Lead.FixArray);
  if (isArray) readSlots(plan, cursor, values, enter(cursor, Kind.Array, "array", depth), depth + 1);
  else readPairs(plan, cursor, values, enter(cursor, Kind.Map, wantedFor(plan), depth), depth + 1);
  if (Boolean(isArray) !== (plan.layout === "array")) addCost(cursor, Cost.Conversion);
  return build(plan, values, offset);
}

function readField(field: Field, cursor: Cursor, values: unknown[], depth: number): void {
  try {
    values[field.slot] = field.read(cursor, depth);
  } catch (thrown) {
    throw under(thrown, field.property);
  }
}

function readSlots(plan: Plan, cursor: Cursor, values: unknown[], count: number, depth: number): void {
  const slots = plan.byIndex ?? [];
  for (let i = 0; i < Math.min(count, slots.length); i++) {
    const field = slots[i];
    if (field) readField(field, cursor, values, depth);
    else skipGap(cursor);
  }
  if (count > slots.length) skipSurplus(plan, cursor, count - slots.length);
}

function skipUnknown(cursor: Cursor): void {
  addCost(cursor, Cost.Loss);
  skipValue(cursor);
}

export function skipGap(cursor: Cursor): void {
  if (!isNilNext(cursor)) addCost(cursor, Cost.Loss);
  skipValue(cursor);
}

export function skipSurplus(plan: Plan, cursor: Cursor, count: number): void {
  if (plan.unknownFields === "error") throw mismatch("no other field", `${count} more`, cursor.pos);
  for (let i = 0; i < count; i++) skipUnknown(cursor);
}

/** Moves past a key of any kind, and returns it if it is a string or an integer. Go may write a name as bin. */
export function passKey(cursor: Cursor): string | number | bigint | undefined {
  const offset = cursor.pos;
  const kind = peekKind(cursor);
  if (kind === Kind.Integer) return readInteger(cursor, "a key");
  if (kind !== Kind.Str && kind !== Kind.Bin) return void skipValue(cursor);
  const length = enterPayload(cursor, kind, "a key");
  const start = passPayload(cursor, length, offset, "maxStrLength", cursor.settings.maxStrLength);
  return readUtf8(cursor, start, cursor.pos);
}

export function readPairs(plan: Plan, cursor: Cursor, values: unknown[], count: number, depth: number): void {
  let expected = 0;
  for (let i = 0; i < count; i++) {
    const offset = cursor.pos;
    let field: Field | undefined = plan.onWire[expected];
    if (field?.key && isKeyAt(field.key, cursor.view, offset, cursor.end)) {
      cursor.pos += field.key.size;
      expected++;
    } else {
      // A container is no field's key. It is not skipped here, since the rest field would then read it a second time.
      const key = plan.rest && isContainerNext(cursor) ? undefined : passKey(cursor);
      field = plan.byKey.get(key);
      if (!field) {
        if (plan.rest) readRestEntry(plan.rest, cursor, values, offset, count, depth);
        else if (plan.unknownFields === "error") throw unknownField(key, offset);
        else skipUnknown(cursor);
        continue;
      }
      expected = field.slot + 1;
    }
    if (cursor.settings.rejectDuplicateKeys && values[field.slot] !== MISSING)
      throw under(duplicateKey(offset), field.property);
    readField(field, cursor, values, depth);
  }
}

/** The entry's key starts at `offset`. */
function readRestEntry(
  { slot, property, entries }: NonNullable<Plan["rest"]>,
  cursor: Cursor,
  values: unknown[],
  offset: number,
  count: number,
  depth: number,
): void {
  if (values[slot] === MISSING) values[slot] = entries.empty();
  cursor.pos = offset;
  try {
    entries.readEntry(cursor, values[slot], count, depth);
  } catch (thrown) {
    throw under(thrown, property);
  }
}

export function unknownField(key: unknown, offset?: number): unknown {
  const fault = mismatch("no other field", key === undefined ? "one" : describe(key), offset);
  return key === undefined ? fault : under(fault, key);
}

/** The value of a field that the struct at `offset` lacks. */
export function absentValue(field: Field, offset: number): unknown {
  try {
    if (field.absent) return field.absent();
    const found = field.name === field.property ? "no such field" : `no field ${describe(field.name)}`;
    throw mismatch(field.wanted, found, offset);
  } catch (thrown) {
    const fault = under(thrown, field.property);
    fault.offset ??= offset;
    throw fault;
  }
}

/** Makes the object from `values`, which are by slot, and fills in those that are missing. */
export function build({ fields }: Plan, values: unknown[], offset: number): object {
  const object: Record<string, unknown> = {};
  for (const field of fields) {
    const value = values[field.slot] === MISSING ? absentValue(field, offset) : values[field.slot];
    if (value === undefined && field.absent) continue;
    if (field.inherited)
      Object.defineProperty(object, field.property, { value, writable: true, enumerable: true, configurable: true });
    else object[field.property] = value;
  }
  return object;
}
