// Counts what a message adds to the state and takes from it. So the reader knows the size of its state, and that a
// dropped object is really unused, without ever walking that state.

import type { Settings } from "../../../codec/internal.js";
import { Fault, overLimit } from "../../../format/fault.js";
import type { Head } from "../../heads.js";
import { roughSizeOf, SizedBigInt } from "./bigint-size.js";
import { isReplica, type Replica } from "./replica.js";

/** Estimates in bytes, for a record and its object together. */
const enum Memory {
  Object = 512,
  Item = 32,
  /** Of properties, a Map or a Set. */
  Entry = 128,
  Limit = 1 << 30,
}

export interface Size {
  /** A lower bound on the size of a snapshot of the state. `objects` is another. */
  readonly bytes: number;
  /** Includes the objects that nothing refers to, which `bytes` may miss. */
  readonly objects: number;
  readonly memory: number;
}

export const NOTHING: Size = { bytes: 0, objects: 0, memory: 0 };

export const ADD = 1;
export const TAKE = -1;
type Sign = typeof ADD | typeof TAKE;

export class Ledger {
  private bytes = 0;
  private objects = 0;
  private memory = 0;
  private readonly gained: Replica[] = [];
  private readonly lost: Replica[] = [];
  private readonly ranges: { sign: Sign; items: readonly unknown[]; start: number; end: number }[] = [];
  private readonly maxByteSize: number;
  private readonly maxMemory: number;

  constructor({ maxByteSize, maxMemory }: Settings) {
    this.maxByteSize = maxByteSize;
    this.maxMemory = maxMemory ?? (Number.isFinite(maxByteSize) ? Math.max(maxByteSize, Memory.Limit) : Memory.Limit);
  }

  /** One byte can create an object, so this throws as soon as the message alone is over the limit. */
  addObject(): void {
    this.objects++;
    this.memory += Memory.Object;
    if (this.memory > this.maxMemory) throw this.tooLarge();
  }

  /** `items` must stay as it is until `countReferences`. */
  items(sign: Sign, items: readonly unknown[], start = 0, end = items.length): void {
    let payload = 0;
    let holdsObjects = false;
    for (let i = start; i < end; i++) {
      if (isReplica(items[i])) holdsObjects = true;
      else payload += payloadOf(items[i]);
    }
    if (holdsObjects) this.ranges.push({ sign, items, start, end });
    this.payload(sign * payload);
    this.bytes += sign * (end - start);
    this.memory += sign * (end - start) * Memory.Item;
  }

  entry(sign: Sign, key: unknown, value: unknown): void {
    this.bytes += sign;
    this.memory += sign * Memory.Entry;
    this.value(sign, key);
    this.value(sign, value);
  }

  value(sign: Sign, value: unknown): void {
    if (isReplica(value)) (sign === ADD ? this.gained : this.lost).push(value);
    else this.payload(sign * payloadOf(value));
  }

  head(sign: Sign, { details }: Head): void {
    for (const detail of details) {
      if (detail instanceof Uint8Array) this.payload(sign * detail.length);
      else this.value(sign, detail);
    }
  }

  drop({ head, properties, entries, items }: Replica): void {
    this.objects--;
    this.memory -= Memory.Object;
    this.head(TAKE, head);
    for (const table of [properties, entries]) for (const [key, value] of table ?? []) this.entry(TAKE, key, value);
    if (items) this.items(TAKE, items);
  }

  /** Throws if the state would be over a limit. */
  sizeAfter(before: Size): Size {
    const size = {
      bytes: before.bytes + this.bytes,
      objects: before.objects + this.objects,
      memory: before.memory + this.memory,
    };
    if (Math.max(size.bytes, size.objects) > this.maxByteSize) throw overLimit("maxByteSize", this.maxByteSize);
    if (size.memory > this.maxMemory) throw this.tooLarge();
    return size;
  }

  /** Updates the records' reference counts. If a dropped object would still be in use, it undoes that and gives false. */
  countReferences(dropped: readonly Replica[]): boolean {
    this.count(ADD);
    if (dropped.every(({ references }) => references === 0)) return true;
    this.count(TAKE);
    return false;
  }

  private count(direction: Sign): void {
    addReferences(this.gained, 0, this.gained.length, direction);
    addReferences(this.lost, 0, this.lost.length, -direction);
    for (const { sign, items, start, end } of this.ranges) addReferences(items, start, end, sign * direction);
  }

  /** A character may take two bytes, and a bigint twice its rough size. */
  private payload(size: number): void {
    this.bytes += size;
    this.memory += size * 2;
  }

  private tooLarge(): Fault {
    return new Fault(
      "LIMIT",
      `The state would take over ${this.maxMemory} bytes of memory`,
      undefined,
      "raise maxMemory",
    );
  }
}

function addReferences(values: readonly unknown[], start: number, end: number, count: number): void {
  for (let i = start; i < end; i++) {
    const value = values[i];
    if (isReplica(value)) value.references += count;
  }
}

function payloadOf(value: unknown): number {
  if (typeof value === "string") return value.length;
  if (typeof value === "bigint") return roughSizeOf(value);
  return value instanceof SizedBigInt ? value.size : 0;
}
