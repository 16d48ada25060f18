// Puts entries into objects and Maps, with the checks on their keys.

import { duplicateKey, Fault, under } from "../../format/fault.js";
import { Heap } from "../../format/heap.js";
import { Kind } from "../../format/lead.js";
import { setProperty } from "../../format/property.js";
import { kindOf } from "../../format/read/head.js";
import { type Cursor, charge, objectMemory, type Read } from "./cursor.js";

export type Entries = Record<string | number, unknown>;

/** So many new keys in a message cost nothing, so that the estimate for ordinary data does not depend on the caches. */
const FREE_NEW_KEYS = 8192;

/** Counts keys that came in a sequence not seen before, for each of which V8 makes a hidden class. */
export function chargeNewKeys(cursor: Cursor, count: number): void {
  cursor.newKeys += count;
  if (cursor.newKeys > FREE_NEW_KEYS) charge(cursor, count * Heap.NewKey, cursor.pos);
}

/** A float and an integer of one value are one key, in a Map too. */
export function keyKindAt({ bytes }: Cursor, pos: number): Kind {
  const kind = kindOf(bytes[pos]);
  return kind === Kind.Float ? Kind.Integer : kind;
}

export function readIntoMap(
  cursor: Cursor,
  count: number,
  depth: number,
  readKey: Read<unknown>,
  readValue: Read<unknown>,
): Map<unknown, unknown> {
  // `admit` has counted an object.
  charge(cursor, Heap.Map + count * Heap.MapEntry - objectMemory(count), cursor.pos);
  const map = new Map<unknown, unknown>();
  const isRepeated = cursor.settings.rejectDuplicateKeys ? repeatedBytesTest(cursor) : undefined;
  for (let index = 0; index < count; index++) {
    const offset = cursor.pos;
    const key = readKey(cursor, depth);
    try {
      // A Map tells object keys apart by identity, so those are compared by their bytes.
      if (isRepeated && (map.has(key) || (typeof key === "object" && isRepeated(offset)))) throw duplicateKey(offset);
      map.set(key, readValue(cursor, depth));
    } catch (thrown) {
      throw under(thrown, key, index);
    }
  }
  return map;
}

const PIECE_SIZE = 1024;

/**
 * Makes a test of whether the bytes from `start` to the cursor have been given to it before. It reads them only if
 * earlier ones had the same size. Otherwise a key nested in keys would be read again at every level.
 */
function repeatedBytesTest(cursor: Cursor): (start: number) => boolean {
  const firstOfSize = new Map<number, number>();
  const seen = new Set<number>();
  const pieces = new Map<string, number>();
  // V8 hashes a long string by its length alone. So each piece of a key is numbered, together with those before it.
  const idOf = (start: number, size: number): number => {
    let id = -1;
    for (let pos = start; pos < start + size; pos += PIECE_SIZE) {
      const piece = cursor.bytes.subarray(pos, Math.min(pos + PIECE_SIZE, start + size));
      const text = `${id} ${Reflect.apply(String.fromCharCode, null, piece)}`;
      id = pieces.get(text) ?? pieces.size;
      pieces.set(text, id);
    }
    return id;
  };
  return (start) => {
    const size = cursor.pos - start;
    const first = firstOfSize.get(size);
    firstOfSize.set(size, first === undefined ? start : -1);
    if (first === undefined) return false;
    if (first >= 0) seen.add(idOf(first, size));
    return seen.size === seen.add(idOf(start, size)).size;
  };
}

/** Sets a property of any name on an object that will have `count` of them. The key starts at `offset`. */
export function setAnyProperty(
  cursor: Cursor,
  object: Entries,
  name: string | number,
  value: unknown,
  count: number,
  offset: number,
): void {
  const action = name === "__proto__" ? cursor.settings.protoAction : "keep";
  if (action === "error")
    throw new Fault("PROTO_KEY", 'The key "__proto__" is refused; protoAction can keep or remove it', offset);
  if (action === "keep") charge(cursor, setProperty(object, name, value, count), offset);
}
