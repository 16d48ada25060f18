// Schemas that are written as arrays: array, tuple and set.

import { type Cursor, charge, descend } from "../../codec/internal.js";
import { isSet } from "../../format/built-ins.js";
import { Heap } from "../../format/heap.js";
import { Kind, Lead, Size } from "../../format/lead.js";
import { reserve, writeBytes } from "../../format/write/output.js";
import { putArrayHead } from "../../format/write/put.js";
import { compileArrayReader } from "../code/read.js";
import { compileArrayWriter } from "../code/write.js";
import type { Description } from "../description.js";
import { hasLengthOf, itemsOf } from "../forms/form.js";
import { readItems } from "../forms/read.js";
import { writeItems } from "../forms/write.js";
import { enter, mismatch, wrongValue } from "../mismatch.js";
import { type Container, withCode } from "../routines.js";
import { behaviourOf, behavioursOf, bits, define } from "../schema.js";
import type { Items } from "../tables.js";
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

/** A list or a tuple. */
const ARRAY: Container<{ readonly items: Items; readonly wanted: string }> = {
  read({ items, wanted }, cursor, depth) {
    const offset = cursor.pos;
    const count = items.length === undefined ? enterItems(cursor, depth) : enter(cursor, Kind.Array, wanted, depth);
    if (count !== (items.length ?? count)) throw mismatch(wanted, `array of ${count}`, offset);
    return readItems(items, cursor, count, depth + 1);
  },
  write({ items, wanted }, sink, pos, value, depth) {
    if (!Array.isArray(value)) throw wrongValue(wanted, value);
    if (!hasLengthOf(items, value)) throw mismatch(wanted, `array of ${value.length}`);
    return writeItems(items, sink, pos, value, depth);
  },
  compileReader: ({ items }, plain) => compileArrayReader(items, plain),
  compileWriter: ({ items }, plain) => compileArrayWriter(items, plain),
};

function arrayOf(description: Description, items: Items): Schema<never> {
  const wanted = items.length === undefined ? "array" : `array of ${items.length}`;
  return define({
    wanted,
    description,
    accepts: (value) => Array.isArray(value) && hasLengthOf(items, value),
    kinds: () => bits(Kind.Array),
    items,
    ...withCode({ items, wanted }, ARRAY),
  });
}

/** An array of any length: `s.array(s.string)`. */
export function array<S extends Schema>(item: S): Schema<Infer<S>[], InferInput<S>[]> {
  const inner = behaviourOf(item);
  return arrayOf({ kind: "array", item: inner }, itemsOf([inner])) as never;
}

/** An array of exactly these items: `s.tuple([s.string, s.u8])`. */
export function tuple<const Members extends readonly Schema[]>(
  items: Members,
): Schema<
  { -readonly [I in keyof Members]: Infer<Members[I]> },
  { -readonly [I in keyof Members]: InferInput<Members[I]> }
> {
  const inner = behavioursOf(items);
  return arrayOf({ kind: "tuple", items: inner }, itemsOf(inner, inner.length)) as never;
}

/** A Set, written as an array. Repeated items merge when they are read. */
export function set<S extends Schema>(item: S): Schema<Set<Infer<S>>, Set<InferInput<S>>> {
  const inner = behaviourOf(item);
  const members = itemsOf([inner]);
  return define({
    wanted: "array",
    description: { kind: "set", item: inner },
    accepts: isSet,
    kinds: () => bits(Kind.Array),
    read(cursor, depth) {
      const offset = cursor.pos;
      const count = enterItems(cursor, depth);
      // `enterItems` has counted an array, whose slots are smaller than a Set's.
      charge(cursor, Heap.Map + count * Heap.Item, offset);
      const items = readItems(members, cursor, count, depth + 1);
      const merged = new Set(items);
      if (merged.size < items.length) addCost(cursor, Cost.Loss);
      return merged;
    },
    write(sink, pos, value, depth) {
      if (!isSet(value)) throw wrongValue("a Set", value);
      const items = [...value];
      descend(sink, value, depth);
      const sorted = sink.settings.canonical ? sortedBy(sink, pos, items, inner.write, depth, false) : undefined;
      if (!sorted) return writeItems(members, sink, pos, items, depth, value);
      const start = putArrayHead(reserve(sink, pos, Size.MaxHead), pos, items.length);
      return sorted.reduce((end, { bytes }) => writeBytes(sink, end, bytes), start);
    },
  });
}
