// The state of an untagged union while it tries its members (a "trial"), shared by all the schemas inside it.
//
// Backtracking would take time exponential in the nesting, so each union and each `lazy` caches its result for each
// container. `any` and `raw` have no such cache for what is inside their containers. So a member is first tried in a
// dry run, which may skip those containers, and only the winning member is then read or written in full.

import type { Cursor, Sink } from "../../codec/internal.js";
import type { ErrorCode } from "../../format/errors.js";
import { Fault, isFault } from "../../format/fault.js";
import { isRecord } from "../mismatch.js";

/** Penalties for an inexact match. The member with the lowest total wins. */
export const enum Cost {
  /** The data has another form than the schema writes, such as an integer for a float. */
  Conversion = 1,
  /** A field is dropped or a number rounded, which outweighs any number of conversions. */
  Loss = 0x1_0000_0000,
}

export interface Trial {
  /** The depth of the outermost union. */
  readonly depth: number;
  /** The cost so far of the member that is being tried. */
  cost: number;
  dryRun: boolean;
  /** How many containers the dry run has skipped. */
  skipped: number;
  /** By schema, and then by offset (reading) or by object (writing). */
  caches: Map<object, Map<unknown, unknown>> | undefined;
}

/** A dry run skips `any` and `raw` containers only deeper than this. Otherwise the second pass costs too much. */
const LEVELS_NEVER_SKIPPED = 4;

/** It is kept on the call's cursor or sink, so nested calls have their own and another copy's schemas can see it. */
export function trialOf(side: Cursor | Sink): Trial | undefined {
  return side.trial as Trial | undefined;
}

export function inTrial<T>(side: Cursor | Sink, depth: number, run: () => T): T {
  side.trial = { depth, cost: 0, dryRun: false, skipped: 0, caches: undefined } satisfies Trial;
  try {
    return run();
  } catch (thrown) {
    throw isFault(thrown) ? withWholePath(thrown) : thrown;
  } finally {
    side.trial = undefined;
  }
}

export function addCost(side: Cursor | Sink, cost: Cost): void {
  const trial = trialOf(side);
  if (trial) trial.cost += cost;
}

/** An instance of a class is written as its properties, and is decoded as a plain object. */
export function addInstanceCost(sink: Sink, value: unknown): void {
  if (!trialOf(sink) || typeof value !== "object" || value === null) return;
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) addCost(sink, Cost.Conversion);
}

/** Adds a loss for each property of `value` that will not be written. */
export function addDroppedCost(sink: Sink, value: unknown, isKept: (property: string) => boolean): void {
  if (!trialOf(sink) || !isRecord(value)) return;
  addInstanceCost(sink, value);
  for (const name of Object.keys(value)) if (!isKept(name) && value[name] !== undefined) addCost(sink, Cost.Loss);
}

/** Whether `any` or `raw` should skip a container at this depth. If so, it is counted as skipped. */
export function skipsContainer(side: Cursor | Sink, depth: number): boolean {
  const trial = trialOf(side);
  if (!trial?.dryRun || depth - trial.depth <= LEVELS_NEVER_SKIPPED) return false;
  trial.skipped++;
  return true;
}

export function cacheOf<T>(trial: Trial, owner: object): Map<unknown, T> {
  trial.caches ??= new Map();
  let cache = trial.caches.get(owner);
  if (!cache) {
    cache = new Map();
    trial.caches.set(owner, cache);
  }
  return cache as Map<unknown, T>;
}

const MISMATCHED: readonly ErrorCode[] = ["SCHEMA_MISMATCH", "UNKNOWN_VERSION", "INVALID_UTF8"];
const UNREPRESENTABLE: readonly ErrorCode[] = ["INVALID_KEY", "PROTO_KEY", "OUT_OF_RANGE", "UNSUPPORTED_TYPE"];

/** The value has the right type but the schema cannot represent it, such as a RegExp in `any`. Another member may. */
export function isUnrepresentable({ code }: Fault): boolean {
  return UNREPRESENTABLE.includes(code);
}

/** Whether another member might do better. Broken input, a limit or a function that throws ends the whole call. */
export function isRecoverable(thrown: unknown): thrown is Fault {
  return isFault(thrown) && (MISMATCHED.includes(thrown.code) || isUnrepresentable(thrown));
}

type CachedFault = Fault & { readonly original?: CachedFault };

/** A cached fault, to throw again. It collects a path of its own, so that the original's is not changed or copied. */
export function rethrown(original: Fault): CachedFault {
  return Object.assign(new Fault(original.code, original.reason, original.offset, original.hint), { original });
}

/** The first fault of a chain of rethrown ones, with all their paths joined. */
function withWholePath(fault: CachedFault): Fault {
  const path: Fault["path"] = [];
  for (; fault.original; fault = fault.original) path.push(...fault.path);
  fault.path = path.concat(fault.path);
  return fault;
}
