// The decoder's own copy of the state. Messages are checked against it, since the user may have edited the objects.

import { createEmpty, decodeLeaf } from "../../create.js";
import { isIndex, NodeKind } from "../../format.js";
import { BARE_HEADS, type Head } from "../../heads.js";
import type { UserTypes } from "../../options.js";
import { MAX_NUMBERED } from "../format.js";
import type { Counts } from "../work.js";
import { SizedBigInt } from "./bigint-size.js";

export type Table = Map<unknown, unknown>;

/** The record of one object, with a `Replica` in place of each object in it. */
export class Replica {
  head: Head = BARE_HEADS[NodeKind.Object];
  /** The user's object, created once the whole message has been read. That of a leaf may be any value, and is never touched. */
  object!: object;
  properties: Table | undefined = undefined;
  /** Of a Map or Set. */
  entries: Table | undefined = undefined;
  items: unknown[] | undefined = undefined;
  /** With holes, the engine may keep the array as a hash table, on which its `splice` is slow. */
  hasHadHoles = false;
  /** How many places in the state hold this object. */
  references = 0;
  /** The names that an edit may give by position. Computed on first use after the keys have changed. */
  numbered: string[] | undefined = undefined;

  createObject(): void {
    this.object = createEmpty(this.head, unwrap(this.head.details[1]));
  }

  createLeaf(types: UserTypes): void {
    this.object = decodeLeaf(this.head, types) as object;
    // The payload is a view of the message, and a snapshot will be compared with it.
    const [type, payload] = this.head.details;
    this.head = { ...this.head, details: [type, new Uint8Array(payload as Uint8Array)] };
  }

  nameAt(position: number): string | undefined {
    const { properties } = this;
    if (!properties || properties.size > MAX_NUMBERED) return undefined;
    this.numbered ??= ([...properties.keys()] as string[]).filter((name) => !isIndex(name));
    return this.numbered[position];
  }

  counts(): Counts {
    return {
      properties: this.properties?.size ?? 0,
      entries: this.entries?.size ?? 0,
      items: this.items?.length ?? 0,
      keyedLength: this.head.kind === NodeKind.KeyedArray ? (this.head.details[0] as number) : 0,
    };
  }
}

export function isReplica(value: unknown): value is Replica {
  return value instanceof Replica;
}

/** The value as the user sees it. */
export function unwrap(value: unknown): unknown {
  if (typeof value !== "object") return value;
  return isReplica(value) ? value.object : value instanceof SizedBigInt ? value.value : value;
}
