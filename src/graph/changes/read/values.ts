// Reads the values of a message. New objects become records, which are not yet part of the state.

import { type Cursor, charge } from "../../../codec/internal.js";
import { Fault, overLimit } from "../../../format/fault.js";
import { Heap } from "../../../format/heap.js";
import { Kind, Lead } from "../../../format/lead.js";
import { mayHaveProperty, misplacedProperty } from "../../create.js";
import { corrupt, Ext, isIndex, NodeKind } from "../../format.js";
import { BARE_HEADS, enter, nextKind, noSuchNode, open, readHead, readScalar } from "../../heads.js";
import type { UserTypes } from "../../options.js";
import { HOLE } from "../format.js";
import { SizedBigInt } from "./bigint-size.js";
import { ADD, type Ledger } from "./ledger.js";
import { Replica, type Table } from "./replica.js";

/** The heap that V8 takes while a message is read, beyond what `decode` counts for the user's objects. */
const enum Memory {
  Record = 160,
  /** An array that grows by `push`. */
  List = 192,
  /** An edit, splice or patch. */
  Group = 128,
}

export class ValueReader {
  /** The objects that this message brings, numbered from `firstNumber`. */
  readonly added: Replica[] = [];
  /** Those of them that were first mentioned by a reference, and get their head and body later. */
  private readonly deferred: Replica[] = [];

  constructor(
    readonly cursor: Cursor,
    readonly ledger: Ledger,
    private readonly types: UserTypes,
    private readonly known: ReadonlyMap<number, Replica>,
    private readonly firstNumber: number,
  ) {}

  value(depth = 0): unknown {
    const { cursor } = this;
    const kind = nextKind(cursor);
    if (kind === Kind.Map || kind === Kind.Array) {
      const node = this.introduce();
      if (kind === Kind.Map) {
        this.properties(node, depth);
      } else {
        node.head = BARE_HEADS[NodeKind.Array];
        this.items(node, enter(cursor, Kind.Array, depth), depth + 1);
      }
      return node;
    }
    const scalar = readScalar(cursor, this.resolve);
    if (kind !== Kind.Ext || !(scalar instanceof Date)) return scalar;
    const node = this.introduce();
    charge(cursor, Memory.Group, cursor.pos);
    node.head = { kind: NodeKind.Date, registered: undefined, details: [scalar.getTime()] };
    return node;
  }

  /** A value or a hole, as the items of a record hold it. */
  item(depth = 0): unknown {
    const { cursor } = this;
    const { bytes, pos } = cursor;
    if (bytes[pos] === Lead.FixExt1 && bytes[pos + 1] === Ext.Hole && pos + 3 <= cursor.end) {
      cursor.pos += 3;
      return HOLE;
    }
    const value = this.value(depth);
    if (typeof value !== "bigint") return value;
    charge(cursor, Heap.Instance, pos);
    return new SizedBigInt(value);
  }

  list<T>(read: () => T): T[] {
    const items: T[] = [];
    for (let left = this.groups(1, Heap.MapEntry); left > 0; left--) items.push(read());
    if (items.length > 0) charge(this.cursor, Memory.List, this.cursor.pos);
    return items;
  }

  /** Reads the head of a flat array of `size`-item groups, and returns the number of groups. Each takes `memory`. */
  groups(size: number, memory: number = Memory.Group): number {
    const { cursor } = this;
    const offset = cursor.pos;
    const count = open(cursor, Kind.Array);
    if (count % size !== 0) throw corrupt("a list that ends part way", offset);
    // A count that the message cannot hold is found out when it ends.
    charge(cursor, (Math.min(count, cursor.end - cursor.pos) / size) * memory, offset);
    return count / size;
  }

  integer(least = 0): number {
    const offset = this.cursor.pos;
    const value = readScalar(this.cursor, this.resolve) as number;
    if (!Number.isSafeInteger(value) || value < least) throw corrupt("no whole number where one belongs", offset);
    return value;
  }

  /** Checks what was read at `offset` as the name of a property. */
  name(name: unknown, offset: number): string {
    if (typeof name !== "string") throw misplacedProperty(offset);
    if (name === "__proto__" && this.cursor.settings.protoAction === "error")
      throw new Fault("PROTO_KEY", "A key is __proto__; use protoAction", offset);
    return name;
  }

  /** Reads the heads and bodies of the deferred objects. */
  nodes(): void {
    const { cursor, deferred } = this;
    const count = this.groups(2, 0);
    for (let i = 0; i < count; i++) {
      if (i === deferred.length) throw corrupt("a node that nothing refers to", cursor.pos);
      deferred[i].head = readHead(cursor, this.types.classes, this.resolve);
      this.ledger.head(ADD, deferred[i].head);
      this.body(deferred[i]);
    }
    deferred.splice(0, count);
  }

  /** Creates the new objects, still empty. */
  createObjects(): void {
    if (this.deferred.length > 0) throw noSuchNode();
    for (const node of this.added) {
      if (node.head.kind === NodeKind.Leaf) node.createLeaf(this.types);
      else if (node.head.kind !== NodeKind.View) node.createObject();
    }
    // A view is created from its buffer, so views come last.
    for (const node of this.added) if (node.head.kind === NodeKind.View) node.createObject();
  }

  checkCount(kind: NodeKind, count: number): void {
    const option = kind === NodeKind.Array || kind === NodeKind.Set ? "maxArrayLength" : "maxMapLength";
    const limit = this.cursor.settings[option];
    if (count > limit) throw overLimit(option, limit);
  }

  private readonly resolve = (number: number): Replica => {
    const index = number - this.firstNumber;
    if (index === this.added.length) this.deferred.push(this.introduce());
    const node = index < 0 ? this.known.get(number) : this.added[index];
    if (!node) throw noSuchNode();
    return node;
  };

  private introduce(): Replica {
    this.ledger.addObject();
    charge(this.cursor, Memory.Record, this.cursor.pos);
    const node = new Replica();
    this.added.push(node);
    return node;
  }

  private body(node: Replica): void {
    const { cursor } = this;
    const { kind } = node.head;
    const offset = cursor.pos;
    const hasList = kind === NodeKind.Array || kind === NodeKind.Map || kind === NodeKind.Set;
    const count = hasList ? (open(cursor, Kind.Array) - 1) / (kind === NodeKind.Map ? 2 : 1) : 0;
    if (count < 0 || !Number.isInteger(count)) throw corrupt("a malformed body", offset);
    this.checkCount(kind, count);
    this.properties(node, 0);
    if (kind === NodeKind.Array) {
      this.items(node, count, 1);
    } else if (hasList) {
      node.entries = new Map();
      charge(cursor, Heap.Map + Math.min(count, cursor.end - cursor.pos) * Heap.MapEntry, offset);
      for (let i = 0; i < count; i++)
        this.add(node.entries, this.value(1), kind === NodeKind.Map ? this.value(1) : undefined);
    }
  }

  private properties(node: Replica, depth: number): void {
    const { cursor } = this;
    for (let left = enter(cursor, Kind.Map, depth); left > 0; left--) {
      const offset = cursor.pos;
      const name = this.name(this.value(depth + 1), offset);
      if (!mayHaveProperty(node.head, name)) throw misplacedProperty(offset);
      // Elements are kept in a hash table of their own.
      if (isIndex(name)) charge(cursor, node.properties ? Heap.MapEntry : Heap.Map, offset);
      node.properties ??= new Map();
      this.add(node.properties, name, this.value(depth + 1));
    }
  }

  private add(table: Table, key: unknown, value: unknown): void {
    const { size } = table;
    charge(this.cursor, size === 0 ? Heap.Map : Heap.MapEntry, this.cursor.pos);
    if (table.set(key, value).size === size) throw corrupt("a key twice");
    this.ledger.entry(ADD, key, value);
  }

  private items(node: Replica, count: number, depth: number): void {
    const items: unknown[] = [];
    for (let i = 0; i < count; i++) items.push(this.item(depth));
    // The user's array grows item by item, and keeps its spare slots.
    if (count > 0) charge(this.cursor, Memory.List + count * 2 * Heap.Item, this.cursor.pos);
    // An array that grew by `push` has at least sixteen spare slots. A copy has none.
    node.items = items.slice();
    this.ledger.items(ADD, node.items);
  }
}
