// Recursive schemas.

import { type Behaviour, behaviourOf, define } from "../schema.js";
import { type Choice, readBest, writeBest } from "../trial/choose.js";
import { trialOf } from "../trial/trial.js";
import type { Schema } from "../types.js";

/**
 * For a schema that refers to itself, or to one defined later. TypeScript needs the type written out.
 * @example const Tree: s.Schema<Tree> = s.struct({ children: s.array(s.lazy(() => Tree)) });
 */
export function lazy<Output, Input = Output>(get: () => Schema<Output, Input>): Schema<Output, Input> {
  let resolved: Behaviour<Output> | undefined;
  const inner = (): Behaviour<Output> => {
    resolved ??= behaviourOf(get());
    return resolved;
  };
  // All recursion passes through here. Treated as a union of one member, it has its results cached during a trial.
  let choice: Choice | undefined;
  const asChoice = (): Choice => {
    choice ??= { tiers: [[inner()]], wanted: undefined };
    return choice;
  };
  return define({
    description: { kind: "lazy", resolve: inner },
    isLazy: true,
    wanted: "a recursive type",
    accepts: (value) => inner().accepts(value),
    kinds: () => inner().kinds(),
    read: (cursor, depth) =>
      trialOf(cursor) && !inner().cachesResults
        ? (readBest(asChoice(), cursor, depth) as Output)
        : inner().read(cursor, depth),
    write: (sink, pos, value, depth) =>
      trialOf(sink) && !inner().cachesResults
        ? writeBest(asChoice(), sink, pos, value, depth, true)
        : inner().write(sink, pos, value, depth),
  });
}
