// Schemas that are written as arrays: array, tuple and set.

import { LARGE_ARRAY, largeArray } from "../../codec/read/array.js";
import type { Cursor, Read } from "../../codec/read/cursor.js";
import { descend, inside, type Sink, type Write } from "../../codec/write/sink.js";
import { isSet } from "../../format/built-ins.js";
import { under } from "../../format/fault.js";
import { Kind, Lead, Size } from "../../format/lead.js";
import { reserve, writeBytes } from "../../format/write/output.js";
import { putArrayHead } from "../../format/write/put.js";
import { enter, mismatch, wrongValue } from "../mismatch.js";
import { behaviourOf, behavioursOf, bits, define } from "../schema.js";
import { addCost, Cost } from "../trial/trial.js";
import type { Infer, InferInput, Schema } from "../types.js";
import { sortedBy } from "./order.js";

/** Lua cannot tell an empty list from an empty map, and may write either. */
function enterItems(cursor: Cursor, depth: number): number {
  if (cursor.pos >= cursor.end || cursor.view.getUint8(cursor.pos) !== Lead.FixMap)
    return enter(cursor, Kind.Array, "array", depth);
  addCost(cursor, Cost.Conversion);
  return enter(cursor, Kind.Map, "array", depth);
}

/** `reads` has a reader for each item of a tuple, or one reader for all the items of an array. */
function readItems(cursor: Cursor, count: number, reads: readonly Read<unknown>[], depth: number): unknown[] {
  const items: unknown[] = count <= LARGE_ARRAY ? new Array(count) : largeArray(count);
  const step = reads.length > 1 ? 1 : 0;
  let index = 0;
  try {
    for (; index < count; index++) {
      const read = reads[index * step];
      items[index] = read(cursor, depth + 1);
    }
  } catch (thrown) {
    throw under(thrown, index);
  }
  return items;
}

function writeItems(
  sink: Sink,
  pos: number,
  container: object,
  items: readonly unknown[],
  writes: readonly Write<unknown>[],
  depth: number,
): number {
  descend(sink, container, depth);
  const count = items.length;
  const step = writes.length > 1 ? 1 : 0;
  let end = putArrayHead(reserve(sink, pos, Size.MaxHead), pos, count);
  let index = 0;
  try {
    for (; index < count; index++) {
      const write = writes[index * step];
      end = write(sink, end, items[index], depth + 1);
    }
  } catch (thrown) {
    throw inside(thrown, container, index);
  }
  return end;
}

/** An array of any length: `s.array(s.string)`. */
export function array<S extends Schema>(item: S): Schema<Infer<S>[], InferInput<S>[]> {
  const inner = behaviourOf(item);
  const [reads, writes] = [[inner.read], [inner.write]];
  return define({
    wanted: "array",
    description: { kind: "array", item: inner },
    accepts: Array.isArray,
    kinds: () => bits(Kind.Array),
    read: (cursor, depth) => readItems(cursor, enterItems(cursor, depth), reads, depth),
    write(sink, pos, value, depth) {
      if (!Array.isArray(value)) throw wrongValue("array", value);
      return writeItems(sink, pos, value, value, writes, depth);
    },
  });
}

/** An array of exactly these items: `s.tuple([s.string, s.u8])`. */
export function tuple<const Items extends readonly Schema[]>(
  items: Items,
): Schema<{ -readonly [I in keyof Items]: Infer<Items[I]> }, { -readonly [I in keyof Items]: InferInput<Items[I]> }> {
  const inner = behavioursOf(items);
  const [reads, writes] = [inner.map(({ read }) => read), inner.map(({ write }) => write)];
  const wanted = `array of ${items.length}`;
  return define({
    wanted,
    description: { kind: "tuple", items: inner },
    accepts: (value) => Array.isArray(value) && value.length === reads.length,
    kinds: () => bits(Kind.Array),
    read(cursor, depth) {
      const offset = cursor.pos;
      const count = enter(cursor, Kind.Array, wanted, depth);
      if (count !== reads.length) throw mismatch(wanted, `array of ${count}`, offset);
      return readItems(cursor, count, reads, depth) as never;
    },
    write(sink, pos, value, depth) {
      if (!Array.isArray(value)) throw wrongValue(wanted, value);
      if (value.length !== reads.length) throw mismatch(wanted, `array of ${value.length}`);
      return writeItems(sink, pos, value, value, writes, depth);
    },
  });
}

/** A Set, written as an array. Repeated items merge when they are read. */
export function set<S extends Schema>(item: S): Schema<Set<Infer<S>>, Set<InferInput<S>>> {
  const inner = behaviourOf(item);
  const [reads, writes] = [[inner.read], [inner.write]];
  return define({
    wanted: "array",
    description: { kind: "set", item: inner },
    accepts: isSet,
    kinds: () => bits(Kind.Array),
    read(cursor, depth) {
      const items = readItems(cursor, enterItems(cursor, depth), reads, depth);
      const merged = new Set(items);
      if (merged.size < items.length) addCost(cursor, Cost.Loss);
      return merged;
    },
    write(sink, pos, value, depth) {
      if (!isSet(value)) throw wrongValue("a Set", value);
      const items = [...value];
      descend(sink, value, depth);
      const sorted = sink.settings.canonical ? sortedBy(sink, pos, items, writes[0], depth, false) : undefined;
      if (!sorted) return writeItems(sink, pos, value, items, writes, depth);
      const start = putArrayHead(reserve(sink, pos, Size.MaxHead), pos, items.length);
      return sorted.reduce((end, { bytes }) => writeBytes(sink, end, bytes), start);
    },
  });
}
