// Finds where each message of a stream ends, without building it. The scan resumes where a chunk ended, so every byte
// is scanned once and read once. A record has no head with its length, so the scan also follows the definitions.

import type { Dialect, Extensions } from "../codec/internal.js";
import { unassignedLead } from "../format/fault.js";
import { Kind, Lead } from "../format/lead.js";
import { headSize, kindOf, lengthAt } from "../format/read/head.js";
import type { Scan } from "../format/read/scan.js";
import { Ext, RecordId, structureIndexAt } from "./format.js";
import { type DialectFlags, loadStructures } from "./options.js";
import { classifyExt } from "./read/ext.js";
import { readMessage } from "./read/message.js";
import { malformed, ReadState } from "./read/state.js";
import { StructureTable } from "./read/structure-table.js";

/** Makes the main entry's streaming decoder read msgpackr's dialect. `ReadState` explains `refusesUnknownBlanks`. */
export function streamDialect(flags: DialectFlags, refusesUnknownBlanks = false): Dialect<unknown> {
  return (settings) => {
    const state = new ReadState(flags, refusesUnknownBlanks);
    const scanner = new Scanner(state, settings.extensions);
    return {
      advance: scanner.advance.bind(scanner),
      read(cursor, end) {
        cursor.end = end;
        const value = readMessage(cursor, state);
        // The scan checks less than the reader, so on malformed data the two may disagree.
        if (cursor.pos !== end) throw malformed("a value that ends too early", cursor.pos);
        return value;
      },
    };
  };
}

class Scanner {
  /** The number of fields for each record id. The reader's own table is a message behind. */
  private readonly fieldCounts = new StructureTable((keys) => keys.length);
  /** The lengths of the message's arrays that have an id, since a definition may point to one for its keys. */
  private arrayLengths: number[] = [];
  /** The last id that an ext gave, until an array takes it. */
  private id: number | undefined = undefined;
  /** The definition whose array of keys comes next. */
  private definition: { index: number; isLong: boolean } | undefined = undefined;
  private hasBundle = false;

  constructor(
    private readonly state: ReadState,
    private readonly extensions: Extensions | undefined,
  ) {
    this.fieldCounts.share(state.table.shared);
  }

  /** Passes values until none is due or the bytes run out, and returns where the next head starts. */
  advance(scan: Scan, view: DataView, start: number, end: number): number {
    let pos = start;
    while (scan.due > 0 && pos < end) {
      const size = this.step(scan, view, pos, end);
      if (size === 0) break;
      pos += size;
    }
    if (scan.due === 0) {
      this.hasBundle = false;
      if (this.arrayLengths.length > 0) this.arrayLengths = [];
    }
    return pos;
  }

  /** Counts the item at `pos` and returns its size without its children, or 0 if it takes more bytes to tell. */
  private step(scan: Scan, view: DataView, pos: number, end: number): number {
    const lead = view.getUint8(pos);
    const kind = kindOf(lead);
    let size = headSize(lead);
    if (pos + size > end) return 0;
    if (lead >= RecordId.First && lead <= RecordId.Last) {
      const isLong = this.fieldCounts.isLongId(lead);
      if (isLong && pos + ++size > end) return 0;
      const count = this.fieldCounts.get(structureIndexAt(view, pos, isLong));
      if (count === undefined && this.reloadStructures()) return this.step(scan, view, pos, end);
      // An unknown id is an integer, or an error that the reader will report with its path.
      scan.due += count ?? 0;
    } else if (lead === Lead.Unassigned) {
      if (!this.hasBundle) throw unassignedLead(pos);
      if (pos + 2 > end) return 0;
      size += headSize(view.getUint8(pos + 1));
    } else if (kind >= Kind.Str) {
      const length = lengthAt(view, pos);
      if (kind === Kind.Map) scan.due += length * 2;
      else if (kind === Kind.Array) scan.due += this.enterArray(length);
      else if (kind !== Kind.Ext) size += length;
      else {
        // Only a payload of up to four bytes is looked at.
        if (length <= 4 && pos + size + length > end) return 0;
        scan.due += this.valuesAfterExt(view, pos + size, length);
        size += length;
      }
    }
    scan.due--;
    return size;
  }

  /** How many values follow an array's head: its items and, if they are a record definition's keys, as many fields. */
  private enterArray(length: number): number {
    if (this.id !== undefined) this.arrayLengths[this.id] = length;
    this.id = undefined;
    return length + this.define(length);
  }

  /** Completes the pending definition, if there is one, and returns the number of fields that follow it. */
  private define(keyCount: number): number {
    if (!this.definition) return 0;
    this.fieldCounts.define(this.definition.index, keyCount, this.definition.isLong);
    this.definition = undefined;
    return keyCount;
  }

  /** The number of further values that belong to the ext whose payload is at `start`. */
  private valuesAfterExt(view: DataView, start: number, length: number): number {
    switch (classifyExt(view, start, length, this.state.flags, this.extensions)) {
      case Ext.Record:
        this.definition = { index: structureIndexAt(view, start, length === 2), isLong: length === 2 };
        return 1;
      case Ext.Id:
        this.id = view.getUint32(start);
        return 1;
      case Ext.Pointer:
        return this.define(this.arrayLengths[view.getUint32(start)] ?? 0);
      case Ext.Bundle:
        if (this.hasBundle) return 1;
        // Besides the first string, the two strs of the last bundle follow the message.
        this.hasBundle = true;
        return 3;
      case Ext.Set:
      case Ext.Error:
      case Ext.RegExp:
      case Ext.Custom:
        return 1;
      default:
        return 0;
    }
  }

  /** The writer may add shared structures while the stream is open. Returns whether it has. */
  private reloadStructures(): boolean {
    const { flags, table } = this.state;
    if (flags.useRecords === false) return false;
    table.share(loadStructures(flags));
    return this.fieldCounts.share(table.shared);
  }
}
