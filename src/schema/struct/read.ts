// Reads a struct from a map or an array, in any order. The faster readers fall back on these functions.

import { type Cursor, charge, findKey, keyKindAt, passPayload, type Read } from "../../codec/internal.js";
import { defineOwn } from "../../format/built-ins.js";
import { duplicateKey, under } from "../../format/fault.js";
import { Kind, Lead } from "../../format/lead.js";
import { readUtf8 } from "../../format/read/utf8.js";
import {
  chargeDefault,
  describe,
  enter,
  enterPayload,
  isContainerNext,
  isNilNext,
  mergedKeys,
  mismatch,
  peekKind,
} from "../mismatch.js";
import { readInteger } from "../scalars/numbers.js";
import { MISSING } from "../schema.js";
import type { Field, Plan } from "../tables.js";
import { skipValue } from "../trial/skip.js";
import { addCost, Cost } from "../trial/trial.js";

const SLOT_SIZE = 8;

export function wantedFor({ layout }: Plan): string {
  return layout === "array" ? "array" : "map";
}

/** Reads the `left` items or pairs that follow those which came in order, whose `values` are by slot. */
export function finishStruct(
  plan: Plan,
  cursor: Cursor,
  values: unknown[],
  left: number,
  offset: number,
  depth: number,
): object {
  if (plan.layout !== "array") readPairs(plan, cursor, values, left, depth + 1);
  else if (left > 0) skipSurplus(plan, cursor, left);
  return build(plan, cursor, values, offset);
}

/** Reads a struct in any layout and order. */
export function readStruct(plan: Plan, cursor: Cursor, depth: number): object {
  const offset = cursor.pos;
  const values: unknown[] = plan.fields.map(() => MISSING);
  // PHP and Lua write an empty map as an empty array, so that is read in every layout.
  const isArray = peekKind(cursor) === Kind.Array && (plan.byIndex || cursor.view.getUint8(offset) === Lead.FixArray);
  const count = enter(cursor, isArray ? Kind.Array : Kind.Map, wantedFor(plan), depth);
  if (count < plan.fields.length) chargeAbsent(plan, cursor, count, offset);
  (isArray ? readSlots : readPairs)(plan, cursor, values, count, depth + 1);
  if (Boolean(isArray) !== (plan.layout === "array")) addCost(cursor, Cost.Conversion);
  return build(plan, cursor, values, offset);
}

/** An object has room for every field, also for those that its `count` items or pairs leave out. */
export function chargeAbsent({ fields }: Plan, cursor: Cursor, count: number, offset: number): void {
  charge(cursor, (fields.length - count) * SLOT_SIZE, offset);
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

function readPairs(plan: Plan, cursor: Cursor, values: unknown[], count: number, depth: number): void {
  const { rest } = plan;
  const usualKind = plan.layout === "intKeys" ? Kind.Integer : Kind.Str;
  let unusualKinds: Map<Field, Kind> | undefined;
  let readRestEntry: Read<void> | undefined;
  for (let i = 0; i < count; i++) {
    const offset = cursor.pos;
    // A container is no field's key. It is not skipped here, since the rest field would then read it a second time.
    const key = rest && isContainerNext(cursor) ? undefined : passCachedKey(cursor);
    const field = plan.byKey.get(key);
    if (field) {
      const earlier = values[field.slot];
      const kind = keyKindAt(cursor, offset);
      if (earlier !== MISSING && cursor.settings.rejectDuplicateKeys) throw under(duplicateKey(offset), field.property);
      if (earlier !== MISSING && earlier !== undefined && kind !== (unusualKinds?.get(field) ?? usualKind))
        throw under(mergedKeys(offset), field.property);
      if (kind !== usualKind || unusualKinds) unusualKinds = (unusualKinds ?? new Map()).set(field, kind);
      readField(field, cursor, values, depth);
    } else if (rest) {
      if (!readRestEntry) values[rest.slot] = chargeDefault(cursor, rest.entries.empty(), offset);
      readRestEntry ??= rest.entries.filler(values[rest.slot], count);
      cursor.pos = offset;
      try {
        readRestEntry(cursor, depth);
      } catch (thrown) {
        throw under(thrown, rest.property);
      }
    } else if (plan.unknownFields === "error") {
      throw unknownField(key, offset);
    } else {
      skipUnknown(cursor);
    }
  }
}

function passCachedKey(cursor: Cursor): unknown {
  const key = cursor.settings.plainKeys ? findKey(cursor) : undefined;
  if (!key) return passKey(cursor);
  cursor.pos += key.size;
  return key.text;
}

export function unknownField(key: unknown, offset?: number): unknown {
  const fault = mismatch("no other field", key === undefined ? "one" : describe(key), offset);
  return key === undefined ? fault : under(fault, key);
}

/** The value of a field that the struct at `offset` lacks. */
export function absentValue(field: Field, cursor: Cursor, offset: number): unknown {
  try {
    if (field.absent) return chargeDefault(cursor, field.absent(), offset);
    const found = field.name === field.property ? "no such field" : `no field ${describe(field.name)}`;
    throw mismatch(field.wanted, found, offset);
  } catch (thrown) {
    const fault = under(thrown, field.property);
    fault.offset ??= offset;
    throw fault;
  }
}

/** Makes the object from `values`, which are by slot, and fills in those that are missing. */
function build({ fields, Plain }: Plan, cursor: Cursor, values: unknown[], offset: number): object {
  const object = new Plain();
  for (const field of fields) {
    const value = values[field.slot] === MISSING ? absentValue(field, cursor, offset) : values[field.slot];
    if (value === undefined && field.absent) continue;
    if (field.inherited) defineOwn(object, field.property, value);
    else object[field.property] = value;
  }
  return object;
}
