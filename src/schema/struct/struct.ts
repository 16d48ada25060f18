// The struct schema: its types, and the choice between generated code and the plain reader and writer.

import { Kind } from "../../format/lead.js";
import { isRecord } from "../mismatch.js";
import { type Container, withCode } from "../routines.js";
import { bits, checkArgument, define } from "../schema.js";
import type { Plan, StructOptions } from "../tables.js";
import type { Infer, InferInput, Omissible, Optional, Schema } from "../types.js";
import { type Fields, placesOf } from "./fields.js";
import { choosePlan } from "./legacy-layout.js";
import { resolveOptions } from "./plan.js";
import { wantedFor } from "./read.js";
import { compileStructReader } from "./read-code.js";
import { readInOrder } from "./read-in-order.js";
import { propertyOf } from "./values.js";
import { writeStruct } from "./write.js";
import { compileStructWriter } from "./write-code.js";

export type Flat<T> = { [K in keyof T]: T[K] } & {};
type Marked<F extends Fields, Mark> = { [K in keyof F]: F[K] extends Mark ? K : never }[keyof F];

export type StructOutput<F extends Fields> = Flat<
  { -readonly [K in Exclude<keyof F, Marked<F, Optional>>]: Infer<F[K]> } & {
    -readonly [K in Marked<F, Optional>]?: Infer<F[K]>;
  }
>;
export type StructInput<F extends Fields> = Flat<
  { -readonly [K in Exclude<keyof F, Marked<F, Omissible>>]: InferInput<F[K]> } & {
    -readonly [K in Marked<F, Omissible>]?: InferInput<F[K]>;
  }
>;

/** The schema that `struct` returns. */
export interface Struct<F extends Fields = Fields> extends Schema<StructOutput<F>, StructInput<F>> {
  /** To build one struct on another: `s.struct({ ...base.fields, more })`. */
  readonly fields: F;
  /** The options that it was given. */
  readonly options: StructOptions;
}

/**
 * An object with these fields. By default it is written as a map, and unknown fields are skipped.
 * @example const User = s.struct({ id: s.u32, mail: s.optional(s.string) }, { layout: "array" });
 */
export function struct<F extends Fields>(fields: F, options: StructOptions = {}): Struct<F> {
  const definition = Object.entries(checkArgument(fields, "object", "the fields"));
  const plan = choosePlan(placesOf(definition, false), placesOf(definition, true), resolveOptions(options));
  return { ...structOf(plan), fields, options } as Struct<F>;
}

const STRUCT: Container<Plan> = {
  read: readInOrder,
  write: writeStruct,
  compileReader: compileStructReader,
  compileWriter: compileStructWriter,
};

export function structOf(plan: Plan): Schema {
  const isArray = plan.layout === "array";
  return define<object>({
    description: { kind: "struct", plan },
    wanted: wantedFor(plan),
    accepts: (value) =>
      isRecord(value) && plan.onWire.every((field) => field.absent || propertyOf(value, field) !== undefined),
    kinds: () => bits(isArray ? Kind.Array : Kind.Map),
    alsoReads: plan.byIndex && bits(isArray ? Kind.Map : Kind.Array),
    ...withCode(plan, STRUCT),
  });
}
