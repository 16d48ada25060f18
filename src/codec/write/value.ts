// Writes any value. These functions call each other, once for each level of nesting. All but `writeValue` count on room
// for a head at `pos`.

import { binaryOf } from "../../format/bytes.js";
import type { ExtData } from "../../format/ext-data.js";
import { callHook } from "../../format/fault.js";
import { errorProperties, Form, formOf, isFinal } from "../../format/instances.js";
import { Kind, Lead, Size } from "../../format/lead.js";
import { Keys } from "../../format/limits.js";
import { headSize, kindOf } from "../../format/read/head.js";
import { toMsgpack } from "../../format/to-msgpack.js";
import { reserve, writeBytes } from "../../format/write/output.js";
import { checkFloat32, putArrayHead, putBigInt, putMapHead, putNumber } from "../../format/write/put.js";
import { writeStr } from "../../format/write/utf8.js";
import { isRawString } from "../values/raw-string.js";
import { putDate, type Timestamp } from "../values/timestamp.js";
import type { Float, Raw } from "../values/wrappers.js";
import { claimedBy, type Hooks, replacerOf } from "./hooks.js";
import { cachedNames, ids, KeyLimit, keyTables, writeNewKey } from "./key-cache.js";
import { putFloat, putNumberByOptions, refusal, reserveExt, writeBin, writeExt, writeTimestamp } from "./leaves.js";
import { sortEncoded, sortedNames } from "./order.js";
import { descend, inside, recount, type Sink } from "./sink.js";

type Entries = Record<string, unknown>;

export function writeValue(sink: Sink, pos: number, value: unknown, depth: number): number {
  if (typeof value === "string") return writeStr(sink, pos, value, sink.settings.compatibilityMode);
  const view = reserve(sink, pos, Size.MaxHead);
  if (typeof value === "number") {
    return sink.settings.plainNumbers ? putNumber(view, pos, value) : putNumberByOptions(sink, pos, value);
  }
  if (value === null || value === undefined || typeof value === "boolean") {
    sink.bytes[pos] = value === true ? Lead.True : value === false ? Lead.False : Lead.Nil;
    return pos + 1;
  }
  const hooks = value as Hooks;
  const { extensions } = sink.settings;
  const ext = sink.offersAll && claimedBy(sink.settings, value);
  if (ext) return writeExt(sink, pos, ext);
  // Objects have thousands of hidden classes, which overflow V8's inline caches, so the tests on them avoid property
  // loads. `writeSpecial` handles whatever these tests miss.
  if (sink.plain) {
    if (Array.isArray(value)) {
      // Only an extension could treat a subclass differently.
      const isUnclaimed = extensions === undefined || value.constructor === Array;
      if (isUnclaimed && hooks[toMsgpack] === undefined) return writeArray(sink, pos, value, depth, value);
    } else if (Object.getPrototypeOf(value) === Object.prototype && !(toMsgpack in hooks)) {
      return writeObject(sink, pos, value, depth);
    }
  }
  return writeSpecial(sink, pos, hooks, depth);
}

/** Extensions come first, then `toMsgpack` or `toJSON`, then the built-in rules. */
function writeSpecial(sink: Sink, pos: number, value: Hooks, depth: number): number {
  const { settings } = sink;
  const ext = !sink.offersAll && claimedBy(settings, value);
  if (ext) return writeExt(sink, pos, ext);
  if (typeof value === "bigint") return putBigInt(sink.view, pos, value, settings.useBigInt64);
  const replacer = replacerOf(settings, value);
  const replacement = replacer ? callHook(() => replacer.call(value)) : value;
  if (isFinal(value, replacer, replacement)) return writeBuiltIn(sink, pos, replacement as object, depth);
  if (replacement === undefined) sink.undefinedAt = pos;
  // A replacement counts as a level of depth, so that an endless chain of them fails.
  descend(sink, value, depth);
  return writeValue(sink, pos, replacement, depth + 1);
}

/** Writes a value that no extension or hook has replaced. */
export function writeBuiltIn(sink: Sink, pos: number, value: object, depth: number): number {
  switch (typeof value === "object" ? formOf(value) : Form.Opaque) {
    case Form.Binary:
      return writeBin(sink, pos, isRawString(value) ? value : (binaryOf(value) as Uint8Array));
    case Form.Date:
      return putDate(reserveExt(sink, pos), pos, value as Date);
    case Form.Array:
      return writeArray(sink, pos, value as unknown[], depth, value);
    case Form.Map:
      return writeMap(sink, pos, value as Map<unknown, unknown>, depth);
    case Form.Set: {
      const set = value as Set<unknown>;
      return sink.settings.canonical
        ? writeSortedSet(sink, pos, set, depth)
        : writeArray(sink, pos, [...set], depth, set);
    }
    case Form.ExtData:
      return writeExt(sink, pos, value as ExtData);
    case Form.Timestamp:
      return writeTimestamp(sink, pos, value as Timestamp);
    case Form.Float: {
      const float = value as Float;
      if (float.bits === 32) checkFloat32(float.value);
      return putFloat(sink, pos, float.value, float.bits === 32);
    }
    case Form.Raw:
      return writeBytes(sink, pos, (value as Raw).bytes);
    case Form.Properties:
      return writeObject(sink, pos, value, depth);
    case Form.Error:
      return writeNamed(sink, pos, value, errorProperties(value), depth);
    default:
      throw refusal(value);
  }
}

/** From this length, an array that starts with a number, or with an array of numbers, is taken for numeric data. */
const LONG = 32;

/**
 * V8 has eight kinds of array, and a load that has seen more than four is several times slower. So numbers get loops of
 * their own, which see fewer kinds. `container` is the Set that the items came from, if they did.
 */
function writeArray(sink: Sink, pos: number, items: readonly unknown[], depth: number, container: object): number {
  descend(sink, container, depth);
  const count = items.length;
  let end = putArrayHead(sink.view, pos, count);
  if (count === 0) return end;
  // Each item takes a byte at least, so this refuses a hopeless sparse array at once.
  if (count >= LONG) reserve(sink, end, count);
  let index = 0;
  let writeRest: typeof writeNumbers | undefined;
  try {
    // Each item is read once, since it may be a getter.
    const first = items[0];
    const start = end;
    const isNumber = typeof first === "number" && sink.settings.plainNumbers;
    end = isNumber ? putNumber(reserve(sink, end, Size.MaxHead), end, first) : writeValue(sink, end, first, depth + 1);
    index = 1;
    if (count >= LONG && items === container) writeRest = isNumber ? writeNumbers : rowWriter(sink, start, end);
    if (writeRest === undefined) {
      // In a loop shared with other arrays, V8 would box every number of these.
      for (; isNumber && index < count; index++) {
        const item = items[index];
        if (typeof item === "number") end = putNumber(reserve(sink, end, Size.MaxHead), end, item);
        else end = writeValue(sink, end, item, depth + 1);
      }
      for (; index < count; index++) end = writeValue(sink, end, items[index], depth + 1);
      return end;
    }
  } catch (thrown) {
    throw inside(thrown, container, index);
  }
  return writeRest(sink, end, items, 1, count, depth);
}

/** `writeRows`, if the item that was written from `start` to `end` is an array that starts with a number. */
function rowWriter({ bytes, plain, settings }: Sink, start: number, end: number): typeof writeRows | undefined {
  const child = start + headSize(bytes[start]);
  if (kindOf(bytes[start]) !== Kind.Array || child === end || !plain || !settings.plainNumbers) return undefined;
  const kind = kindOf(bytes[child]);
  return kind === Kind.Integer || kind === Kind.Float ? writeRows : undefined;
}

/** Writes the items from number `from` on of a table of numbers, such as a list of coordinates. */
function writeRows(
  sink: Sink,
  pos: number,
  rows: readonly unknown[],
  from: number,
  count: number,
  depth: number,
): number {
  let end = pos;
  let index = from;
  try {
    for (; index < count; index++) {
      const row = rows[index];
      if (!Array.isArray(row) || (row as Hooks)[toMsgpack] !== undefined || row.constructor !== Array) {
        end = writeValue(sink, end, row, depth + 1);
        continue;
      }
      const ext = sink.offersAll && claimedBy(sink.settings, row);
      if (ext) {
        end = writeExt(sink, end, ext);
      } else {
        const { length } = row;
        descend(sink, row, depth + 1);
        end = putArrayHead(reserve(sink, end, Size.MaxHead + length), end, length);
        end = writeNumbers(sink, end, row, 0, length, depth + 1);
      }
    }
  } catch (thrown) {
    throw inside(thrown, rows, index);
  }
  return end;
}

/**
 * Writes the items from number `from` on, which are most likely numbers. A program's many kinds of short array never come
 * here, which keeps this twice as fast as the loop in `writeArray`.
 */
function writeNumbers(
  sink: Sink,
  pos: number,
  items: readonly unknown[],
  from: number,
  count: number,
  depth: number,
): number {
  let end = pos;
  let index = from;
  try {
    for (; index < count; index++) {
      const item = items[index];
      if (typeof item === "number") end = putNumber(reserve(sink, end, Size.MaxHead), end, item);
      else end = writeValue(sink, end, item, depth + 1);
    }
  } catch (thrown) {
    throw inside(thrown, items, index);
  }
  return end;
}

function writeSortedSet(sink: Sink, pos: number, set: ReadonlySet<unknown>, depth: number): number {
  descend(sink, set, depth);
  const items = [...set];
  let end = putArrayHead(sink.view, pos, items.length);
  for (const { bytes } of sortEncoded(sink, end, set, items, depth, writeValue, false))
    end = writeBytes(sink, end, bytes);
  return end;
}

/**
 * Writes the own enumerable string keys.
 *
 * This is one function for Firefox's sake. It would not inline a cache hit, and it avoids allocating the list of names
 * only while the list stays in here.
 */
function writeObject(sink: Sink, pos: number, object: object, depth: number): number {
  const { sortKeys, ignoreUndefined } = sink.settings;
  if (sortKeys) return writeNamed(sink, pos, object, Object.keys(object), depth);
  const { charCodeAt } = String.prototype;
  const names = Object.keys(object);
  const count = names.length;
  descend(sink, object, depth);
  let end = putMapHead(sink.view, pos, count);
  let index = 0;
  let written = 0;
  try {
    // V8 and Bun read values fastest in `for...in`. But one hash table, which is what V8 makes of a wide object or of
    // numeric keys (they come first), would slow that loop for every object after it.
    if (count > 0 && count <= Keys.MaxPerShape && charCodeAt.call(names[0], 0) > 0x39) {
      const { predictions, sizes, words } = keyTables();
      let id = 0;
      for (const name in object) {
        // The loop goes on to inherited keys, and skips one that a getter has deleted.
        if (index === count || name !== names[index]) break;
        // An odd step near the golden ratio of the table spreads the ids evenly.
        const slot = (id * 10_125 + count * 33 + name.length) & (KeyLimit.Predictions - 1);
        id = predictions[slot];
        if (cachedNames[id] !== name) id = predictions[slot] = ids.get(name) ?? 0;
        const start = end;
        if (id === 0) {
          end = writeNewKey(sink, end, name);
        } else {
          // This writes past the key's end rather than loop, since the processor could not predict where a loop ends.
          const view = reserve(sink, end, KeyLimit.Size);
          const size = sizes[id];
          view.setFloat64(end, words[id * 4], true);
          view.setFloat64(end + 8, words[id * 4 + 1], true);
          if (size > 16) {
            view.setFloat64(end + 16, words[id * 4 + 2], true);
            view.setFloat64(end + 24, words[id * 4 + 3], true);
          }
          end += size;
        }
        const value = (object as Entries)[name];
        end = ignoreUndefined ? writeDefined(sink, start, end, value, depth) : writeValue(sink, end, value, depth + 1);
        if (end > start) written++;
        index++;
      }
    }
    for (; index < count; index++) {
      const start = end;
      end = writeValue(sink, end, names[index], depth + 1);
      end = writeDefined(sink, start, end, (object as Entries)[names[index]], depth);
      if (end > start) written++;
    }
  } catch (thrown) {
    throw inside(thrown, object, names[index]);
  }
  return written === count ? end : recount(sink, pos, end, written);
}

/** Writes the properties `names`, sorted if the options ask for it. */
function writeNamed(sink: Sink, pos: number, object: object, names: string[], depth: number): number {
  const { sortKeys, canonical } = sink.settings;
  const ordered = sortKeys ? sortedNames(names) : names;
  const count = names.length;
  descend(sink, object, depth);
  let end = putMapHead(sink.view, pos, count);
  const sorted = canonical && sortEncoded(sink, end, object, ordered, depth, writeValue, true);
  let name = "";
  let written = 0;
  try {
    for (let i = 0; i < count; i++) {
      const start = end;
      name = ordered[sorted ? sorted[i].index : i];
      end = writeValue(sink, end, name, depth + 1);
      end = writeDefined(sink, start, end, (object as Entries)[name], depth);
      if (end > start) written++;
    }
  } catch (thrown) {
    throw inside(thrown, object, name);
  }
  return written === count ? end : recount(sink, pos, end, written);
}

function writeMap(sink: Sink, pos: number, map: ReadonlyMap<unknown, unknown>, depth: number): number {
  const { sortKeys, canonical, ignoreUndefined } = sink.settings;
  let keys = [...map.keys()];
  let values = [...map.values()];
  if (ignoreUndefined) {
    keys = keys.filter((_, index) => values[index] !== undefined);
    values = values.filter((value) => value !== undefined);
  }
  descend(sink, map, depth);
  let end = putMapHead(sink.view, pos, keys.length);
  const sorted = sortKeys && sortEncoded(sink, end, map, keys, depth, writeValue, canonical);
  let index = 0;
  let written = 0;
  try {
    for (let i = 0; i < keys.length; i++) {
      const start = end;
      index = sorted ? sorted[i].index : i;
      end = sorted ? writeBytes(sink, end, sorted[i].bytes) : writeValue(sink, end, keys[i], depth + 1);
      end = writeDefined(sink, start, end, values[index], depth);
      if (end > start) written++;
    }
  } catch (thrown) {
    throw inside(thrown, map, keys[index], index);
  }
  return written === keys.length ? end : recount(sink, pos, end, written);
}

/**
 * Writes the value of an entry whose key is `start` to `pos`. Under `ignoreUndefined` it gives `start`, which drops the
 * entry, if the value is undefined or has a hook that returns undefined.
 */
function writeDefined(sink: Sink, start: number, pos: number, value: unknown, depth: number): number {
  sink.undefinedAt = value === undefined ? pos : -1;
  const end = writeValue(sink, pos, value, depth + 1);
  return sink.undefinedAt === pos && sink.settings.ignoreUndefined ? start : end;
}
