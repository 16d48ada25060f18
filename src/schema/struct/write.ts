// Writes a struct in any layout, without generated code.

import { DEFAULTS, decodeWhole, descend, inside, type Sink } from "../../codec/internal.js";
import { hasOwn } from "../../format/built-ins.js";
import { Fault } from "../../format/fault.js";
import { Kind, Size } from "../../format/lead.js";
import { quote } from "../../format/quote.js";
import { kindOf } from "../../format/read/head.js";
import { reserve, writeBytes } from "../../format/write/output.js";
import { putArrayHead, putMapHead } from "../../format/write/put.js";
import { sortedBy } from "../collections/order.js";
import { writeChunks } from "../forms/spelling.js";
import { writeByForm } from "../forms/write.js";
import { checkRecord } from "../mismatch.js";
import { writeConstant } from "../scalars/constants.js";
import { MISSING } from "../schema.js";
import type { Field, Plan, Step } from "../tables.js";
import { addDroppedCost } from "../trial/trial.js";
import { passKey, unknownField } from "./read.js";

/** What goes under one key of a map. */
interface Item {
  readonly field: Field;
  readonly value: unknown;
  /** Set for an entry of the rest field. */
  readonly entry?: { readonly key: unknown; readonly index: number; readonly container: unknown };
}

export function propertyOf(object: Record<string, unknown>, { property, inherited, tag }: Field): unknown {
  return tag ?? (inherited && !hasOwn(object, property) ? undefined : object[property]);
}

/** Deals with the properties that are no fields: they cost in a union's trial, and may be refused. */
export function checkProperties({ properties, unknownFields }: Plan, sink: Sink, object: object): void {
  addDroppedCost(sink, object, (property) => properties.has(property));
  const extra = unknownFields === "error" ? Object.keys(object).find((name) => !properties.has(name)) : undefined;
  if (extra !== undefined) throw unknownField(extra);
}

export function writeStruct(plan: Plan, sink: Sink, pos: number, value: unknown, depth: number): number {
  const object = checkRecord(value);
  descend(sink, object, depth);
  if (sink.trial !== undefined || plan.unknownFields === "error") checkProperties(plan, sink, object);
  const values = valuesOf(plan, object);
  if (plan.layout === "array") return writeSlots(plan, sink, pos, object, values, depth);
  const isAsDefined = plan.rest === undefined && !sink.settings.sortKeys;
  return isAsDefined
    ? writePairs(plan, sink, pos, object, values, depth)
    : writeAnyMap(plan, sink, pos, object, values, depth);
}

/** The value for each step. A head has the count, so all are read before any is written. */
function valuesOf({ steps }: Plan, object: Record<string, unknown>): unknown[] {
  const values: unknown[] = new Array(steps.length);
  let index = 0;
  try {
    // `for...in` gives values much faster than looking each up by its name, as long as they come in the steps' order.
    for (const name in object) {
      for (; index < steps.length && !(steps[index].property === name && steps[index].isPlain); index++) {
        values[index] = valueFor(steps[index], object);
      }
      if (index === steps.length) break;
      values[index] = object[name];
      index++;
    }
    for (; index < steps.length; index++) values[index] = valueFor(steps[index], object);
  } catch (thrown) {
    throw inside(thrown, object, steps[index]?.property);
  }
  return values;
}

function valueFor({ field, isPlain, property }: Step, object: Record<string, unknown>): unknown {
  return isPlain ? object[property] : field && propertyOf(object, field);
}

function isOmitted({ field, isOptional }: Step, value: unknown, omitDefaults: boolean): boolean {
  if (value !== undefined && !omitDefaults) return false;
  return (isOptional && value === undefined) || (field?.omits?.(value, omitDefaults) ?? false);
}

function writeSlots(
  { steps, omitDefaults }: Plan,
  sink: Sink,
  pos: number,
  object: object,
  values: readonly unknown[],
  depth: number,
): number {
  let index = steps.length - 1;
  try {
    while (omitDefaults && index >= 0 && isOmitted(steps[index], values[index], true)) index--;
    const count = index + 1;
    let end = putArrayHead(reserve(sink, pos, Size.MaxHead), pos, count);
    for (index = 0; index < count; index++) end = writeByForm(steps[index].form, sink, end, values[index], depth + 1);
    return end;
  } catch (thrown) {
    throw inside(thrown, object, steps[index]?.property);
  }
}

function writePairs(
  { steps, canOmit, omitDefaults }: Plan,
  sink: Sink,
  pos: number,
  object: object,
  values: unknown[],
  depth: number,
): number {
  let count = steps.length;
  let index = 0;
  try {
    for (; canOmit && index < steps.length; index++) {
      if (!isOmitted(steps[index], values[index], omitDefaults)) continue;
      values[index] = MISSING;
      count--;
    }
    let end = putMapHead(reserve(sink, pos, Size.MaxHead), pos, count);
    for (index = 0; index < steps.length; index++) {
      const { field, form, key } = steps[index];
      const value = values[index];
      // Comparing values of every type with `MISSING` would take a call into the engine.
      if (typeof value === "symbol" && value === MISSING) continue;
      end =
        key?.chunks !== undefined
          ? writeChunks(sink, end, key.chunks, key.size)
          : writeConstant(sink, end, (field as Field).wireKey);
      end = writeByForm(form, sink, end, value, depth + 1);
    }
    return end;
  } catch (thrown) {
    throw inside(thrown, object, steps[index]?.property);
  }
}

/** Writes a map that has a rest field or is sorted. */
function writeAnyMap(
  plan: Plan,
  sink: Sink,
  pos: number,
  object: Record<string, unknown>,
  values: readonly unknown[],
  depth: number,
): number {
  const items: Item[] = [];
  let current: Field | undefined;
  let entry: Item["entry"];
  try {
    for (const [i, step] of plan.steps.entries()) {
      current = step.field as Field;
      if (!isOmitted(step, values[i], plan.omitDefaults)) items.push({ field: current, value: values[i] });
    }
    current = plan.rest;
    if (plan.rest) addRest(items, plan.rest, propertyOf(object, plan.rest), sink);
    const writeKeyOf = (_: Sink, at: number, item: Item): number => writeKey(plan, sink, at, item, depth + 1);
    const { sortKeys, canonical } = sink.settings;
    const sorted = sortKeys ? sortedBy(sink, pos, items, writeKeyOf, depth, canonical) : undefined;
    let end = putMapHead(reserve(sink, pos, Size.MaxHead), pos, items.length);
    for (let i = 0; i < items.length; i++) {
      const item = items[sorted ? sorted[i].index : i];
      ({ field: current, entry } = item);
      end = sorted ? writeBytes(sink, end, sorted[i].bytes) : writeKeyOf(sink, end, item);
      end = (entry && plan.rest ? plan.rest.entries.item : current).write(sink, end, item.value, depth + 1);
    }
    return end;
  } catch (thrown) {
    throw inside(entry ? inside(thrown, entry.container, entry.key, entry.index) : thrown, object, current?.property);
  }
}

function addRest(items: Item[], field: NonNullable<Plan["rest"]>, value: unknown, sink: Sink): void {
  if (value === undefined) return;
  const container = field.entries.open(value, sink);
  field.entries.keysOf(container).forEach((key, index) => {
    items.push({ field, value: field.entries.lookUp(container, key), entry: { key, index, container } });
  });
}

function writeKey({ rest, byKey }: Plan, sink: Sink, pos: number, { field, entry }: Item, depth: number): number {
  if (!rest || !entry) return writeConstant(sink, pos, field.wireKey);
  const end = rest.entries.key.write(sink, pos, entry.key, depth);
  // An enum or a transform may change the key, so a clash with a field shows only in the bytes.
  const isScalar = end > pos && kindOf(sink.bytes[pos]) <= Kind.Bin;
  const owner = isScalar && byKey.get(decodeWhole(sink.bytes.subarray(pos, end), DEFAULTS, passKey));
  if (owner) throw new Fault("DUPLICATE_KEY", `The key belongs to the field ${quote(owner.property)}`);
  return end;
}
