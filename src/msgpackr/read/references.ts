// Reads the references of `structuredClone`: a value that occurs again has an id before it, and later ones are pointers.

import { type Cursor, charge } from "../../codec/internal.js";
import { Fault } from "../../format/fault.js";
import { Heap } from "../../format/heap.js";
import { Ext, ExtSize, isIdAt } from "../format.js";
import { malformed, type ReadState, type Slot } from "./state.js";

/** Pointers may repeat text up to this many times the message's size. Each use as a key or RegExp costs its length. */
const MAX_REPETITION = 256;

/** The value of a slot that is not filled yet. */
const EMPTY = {};

/** Reads any ids at the cursor, and returns the slot for their value. An object and its `toJSON` may each have one. */
export function readIds(cursor: Cursor, state: ReadState): Slot | undefined {
  const { view, end, settings } = cursor;
  if (!isIdAt(view, cursor.pos, end) || settings.extensions?.decoderFor(Ext.Id, true)) return undefined;
  const slot = { value: EMPTY, hasPointer: false };
  state.slots ??= [];
  for (; isIdAt(view, cursor.pos, end); cursor.pos += ExtSize.Id) {
    charge(cursor, Heap.TableEntry, cursor.pos);
    state.slots[view.getUint32(cursor.pos + 2)] = slot;
  }
  return slot;
}

export function followPointer(cursor: Cursor, id: number, state: ReadState, offset: number): unknown {
  const slot = state.slots?.[id];
  if (!slot || slot.value === EMPTY) throw malformed(`a pointer to the unknown id ${id}`, offset);
  const { value } = slot;
  slot.hasPointer = true;
  state.pointerCount++;
  // Only objects get ids, but `toJSON` or an extension may have put a primitive in an object's place.
  if (typeof value === "string") state.repeatedLength += value.length;
  else if (typeof value === "bigint") state.repeatedLength += value.toString(16).length;
  const sizeSoFar = (state.bundle?.end ?? cursor.pos) - state.messageStart;
  if (state.repeatedLength > sizeSoFar * MAX_REPETITION) {
    throw new Fault("LIMIT", `Pointers repeat text to over ${MAX_REPETITION} times the size of the message`, offset);
  }
  return value;
}
