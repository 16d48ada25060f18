// What each record id stands for at one point of a stream: a shared structure, or the latest definition with that id.

import { Fault } from "../../format/fault.js";
import { RecordId } from "../format.js";
import type { Structures } from "../options.js";

const SHORT_IDS = RecordId.FirstLong - RecordId.First;

export class StructureTable<Entry> {
  /** Whether the writer is known to use records, and so never to write the integers 64 to 127 in one byte. */
  inUse = false;
  shared: Structures | undefined = undefined;
  private sharedCount = 0;
  private longIds = false;
  private readonly entries: (Entry | undefined)[] = [];

  /** `entryOf` is called for each shared structure when it is first used. */
  constructor(private readonly entryOf: (keys: readonly unknown[], index: number) => Entry) {}

  /** Takes these shared structures if there are more of them than before, and returns whether it did. */
  share(structures: Structures | undefined): boolean {
    if (!structures || structures.length <= this.sharedCount) return false;
    this.shared = structures;
    this.sharedCount = structures.length;
    this.inUse = true;
    this.longIds ||= structures.length > SHORT_IDS;
    return true;
  }

  /** Whether an id that starts with `lead` has a second byte. */
  isLongId(lead: number): boolean {
    return lead >= RecordId.FirstLong && this.longIds;
  }

  get(index: number): Entry | undefined {
    return this.entries[index] ?? this.loadShared(index);
  }

  /** The entry that is in use at `index`, without loading a shared one. */
  defined(index: number): Entry | undefined {
    return this.entries[index];
  }

  define(index: number, entry: Entry, isLong: boolean): void {
    this.entries[index] = entry;
    this.inUse = true;
    if (index >= SHORT_IDS) this.longIds = isLong;
  }

  private loadShared(index: number): Entry | undefined {
    const keys = index < this.sharedCount ? this.shared?.[index] : undefined;
    if (keys === undefined || keys === null) return undefined;
    if (!Array.isArray(keys)) throw invalidStructure(index);
    this.entries[index] = this.entryOf(keys, index);
    return this.entries[index];
  }
}

export function invalidStructure(index: number): Fault {
  return new Fault("INVALID_ARGUMENT", `structures[${index}] must be an array of strings`);
}
