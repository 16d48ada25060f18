// Writes a struct as a map that has a rest field or is sorted.

import { DEFAULTS, decodeWhole, inside, type Sink } from "../../codec/internal.js";
import { Fault } from "../../format/fault.js";
import { Kind, Size } from "../../format/lead.js";
import { quote } from "../../format/quote.js";
import { kindOf } from "../../format/read/head.js";
import { reserve, writeBytes } from "../../format/write/output.js";
import { putMapHead } from "../../format/write/put.js";
import { sortedBy } from "../collections/order.js";
import { writeConstant } from "../scalars/constants.js";
import { MISSING } from "../schema.js";
import type { Field, Plan } from "../tables.js";
import { passKey } from "./read.js";
import { propertyOf, valuesToWrite } from "./values.js";

/** What goes under one key of a map. */
interface Item {
  readonly field: Field;
  readonly value: unknown;
  /** Set for an entry of the rest field. */
  readonly entry?: { readonly key: unknown; readonly index: number; readonly container: unknown };
}

export function writeAnyMap(
  plan: Plan,
  sink: Sink,
  pos: number,
  object: Record<string, unknown>,
  depth: number,
): number {
  const items: Item[] = [];
  for (const [index, value] of valuesToWrite(plan, object).entries()) {
    if (value !== MISSING) items.push({ field: plan.steps[index].field as Field, value });
  }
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
  // An enum or a transform may change the key, and so may UTF-8, so other than ASCII a clash shows only in the bytes.
  const { key } = entry;
  const isAsGiven = rest.entries.key.description.kind === "string" && end - pos === (key as string).length + 1;
  const isScalar = end > pos && kindOf(sink.bytes[pos]) <= Kind.Bin;
  const owner = isScalar && byKey.get(isAsGiven ? key : decodeWhole(sink.bytes.subarray(pos, end), DEFAULTS, passKey));
  if (owner) throw new Fault("DUPLICATE_KEY", `The key belongs to the field ${quote(owner.property)}`);
  return end;
}
