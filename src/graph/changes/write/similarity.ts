// Pairs the new items of a list with the removed items that they are copies of, wherever in the list they have moved.

import { NodeKind } from "../../format.js";
import type { Matcher } from "./match.js";
import { type Contents, isTracked, type Tracked } from "./tracked.js";

/** How much is sampled, which keeps the search linear. */
const enum Sample {
  ValuesPerItem = 24,
  LevelsPerItem = 3,
  /** Items that are still in the list, which show what values are common. */
  Survivors = 32,
}

/** Visits the first few primitives in and below `node`, each with a number that stands for its path. */
function forEachSample(node: Tracked, side: "sent" | "current", visit: (path: number, value: unknown) => void): void {
  let left = Sample.ValuesPerItem;
  const enter = (contents: Contents, path: number, depth: number): void => {
    const { kind, values, items } = contents;
    const parts = kind === NodeKind.Date ? contents.details : values.length > 0 ? values : items;
    const count = Math.min(parts.length, left);
    left -= count;
    for (let i = 0; i < count; i++) if (!isTracked(parts[i])) visit(path + i, parts[i]);
    for (let i = 0; i < count && left > 0 && depth < Sample.LevelsPerItem; i++) {
      const part = parts[i];
      if (isTracked(part)) enter(part[side], (path + i + 1) * Sample.ValuesPerItem, depth + 1);
    }
  };
  enter(node[side], 0, 0);
}

/** Extra votes for the old item at the same index: enough to break a tie, or more if a neighbour has not moved. */
const SAME_INDEX_VOTES = { tie: 0.5, anchored: 1.5 };

/** A value that only one old item had at some path is a vote for that item. The pairs with most votes go first. */
export function pairBySimilarity(old: readonly unknown[], next: readonly unknown[], matcher: Matcher): void {
  const lost = old.filter((node) => matcher.isLost(node));
  // By path and value: the item that has it, or null if several do.
  const owners = new Map<number, Map<unknown, Tracked | null>>();
  for (const node of lost) {
    forEachSample(node, "sent", (path, value) => {
      const byValue = owners.get(path) ?? new Map<unknown, Tracked | null>();
      owners.set(path, byValue.set(value, byValue.has(value) ? null : node));
    });
  }
  const step = Math.ceil(old.length / Sample.Survivors);
  for (let i = 0; lost.length < old.length && i < old.length; i += step) {
    const node = old[i];
    if (!isTracked(node)) continue;
    forEachSample(node, "sent", (path, value) => {
      const byValue = owners.get(path);
      if ((byValue?.get(value) ?? node) !== node) byValue?.set(value, null);
    });
  }

  const candidates: { old: Tracked; added: Tracked; votes: number }[] = [];
  const isUnmoved = (index: number): boolean => isTracked(next[index]) && next[index] === old[index];
  next.forEach((added, index) => {
    if (!matcher.isUnpaired(added)) return;
    const first = candidates.length;
    const atIndex = old[index];
    if (matcher.isLost(atIndex) && (isUnmoved(index - 1) || isUnmoved(index + 1)))
      candidates.push({ old: atIndex, added, votes: SAME_INDEX_VOTES.anchored });
    forEachSample(added, "current", (path, value) => {
      const owner = owners.get(path)?.get(value);
      if (!owner) return;
      let i = first;
      while (i < candidates.length && candidates[i].old !== owner) i++;
      candidates[i] ??= { old: owner, added, votes: owner === atIndex ? SAME_INDEX_VOTES.tie : 0 };
      candidates[i].votes++;
    });
  });
  for (const candidate of candidates.sort((a, b) => b.votes - a.votes)) matcher.pair(candidate.old, candidate.added);
}
