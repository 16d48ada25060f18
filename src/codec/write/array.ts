// Writes arrays. V8 has eight kinds of array, and a load that has seen more than four becomes megamorphic and several
// times slower. So numbers get loops of their own, which see fewer kinds.

import { Kind, Size } from "../../format/lead.js";
import { headSize, kindOf } from "../../format/read/head.js";
import { toMsgpack } from "../../format/to-msgpack.js";
import { reserve } from "../../format/write/output.js";
import { putArrayHead, putNumber } from "../../format/write/put.js";
import { descend, inside, type Sink } from "./sink.js";
import type { Hooks } from "./special.js";
import { writeValue } from "./value.js";

/** From this length, an array that starts with a number, or with an array of numbers, is taken for numeric data. */
const LONG = 32;

/** There is room for a head at `pos`. `container` is the Set that the items came from, if they did. */
export function writeArray(
  sink: Sink,
  pos: number,
  items: readonly unknown[],
  depth: number,
  container: object,
): number {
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
      if (Array.isArray(row) && (row as Hooks)[toMsgpack] === undefined && row.constructor === Array) {
        const { length } = row;
        descend(sink, row, depth + 1);
        end = putArrayHead(reserve(sink, end, Size.MaxHead + length), end, length);
        end = writeNumbers(sink, end, row, 0, length, depth + 1);
      } else {
        end = writeValue(sink, end, row, depth + 1);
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
