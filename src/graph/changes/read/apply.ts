// Applies validated messages to the `Replica` records and the user's objects. It runs no user code: properties are
// defined and not assigned, and only the built-in classes' methods are called.

import { defineProperty, makeSparse } from "../../create.js";
import { isIndex, NodeKind } from "../../format.js";
import { type Edit, HOLE, isArrayKind, type Splice, type TableEdit } from "../format.js";
import { headAfter } from "./edits.js";
import { type Replica, type Table, unwrap } from "./replica.js";
import { removableKeys } from "./tampering.js";

/** Writes to the user's object as a Map, as a Set, or by its properties. */
interface KeyWriter {
  set(node: Replica, key: unknown, value: unknown): void;
  delete(node: Replica, key: unknown): void;
}

const MAP: KeyWriter = {
  set: (node, key, value) => Map.prototype.set.call(node.object, unwrap(key), unwrap(value)),
  delete: (node, key) => Map.prototype.delete.call(node.object, unwrap(key)),
};

const SET: KeyWriter = {
  set: (node, key) => Set.prototype.add.call(node.object, unwrap(key)),
  delete: (node, key) => Set.prototype.delete.call(node.object, unwrap(key)),
};

/** With up to this many splices of up to this many items, the engine's own `splice` beats one pass over the array. */
const FEW = 4;

export class Applier {
  /** The objects already passed to `makeSparse`, which must run before an object gets its first element. */
  private readonly sparse = new WeakSet<object>();

  constructor(private readonly removesProto: boolean) {}

  private readonly properties: KeyWriter = {
    set: ({ object, head }, key, value) => {
      const name = key as string;
      if (name === "__proto__" && this.removesProto) return;
      if (isIndex(name) && !isArrayKind(head.kind) && !this.sparse.has(object)) {
        this.sparse.add(object);
        makeSparse(object);
      }
      defineProperty(object, head, name, unwrap(value));
    },
    delete: ({ object }, name) => Reflect.deleteProperty(object, name as string),
  };

  /** Fills an empty object. */
  fill(node: Replica): void {
    const { head, properties, entries, items } = node;
    const object = node.object as Record<string, unknown>;
    const isPlain = head.kind === NodeKind.Object && !head.registered;
    if (head.kind === NodeKind.KeyedArray) setKeyedLength(node.object as unknown[], head.details[0] as number);
    if (items) writeItems(node, items, 0, items.length);
    properties?.forEach((value, key) => {
      const name = key as string;
      // Assigning is several times faster, and the same where nothing is inherited.
      if (isPlain && !(name in object) && !isIndex(name)) object[name] = unwrap(value);
      else this.properties.set(node, name, value);
    });
    if (entries) for (const [key, value] of entries) entryWriterOf(node).set(node, key, value);
    keepBuffer(node);
  }

  /** After a snapshot, `node` has the object of `old`. This overwrites that object if it `differs`. */
  refill(node: Replica, old: Replica, differs: boolean): void {
    const { object, head } = node;
    if (!differs && head.kind === old.head.kind) {
      node.hasHadHoles = old.hasHadHoles;
      keepBuffer(node);
      return;
    }
    if (isArrayKind(head.kind)) (object as unknown[]).length = 0;
    else if (head.kind === NodeKind.Map) Map.prototype.clear.call(object);
    else if (head.kind === NodeKind.Set) Set.prototype.clear.call(object);
    else if (head.kind === NodeKind.Date) Date.prototype.setTime.call(object, head.details[0] as number);
    else if (head.kind === NodeKind.ArrayBuffer)
      new Uint8Array(object as ArrayBuffer).set(head.details[0] as Uint8Array);
    const names = node.properties?.keys();
    let isInOrder = true;
    for (const key of removableKeys(old)) {
      // Deleting makes an object slow, so the keys that are already in their place stay.
      isInOrder &&= names?.next().value === key;
      if (!isInOrder) Reflect.deleteProperty(object, key);
    }
    this.fill(node);
  }

  edit(node: Replica, edit: Edit): void {
    const { properties, entries, splices, patches, detail } = edit;
    if (properties) removeKeys(node, node.properties, properties, this.properties);
    if (splices) editArray(node, splices, edit);
    else if (detail !== undefined) Date.prototype.setTime.call(node.object, detail);
    if (properties && (node.properties || properties.set.length > 0)) {
      node.properties ??= new Map();
      const { size } = node.properties;
      writeKeys(node, node.properties, properties, this.properties);
      const { remove, last, before } = properties;
      if (node.properties.size !== size || remove.length + last.length + before.length > 0) node.numbered = undefined;
    }
    if (entries) {
      removeKeys(node, node.entries, entries, entryWriterOf(node));
      writeKeys(node, node.entries as Table, entries, entryWriterOf(node));
    }
    if (patches) for (const { at, bytes } of patches) (node.head.details[0] as Uint8Array).set(bytes, at);
  }
}

/** A buffer's head has a view of the message. This swaps it for one of the buffer, so that the message can be freed. */
function keepBuffer(node: Replica): void {
  if (node.head.kind === NodeKind.ArrayBuffer)
    node.head = { ...node.head, details: [new Uint8Array(node.object as ArrayBuffer)] };
}

function entryWriterOf(node: Replica): KeyWriter {
  return node.head.kind === NodeKind.Map ? MAP : SET;
}

function removeKeys(node: Replica, table: Table | undefined, { remove }: TableEdit, writer: KeyWriter): void {
  for (const key of remove) {
    table?.delete(key);
    writer.delete(node, key);
  }
}

function writeKeys(node: Replica, table: Table, { set, last, before }: TableEdit, writer: KeyWriter): void {
  for (let i = 0; i < set.length; i += 2) {
    table.set(set[i], set[i + 1]);
    writer.set(node, set[i], set[i + 1]);
  }
  if (last.length + before.length === 0) return;
  const moveToEnd = (key: unknown): void => {
    const value = table.get(key);
    table.delete(key);
    table.set(key, value);
    writer.delete(node, key);
    writer.set(node, key, value);
  };
  last.forEach(moveToEnd);
  if (before.length === 0) return;
  // A table can only grow at its end, so every key from the first place of insertion on is added again.
  const runs = new Map(before.map((run) => [run[0], run.slice(1)]));
  const moving = new Set([...runs.values()].flat());
  let isReached = false;
  for (const key of [...table.keys()]) {
    isReached ||= runs.has(key);
    if (!isReached || moving.has(key) || (table === node.properties && isIndex(key as string))) continue;
    runs.get(key)?.forEach(moveToEnd);
    moveToEnd(key);
  }
}

function setKeyedLength(array: unknown[], length: number): void {
  // V8 forgets that an array is sparse when it is emptied.
  if (array.length === 0) makeSparse(array);
  array.length = length;
}

function editArray(node: Replica, splices: readonly Splice[], edit: Edit): void {
  const array = node.object as unknown[];
  const wasKeyed = node.head.kind === NodeKind.KeyedArray;
  node.head = headAfter(node.head, edit);
  if (edit.detail !== undefined) {
    if (!wasKeyed) array.length = 0;
    node.items = undefined;
    setKeyedLength(array, edit.detail);
    return;
  }
  if (wasKeyed) array.length = 0;
  node.items ??= [];
  const { items } = node;
  const inserts = splices.map(({ insert }) =>
    Array.isArray(insert) ? insert : items.slice(insert.from, insert.from + insert.length),
  );
  // `splice` asks an array for its constructor, so it is used only where that cannot be the user's or the input's.
  const isPlain = !node.head.registered && !node.properties?.has("constructor");
  const areFew = splices.length <= FEW && inserts.every((insert) => insert.length <= FEW && !insert.includes(HOLE));
  if (isPlain && areFew && !node.hasHadHoles) spliceEach(array, items, splices, inserts);
  else rewrite(node, items, splices, inserts);
}

function spliceEach(array: unknown[], items: unknown[], splices: readonly Splice[], inserts: unknown[][]): void {
  for (let i = splices.length - 1; i >= 0; i--) {
    const { at, remove } = splices[i];
    items.splice(at, remove, ...inserts[i]);
    Array.prototype.splice.call(array, at, remove, ...inserts[i].map(unwrap));
  }
}

/** Overwrites in place for as long as no item has to shift, and builds the rest anew. */
function rewrite(node: Replica, items: unknown[], splices: readonly Splice[], inserts: unknown[][]): void {
  let index = 0;
  for (; index < splices.length && splices[index].remove === inserts[index].length; index++) {
    const { at, remove } = splices[index];
    for (let i = 0; i < remove; i++) items[at + i] = inserts[index][i];
    writeItems(node, items, at, at + remove);
  }
  if (index === splices.length) return;
  const start = splices[index].at;
  const rest = items.slice(start);
  let end = start;
  let from = 0;
  for (; index < splices.length; index++) {
    const { at, remove } = splices[index];
    while (from < at - start) items[end++] = rest[from++];
    for (const item of inserts[index]) items[end++] = item;
    from += remove;
  }
  while (from < rest.length) items[end++] = rest[from++];
  items.length = end;
  writeItems(node, items, start, end);
}

/** Copies a range of the record's items to the array, which ends up with their length. */
function writeItems(node: Replica, items: readonly unknown[], start: number, end: number): void {
  const array = node.object as unknown[];
  for (let i = start; i < end; i++) {
    const item = items[i];
    if (item !== HOLE) {
      array[i] = unwrap(item);
    } else {
      node.hasHadHoles = true;
      if (i in array) delete array[i];
    }
  }
  if (array.length !== items.length) array.length = items.length;
}
