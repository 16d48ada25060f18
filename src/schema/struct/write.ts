// Writes a struct in any layout, without generated code.

import { descend, inside, type Sink } from "../../codec/internal.js";
import { Size } from "../../format/lead.js";
import { reserve } from "../../format/write/output.js";
import { putArrayHead, putMapHead } from "../../format/write/put.js";
import { writeChunks } from "../forms/spelling.js";
import { writeByForm } from "../forms/write.js";
import { checkRecord } from "../mismatch.js";
import { writeConstant } from "../scalars/constants.js";
import { MISSING } from "../schema.js";
import type { Field, Plan } from "../tables.js";
import { addDroppedCost } from "../trial/trial.js";
import { unknownField } from "./read.js";
import { isOmitted, valueFor, valuesToWrite } from "./values.js";
import { writeAnyMap } from "./write-any-map.js";

/** Deals with the properties that are no fields: they cost in a union's trial, and may be refused. */
export function checkProperties({ properties, unknownFields }: Plan, sink: Sink, object: object): void {
  addDroppedCost(sink, object, (property) => properties.has(property));
  const extra = unknownFields === "error" ? Object.keys(object).find((name) => !properties.has(name)) : undefined;
  if (extra !== undefined) throw unknownField(extra);
}

/**
 * Each value is written as soon as it is read, and a map's count is corrected at the end. Where that would not do, as
 * when the head's size depends on the count, the `values` are read first.
 */
export function writeStruct(plan: Plan, sink: Sink, pos: number, input: unknown, depth: number): number {
  const object = checkRecord(input);
  descend(sink, object, depth);
  if (sink.trial !== undefined || plan.unknownFields === "error") checkProperties(plan, sink, object);
  const { steps } = plan;
  const isMap = plan.layout !== "array";
  if (isMap && (plan.rest !== undefined || sink.settings.sortKeys)) return writeAnyMap(plan, sink, pos, object, depth);
  const values = plan.countsFirst ? valuesToWrite(plan, object) : undefined;
  const count = values === undefined ? steps.length : countOf(values);
  const view = reserve(sink, pos, Size.MaxHead);
  let end = isMap ? putMapHead(view, pos, count) : putArrayHead(view, pos, count);
  let omitted = 0;
  let index = 0;
  try {
    for (; index < steps.length; index++) {
      const step = steps[index];
      const value = values === undefined ? valueFor(step, object) : values[index];
      if (values !== undefined && value === MISSING) continue;
      if (isMap) {
        if (value === undefined && values === undefined && isOmitted(step, value, false)) {
          omitted++;
          continue;
        }
        const { key } = step;
        end =
          key?.chunks !== undefined
            ? writeChunks(sink, end, key.chunks, key.size)
            : writeConstant(sink, end, (step.field as Field).wireKey);
      }
      end = writeByForm(step.form, sink, end, value, depth + 1);
    }
  } catch (thrown) {
    throw inside(thrown, object, steps[index].property);
  }
  if (omitted > 0) putMapHead(sink.view, pos, count - omitted);
  return end;
}

function countOf(values: readonly unknown[]): number {
  let count = 0;
  for (const value of values) if (value !== MISSING) count++;
  return count;
}
