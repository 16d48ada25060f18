// Uses another library's schema, such as zod's, as a check.

import { writeValue } from "../../codec/write/value.js";
import { callHook, Fault, toFault } from "../../format/fault.js";
import { Kind } from "../../format/lead.js";
import { quote } from "../../format/quote.js";
import { asynchronous, isNilNext } from "../mismatch.js";
import { any } from "../scalars/scalars.js";
import { badDefinition, behaviourOf, bits, define, writesNil } from "../schema.js";
import { readFully } from "../trial/choose.js";
import type { Omissible, Optional, Schema, StandardResult } from "../types.js";

/** A Standard Schema v1, as zod, valibot and others make. */
export interface Standard<Input, Output> {
  readonly "~standard": {
    readonly version: 1;
    readonly validate: (value: unknown) => StandardResult<Output> | Promise<StandardResult<Output>>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

/**
 * Has another library's schema check what `wire` decodes, and gives that library's output. On encoding it checks the
 * value, which is then written as it was given.
 */
export function standard<Input, Output>(
  checker: Standard<Input, Output>,
  wire: Schema = any,
): Schema<Output, Input> &
  (undefined extends Output ? Optional : unknown) &
  (undefined extends Input ? Omissible : unknown) {
  if (typeof checker?.["~standard"]?.validate !== "function")
    throw badDefinition("s.standard() needs a Standard Schema");
  const inner = behaviourOf(wire);
  const check = (value: unknown, offset?: number): Output => {
    const result = callHook((input) => checker["~standard"].validate(input), value, offset);
    if (result instanceof Promise) throw asynchronous(result, offset);
    if (!result.issues) return result.value;
    const { message = "", path = [] } = result.issues[0] ?? {};
    const fault = new Fault("SCHEMA_MISMATCH", `The check failed: ${quote(message)}`, offset);
    for (const step of path) {
      const key = typeof step === "object" ? step.key : step;
      fault.path.push(typeof key === "number" ? key : String(key));
    }
    fault.cause = result.issues;
    throw fault;
  };
  const passes = (value: null | undefined): boolean => {
    try {
      check(value);
      return true;
    } catch (thrown) {
      // Callers cache the answer, so a stack overflow must not count as a refusal.
      if (toFault(thrown).code === "MAX_DEPTH") throw thrown;
      return false;
    }
  };
  const readsNil = (): boolean => writesNil(inner) || inner.absent !== undefined;
  return define({
    ...inner,
    description: { kind: "custom", inner },
    families: undefined,
    kinds: () => inner.kinds() & (passes(null) || passes(undefined) ? -1 : ~bits(Kind.Nil)),
    // The checker decides whether a field may be missing.
    absent: () => check(undefined),
    // The checker's default may differ on each call, so a value that equals it is still written.
    omits: (value) => value === undefined && passes(value),
    read(cursor, depth) {
      const offset = cursor.pos;
      // Nil is also how `undefined` is written, even where `wire` has no nil.
      if (isNilNext(cursor) && !readsNil() && passes(undefined)) {
        cursor.pos++;
        return check(undefined, offset);
      }
      const value = readFully(inner.read, cursor, depth);
      return check(value === null && !passes(null) && passes(undefined) ? undefined : value, offset);
    },
    write(sink, pos, value, depth) {
      check(value);
      return (value === undefined && !readsNil() ? writeValue : inner.write)(sink, pos, value, depth);
    },
  }) as never;
}
