// Writes messages from records and edits. It touches none of the user's objects, and changes no record.

import { putDate, type Sink, writeValue } from "../../../codec/internal.js";
import { Lead, Size } from "../../../format/lead.js";
import { reserve } from "../../../format/write/output.js";
import { put32, putArrayHead, putMapHead } from "../../../format/write/put.js";
import { Ext, MAX_INLINE_DEPTH, NodeKind } from "../../format.js";
import { writeByteExt, writePrimitive, writeReference } from "../../primitives.js";
import { CHECKSUM_SIZE, crc32 } from "../checksum.js";
import { CHANGES_VERSION, type Edit, HOLE, type Splice, type TableEdit } from "../format.js";
import { bytesFor } from "../work.js";
import { type Contents, isTracked, type Tracked } from "./tracked.js";

export interface Change {
  /** In the order of their ids. */
  readonly edits: readonly { readonly node: Tracked; readonly edit: Edit }[];
  /** The new root, if there is one. */
  readonly root: readonly unknown[];
  /** Ids in ascending order. */
  readonly drops: readonly number[];
  readonly work: number;
}

export class MessageWriter {
  /** The objects that are new in this message, in order of first mention, each with its number. */
  readonly introduced = new Map<Tracked, number>();
  /** Those of them that were mentioned by a reference, and have yet to be written. */
  private readonly deferred: Tracked[] = [];
  private pos = 0;

  /** Objects with an id below `firstNumber` are known to the reader. `side` says which contents of the others to write. */
  constructor(
    private readonly sink: Sink,
    private readonly firstNumber: number,
    private readonly side: "sent" | "current",
  ) {}

  change(stamp: number, { edits, root, drops, work }: Change): Uint8Array<ArrayBuffer> {
    this.header(Ext.ChangeHeader, 2);
    this.value(stamp);
    if (edits.length + root.length + drops.length === 0) return this.sink.bytes.slice(0, this.pos);

    this.arrayHead(edits.length * 2);
    let previous = 0;
    for (const { node, edit } of edits) {
      this.value(node.id - previous);
      this.edit(node.current.kind, edit);
      previous = node.id + 1;
    }
    // Empty parts at the end are left out.
    const least = bytesFor(work);
    const needs = [root.length, this.deferred.length, drops.length, least];
    let further = needs.length;
    while (further > 0 && needs[further - 1] <= 0) further--;
    if (further > 0) this.list(root);
    if (further === 1 && this.deferred.length > 0) further = 2;
    if (further > 1) this.nodes();
    if (further > 2) this.list(runsOf(drops));
    if (further > 3) this.bytes(new Uint8Array(Math.max(0, least - this.pos)));
    putArrayHead(this.sink.view, 0, 4 + further);
    return this.finish();
  }

  /** `count` is null in the first message of an encoder, whose objects get their ids from this very message. */
  snapshot(writer: number, count: number | null, root: unknown, nextId: number): Uint8Array<ArrayBuffer> {
    this.header(Ext.SnapshotHeader, 8);
    this.value(writer);
    this.value(count);
    this.value(root);
    this.nodes();
    const ids = Array.from(this.introduced, ([node, number]) => (count === null ? number : node.id));
    this.list(runsOf(ids));
    this.value(count === null ? ids.length : nextId);
    return this.finish();
  }

  private header(type: Ext, parts: number): void {
    this.arrayHead(parts);
    this.pos = writeByteExt(this.sink, this.pos, type, CHANGES_VERSION);
  }

  private finish(): Uint8Array<ArrayBuffer> {
    const { sink, pos } = this;
    const end = put32(reserve(sink, pos, CHECKSUM_SIZE), pos, Lead.Uint32, crc32(sink.bytes, pos));
    return sink.bytes.slice(0, end);
  }

  private value(value: unknown, depth = 0): void {
    if (isTracked(value)) this.object(value, depth);
    else if (value === HOLE) this.pos = writeByteExt(this.sink, this.pos, Ext.Hole, 0);
    else this.pos = writePrimitive(this.sink, this.pos, value);
  }

  private object(node: Tracked, depth: number): void {
    const { sink, introduced, firstNumber } = this;
    let number = node.id >= 0 && node.id < firstNumber ? node.id : introduced.get(node);
    if (number === undefined) {
      number = firstNumber + introduced.size;
      introduced.set(node, number);
      if (depth < MAX_INLINE_DEPTH && this.inPlace(node[this.side], depth + 1)) return;
      this.deferred.push(node);
    }
    this.pos = writeReference(sink, this.pos, number);
  }

  /** False if plain MessagePack cannot express these contents. */
  private inPlace(contents: Contents, depth: number): boolean {
    const { kind, details } = contents;
    if (contents.className !== undefined) return false;
    if (kind === NodeKind.Object) this.properties(contents, depth);
    else if (kind === NodeKind.Array && contents.names.length === 0) this.list(contents.items, depth);
    else if (kind === NodeKind.Date && !Number.isNaN(details[0]))
      this.pos = putDate(reserve(this.sink, this.pos, Size.MaxTimestamp), this.pos, new Date(details[0] as number));
    else return false;
    return true;
  }

  /** Writes the deferred objects. One may defer another, so the count is written afterwards. */
  private nodes(): void {
    const { sink, deferred } = this;
    const start = this.pos;
    reserve(sink, start, Size.MaxHead);
    this.pos += Size.MaxHead;
    for (const node of deferred) {
      this.head(node[this.side]);
      this.body(node[this.side]);
    }
    const first = putArrayHead(sink.view, start, deferred.length * 2);
    sink.bytes.copyWithin(first, start + Size.MaxHead, this.pos);
    this.pos -= start + Size.MaxHead - first;
  }

  private head({ kind, className, details }: Contents): void {
    if (details.length > 0 || className !== undefined) this.arrayHead(2 + details.length);
    this.value(kind);
    if (details.length > 0 || className !== undefined) this.value(className ?? null);
    for (const detail of details) {
      if (detail instanceof Uint8Array) this.bytes(detail);
      else this.value(detail);
    }
  }

  private body(contents: Contents): void {
    const { kind, keys, items } = contents;
    if (kind === NodeKind.Array || kind === NodeKind.Map || kind === NodeKind.Set)
      this.arrayHead(1 + keys.length + items.length);
    this.properties(contents, 0);
    for (let i = 0; i < Math.max(keys.length, items.length); i++) {
      if (kind !== NodeKind.Array) this.value(keys[i]);
      if (kind !== NodeKind.Set) this.value(items[i]);
    }
  }

  private properties({ names, values }: Contents, depth: number): void {
    this.mapHead(names.length);
    for (let i = 0; i < names.length; i++) {
      this.value(names[i]);
      this.value(values[i], depth);
    }
  }

  private edit(kind: NodeKind, { properties, entries, splices, patches, detail }: Edit): void {
    const isKeyed = kind === NodeKind.KeyedArray;
    const hasContents = kind === NodeKind.Array || entries || patches || detail !== undefined;
    if (hasContents || (properties && extraParts(properties) > 0)) this.arrayHead(isKeyed ? 3 : hasContents ? 2 : 1);
    if (properties) this.tableEdit(properties, NodeKind.Object);
    else this.mapHead(0);
    if (isKeyed || kind === NodeKind.Array) this.splices(splices ?? []);
    if (entries) this.tableEdit(entries, kind);
    if (detail !== undefined) this.value(detail);
    if (patches) {
      this.arrayHead(patches.length * 2);
      let end = 0;
      for (const { at, bytes } of patches) {
        this.value(at - end);
        this.bytes(bytes);
        end = at + bytes.length;
      }
    }
  }

  private tableEdit(edit: TableEdit, kind: NodeKind): void {
    const { set } = edit;
    const extras = extraParts(edit);
    if (extras > 0 || kind !== NodeKind.Object) this.arrayHead(1 + extras);
    if (kind === NodeKind.Object) this.mapHead(set.length / 2);
    else this.arrayHead(kind === NodeKind.Set ? set.length / 2 : set.length);
    for (let i = 0; i < set.length; i += kind === NodeKind.Set ? 2 : 1) this.value(set[i]);
    if (extras > 0) this.list(edit.remove);
    if (extras > 1) this.list(edit.last);
    if (extras > 2) this.arrayHead(edit.before.length);
    for (const run of edit.before) this.list(run);
  }

  private splices(splices: readonly Splice[]): void {
    this.arrayHead(splices.length * 3);
    let end = 0;
    for (const { at, remove, insert } of splices) {
      this.value(at - end);
      this.value(remove);
      if (Array.isArray(insert)) {
        this.list(insert);
      } else {
        this.mapHead(1);
        this.value(insert.from);
        this.value(insert.length);
      }
      end = at + remove;
    }
  }

  private list(values: readonly unknown[], depth = 0): void {
    this.arrayHead(values.length);
    for (const value of values) this.value(value, depth);
  }

  private bytes(bytes: Uint8Array): void {
    this.pos = writeValue(this.sink, this.pos, bytes, 0);
  }

  private arrayHead(count: number): void {
    this.pos = putArrayHead(reserve(this.sink, this.pos, Size.MaxHead), this.pos, count);
  }

  private mapHead(count: number): void {
    this.pos = putMapHead(reserve(this.sink, this.pos, Size.MaxHead), this.pos, count);
  }
}

/** How many of the parts after `set` have to be written. */
function extraParts({ remove, last, before }: TableEdit): number {
  return before.length > 0 ? 3 : last.length > 0 ? 2 : remove.length > 0 ? 1 : 0;
}

/** For each run of consecutive ids: its distance from the end of the run before, and its length. */
function runsOf(ids: readonly number[]): number[] {
  const runs: number[] = [];
  let end = 0;
  for (const id of ids) {
    if (id === end && runs.length > 0) runs[runs.length - 1]++;
    else runs.push(id - end, 1);
    end = id + 1;
  }
  return runs;
}
