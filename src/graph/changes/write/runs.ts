// Finds the runs of items that two lists have in common, in about linear time. It is greedy, like a compressor: it follows
// the lists while they agree, and at a difference looks nearby, then far away, for where they agree again.

import { isTracked } from "./tracked.js";

/** `length` items at `from` in the old list are at `to` in the new one. */
export interface Run {
  readonly from: number;
  readonly to: number;
  readonly length: number;
}

const enum Search {
  /** Items to look ahead at a difference. */
  Near = 8,
  /** A shorter run of primitives is likely to be a coincidence. */
  MinRun = 4,
  /** The index is built after this many differences. After as many new items in a row, the search nearby stops. */
  IndexAfter = 12,
  /** A string this long is worth the index at once. */
  LongString = 64,
  /** Items that are hashed together, enough to tell places apart in a list of only two values. */
  Block = 32,
}

/** In the new list the runs are in order and disjoint. In the old list they may cross and overlap. */
export function findRuns(old: readonly unknown[], next: readonly unknown[]): Run[] {
  const shorter = Math.min(old.length, next.length);
  let prefix = 0;
  while (prefix < shorter && Object.is(old[prefix], next[prefix])) prefix++;
  let suffix = 0;
  while (prefix + suffix < shorter && Object.is(old[old.length - 1 - suffix], next[next.length - 1 - suffix])) suffix++;
  const [oldEnd, nextEnd] = [old.length - suffix, next.length - suffix];
  const runs = oldEnd > prefix ? new RunFinder(old, next, prefix, oldEnd, nextEnd).find() : [];
  if (prefix > 0) runs.unshift({ from: 0, to: 0, length: prefix });
  if (suffix > 0) runs.push({ from: oldEnd, to: nextEnd, length: suffix });
  return runs;
}

function isLongString(item: unknown): boolean {
  return typeof item === "string" && item.length >= Search.LongString;
}

class RunFinder {
  private readonly runs: Run[] = [];
  private index: ListIndex | undefined;

  constructor(
    private readonly old: readonly unknown[],
    private readonly next: readonly unknown[],
    private readonly start: number,
    private readonly oldEnd: number,
    private readonly nextEnd: number,
  ) {}

  find(): Run[] {
    let from = this.start;
    let differences = 0;
    let matchedUpTo = this.start;
    for (let to = this.start; to < this.nextEnd; ) {
      const length = this.matchLength(from, to);
      let run = length > 0 ? { from, to, length } : undefined;
      if (!run) {
        if (to - matchedUpTo < Search.IndexAfter) run = this.near(from, to);
        if (++differences > Search.IndexAfter || isLongString(this.next[to])) run = this.longer(run, this.far(to));
      }
      if (run) {
        this.add(run);
        matchedUpTo = run.to + run.length;
      }
      from = run ? run.from + run.length : from + 1;
      to = run ? run.to + run.length : to + 1;
    }
    return this.runs;
  }

  private matchLength(from: number, to: number): number {
    const { old, next } = this;
    const most = Math.min(this.oldEnd - from, this.nextEnd - to);
    let length = 0;
    while (length < most && Object.is(old[from + length], next[to + length])) length++;
    return length;
  }

  /** The run that starts here, unless it is likely to be a coincidence. */
  private runAt(from: number, to: number): Run | undefined {
    const length = from < 0 ? 0 : this.matchLength(from, to);
    if (length === 0) return undefined;
    const first = this.next[to];
    const isDistinctive = isTracked(first) || (typeof first === "string" && first.length >= Search.MinRun);
    const isLast = from + length === this.oldEnd || to + length === this.nextEnd;
    return length >= Search.MinRun || isDistinctive || isLast ? { from, to, length } : undefined;
  }

  private longer(best: Run | undefined, other: Run | undefined): Run | undefined {
    return other && other.length > (best?.length ?? 0) ? other : best;
  }

  /** Tries a few items replaced, removed or inserted. Time stays linear, as the caller skips the longest run measured. */
  private near(from: number, to: number): Run | undefined {
    let best: Run | undefined;
    for (let step = 1; step <= Search.Near; step++) {
      // A run that is only the rest of the best one need not be measured again.
      if (best === undefined || best.from - best.to !== from - to)
        best = this.longer(best, this.runAt(from + step, to + step));
      best = this.longer(best, this.runAt(from + step, to));
      best = this.longer(best, this.runAt(from, to + step));
    }
    return best;
  }

  private far(to: number): Run | undefined {
    this.index ??= new ListIndex(this.old, this.next, this.start, this.oldEnd, this.nextEnd);
    return this.longer(this.runAt(this.index.placeOfItem(to), to), this.runAt(this.index.placeOfBlock(to), to));
  }

  /** A run may be found after its start, so this extends it backwards, over shorter runs too. */
  private add(run: Run): void {
    const { old, next, runs } = this;
    let { from, to } = run;
    for (;;) {
      const last: Run | undefined = runs[runs.length - 1];
      const lastEnd = last ? last.to + last.length : this.start;
      while (to > lastEnd && from > this.start && Object.is(old[from - 1], next[to - 1]))
        [from, to] = [from - 1, to - 1];
      const isShorter =
        last && to === lastEnd && last.length < Math.max(run.length, Search.Block) && from - last.length >= this.start;
      if (!isShorter || !this.matchesFor(from - last.length, last.to, last.length)) break;
      runs.pop();
    }
    runs.push({ from, to, length: run.length + run.to - to });
  }

  private matchesFor(from: number, to: number, length: number): boolean {
    for (let i = 0; i < length; i++) if (!Object.is(this.old[from + i], this.next[to + i])) return false;
    return true;
  }
}

/** Where in the old list an item of the new one, or the block that starts with it, may be. -1 is nowhere. */
class ListIndex {
  /** For each item of the new list, the first place of its value in the old one. That number also stands for the value. */
  private readonly places: Int32Array;
  private readonly isRepeated: Uint8Array;
  private readonly blocks = new Map<number, number>();

  constructor(
    old: readonly unknown[],
    next: readonly unknown[],
    private readonly start: number,
    oldEnd: number,
    nextEnd: number,
  ) {
    const firsts = new Map<unknown, number>();
    const oldPlaces = new Int32Array(oldEnd - start);
    this.isRepeated = new Uint8Array(oldEnd - start);
    for (let i = start; i < oldEnd; i++) {
      const first = firsts.get(old[i]);
      if (first === undefined) firsts.set(old[i], i);
      else this.isRepeated[first - start] = 1;
      oldPlaces[i - start] = first ?? i;
    }
    for (let i = oldPlaces.length - Search.Block; i >= 0; i -= Search.Block / 2)
      this.blocks.set(hashBlock(oldPlaces, i), start + i);
    this.places = new Int32Array(nextEnd - start).map((_, i) => firsts.get(next[start + i]) ?? -1);
  }

  placeOfItem(to: number): number {
    const place = this.places[to - this.start];
    return place < 0 || this.isRepeated[place - this.start] ? -1 : place;
  }

  placeOfBlock(to: number): number {
    const at = to - this.start;
    if (this.places[at] < 0 || at + Search.Block > this.places.length) return -1;
    return this.blocks.get(hashBlock(this.places, at)) ?? -1;
  }
}

function hashBlock(places: Int32Array, at: number): number {
  let hash = 0;
  for (let i = at; i < at + Search.Block; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ places[i], 0x2c1b3c6d) + 1;
  return hash >> 2;
}
