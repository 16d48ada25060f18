// The encoder's copy of the state: one record for each object, against which the next `encode` compares that object.

import { isIndex, NodeKind } from "../../format.js";
import type { Children } from "../../path.js";
import type { Counts } from "../work.js";

/** A shallow copy of an object, with a `Tracked` in place of each object in it. */
export interface Contents {
  readonly kind: NodeKind;
  readonly className: string | undefined;
  readonly details: readonly unknown[];
  readonly names: readonly string[];
  readonly values: readonly unknown[];
  /** A Map's keys, or a Set's members. */
  readonly keys: readonly unknown[];
  /** An array's items, or a Map's values. */
  readonly items: readonly unknown[];
}

export const NONE: readonly never[] = [];

export const EMPTY: Contents = {
  kind: NodeKind.Object,
  className: undefined,
  details: NONE,
  names: NONE,
  values: NONE,
  keys: NONE,
  items: NONE,
};

/** The record of one object. */
export class Tracked {
  /** The number of the last scan that reached it. */
  seenAt = 0;
  /** -1 until readers know the object. */
  id = -1;
  /** As of the last message. */
  sent = EMPTY;
  /** As of the last scan. */
  current = EMPTY;
  /** The prototype from which the class name in `sent` was taken. */
  prototype: object | null = null;
  /** Its source was given to an extension or hook, which may answer differently the next time. */
  isReplaceable = false;
  /** For a new object, the old one whose identity it takes over. */
  replaces: Tracked | undefined = undefined;

  /** `source` is the user's object, or undefined once that has changed in a way that no edit can express. */
  constructor(public source: object | undefined) {}

  /**
   * Makes `current` what readers have. New values overwrite the old ones where they fit, since records that stay side
   * by side in memory are scanned twice as fast.
   */
  markSent(): void {
    const { sent, current } = this;
    if (current.kind === NodeKind.Object && sent !== EMPTY && isSameList(current.names, sent.names)) {
      const values = sent.values as unknown[];
      for (let i = 0; i < values.length; i++) values[i] = current.values[i];
      this.current = sent;
    } else {
      this.sent = current;
    }
  }
}

/** Any object in `Contents` is a `Tracked`, except the bytes in `details`, so `typeof` is enough. */
export function isTracked(value: unknown): value is Tracked {
  return typeof value === "object" && value !== null;
}

export function isSameList(left: readonly unknown[], right: readonly unknown[]): boolean {
  return left === right || (left.length === right.length && left.every((item, i) => Object.is(item, right[i])));
}

/** What `contents` hold, each with its key in an error's path. */
export function* childrenIn({ kind, details, names, values, keys, items }: Contents): Children {
  if (kind === NodeKind.View) yield ["buffer", details[1]];
  for (const [i, name] of names.entries())
    yield [kind === NodeKind.KeyedArray && isIndex(name) ? +name : name, values[i]];
  yield* keys.entries();
  for (const [i, item] of items.entries()) yield [kind === NodeKind.Map && !isTracked(keys[i]) ? keys[i] : i, item];
}

export function countsOf({ kind, details, names, keys, items }: Contents): Counts {
  return {
    properties: names.length,
    entries: keys.length,
    items: kind === NodeKind.Array ? items.length : 0,
    keyedLength: kind === NodeKind.KeyedArray ? (details[0] as number) : 0,
  };
}
