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
import { checkRecord } from "../mismatch.js";
import { writeConstant } from "../scalars/constants.js";
import type { Field, Plan } from "./plan.js";
import { passKey, unknownField } from "./read.js";

/** What goes under one key of the map or into one slot of the array. */
interface Item {
  readonly field: Field;
  readonly value: unknown;
  /** Set for an entry of the rest field. */
  readonly entry?: { readonly key: unknown; readonly index: number; readonly container: unknown };
}

export function propertyOf(object: Record<string, unknown>, { property, inherited }: Field): unknown {
  return inherited && !hasOwn(object, property) ? undefined : object[property];
}

export function writeStruct(plan: Plan, sink: Sink, pos: number, value: unknown, depth: number): number {
  const object = checkRecord(value);
  descend(sink, object, depth);
  if (plan.unknownFields === "error") {
    const extra = Object.keys(object).find((name) => !plan.properties.has(name));
    if (extra !== undefined) throw unknownField(extra);
  }
  let current: Field | undefined;
  let entry: Item["entry"];
  try {
    const values: unknown[] = [];
    const items: Item[] = [];
    for (current of plan.onWire) {
      const each = propertyOf(object, current);
      values[current.slot] = each;
      if (!current.omits?.(each, plan.omitDefaults)) items.push({ field: current, value: each });
    }

    if (plan.layout === "array") {
      const slots = plan.byIndex as readonly (Field | undefined)[];
      const count = plan.omitDefaults
        ? items.reduce((length, { field }) => Math.max(length, field.index + 1), 0)
        : slots.length;
      let end = putArrayHead(reserve(sink, pos, Size.MaxHead), pos, count);
      for (let i = 0; i < count; i++) {
        current = slots[i];
        end = current ? current.write(sink, end, values[current.slot], depth + 1) : writeConstant(sink, end, null);
      }
      return end;
    }

    current = plan.rest;
    if (plan.rest) addRest(items, plan.rest, propertyOf(object, plan.rest));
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

function addRest(items: Item[], field: NonNullable<Plan["rest"]>, container: unknown): void {
  if (container === undefined) return;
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
