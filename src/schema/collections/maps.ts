// Schemas that are written as maps with any keys: record and map.

import { encodeWhole } from "../../codec/encode.js";
import { DEFAULTS } from "../../codec/options/settings.js";
import { type Cursor, openCursor, type Read } from "../../codec/read/cursor.js";
import { readIntoMap, setAnyProperty } from "../../codec/read/entries.js";
import { findKey } from "../../codec/read/key-cache.js";
import { descend, inside, type Sink } from "../../codec/write/sink.js";
import { writeValue } from "../../codec/write/value.js";
import { hasOwn, isMap } from "../../format/built-ins.js";
import { duplicateKey, toFault, under } from "../../format/fault.js";
import { Kind, Size } from "../../format/lead.js";
import { reserve, writeBytes } from "../../format/write/output.js";
import { putMapHead } from "../../format/write/put.js";
import { checkRecord, enter, isMismatch, isRecord, mismatch, peekKind, wrongValue } from "../mismatch.js";
import { readInteger } from "../scalars/numbers.js";
import { readString, string } from "../scalars/scalars.js";
import { type Behaviour, behaviourOf, bits, define, type Entries } from "../schema.js";
import { addCost, addInstanceCost, Cost, isRecoverable } from "../trial/trial.js";
import type { Infer, InferInput, Schema } from "../types.js";
import { sortedBy } from "./order.js";

type Dictionary = Record<string, unknown>;

/** PHP and Lua have one type for lists and maps, and write it as an array if its keys allow that. */
function enterList(cursor: Cursor, depth: number): number {
  addCost(cursor, Cost.Conversion);
  return enter(cursor, Kind.Array, "map", depth);
}

function writePairs(entries: Entries, sink: Sink, pos: number, container: unknown, depth: number): number {
  const { key, item } = entries;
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
      end = item.write(sink, end, entries.lookUp(container, current), depth + 1);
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

/** An object with any string keys: `s.record(s.u32)`. */
export function record<S extends Schema>(item: S): Schema<Record<string, Infer<S>>, Record<string, InferInput<S>>> {
  const inner = behaviourOf(item);
  const readEntry = (cursor: Cursor, object: unknown, count: number, depth: number, indexKey?: string): void => {
    const offset = cursor.pos;
    const key = indexKey === undefined && cursor.settings.plainKeys ? findKey(cursor) : undefined;
    cursor.pos += key?.size ?? 0;
    const name = key?.text ?? indexKey ?? readName(cursor);
    try {
      if (cursor.settings.rejectDuplicateKeys && hasOwn(object as Dictionary, name)) throw duplicateKey(offset);
      setAnyProperty(cursor, object as Dictionary, name, inner.read(cursor, depth), count, offset);
    } catch (thrown) {
      throw under(thrown, name);
    }
  };
  const read: Read<Dictionary> = (cursor, depth) => {
    const isList = peekKind(cursor) === Kind.Array;
    const count = isList ? enterList(cursor, depth) : enter(cursor, Kind.Map, "map", depth);
    const object: Dictionary = {};
    for (let i = 0; i < count; i++) readEntry(cursor, object, count, depth + 1, isList ? `${i}` : undefined);
    return object;
  };
  const entries: Entries = {
    read,
    key: behaviourOf(string),
    item: inner,
    empty: () => ({}),
    readEntry,
    keysOf: (object) => Object.keys(checkRecord(object)),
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
      return writePairs(entries, sink, pos, value, depth);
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
  const read: Read<Map<unknown, unknown>> = (cursor, depth) => {
    if (peekKind(cursor) !== Kind.Array)
      return readIntoMap(cursor, enter(cursor, Kind.Map, "map", depth), depth + 1, readOneKey, inner.read);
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
    readEntry(cursor, container, _count, depth) {
      const target = container as Map<unknown, unknown>;
      const offset = cursor.pos;
      const each = readOneKey(cursor, depth);
      try {
        if (cursor.settings.rejectDuplicateKeys && target.has(each)) throw duplicateKey(offset);
        target.set(each, inner.read(cursor, depth));
      } catch (thrown) {
        throw under(thrown, each, target.size);
      }
    },
    keysOf(container) {
      if (!isMap(container)) throw wrongValue("a Map", container);
      return [...container.keys()];
    },
    lookUp: (container, each) => (container as Map<unknown, unknown>).get(each),
  };
  return define({
    wanted: "map",
    description: { kind: "map", key: keys, item: inner },
    accepts: isMap,
    kinds: () => bits(Kind.Map),
    entries,
    read,
    write: (sink, pos, value, depth) => writePairs(entries, sink, pos, value, depth),
  });
}
