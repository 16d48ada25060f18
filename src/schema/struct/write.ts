// Writes a struct in any layout, without generated code.

import { decodeWhole } from "../../codec/decode.js";
import { DEFAULTS } from "../../codec/options/settings.js";
import { descend, inside, type Sink } from "../../codec/write/sink.js";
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
import { addDroppedCost } from "../trial/trial.js";
import type { Field, Plan } from "./plan.js";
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
  if (sink.trial || plan.unknownFields === "error") checkProperties(plan, sink, object);
  const { steps, omitDefaults } = plan;
  const isArray = plan.layout === "array";
  // The head comes first and has the count, so every property is read before any is written.
  const values: unknown[] = new Array(steps.length);
  let count = 0;
  let index = 0;
  try {
    for (; index < steps.length; index++) {
      const { field, isPlain, isOptional, property } = steps[index];
      const each = isPlain ? object[property] : field && propertyOf(object, field);
      const mayOmit = omitDefaults || (each === undefined && !isArray);
      const isOmitted = mayOmit && (!field || (isOptional && each === undefined) || field.omits?.(each, omitDefaults));
      values[index] = isOmitted && !isArray ? MISSING : each;
      if (!isOmitted) count = isArray ? index + 1 : count + 1;
    }
    if (isArray || !(plan.rest || sink.settings.sortKeys)) {
      let end = (isArray ? putArrayHead : putMapHead)(reserve(sink, pos, Size.MaxHead), pos, count);
      for (index = 0; index < (isArray ? count : steps.length); index++) {
        const { field, form, key } = steps[index];
        if (values[index] === MISSING) continue;
        if (key?.chunks) end = writeChunks(sink, end, key.chunks, key.size);
        else if (!isArray) end = writeConstant(sink, end, (field as Field).wireKey);
        end = field ? writeByForm(form, sink, end, values[index], depth + 1) : writeConstant(sink, end, null);
      }
      return end;
    }
  } catch (thrown) {
    throw inside(thrown, object, steps[index]?.property);
  }
  return writeAnyMap(plan, sink, pos, object, values, depth);
}

/** Writes a map that has a rest field or is sorted. `values` are those of `Plan.onWire`. */
function writeAnyMap(
  plan: Plan,
  sink: Sink,
  pos: number,
  object: Record<string, unknown>,
  values: readonly unknown[],
  depth: number,
): number {
  const items = plan.onWire
    .map((field, i): Item => ({ field, value: values[i] }))
    .filter(({ value }) => value !== MISSING);
  let current: Field | undefined = plan.rest;
  let entry: Item["entry"];
  try {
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
