// Map entries read one at a time, with every option and check. `depth` is that of the keys and values.

import { hasOwn } from "../../format/built-ins.js";
import { duplicateKey, Fault, hookFault, overLimit, under } from "../../format/fault.js";
import { Heap } from "../../format/heap.js";
import { Kind } from "../../format/lead.js";
import { Keys } from "../../format/limits.js";
import { type KeyCheck, mixedKeysCheck, setProperty } from "../../format/property.js";
import { kindOf, lengthAt } from "../../format/read/head.js";
import { decodeUtf8 } from "../../format/read/utf8.js";
import { type Cursor, charge, objectMemory, type Read } from "./cursor.js";
import { countShape, mix } from "./jit-budget.js";
import { findKey } from "./key-cache.js";
import { readStr } from "./payload.js";
import { learnShape } from "./shapes.js";
import { passHead, readValue } from "./value.js";

type Entries = Record<string | number, unknown>;

/** So many new keys in a message cost nothing, so that the estimate for ordinary data does not depend on the caches. */
const FREE_NEW_KEYS = 8192;

/** Reads the entries from number `first` on into `object`. Those before it had str keys. */
export function fillObject(cursor: Cursor, object: Entries, first: number, count: number, depth: number): object {
  const { plainKeys, rejectDuplicateKeys, mapKeyConverter } = cursor.settings;
  const usualKind = first > 0 ? Kind.Str : keyKindAt(cursor, cursor.pos);
  let checkKey: KeyCheck | undefined;
  let ordinaryKeys = 0;
  let signature = 0;
  let size = 0;
  for (let index = first; index < count; index++) {
    const offset = cursor.pos;
    const key = findKey(cursor);
    // The key cache ignores options, so its text is used only where none applies.
    if (key && plainKeys) cursor.pos += key.size;
    const name = key && plainKeys ? key.text : readName(cursor, depth);
    const kind = key ? Kind.Str : keyKindAt(cursor, offset);
    try {
      if (rejectDuplicateKeys && hasOwn(object, name)) throw duplicateKey(offset);
      if (kind !== usualKind && !mapKeyConverter) checkKey ??= mixedKeysCheck(object, usualKind);
      checkKey?.(name, kind, offset);
      const value = readValue(cursor, depth);
      if (key?.ordinary && plainKeys) object[name] = value;
      else setAnyProperty(cursor, object, name, value, count, offset);
    } catch (thrown) {
      throw under(thrown, name);
    }
    if (key?.ordinary) {
      ordinaryKeys++;
      signature = mix(signature) ^ key.hash;
      size += key.size + 1;
    }
  }
  if (count === 0 || count > Keys.MaxPerShape || usualKind === Kind.Integer) return object;
  const hits = first + ordinaryKeys === count ? countShape(signature ^ count, size) : 0;
  if (hits > 1) {
    if (plainKeys) learnShape(object, count, hits);
  } else {
    cursor.newKeys += count - first;
    if (cursor.newKeys > FREE_NEW_KEYS) charge(cursor, (count - first) * Heap.NewKey, cursor.pos);
  }
  return object;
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

/** An object if every key is a str, and otherwise a Map. Looking ahead to tell would be quadratic in the nesting. */
export function readObjectOrMap(cursor: Cursor, count: number, depth: number): object {
  let allNames = true;
  let protoOffset = 0;
  const readAndCheckKey = (): unknown => {
    const offset = cursor.pos;
    const key = readKey(cursor, depth);
    allNames &&= kindOf(cursor.bytes[offset]) === Kind.Str && (typeof key === "string" || typeof key === "number");
    if (key === "__proto__") protoOffset ||= offset;
    return key;
  };
  const map = readIntoMap(cursor, count, depth, readAndCheckKey, readValue);
  if (!allNames) return map;
  const object: Entries = {};
  for (const [name, value] of map) {
    try {
      setAnyProperty(cursor, object, name as string, value, count, protoOffset);
    } catch (thrown) {
      throw under(thrown, name);
    }
  }
  return object;
}

/** Unlike a value, a str key is text whatever `rawStrings` says. */
export function readKey(cursor: Cursor, depth: number): unknown {
  const { view, pos } = cursor;
  const { keyDecoder, mapKeyConverter } = cursor.settings;
  const length = kindOf(passHead(cursor)) === Kind.Str ? lengthAt(view, pos) : -1;
  if (length < 0) cursor.pos = pos;
  let key = length < 0 ? readValue(cursor, depth) : readStr(cursor, length, pos, true);
  try {
    if (length >= 0 && keyDecoder?.canBeCached(length))
      key = keyDecoder.decode(cursor.input, cursor.pos - length, length);
    return mapKeyConverter ? mapKeyConverter(key) : key;
  } catch (cause) {
    throw hookFault(cause, pos);
  }
}

function readName(cursor: Cursor, depth: number): string | number {
  const offset = cursor.pos;
  const key = readKey(cursor, depth);
  if (typeof key === "string" || typeof key === "number") return key;
  if (typeof key === "bigint") return `${key}`;
  if (key instanceof Uint8Array && kindOf(cursor.bytes[offset]) === Kind.Bin) {
    const { maxStrLength } = cursor.settings;
    if (key.length > maxStrLength) throw overLimit("maxStrLength", maxStrLength, offset);
    const name = decodeUtf8(key, 0, key.length);
    if (name !== undefined) return name;
  }
  throw new Fault("INVALID_KEY", "A key is not text or a number", offset, 'use preferMap: "auto"');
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
