// Schemas that are written as arrays: array, tuple and set.

import { type Cursor, charge, descend } from "../../codec/internal.js";
import { isSet } from "../../format/built-ins.js";
import { Heap } from "../../format/heap.js";
import { Kind, Lead, Size } from "../../format/lead.js";
import { reserve, writeBytes } from "../../format/write/output.js";
import { putArrayHead } from "../../format/write/put.js";
import { compileListReader } from "../code/read.js";
import { compileListWriter } from "../code/write.js";
import { formOf } from "../forms/form.js";
import { readItems, readNumbers } from "../forms/read.js";
import { writeItems, writeNumbers } from "../forms/write.js";
import { enter, mismatch, wrongValue } from "../mismatch.js";
import { type Container, withCode } from "../routines.js";
import { behaviourOf, behavioursOf, bits, define } from "../schema.js";
import type { Form } from "../tables.js";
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

const LIST: Container<readonly [item: Form]> = {
  read(forms, cursor, depth) {
    const count = enterItems(cursor, depth);
    return forms[0].isNumber
      ? readNumbers(forms[0], cursor, count, depth + 1)
      : readItems(forms, cursor, count, depth + 1);
  },
  write(forms, sink, pos, value, depth) {
    if (!Array.isArray(value)) throw wrongValue("array", value);
    return forms[0].isNumber
      ? writeNumbers(forms[0], sink, pos, value, depth)
      : writeItems(forms, sink, pos, value, depth);
  },
  compileReader: ([item], plain) => compileListReader(item, plain),
  compileWriter: ([item], plain) => compileListWriter(item, plain),
};

/** An array of any length: `s.array(s.string)`. */
export function array<S extends Schema>(item: S): Schema<Infer<S>[], InferInput<S>[]> {
  const inner = behaviourOf(item);
  return define({
    wanted: "array",
    description: { kind: "array", item: inner },
    accepts: Array.isArray,
    kinds: () => bits(Kind.Array),
    ...withCode([formOf(inner)] as const, LIST),
  });
}

/** An array of exactly these items: `s.tuple([s.string, s.u8])`. */
export function tuple<const Items extends readonly Schema[]>(
  items: Items,
): Schema<{ -readonly [I in keyof Items]: Infer<Items[I]> }, { -readonly [I in keyof Items]: InferInput<Items[I]> }> {
  const inner = behavioursOf(items);
  const forms = inner.map(formOf);
  const wanted = `array of ${items.length}`;
  return define({
    wanted,
    description: { kind: "tuple", items: inner },
    accepts: (value) => Array.isArray(value) && value.length === forms.length,
    kinds: () => bits(Kind.Array),
    read(cursor, depth) {
      const offset = cursor.pos;
      const count = enter(cursor, Kind.Array, wanted, depth);
      if (count !== forms.length) throw mismatch(wanted, `array of ${count}`, offset);
      return readItems(forms, cursor, count, depth + 1) as never;
    },
    write(sink, pos, value, depth) {
      if (!Array.isArray(value)) throw wrongValue(wanted, value);
      if (value.length !== forms.length) throw mismatch(wanted, `array of ${value.length}`);
      return writeItems(forms, sink, pos, value, depth);
    },
  });
}

/** A Set, written as an array. Repeated items merge when they are read. */
export function set<S extends Schema>(item: S): Schema<Set<Infer<S>>, Set<InferInput<S>>> {
  const inner = behaviourOf(item);
  const forms = [formOf(inner)];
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
      const items = readItems(forms, cursor, count, depth + 1);
      const merged = new Set(items);
      if (merged.size < items.length) addCost(cursor, Cost.Loss);
      return merged;
    },
    write(sink, pos, value, depth) {
      if (!isSet(value)) throw wrongValue("a Set", value);
      const items = [...value];
      descend(sink, value, depth);
      const sorted = sink.settings.canonical ? sortedBy(sink, pos, items, inner.write, depth, false) : undefined;
      if (!sorted) return writeItems(forms, sink, pos, items, depth, value);
      const start = putArrayHead(reserve(sink, pos, Size.MaxHead), pos, items.length);
      return sorted.reduce((end, { bytes }) => writeBytes(sink, end, bytes), start);
    },
  });
}
