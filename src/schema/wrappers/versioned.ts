// Data with a version number, which is migrated as it is read.

import { descend } from "../../codec/internal.js";
import { callHook, Fault } from "../../format/fault.js";
import { Kind, Size } from "../../format/lead.js";
import { reserve } from "../../format/write/output.js";
import { putArrayHead } from "../../format/write/put.js";
import { enter, mismatch } from "../mismatch.js";
import { writeConstant } from "../scalars/constants.js";
import { readInteger } from "../scalars/numbers.js";
import { type Behaviour, badDefinition, behaviourOf, bits, define } from "../schema.js";
import { readFully } from "../trial/choose.js";
import type { Infer, InferInput, Returned, Schema } from "../types.js";

/** The schema that `versioned` returns. */
export interface Versioned<Output, Input = Output> extends Schema<Output, Input> {
  /** A new schema that writes `version`, and migrates data of the earlier versions as it reads it. */
  upgrade<S extends Schema>(
    version: number,
    schema: S,
    migrate: (old: Output) => Returned<Infer<S>, S>,
  ): Versioned<Infer<S>, InferInput<S>>;
}

interface Step {
  readonly version: number;
  readonly behaviour: Behaviour<unknown>;
  /** Converts a value of the previous version. */
  readonly migrate: (old: never) => unknown;
}

const WANTED = "[version, data]";

/**
 * Writes `[version, data]`, so that a later schema can migrate stored data.
 * @example s.versioned(1, s.string).upgrade(2, s.array(s.string), (name) => [name])
 */
export function versioned<S extends Schema>(version: number, schema: S): Versioned<Infer<S>, InferInput<S>> {
  return chain([], { version, behaviour: behaviourOf(schema), migrate: (old) => old });
}

function chain<Output, Input>(earlier: readonly Step[], latest: Step): Versioned<Output, Input> {
  if (!Number.isSafeInteger(latest.version) || latest.version <= (earlier[earlier.length - 1]?.version ?? -1)) {
    throw badDefinition("Versions must be integers that rise, from 0 or more");
  }
  const steps = [...earlier, latest];
  const schema = define<Output, Input>({
    description: { kind: "versioned", steps },
    wanted: WANTED,
    accepts: latest.behaviour.accepts,
    kinds: () => bits(Kind.Array),
    read(cursor, depth) {
      const offset = cursor.pos;
      const count = enter(cursor, Kind.Array, WANTED, depth);
      if (count !== 2) throw mismatch(WANTED, `array of ${count}`, offset);
      const version = readInteger(cursor, "a version number");
      const first = steps.findIndex((step) => step.version === version);
      if (first < 0) {
        const relation = version > latest.version ? "newer than" : "unknown to";
        const reason = `The data has version ${version}, which is ${relation} this schema (${latest.version})`;
        throw new Fault("UNKNOWN_VERSION", reason, offset);
      }
      let value = readFully(steps[first].behaviour.read, cursor, depth + 1);
      for (let i = first + 1; i < steps.length; i++) value = callHook(steps[i].migrate, value as never, offset);
      return value as Output;
    },
    write(sink, pos, value, depth) {
      // The pair counts towards maxDepth. It is not an object of the value, so a new one stands for it in the cycle check.
      descend(sink, {}, depth);
      const start = writeConstant(sink, putArrayHead(reserve(sink, pos, Size.MaxHead), pos, 2), latest.version);
      return latest.behaviour.write(sink, start, value, depth + 1);
    },
  });
  return {
    ...schema,
    upgrade: (version, next, migrate) => chain(steps, { version, behaviour: behaviourOf(next), migrate }),
  };
}
