// Reads any value, by its lead byte. These functions call each other, once for each level of nesting.

import { hasOwn } from "../../format/built-ins.js";
import { duplicateKey, Fault, hookFault, overLimit, under } from "../../format/fault.js";
import { shortestFloat32 } from "../../format/float32.js";
import { Heap } from "../../format/heap.js";
import { Kind, Lead, Size } from "../../format/lead.js";
import { Keys } from "../../format/limits.js";
import { type KeyCheck, mixedKeysCheck } from "../../format/property.js";
import { kindOf, lengthAt, numberAt } from "../../format/read/head.js";
import { decodeUtf8 } from "../../format/read/utf8.js";
import { LARGE_ARRAY, largeArray, readFloats } from "./arrays.js";
import { admit, type Cursor, charge, passHead } from "./cursor.js";
import { chargeNewKeys, type Entries, keyKindAt, readIntoMap, setAnyProperty } from "./entries.js";
import { countShape, mix } from "./jit-budget.js";
import { findKey, isKeyAt } from "./key-cache.js";
import { readBin, readExt, readStr, readText } from "./payload.js";
import { compileRead } from "./shape-code.js";
import { childShape, learnShape, makeRoomForReader, Plain, rootFor, type Shape } from "./shapes.js";

/** The one-byte heads are read inline. `readAnyFormat` gives the same results for every format. */
export function readValue(cursor: Cursor, depth: number): unknown {
  const { view, pos } = cursor;
  const lead = pos < cursor.end ? view.getUint8(pos) : Lead.Unassigned;
  if (lead >= Lead.Nil) return readCommonFormat(cursor, depth, lead);
  cursor.pos = pos + 1;
  if (lead < Lead.FixMap) return lead;
  if (lead >= Lead.FixStr) return readStr(cursor, lead - Lead.FixStr, pos);
  if (lead < Lead.FixArray) return readMap(cursor, lead - Lead.FixMap, depth, pos);
  return readArray(cursor, lead - Lead.FixArray, depth, pos);
}

function readCommonFormat(cursor: Cursor, depth: number, lead: number): unknown {
  const { view, pos } = cursor;
  // One test covers every head; only the last few values of a message fail it.
  if (pos + Size.MaxHead > cursor.end) return readAnyFormat(cursor, depth);
  switch (lead) {
    case Lead.Nil:
      cursor.pos = pos + 1;
      return null;
    case Lead.False:
      cursor.pos = pos + 1;
      return false;
    case Lead.True:
      cursor.pos = pos + 1;
      return true;
    case Lead.Float64:
      cursor.pos = pos + 9;
      return view.getFloat64(pos + 1);
    case Lead.Uint8:
      cursor.pos = pos + 2;
      return view.getUint8(pos + 1);
    case Lead.Uint16:
      cursor.pos = pos + 3;
      return view.getUint16(pos + 1);
    case Lead.Uint32:
      cursor.pos = pos + 5;
      return view.getUint32(pos + 1);
    case Lead.Int16:
      cursor.pos = pos + 3;
      return view.getInt16(pos + 1);
    case Lead.Str8:
      cursor.pos = pos + 2;
      return readStr(cursor, view.getUint8(pos + 1), pos);
    default:
      if (lead < Lead.NegativeFixInt) return readAnyFormat(cursor, depth);
      cursor.pos = pos + 1;
      return lead - 0x100;
  }
}

function readAnyFormat(cursor: Cursor, depth: number): unknown {
  const { view, pos } = cursor;
  const lead = passHead(cursor);
  switch (kindOf(lead)) {
    case Kind.Nil:
      return null;
    case Kind.Boolean:
      return lead === Lead.True;
    case Kind.Str:
      return readStr(cursor, lengthAt(view, pos), pos);
    case Kind.Bin:
      return readBin(cursor, lengthAt(view, pos), pos);
    case Kind.Array:
      return readArray(cursor, lengthAt(view, pos), depth, pos);
    case Kind.Map:
      return readMap(cursor, lengthAt(view, pos), depth, pos);
    case Kind.Ext:
      return readExt(cursor, lengthAt(view, pos), pos);
    default: {
      const value = numberAt(view, pos);
      if (lead === Lead.Float32 && cursor.settings.shortestFloat32) return shortestFloat32(value as number);
      if (lead !== Lead.Uint64 && lead !== Lead.Int64) return value;
      charge(cursor, Heap.BigInt, pos);
      return cursor.settings.useBigInt64 ? BigInt(value) : value;
    }
  }
}

/** No literals here: once a large message has kept a literal's arrays alive, Node 20 allocates them in the old heap. */
function readArray(cursor: Cursor, count: number, depth: number, offset: number): unknown[] {
  admit(cursor, count, false, depth, offset);
  if (count > 0 && cursor.pos + count * 9 <= cursor.end && cursor.view.getUint8(cursor.pos) === Lead.Float64) {
    const floats = readFloats(cursor, count);
    if (floats) return floats;
  }
  // Pairs are common, and engines allocate a constant length faster.
  const items: unknown[] = count === 2 ? new Array(2) : count <= LARGE_ARRAY ? new Array(count) : largeArray(count);
  // V8 tracks the element kind per allocation site. After one float it would allocate double arrays here, and convert
  // each at its first string. Storing null makes it allocate generic arrays.
  if (count > 0) items[0] = null;
  return readItems(cursor, items, count, depth + 1);
}

/**
 * The loop has a function of its own. If a branch before a hot loop is first taken late, Node 20 may never optimize the
 * function again, and short arrays then take five times as long.
 */
function readItems(cursor: Cursor, items: unknown[], count: number, depth: number): unknown[] {
  const { view, end } = cursor;
  let { pos } = cursor;
  let index = 0;
  try {
    // Unsigned integers and short arrays are so common here that saving the call to `readValue` pays.
    for (; index < count; index++) {
      const lead = pos + 3 <= end ? view.getUint8(pos) : Lead.Unassigned;
      if (lead < Lead.FixMap) {
        items[index] = lead;
        pos += 1;
      } else if (lead === Lead.Uint8) {
        items[index] = view.getUint8(pos + 1);
        pos += 2;
      } else if (lead === Lead.Uint16) {
        items[index] = view.getUint16(pos + 1);
        pos += 3;
      } else {
        const isShortArray = lead >= Lead.FixArray && lead < Lead.FixStr;
        cursor.pos = isShortArray ? pos + 1 : pos;
        items[index] = isShortArray ? readArray(cursor, lead - Lead.FixArray, depth, pos) : readValue(cursor, depth);
        pos = cursor.pos;
      }
    }
  } catch (thrown) {
    throw under(thrown, index);
  }
  cursor.pos = pos;
  return items;
}

/** On a run of objects with the same keys, a generated reader beats the tree in shapes.ts. On a mix it loses. */
const enum Run {
  MinLength = 8,
  /** Such a reader is slow until the engine has optimized it, so it pays off only after this many objects. */
  MinHits = 4096,
  MaxKeys = 48,
}

function readMap(cursor: Cursor, count: number, depth: number, offset: number): object {
  admit(cursor, count, true, depth, offset);
  const { settings } = cursor;
  if (settings.plainKeys && count <= Keys.MaxPerShape) {
    const root = rootFor(cursor, count);
    if (root) return root.read?.(cursor, depth + 1) ?? readShaped(cursor, count, depth + 1, root);
  }
  if (settings.preferMap === "auto") return readObjectOrMap(cursor, count, depth + 1);
  return settings.preferMap
    ? readIntoMap(cursor, count, depth + 1, readKey, readValue)
    : fillObject(cursor, {}, 0, count, depth + 1);
}

/** Follows the tree for as long as the keys are in it. */
function readShaped(cursor: Cursor, count: number, depth: number, root: Shape): object {
  const { view, end } = cursor;
  const object = new Plain();
  let shape = root;
  for (let index = 0; index < count; index++) {
    let { next } = shape;
    if (next !== undefined && isKeyAt(next.key, view, cursor.pos, end)) cursor.pos += next.key.size;
    else next = passUnexpectedKey(cursor, shape);
    if (next === undefined) {
      root.hits = 0;
      // Unknown first keys must not use up the hidden classes of `Plain`.
      return fillObject(cursor, index > 0 ? object : {}, index, count, depth);
    }
    shape = next;
    const name = shape.key.text;
    try {
      object[name] = readValue(cursor, depth);
    } catch (thrown) {
      throw under(thrown, name);
    }
  }
  if (count <= Run.MaxKeys && cursor.settings.jit) noteRun(root, shape);
  return object;
}

function passUnexpectedKey(cursor: Cursor, shape: Shape): Shape | undefined {
  const key = findKey(cursor);
  const next = key && childShape(shape, key.text);
  if (next) cursor.pos += key.size;
  return next;
}

/** Counts an object of `shape`, and in a run of them switches `root` to that shape's generated reader. */
function noteRun(root: Shape, shape: Shape): void {
  root.hits = shape === root.last ? root.hits + 1 : 0;
  root.last = shape;
  if (root.hits < Run.MinLength) return;
  const { names } = shape;
  if (++shape.hits === Run.MinHits) {
    makeRoomForReader(names.length);
    shape.read = compileRead(names, readValue, (cursor, depth, values, count) => {
      // A miss at the first key costs little, so the reader stays: the object that holds a run may have as many keys.
      if (count === 0) return;
      root.read = root.last = undefined;
      const object: Record<string, unknown> = {};
      for (let i = 0; i < count; i++) object[names[i]] = values[i];
      return fillObject(cursor, object, count, names.length, depth);
    });
  }
  root.read = shape.read;
}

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
  if (count > 0 && count <= Keys.MaxPerShape && usualKind !== Kind.Integer) {
    const hits = first + ordinaryKeys === count ? countShape(signature ^ count, size) : 0;
    if (hits <= 1) chargeNewKeys(cursor, count - first);
    else if (plainKeys) learnShape(object, count, hits);
  }
  return object;
}

/** An object if every key is a str, and otherwise a Map. Looking ahead to tell would be quadratic in the nesting. */
function readObjectOrMap(cursor: Cursor, count: number, depth: number): object {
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
  // Objects share a short key, so only a long one is counted.
  let key = length < 0 ? readValue(cursor, depth) : readText(cursor, length, pos, length >= Keys.MaxCachedSize);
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
