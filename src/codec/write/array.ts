// Writes arrays. V8 has eight kinds of array, and a load that has seen more than four becomes megamorphic and several
// times slower. So numbers get loops of their own, which see fewer kinds.

import { Size } from "../../format/lead.js";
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
  const first = count > 0 && sink.settings.plainNumbers ? firstOf(items) : undefined;
  const longEnd = count >= LONG && items === container && writeLong(sink, pos, items, first, depth);
  if (longEnd) return longEnd;

  let end = putArrayHead(sink.view, pos, count);
  let index = 0;
  try {
    // In a loop shared with other arrays, V8 would box every number of these.
    if (typeof first === "number") {
      for (; index < count; index++) {
        const item = items[index];
        if (typeof item !== "number") break;
        end = putNumber(reserve(sink, end, Size.MaxHead), end, item);
      }
    }
    for (; index < count; index++) end = writeValue(sink, end, items[index], depth + 1);
  } catch (thrown) {
    throw inside(thrown, container, index);
  }
  return end;
}

function firstOf(items: readonly unknown[]): unknown {
  try {
    return items[0];
  } catch (thrown) {
    throw inside(thrown, items, 0);
  }
}

/** Writes a long array of numbers, or one whose items are such arrays ("rows"). For any other it gives undefined. */
function writeLong(
  sink: Sink,
  pos: number,
  items: readonly unknown[],
  first: unknown,
  depth: number,
): number | undefined {
  if (typeof first === "number") return writeNumericData(sink, pos, items);
  if (!Array.isArray(first) || !sink.plain || depth + 1 >= sink.settings.maxDepth) return undefined;
  const count = items.length;
  let end = putArrayHead(sink.view, pos, count);
  let index = 0;
  try {
    if (typeof firstOf(first) !== "number") return undefined;
    for (; index < count; index++) {
      const row = items[index];
      end = (Array.isArray(row) && writeNumericData(sink, end, row)) || writeValue(sink, end, row, depth + 1);
    }
  } catch (thrown) {
    throw inside(thrown, items, index);
  }
  return end;
}

/**
 * Writes a plain array of nothing but numbers, head included. For anything else it gives undefined, and the caller
 * starts again. A program's many kinds of short array never come here, which keeps this twice as fast as the loop above.
 */
function writeNumericData(sink: Sink, pos: number, items: readonly unknown[]): number | undefined {
  const count = items.length;
  if ((items as Hooks)[toMsgpack] !== undefined || (items as object).constructor !== Array) return undefined;
  let end = putArrayHead(reserve(sink, pos, Size.MaxHead), pos, count);
  let index = 0;
  try {
    for (; index < count; index++) {
      const item = items[index];
      if (typeof item !== "number") return undefined;
      end = putNumber(reserve(sink, end, Size.MaxHead), end, item);
    }
  } catch (thrown) {
    throw inside(thrown, items, index);
  }
  return end;
}
