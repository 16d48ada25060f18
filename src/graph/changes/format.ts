// The format of changes, which docs/changes.md specifies. It shares its heads and ext types with the graph format.

import { isSameBytes, NodeKind } from "../format.js";

export const CHANGES_VERSION = 1;

/** An object with at most this many properties has them addressed by position, in one byte. */
export const MAX_NUMBERED = 128;

/** Stands for a missing item among those of an array. */
export const HOLE: unique symbol = /* @__PURE__ */ Symbol("hole");

/** An edit to properties, a Map or a Set. Its parts apply in this order. */
export interface TableEdit {
  readonly remove: unknown[];
  /** Keys and values in turn. A key that is new goes to the end. */
  readonly set: unknown[];
  /** Keys that move to the end. */
  readonly last: unknown[];
  /** Each list has a key that stays where it is, then the keys that move in front of it. */
  readonly before: unknown[][];
}

/** Positions are those before any splice. */
export interface Splice {
  readonly at: number;
  readonly remove: number;
  /** New items, or a range of the old ones. */
  readonly insert: unknown[] | Range;
}

export interface Range {
  readonly from: number;
  readonly length: number;
}

export interface Patch {
  readonly at: number;
  readonly bytes: Uint8Array;
}

/** What differs in one object. Which parts it may have depends on its kind. */
export interface Edit {
  properties: TableEdit | undefined;
  entries: TableEdit | undefined;
  splices: Splice[] | undefined;
  patches: Patch[] | undefined;
  /** A Date's new time, or the length of an array that is a `KeyedArray` (stored as properties) after this edit. */
  detail: number | undefined;
}

export function newEdit(properties: TableEdit | undefined): Edit {
  return { properties, entries: undefined, splices: undefined, patches: undefined, detail: undefined };
}

export function newTableEdit(): TableEdit {
  return { remove: [], set: [], last: [], before: [] };
}

export function isArrayKind(kind: NodeKind): boolean {
  return kind === NodeKind.Array || kind === NodeKind.KeyedArray;
}

/** Whether edits can turn an object with one head into one of the same class with another. `same` compares two details. */
export function isEditableInto(
  old: { readonly kind: NodeKind; readonly details: readonly unknown[] },
  next: { readonly kind: NodeKind; readonly details: readonly unknown[] },
  same: (old: unknown, next: unknown) => boolean,
): boolean {
  if (isArrayKind(old.kind)) return isArrayKind(next.kind);
  if (old.kind !== next.kind) return false;
  if (old.kind === NodeKind.Date) return true;
  if (old.kind === NodeKind.Leaf)
    return (
      old.details[0] === next.details[0] && isSameBytes(old.details[1] as Uint8Array, next.details[1] as Uint8Array)
    );
  if (old.kind === NodeKind.ArrayBuffer)
    return (old.details[0] as Uint8Array).length === (next.details[0] as Uint8Array).length;
  return old.details.length === next.details.length && old.details.every((part, i) => same(part, next.details[i]));
}
