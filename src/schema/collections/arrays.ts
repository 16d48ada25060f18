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

/** A list or a tuple. */
interface Items {
  readonly description: Description;
  readonly wanted: string;
  /** Undefined for a list. */
  readonly length: number | undefined;
  /** One for each item, or one for all. */
  readonly forms: readonly Form[];
}

const ARRAY: Container<Items> = {
  read({ wanted, length, forms }, cursor, depth) {
    const offset = cursor.pos;
    const count = length === undefined ? enterItems(cursor, depth) : enter(cursor, Kind.Array, wanted, depth);
    if (length !== undefined && count !== length) throw mismatch(wanted, `array of ${count}`, offset);
    return forms.length === 1 && forms[0].isNumber
      ? readNumbers(forms[0], cursor, count, depth + 1)
      : readItems(forms, cursor, count, depth + 1);
  },
  write({ wanted, length, forms }, sink, pos, value, depth) {
    if (!Array.isArray(value)) throw wrongValue(wanted, value);
    if (length !== undefined && value.length !== length) throw mismatch(wanted, `array of ${value.length}`);
    return forms.length === 1 && forms[0].isNumber
      ? writeNumbers(forms[0], sink, pos, value, depth)
      : writeItems(forms, sink, pos, value, depth);
  },
  compileReader: ({ description }, plain) => compileArrayReader(description, plain),
  compileWriter: ({ description }, plain) => compileArrayWriter(description, plain),
};

function arrayOf(description: Description, length: number | undefined, forms: readonly Form[]): Schema<never> {
  const wanted = length === undefined ? "array" : `array of ${length}`;
  return define({
    wanted,
    description,
    accepts: (value) => Array.isArray(value) && (length === undefined || value.length === length),
    kinds: () => bits(Kind.Array),
    ...withCode({ description, wanted, length, forms }, ARRAY),
  });
}

/** An array of any length: `s.array(s.string)`. */
export function array<S extends Schema>(item: S): Schema<Infer<S>[], InferInput<S>[]> {
  const inner = behaviourOf(item);
  return arrayOf({ kind: "array", item: inner }, undefined, [formOf(inner)]) as never;
}

/** An array of exactly these items: `s.tuple([s.string, s.u8])`. */
export function tuple<const Items extends readonly Schema[]>(
  items: Items,
): Schema<{ -readonly [I in keyof Items]: Infer<Items[I]> }, { -readonly [I in keyof Items]: InferInput<Items[I]> }> {
  const inner = behavioursOf(items);
  const distinct = inner.every((each) => each === inner[0]) ? inner.slice(0, 1) : inner;
  return arrayOf({ kind: "tuple", items: inner }, inner.length, distinct.map(formOf)) as never;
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
