// Reads an edit, and checks it against the record of its object, so that applying it cannot fail.

import { charge } from "../../../codec/internal.js";
import { overLimit } from "../../../format/fault.js";
import { Heap } from "../../../format/heap.js";
import { Kind } from "../../../format/lead.js";
import { mayHaveProperty, misplacedProperty } from "../../create.js";
import { corrupt, isIndex, NodeKind } from "../../format.js";
import { type Head, isLength, nextKind, open, readBytes } from "../../heads.js";
import { type Edit, isArrayKind, newEdit, newTableEdit, type Patch, type Splice, type TableEdit } from "../format.js";
import { ADD, TAKE } from "./ledger.js";
import type { Replica, Table } from "./replica.js";
import type { ValueReader } from "./values.js";

export function readEdit(reader: ValueReader, node: Replica): Edit {
  const { cursor } = reader;
  const { kind } = node.head;
  const offset = cursor.pos;
  const parts = nextKind(cursor) === Kind.Array ? open(cursor, Kind.Array) : 1;
  const [least, most] = isArrayKind(kind) ? [2, 3] : [1, 2];
  if (parts < least || parts > most) throw corrupt("a malformed edit", offset);
  const edit = newEdit(readTableEdit(reader, node, NodeKind.Object));
  if (parts === 1) return edit;
  if (isArrayKind(kind)) {
    edit.splices = readSplices(reader, node.items?.length ?? 0);
    if (parts === 3) edit.detail = reader.integer();
  } else if (kind === NodeKind.Map || kind === NodeKind.Set) {
    edit.entries = readTableEdit(reader, node, kind);
  } else if (kind === NodeKind.ArrayBuffer) {
    edit.patches = readPatches(reader, (node.head.details[0] as Uint8Array).length);
  } else {
    const time = reader.value();
    if (kind !== NodeKind.Date || typeof time !== "number") throw corrupt("a malformed edit", offset);
    edit.detail = time;
  }
  return edit;
}

/** `kind` is Object for the properties of any node. */
function readTableEdit(reader: ValueReader, node: Replica, kind: NodeKind): TableEdit {
  const { cursor } = reader;
  const edit = newTableEdit();
  const offset = cursor.pos;
  const parts = kind === NodeKind.Object && nextKind(cursor) === Kind.Map ? 1 : open(cursor, Kind.Array);
  if (parts < 1 || parts > 4) throw corrupt("a malformed edit", offset);
  if (kind === NodeKind.Object) {
    for (let left = open(cursor, Kind.Map); left > 0; left--) {
      const keyOffset = cursor.pos;
      const key = reader.value();
      charge(cursor, 2 * Heap.MapEntry, keyOffset);
      edit.set.push(reader.name(typeof key === "number" ? node.nameAt(key) : key, keyOffset), reader.value());
    }
  } else {
    for (let left = reader.groups(kind === NodeKind.Map ? 2 : 1); left > 0; left--)
      edit.set.push(reader.value(), kind === NodeKind.Map ? reader.value() : undefined);
  }
  if (parts === 1) return edit;
  const readKeys = (): unknown[] => reader.list(() => reader.value());
  return {
    set: edit.set,
    remove: readKeys(),
    last: parts > 2 ? readKeys() : [],
    before: parts > 3 ? reader.list(readKeys) : [],
  };
}

function readSplices(reader: ValueReader, length: number): Splice[] {
  const { cursor } = reader;
  const splices: Splice[] = [];
  let end = 0;
  for (let left = reader.groups(3); left > 0; left--) {
    const offset = cursor.pos;
    const at = end + reader.integer();
    const remove = reader.integer();
    let insert: Splice["insert"];
    if (nextKind(cursor) !== Kind.Map) insert = reader.list(() => reader.item());
    else if (open(cursor, Kind.Map) === 1) insert = { from: reader.integer(), length: reader.integer() };
    else throw corrupt("a malformed edit", offset);
    end = at + remove;
    if (end > length || (!Array.isArray(insert) && insert.from + insert.length > length))
      throw corrupt("a splice outside its array", offset);
    splices.push({ at, remove, insert });
  }
  return splices;
}

function readPatches(reader: ValueReader, length: number): Patch[] {
  const patches: Patch[] = [];
  let end = 0;
  for (let left = reader.groups(2); left > 0; left--) {
    const offset = reader.cursor.pos;
    const at = end + reader.integer();
    const bytes = readBytes(reader.cursor);
    end = at + bytes.length;
    if (end > length) throw corrupt("a patch outside its buffer", offset);
    patches.push({ at, bytes });
  }
  return patches;
}

/** The head after an edit, which may switch an array between `Array` and `KeyedArray` or change its length. */
export function headAfter(head: Head, { detail }: Edit): Head {
  if (!isArrayKind(head.kind) || detail === head.details[0]) return head;
  const { registered } = head;
  return detail === undefined
    ? { kind: NodeKind.Array, registered, details: [] }
    : { kind: NodeKind.KeyedArray, registered, details: [detail] };
}

/** Also counts the edit in the ledger. It takes time in proportion to the edit's bytes and its work. */
export function checkEdit(reader: ValueReader, node: Replica, edit: Edit): void {
  const { properties, entries, splices, detail } = edit;
  if (properties) {
    const head = headAfter(node.head, edit);
    for (let i = 0; i < properties.set.length; i += 2)
      if (!mayHaveProperty(head, properties.set[i] as string)) throw misplacedProperty();
    checkTableEdit(reader, node.properties, properties, NodeKind.Object);
  }
  if (entries) checkTableEdit(reader, node.entries, entries, node.head.kind);
  if (splices) {
    const length = checkSplices(reader, node.items ?? [], splices);
    const { maxArrayLength } = reader.cursor.settings;
    if ((detail ?? length) > maxArrayLength) throw overLimit("maxArrayLength", maxArrayLength);
    if (detail !== undefined && (length > 0 || !isLength(detail))) throw corrupt("a malformed keyed array");
    if ((detail ?? 0) < node.counts().keyedLength) checkElementsRemoved(node, properties?.remove ?? [], detail ?? 0);
  }
}

/** A keyed array that shrinks loses its elements from `length` on, so its record has to lose them too. */
function checkElementsRemoved({ properties }: Replica, remove: readonly unknown[], length: number): void {
  const isCutOff = (name: unknown): boolean => isIndex(name as string) && Number(name) >= length;
  if ([...(properties?.keys() ?? [])].filter(isCutOff).length > remove.filter(isCutOff).length)
    throw corrupt("an element past the end of its array");
}

function setOf(keys: readonly unknown[], step: number): Set<unknown> {
  const set = new Set<unknown>();
  for (let i = 0; i < keys.length; i += step) set.add(keys[i]);
  if (set.size * step < keys.length) throw corrupt("a key twice");
  return set;
}

const NO_KEYS: ReadonlySet<unknown> = /* @__PURE__ */ new Set();
const NO_TABLE: ReadonlyMap<unknown, unknown> = /* @__PURE__ */ new Map();

function checkTableEdit(reader: ValueReader, old: Table | undefined, edit: TableEdit, kind: NodeKind): void {
  const { ledger } = reader;
  const { set, remove, last, before } = edit;
  const table = old ?? NO_TABLE;
  const removed = remove.length > 0 ? setOf(remove, 1) : NO_KEYS;
  const written = setOf(set, 2);
  const stays = (key: unknown): boolean => table.has(key) && !removed.has(key);
  let size = table.size - remove.length;
  for (const key of remove) {
    if (!table.has(key)) throw corrupt("an edit to a key that is not there");
    ledger.entry(TAKE, key, table.get(key));
  }
  for (let i = 0; i < set.length; i += 2) {
    if (stays(set[i])) {
      ledger.value(TAKE, table.get(set[i]));
      ledger.value(ADD, set[i + 1]);
    } else {
      ledger.entry(ADD, set[i], set[i + 1]);
      size++;
    }
  }
  reader.checkCount(kind, size);
  if (last.length + before.length === 0) return;
  if (before.some((run) => run.length < 2)) throw corrupt("a malformed edit");
  for (const key of setOf(last.concat(before.flat()), 1)) {
    if (!(stays(key) || written.has(key)) || (kind === NodeKind.Object && isIndex(key as string)))
      throw corrupt("a move of a key that has no place");
  }
}

/** Returns the new length. */
function checkSplices({ ledger }: ValueReader, items: readonly unknown[], splices: readonly Splice[]): number {
  let [removed, copied, inserted] = [0, 0, 0];
  for (const { remove, insert } of splices) {
    removed += remove;
    inserted += insert.length;
    if (!Array.isArray(insert)) copied += insert.length;
  }
  // Otherwise a few bytes could double an array.
  if (copied > removed) throw corrupt("splices that copy more than they remove");
  for (const { at, remove, insert } of splices) {
    ledger.items(TAKE, items, at, at + remove);
    if (Array.isArray(insert)) ledger.items(ADD, insert);
    else ledger.items(ADD, items, insert.from, insert.from + insert.length);
  }
  return items.length - removed + inserted;
}
