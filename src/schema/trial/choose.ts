// Tries the members of an untagged union on one value, and reads or writes it with the best. See trial.ts for the state.

import { type Cursor, charge, type Read, type Sink } from "../../codec/internal.js";
import type { Fault } from "../../format/fault.js";
import { isContainerNext, isMismatch, mismatch } from "../mismatch.js";
import type { Behaviour } from "../schema.js";
import { withEndCache } from "./skip.js";
import { Cost, cacheOf, inTrial, isRecoverable, isUnrepresentable, rethrown, type Trial, trialOf } from "./trial.js";

type Member = Behaviour<unknown>;

export interface Choice {
  /** A later tier is tried only if no member of an earlier one fits. */
  readonly tiers: readonly (readonly Member[])[];
  /** Lists all the members. Used in the error if the best attempt failed on the value itself, not on a child. */
  readonly wanted: string | undefined;
}

/** The result of trying one member. */
interface Attempt {
  readonly member: Member;
  readonly cost: number;
  /** Where the cursor stopped. Always 0 when writing. */
  readonly end: number;
  fault: Fault | undefined;
  /** No container was skipped. */
  isFull: boolean;
}

interface Reading extends Attempt {
  value: unknown;
  /** The children that it counted against the message's size. */
  readonly claimed: number;
  /** The heap that it counted against `maxMemory`. Only the winner's stays counted. */
  memory: number;
}

/** Rank, best first: lossless match, value that cannot be represented, lossy match, mismatch. */
function rankOf({ fault, cost }: Attempt): number {
  if (fault) return isUnrepresentable(fault) ? 1 : 3;
  return cost < Cost.Loss ? 0 : 2;
}

/** Of two failures, the better is the member that the data was more likely meant for. Ties go to the earlier member. */
function beats(attempt: Attempt, best: Attempt | undefined): boolean {
  if (!best) return true;
  if (rankOf(attempt) !== rankOf(best)) return rankOf(attempt) < rankOf(best);
  if (!attempt.fault) return attempt.cost < best.cost;
  const ruledOut = ({ fault }: Attempt): number => Number(isMismatch(fault) && fault.isLiteral === true);
  return (ruledOut(attempt) - ruledOut(best) || attempt.cost - best.cost || best.end - attempt.end) < 0;
}

function noMatch({ wanted }: Choice, fault: Fault, offset: number | undefined): Fault {
  const isShallow = wanted !== undefined && isMismatch(fault) && fault.path.length === 0;
  return rethrown(isShallow && fault.offset === offset ? mismatch(wanted, fault.found, offset) : fault);
}

export function readBest(choice: Choice, cursor: Cursor, depth: number): unknown {
  const trial = trialOf(cursor);
  if (!trial) return inTrial(cursor, depth, () => withEndCache(() => readBest(choice, cursor, depth), cursor, depth));
  const { pos, unclaimed, memory } = cursor;
  const { cost, skipped, dryRun } = trial;
  const cache = isContainerNext(cursor) ? cacheOf<Reading>(trial, choice) : undefined;
  let best = cache?.get(pos);

  // The loops here and in `writeBest` are not shared: each further stack frame would lower the depth that can be read.
  if (!best) {
    for (let tier = 0; tier < choice.tiers.length && (!best || best.fault); tier++) {
      for (let i = 0; i < choice.tiers[tier].length && (!best || best.fault || best.cost > 0); i++) {
        const member = choice.tiers[tier][i];
        let value: unknown;
        let fault: Fault | undefined;
        rewind(cursor, pos, unclaimed, memory);
        setTrial(trial, 0, 0, true);
        try {
          value = member.read(cursor, depth);
        } catch (thrown) {
          if (!isRecoverable(thrown)) throw thrown;
          fault = thrown;
        }
        const claimed = unclaimed - cursor.unclaimed;
        const isFull = trial.skipped === 0;
        const reading = {
          member,
          cost: trial.cost,
          end: cursor.pos,
          fault,
          isFull,
          value,
          claimed,
          memory: cursor.memory - memory,
        };
        if (beats(reading, best)) best = reading;
      }
    }
    best = best as Reading;
    cache?.set(pos, best);
  }

  if (!best.fault && !best.isFull && !dryRun) {
    rewind(cursor, pos, unclaimed, memory);
    trial.dryRun = false;
    best.value = best.member.read(cursor, depth);
    best.memory = cursor.memory - memory;
    best.isFull = true;
  }
  rewind(cursor, best.end, unclaimed - best.claimed, memory);
  charge(cursor, best.memory, pos);
  setTrial(trial, cost + best.cost, best.isFull ? skipped : skipped + 1, dryRun);
  if (best.fault) throw noMatch(choice, best.fault, pos);
  return best.value;
}

/** Only the members that accept the value are tried, or all of them if `tryAll`. */
export function writeBest(
  choice: Choice,
  sink: Sink,
  pos: number,
  value: unknown,
  depth: number,
  tryAll: boolean,
): number {
  const trial = trialOf(sink);
  if (!trial) return inTrial(sink, depth, () => writeBest(choice, sink, pos, value, depth, tryAll));
  const { cost, skipped, dryRun } = trial;
  const cache = typeof value === "object" && value !== null ? cacheOf<Attempt>(trial, choice) : undefined;
  let best = cache?.get(value);
  /** Set while the sink holds all the bytes of `best`. */
  let end: number | undefined;

  if (!best) {
    for (let tier = 0; tier < choice.tiers.length && (!best || best.fault); tier++) {
      for (let i = 0; i < choice.tiers[tier].length && (!best || best.fault || best.cost > 0); i++) {
        const member = choice.tiers[tier][i];
        if (!tryAll && !member.accepts(value)) continue;
        let fault: Fault | undefined;
        setTrial(trial, 0, 0, true);
        try {
          end = member.write(sink, pos, value, depth);
        } catch (thrown) {
          if (!isRecoverable(thrown)) throw thrown;
          fault = thrown;
        }
        const attempt = { member, cost: trial.cost, end: 0, fault, isFull: trial.skipped === 0 };
        if (beats(attempt, best)) best = attempt;
        if (best !== attempt || !attempt.isFull) end = undefined;
      }
    }
    best = best as Attempt;
    cache?.set(value, best);
  }

  // Only the choice is cached, not the bytes, since the padding of an aligned payload depends on its position.
  if (!best.fault && end === undefined && !(dryRun && cache)) {
    trial.dryRun = false;
    end = best.member.write(sink, pos, value, depth);
  }
  setTrial(trial, cost + best.cost, end === undefined ? skipped + 1 : skipped, dryRun);
  if (best.fault) throw noMatch(choice, best.fault, undefined);
  return end ?? pos;
}

/** Reads a value with nothing skipped, even in a dry run, because a user's function is about to see it. */
export function readFully<T>(read: Read<T>, cursor: Cursor, depth: number): T {
  const trial = trialOf(cursor);
  if (!trial?.dryRun) return read(cursor, depth);
  const { pos, unclaimed, memory } = cursor;
  const { cost, skipped } = trial;
  const draft = read(cursor, depth);
  if (trial.skipped === skipped) return draft;
  rewind(cursor, pos, unclaimed, memory);
  setTrial(trial, cost, skipped, false);
  const value = read(cursor, depth);
  trial.dryRun = true;
  return value;
}

export function rewind(cursor: Cursor, pos: number, unclaimed: number, memory: number): void {
  cursor.pos = pos;
  cursor.unclaimed = unclaimed;
  cursor.memory = memory;
}

function setTrial(trial: Trial, cost: number, skipped: number, dryRun: boolean): void {
  trial.cost = cost;
  trial.skipped = skipped;
  trial.dryRun = dryRun;
}
