// Compiles the generated readers and writers of structs. A user's names reach the source only as JSON strings or as
// numbers, and only the short names of a `compilable` plan.

import { generate } from "../../format/generate.js";
import type { Field, Plan } from "./plan.js";

/** Compiles `body`, which sees each of `helpers` by its name, and `field0`, `write0` ... for each field. */
export function compile<F>(plan: Plan, helpers: Record<string, unknown>, body: string): F | undefined {
  const scope: Record<string, unknown> = { plan, ...helpers };
  for (const field of plan.fields) {
    scope[`field${field.slot}`] = field;
    scope[`write${field.slot}`] = field.write;
  }
  return generate<(...values: unknown[]) => F>(Object.keys(scope).join(), body)?.(...Object.values(scope));
}

export const property = (field: Field): string => JSON.stringify(field.property);
