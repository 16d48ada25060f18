// Takes from an object the values that a struct writes.

import { inside } from "../../codec/internal.js";
import { hasOwn } from "../../format/built-ins.js";
import { MISSING } from "../schema.js";
import type { Field, Plan, Step } from "../tables.js";

export function propertyOf(object: Record<string, unknown>, { property, inherited, tag }: Field): unknown {
  return tag ?? (inherited && !hasOwn(object, property) ? undefined : object[property]);
}

export function valueFor({ field, isPlain, property }: Step, object: Record<string, unknown>): unknown {
  return isPlain ? object[property] : field && propertyOf(object, field);
}

export function isOmitted({ field, isOptional }: Step, value: unknown, omitDefaults: boolean): boolean {
  if (value !== undefined && !omitDefaults) return false;
  return (isOptional && value === undefined) || (field?.omits?.(value, omitDefaults) ?? false);
}

/** The value for each step, or `MISSING` if it is left out. An array leaves out only defaults, and only at its end. */
export function valuesToWrite({ steps, layout, omitDefaults }: Plan, object: Record<string, unknown>): unknown[] {
  const values: unknown[] = new Array(steps.length);
  let index = 0;
  try {
    for (; index < steps.length; index++) values[index] = valueFor(steps[index], object);
    for (index = steps.length - 1; index >= 0; index--) {
      if (isOmitted(steps[index], values[index], omitDefaults)) values[index] = MISSING;
      else if (layout === "array") break;
    }
  } catch (thrown) {
    throw inside(thrown, object, steps[index].property);
  }
  return values;
}
