// Reads a map as a Map or as an object, whichever message.ts has chosen.

import {
  admit,
  type Cursor,
  charge,
  chargeNewKeys,
  countShape,
  findKey,
  mix,
  objectMemory,
  setAnyProperty,
} from "../../codec/internal.js";
import { hasOwn } from "../../format/built-ins.js";
import { duplicateKey, Fault, under } from "../../format/fault.js";
import { Heap } from "../../format/heap.js";
import { Lead } from "../../format/lead.js";
import { Keys } from "../../format/limits.js";
import { toNumber } from "../../format/to-number.js";
import { filledObjectMemory } from "./object-memory.js";
import { MapsAs, type ReadState, type Slot, WrongGuess } from "./state.js";
import { readValue } from "./value.js";

const enum Max {
  FixMapEntries = 15,
  CollidingBigInts = 1024,
}

export function readMap(
  cursor: Cursor,
  count: number,
  depth: number,
  state: ReadState,
  offset: number,
  slot?: Slot,
): object {
  admit(cursor, count, true, depth, offset);
  // msgpackr writes every object as a map 16, before it has counted the keys. A Map gets the shortest head.
  if (count <= Max.FixMapEntries && cursor.view.getUint8(offset) === Lead.Map16) state.sawPaddedMap = true;
  const target = state.mapsAs === MapsAs.Maps ? new Map<unknown, unknown>() : {};
  if (slot) slot.value = target;
  if (target instanceof Map) fillMap(cursor, target, count, depth + 1, state);
  else fillObject(cursor, target, count, depth + 1, state);
  return target;
}

export function readKey(cursor: Cursor, depth: number, state: ReadState): unknown {
  const key = cursor.settings.plainKeys ? findKey(cursor) : undefined;
  if (key === undefined) return readValue(cursor, depth, state);
  cursor.pos += key.size;
  return key.text;
}

function fillMap(cursor: Cursor, map: Map<unknown, unknown>, count: number, depth: number, state: ReadState): void {
  // `admit` has counted an object.
  charge(cursor, Heap.Map + count * Heap.TableEntry - objectMemory(count), cursor.pos);
  let bigInts: BigIntCounts | undefined;
  for (let index = 0; index < count; index++) {
    const offset = cursor.pos;
    const key = readKey(cursor, depth, state);
    try {
      if (typeof key === "bigint") bigInts = countBigInt(bigInts, key, offset);
      if (cursor.settings.rejectDuplicateKeys && map.has(key)) throw duplicateKey(offset);
      map.set(key, readValue(cursor, depth, state));
    } catch (thrown) {
      throw under(thrown, key, index);
    }
  }
}

export type BigIntCounts = Map<bigint, number>;

/** V8 hashes a bigint by its lowest 64 bits, so keys that share those take quadratic time to enter in a Map or Set. */
export function countBigInt(counts: BigIntCounts | undefined, key: bigint, offset: number): BigIntCounts {
  const low = BigInt.asUintN(64, key);
  const count = (counts?.get(low) ?? 0) + 1;
  if (count > Max.CollidingBigInts) {
    throw new Fault("LIMIT", `Over ${Max.CollidingBigInts} bigint keys have the same lowest 64 bits`, offset);
  }
  return (counts ?? new Map()).set(low, count);
}

function fillObject(
  cursor: Cursor,
  object: Record<string, unknown>,
  count: number,
  depth: number,
  state: ReadState,
): void {
  const { plainKeys, rejectDuplicateKeys } = cursor.settings;
  state.madeObject = true;
  if (count <= Keys.MaxPerShape) charge(cursor, filledObjectMemory(count) - objectMemory(count), cursor.pos);
  /** The type of each key that is not a string, by its property name. */
  let keyTypes: Map<string, string> | undefined;
  let signature = count;
  let cachedKeys = 0;
  for (let index = 0; index < count; index++) {
    const offset = cursor.pos;
    const { pointerCount } = state;
    const cached = findKey(cursor);
    if (cached) {
      cachedKeys++;
      signature = mix(signature) ^ cached.hash;
      if (plainKeys) cursor.pos += cached.size;
    }
    const key = cached && plainKeys ? cached.text : readValue(cursor, depth, state);
    const name = typeof key === "string" ? key : nameOf(key, state, state.pointerCount > pointerCount, offset);
    try {
      if (rejectDuplicateKeys && hasOwn(object, name)) throw duplicateKey(offset);
      if (keyTypes || typeof key !== "string") {
        keyTypes ??= new Map();
        if (hasOwn(object, name) && (keyTypes.get(name) ?? "string") !== typeof key) throw mergedKeys(offset);
        keyTypes.set(name, typeof key);
      }
      setAnyProperty(cursor, object, name, readValue(cursor, depth, state), count, offset);
    } catch (thrown) {
      throw under(thrown, name);
    }
  }
  if (count > Keys.MaxPerShape || (cachedKeys === count && countShape(signature, 0) > 1)) return;
  chargeNewKeys(cursor, count);
}

const USE_MAPS = "use mapsAsObjects: false, which is preferMap here";

function mergedKeys(offset: number): Fault {
  return new Fault("DUPLICATE_KEY", "Two different keys give one property name", offset, USE_MAPS);
}

/** The property name for a key that is not a string. */
function nameOf(key: unknown, state: ReadState, hasPointer: boolean, offset: number): string {
  if (state.mapsAs === MapsAs.Guess) throw new WrongGuess();
  if (key === null || key === undefined || isNameLike(key)) return `${key}`;
  // An array with a pointer in it is refused, since it could contain itself.
  if (state.flags.allowArraysInMapKeys && Array.isArray(key) && !hasPointer) {
    const items = key.flat(Infinity);
    if (items.every(isNameLike)) return items.join();
  }
  throw new Fault("INVALID_KEY", "A key cannot be a property name", offset, USE_MAPS);
}

/** Whether `key` can be converted to a property name. A huge bigint cannot: that takes more than linear time. */
function isNameLike(key: unknown): boolean {
  if (typeof key === "bigint") return Number.isFinite(toNumber(key));
  return typeof key === "string" || typeof key === "number" || typeof key === "boolean";
}
