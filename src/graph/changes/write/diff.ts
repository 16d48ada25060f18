// Works out the edit that turns an object's old contents into its new ones.

import { isIndex, NodeKind } from "../../format.js";
import { type Edit, isArrayKind, MAX_NUMBERED, newEdit, newTableEdit, type Splice, type TableEdit } from "../format.js";
import { diffBytes } from "./diff-bytes.js";
import { markLongestIncreasing } from "./increasing-subsequence.js";
import { findRuns } from "./runs.js";
import { type Contents, isSameList } from "./tracked.js";

/** Undefined if nothing differs. */
export function diff(old: Contents, next: Contents): Edit | undefined {
  const edit = newEdit(diffProperties(old, next));
  const { kind } = next;
  if (kind === NodeKind.Map || kind === NodeKind.Set) {
    edit.entries = diffTable(old.keys, old.items, next.keys, next.items, () => true);
  } else if (isArrayKind(kind)) {
    edit.splices = unlessEmpty(diffItems(old.items, next.items));
    edit.detail = next.details[0] as number | undefined;
    return edit.properties || edit.splices || old.details[0] !== edit.detail ? edit : undefined;
  } else if (kind === NodeKind.ArrayBuffer && old.details !== next.details) {
    edit.patches = unlessEmpty(diffBytes(old.details[0] as Uint8Array, next.details[0] as Uint8Array));
  } else if (kind === NodeKind.Date && !Object.is(old.details[0], next.details[0])) {
    edit.detail = next.details[0] as number;
  }
  return edit.properties || edit.entries || edit.patches || edit.detail !== undefined ? edit : undefined;
}

function unlessEmpty<T>(list: T[]): T[] | undefined {
  return list.length > 0 ? list : undefined;
}

function diffProperties(old: Contents, next: Contents): TableEdit | undefined {
  const { names } = old;
  const edit = diffTable(names, old.values, next.names, next.values, (name) => !isIndex(name as string));
  if (!edit || names.length > MAX_NUMBERED) return edit;
  const numbered = names.some(isIndex) ? names.filter((name) => !isIndex(name)) : names;
  for (let i = 0; i < edit.set.length; i += 2) {
    const position = numbered.indexOf(edit.set[i] as string);
    if (position >= 0) edit.set[i] = position;
  }
  return edit;
}

/** A Set has no values. `hasOrder` is false for the keys whose place the reader's engine decides. */
function diffTable(
  oldKeys: readonly unknown[],
  oldValues: readonly unknown[],
  keys: readonly unknown[],
  values: readonly unknown[],
  hasOrder: (key: unknown) => boolean,
): TableEdit | undefined {
  if (oldKeys === keys && oldValues === values) return undefined;
  const edit = newTableEdit();
  const positions = isSameList(oldKeys, keys) ? undefined : oldPositions(oldKeys, keys, edit.remove);
  const hasValues = values.length > 0;
  for (let i = 0; i < keys.length; i++) {
    const position = positions ? positions[i] : i;
    if (position < 0 || (hasValues && !Object.is(oldValues[position], values[i])))
      edit.set.push(keys[i], hasValues ? values[i] : undefined);
  }
  if (positions) reorder(edit, keys, positions, hasOrder);
  return edit.remove.length + edit.set.length + edit.last.length + edit.before.length > 0 ? edit : undefined;
}

/** Where each key was, or -1. The old keys that are left over are added to `removed`. */
function oldPositions(oldKeys: readonly unknown[], keys: readonly unknown[], removed: unknown[]): number[] {
  const positions: number[] = [];
  // Keys mostly keep their order, so the old ones are put in a table only as they are stepped over.
  const skipped = new Map<unknown, number>();
  let from = 0;
  for (const key of keys) {
    let position = from < oldKeys.length && Object.is(oldKeys[from], key) ? from++ : skipped.get(key);
    if (position === undefined) {
      for (; from < oldKeys.length && !Object.is(oldKeys[from], key); from++) skipped.set(oldKeys[from], from);
      position = from < oldKeys.length ? from++ : -1;
    } else if (skipped.size > 0) {
      skipped.delete(key);
    }
    positions.push(position);
  }
  for (const key of skipped.keys()) removed.push(key);
  for (; from < oldKeys.length; from++) removed.push(oldKeys[from]);
  return positions;
}

/** As many keys as possible stay, and the others are placed among them. */
function reorder(
  edit: TableEdit,
  keys: readonly unknown[],
  positions: number[],
  hasOrder: (key: unknown) => boolean,
): void {
  const stays = markLongestIncreasing(positions.map((position, i) => (hasOrder(keys[i]) ? position : -1)));
  let moving: unknown[] = [];
  let areAllNew = true;
  for (let i = 0; i < keys.length; i++) {
    if (!stays[i] && hasOrder(keys[i])) {
      moving.push(keys[i]);
      areAllNew &&= positions[i] < 0;
    } else if (stays[i] && moving.length > 0) {
      edit.before.push([keys[i], ...moving]);
      moving = [];
      areAllNew = true;
    }
  }
  // New keys get to the end by being set.
  if (!areAllNew) for (const key of moving) edit.last.push(key);
}

/** Up to this many items are about as short to send again as to copy by position. */
const MAX_RESENT = 1;

/** Common runs that are in order stay. The others are copied by position, and the rest is sent. */
function diffItems(old: readonly unknown[], next: readonly unknown[]): Splice[] {
  if (old === next) return [];
  const runs = findRuns(old, next);
  const stays = markLongestIncreasing(runs.map(({ from }) => from));
  const kept = new Uint8Array(runs.length);
  // The reader lets a message copy no more items than it removes.
  let mayCopy = old.length;
  for (let i = 0, end = 0; i < runs.length; i++) {
    if (!stays[i] || runs[i].from < end) continue;
    kept[i] = 1;
    end = runs[i].from + runs[i].length;
    mayCopy -= runs[i].length;
  }

  const splices: Splice[] = [];
  let inserts: Splice["insert"][] = [];
  let at = 0;
  let done = 0;
  const sendUpTo = (to: number): void => {
    if (to > done) inserts.push(next.slice(done, to));
  };
  const removeUpTo = (from: number): void => {
    if (from > at || inserts.length > 0) splices.push({ at, remove: from - at, insert: inserts[0] ?? [] });
    for (let i = 1; i < inserts.length; i++) splices.push({ at: from, remove: 0, insert: inserts[i] });
    inserts = [];
  };
  for (let i = 0; i < runs.length; i++) {
    const { from, to } = runs[i];
    const length = kept[i] ? runs[i].length : Math.min(runs[i].length, mayCopy);
    if (!kept[i] && length <= MAX_RESENT && !(length > 0 && typeof next[to] === "string")) continue;
    sendUpTo(to);
    done = to + length;
    if (kept[i]) {
      removeUpTo(from);
      at = from + length;
    } else {
      inserts.push({ from, length });
      mayCopy -= length;
    }
  }
  sendUpTo(next.length);
  removeUpTo(old.length);
  return splices;
}
