import { Fault } from "../format/fault.js";
import { quote } from "../format/quote.js";
import { callUser } from "./mismatch.js";
import type { Omissible, Optional } from "./modifiers.js";
import { any } from "./scalars.js";
import { badDefinition, behaviourOf, define, type Schema, type StandardResult } from "./schema.js";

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
    const result = callUser((input) => checker["~standard"].validate(input), value, offset);
    if (result instanceof Promise) {
      result.catch(() => {});
      throw new Fault("INVALID_ARGUMENT", "An asynchronous schema cannot check bytes as they are read", offset);
    }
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
  return define({
    ...inner,
    // The checker decides whether a field may be missing.
    absent: () => check(undefined),
    read(cursor, depth) {
      const offset = cursor.pos;
      return check(inner.read(cursor, depth), offset);
    },
    write(sink, pos, value, depth) {
      check(value);
      return inner.write(sink, pos, value, depth);
    },
  }) as never;
}
