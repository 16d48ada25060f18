// Schemas that are written as maps with any keys: record and map.

import {
  type Cursor,
  charge,
  chargeNewKeys,
  DEFAULTS,
  descend,
  encodeWhole,
  findKey,
  inside,
  keyKindAt,
  openCursor,
  type Read,
  readIntoMap,
  type Sink,
  setAnyProperty,
  writeValue,
} from "../../codec/internal.js";
import { hasOwn, isMap } from "../../format/built-ins.js";
import { duplicateKey, toFault, under, unsupported } from "../../format/fault.js";
import { Heap, stringMemory } from "../../format/heap.js";
import { hasOnlyPrivateState } from "../../format/instances.js";
import { Kind, Size } from "../../format/lead.js";
import { Keys } from "../../format/limits.js";
import { toMsgpack } from "../../format/to-msgpack.js";
import { reserve, writeBytes } from "../../format/write/output.js";
import { putMapHead } from "../../format/write/put.js";
import { formOf } from "../forms/form.js";
import { writeByForm } from "../forms/write.js";
import { checkRecord, enter, isMismatch, isRecord, mergedKeys, mismatch, peekKind, wrongValue } from "../mismatch.js";
import { readInteger } from "../scalars/numbers.js";
import { readString, string } from "../scalars/scalars.js";
import { type Behaviour, behaviourOf, bits, define, type Entries } from "../schema.js";
import type { Form } from "../tables.js";
import { addCost, addInstanceCost, Cost, isRecoverable } from "../trial/trial.js";
import type { Infer, InferInput, Schema } from "../types.js";
import { sortedBy } from "./order.js";
import { shownForm } from "./shown.js";

type Dictionary = Record<string, unknown>;

/** PHP and Lua have one type for lists and maps, and write it as an array if its keys allow that. */
function enterList(cursor: Cursor, depth: number): number {
  addCost(cursor, Cost.Conversion);
  return enter(cursor, Kind.Array, "map", depth);
}

function writePairs(entries: Entries, item: Form, sink: Sink, pos: number, value: unknown, depth: number): number {
  const { key } = entries;
  const container = entries.open(value, sink);
  const keys = entries.keysOf(container);
  descend(sink, container, depth);
  const { sortKeys, canonical } = sink.settings;
  const sorted = sortKeys ? sortedBy(sink, pos, keys, key.write, depth, canonical) : undefined;
  let end = putMapHead(reserve(sink, pos, Size.MaxHead), pos, keys.length);
  let current: unknown;
  let i = 0;
  try {
    for (; i < keys.length; i++) {
      current = keys[sorted ? sorted[i].index : i];
      end = sorted ? writeBytes(sink, end, sorted[i].bytes) : key.write(sink, end, current, depth + 1);
      end = writeByForm(item, sink, end, entries.lookUp(container, current), depth + 1);
    }
  } catch (thrown) {
    throw inside(thrown, container, current, i);
  }
  return end;
}

/** PHP turns a key such as "404" into an integer. */
function readName(cursor: Cursor): string {
  if (peekKind(cursor) !== Kind.Integer) return readString(cursor, "a string key");
  addCost(cursor, Cost.Conversion);
  return `${readInteger(cursor, "a key")}`;
}

/**
 * Makes a check that refuses two keys of different kinds on the wire that are read as one, such as 1 and "1". It is told
 * of every key before that is stored, and needs to remember only those of another kind than the first.
 */
function keyCheck<Key>(has: (key: Key) => boolean): (key: Key, cursor: Cursor, offset: number) => void {
  let usual: Kind | undefined;
  let unusual: Map<Key, Kind> | undefined;
  return (key, cursor, offset) => {
    const kind = keyKindAt(cursor, offset);
    usual ??= kind;
    if (kind === usual && !unusual) return;
    if (has(key) && (unusual?.get(key) ?? usual) !== kind) throw mergedKeys(offset);
    unusual ??= new Map();
    if (kind !== usual) unusual.set(key, kind);
  };
}

/** Counts the key that ends at the cursor, which has not been seen lately, in a record of `count` entries. */
function chargeNewKey(cursor: Cursor, count: number, offset: number): void {
  const size = cursor.pos - offset;
  if (size > Keys.MaxCachedSize) charge(cursor, stringMemory(size), offset);
  // A wide object has no hidden classes, and an integer key makes none.
  const isName = keyKindAt(cursor, offset) !== Kind.Integer;
  if (isName && count <= Keys.MaxPerShape) chargeNewKeys(cursor, 1);
}

/** A record that was written as an array. */
function readIndexed(form: Form, cursor: Cursor, depth: number): Dictionary {
  const count = enterList(cursor, depth);
  const object: Dictionary = {};
  for (let i = 0; i < count; i++) {
    const offset = cursor.pos;
    try {
      setAnyProperty(cursor, object, i, form.read(cursor, depth + 1), count, offset);
    } catch (thrown) {
      throw under(thrown, `${i}`);
    }
  }
  return object;
}

function openRecord(value: unknown, { settings }: Sink): Dictionary {
  // Records have countless hidden classes, on which each property load below would miss V8's caches.
  const isLiteral = typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
  if (isLiteral && !(toMsgpack in value)) return value as Dictionary;
  const object = checkRecord(shownForm(checkRecord(value), settings.useToJSON !== false));
  if (object.constructor !== Object && hasOnlyPrivateState(object))
    throw Object.assign(unsupported(object), { hint: "use s.struct or s.transform" });
  return object;
}

/** An object with any string keys: `s.record(s.u32)`. */
export function record<S extends Schema>(item: S): Schema<Record<string, Infer<S>>, Record<string, InferInput<S>>> {
  const inner = behaviourOf(item);
  const form = formOf(inner);
  const filler = (container: unknown, count: number): Read<void> => {
    const object = container as Dictionary;
    const checkKey = keyCheck((name: string) => hasOwn(object, name));
    return (cursor, depth) => {
      const offset = cursor.pos;
      const known = findKey(cursor);
      const key = cursor.settings.plainKeys ? known : undefined;
      cursor.pos += key?.size ?? 0;
      const name = key?.text ?? readName(cursor);
      try {
        if (cursor.settings.rejectDuplicateKeys && hasOwn(object, name)) throw duplicateKey(offset);
        checkKey(name, cursor, offset);
        if (!known) chargeNewKey(cursor, count, offset);
        const value = form.read(cursor, depth);
        if (key?.ordinary) object[name] = value;
        else setAnyProperty(cursor, object, name, value, count, offset);
      } catch (thrown) {
        throw under(thrown, name);
      }
    };
  };
  const read: Read<Dictionary> = (cursor, depth) => {
    if (peekKind(cursor) === Kind.Array) return readIndexed(form, cursor, depth);
    const object: Dictionary = {};
    const count = enter(cursor, Kind.Map, "map", depth);
    const readEntry = filler(object, count);
    for (let i = 0; i < count; i++) readEntry(cursor, depth + 1);
    return object;
  };
  const entries: Entries = {
    read,
    key: behaviourOf(string),
    item: inner,
    empty: () => ({}),
    filler,
    open: openRecord,
    keysOf: (object) => Object.keys(object as Dictionary),
    lookUp: (object, name) => (object as Dictionary)[name as string],
  };
  return define({
    wanted: "map",
    description: { kind: "record", item: inner },
    accepts: isRecord,
    kinds: () => bits(Kind.Map),
    entries,
    read,
    write(sink, pos, value, depth) {
      addInstanceCost(sink, value);
      return writePairs(entries, form, sink, pos, value, depth);
    },
  });
}

/** Checks a key that is not in the input in this form, such as an array index, by having `schema` read its encoding. */
function readConverted(schema: Behaviour<unknown>, key: unknown, { settings }: Cursor, offset: number): unknown {
  try {
    return schema.read(openCursor(encodeWhole(key, DEFAULTS, writeValue), settings), 0);
  } catch (thrown) {
    throw Object.assign(toFault(thrown), { offset });
  }
}

/** The 64-bit integer that `text` spells, without leading zeros or a plus sign. */
function integerIn(text: string): bigint | undefined {
  const digits = text[0] === "-" ? text.slice(1) : text;
  if (digits === "" || digits.length > 20 || [...digits].some((digit) => digit < "0" || digit > "9")) return undefined;
  const value = BigInt(text);
  return `${value}` === text && value >= -(2 ** 63) && value < 2 ** 64 ? value : undefined;
}

/** The kind of key to convert for a schema that reads only strings or only integers. Otherwise `Kind.Invalid`. */
function kindToConvert({ kinds, alsoReads = 0 }: Behaviour<unknown>): Kind {
  const [str, integer] = [Kind.Str, Kind.Integer].map((kind) => ((kinds() | alsoReads) & bits(kind)) !== 0);
  return str === integer ? Kind.Invalid : str ? Kind.Integer : Kind.Str;
}

/** Reads a key of a Map. Jackson writes integer keys as text, and PHP writes keys that are digits as integers. */
function readKey(key: Behaviour<unknown>, convert: Kind, cursor: Cursor, depth: number): unknown {
  const offset = cursor.pos;
  if (convert === Kind.Invalid || peekKind(cursor) !== convert) return key.read(cursor, depth);
  // The schema may read the key unconverted after all, as a named union reads a position.
  try {
    return key.read(cursor, depth);
  } catch (thrown) {
    if (!isRecoverable(thrown)) throw thrown;
    cursor.pos = offset;
    const converted = convert === Kind.Str ? integerIn(readString(cursor, "a key")) : `${readInteger(cursor, "a key")}`;
    if (converted === undefined) throw thrown;
    addCost(cursor, Cost.Conversion);
    return readConverted(key, converted, cursor, offset);
  }
}

/** The key of an item, when a Map is read from an array. */
function keyOfIndex(key: Behaviour<unknown>, convert: Kind, cursor: Cursor, index: number): unknown {
  try {
    return readConverted(key, convert === Kind.Integer ? `${index}` : index, cursor, cursor.pos);
  } catch (thrown) {
    if (!isMismatch(thrown)) throw thrown;
    throw mismatch(`${key.wanted} for a key`, `the index ${index} of an array`, cursor.pos);
  }
}

/** A Map, with keys of any schema: `s.map(s.u32, s.string)`. */
export function map<K extends Schema, V extends Schema>(
  key: K,
  item: V,
): Schema<Map<Infer<K>, Infer<V>>, Map<InferInput<K>, InferInput<V>>> {
  const inner = behaviourOf(item);
  const keys = behaviourOf(key);
  let convert: Kind | undefined;
  const readOneKey: Read<unknown> = (cursor, depth) => {
    convert ??= kindToConvert(keys);
    return readKey(keys, convert, cursor, depth);
  };
  const form = formOf(inner);
  const filler = (container: unknown): Read<void> => {
    const target = container as Map<unknown, unknown>;
    const checkKey = keyCheck((each) => target.has(each));
    return (cursor, depth) => {
      const offset = cursor.pos;
      const each = readOneKey(cursor, depth);
      try {
        if (cursor.settings.rejectDuplicateKeys && target.has(each)) throw duplicateKey(offset);
        checkKey(each, cursor, offset);
        charge(cursor, Heap.Property, offset);
        target.set(each, form.read(cursor, depth));
      } catch (thrown) {
        throw under(thrown, each, target.size);
      }
    };
  };
  const readPairs = (cursor: Cursor, depth: number): Map<unknown, unknown> => {
    const count = enter(cursor, Kind.Map, "map", depth);
    // The codec's reader also finds repeated keys that are objects.
    if (cursor.settings.rejectDuplicateKeys) return readIntoMap(cursor, count, depth + 1, readOneKey, inner.read);
    charge(cursor, Heap.Map, cursor.pos);
    const target = new Map<unknown, unknown>();
    const readEntry = filler(target);
    for (let i = 0; i < count; i++) readEntry(cursor, depth + 1);
    return target;
  };
  const read: Read<Map<unknown, unknown>> = (cursor, depth) => {
    if (peekKind(cursor) !== Kind.Array) return readPairs(cursor, depth);
    let index = 0;
    convert ??= kindToConvert(keys);
    const nextKey = (): unknown => keyOfIndex(keys, convert as Kind, cursor, index++);
    return readIntoMap(cursor, enterList(cursor, depth), depth + 1, nextKey, inner.read);
  };
  const entries: Entries = {
    read,
    key: keys,
    item: inner,
    empty: () => new Map(),
    filler,
    open(value) {
      if (!isMap(value)) throw wrongValue("a Map", value);
      return value;
    },
    keysOf: (container) => [...(container as Map<unknown, unknown>).keys()],
    lookUp: (container, each) => (container as Map<unknown, unknown>).get(each),
  };
  return define({
    wanted: "map",
    description: { kind: "map", key: keys, item: inner },
    accepts: isMap,
    kinds: () => bits(Kind.Map),
    entries,
    read,
    write: (sink, pos, value, depth) => writePairs(entries, form, sink, pos, value, depth),
  });
}
