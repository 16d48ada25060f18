// Reads records: objects whose keys are written once, in a definition or a shared structure, and then named by an id.

import { type Cursor, charge, setAnyProperty } from "../../codec/internal.js";
import { duplicateKey, Fault, overLimit, truncated, under } from "../../format/fault.js";
import { Heap } from "../../format/heap.js";
import { Lead } from "../../format/lead.js";
import { structureIndexAt } from "../format.js";
import { readKey } from "./maps.js";
import { MapsAs, malformed, type ReadState, type Slot, WrongGuess } from "./state.js";
import { countRecord, type Structure, structureOf } from "./structure.js";
import { checkDepth, passArrayHead, readValue } from "./value.js";

/** The cursor is after `lead`, which is a record id or, from a writer that uses no records, an integer. */
export function readRecord(cursor: Cursor, lead: number, depth: number, state: ReadState, slot?: Slot): unknown {
  const { table } = state;
  const offset = cursor.pos - 1;
  if (!table.inUse) {
    state.sawPossibleId = true;
    return lead;
  }
  const isLong = table.isLongId(lead);
  if (isLong && cursor.pos++ >= cursor.end) throw truncated(offset);
  const index = structureIndexAt(cursor.view, offset, isLong);
  const structure = table.get(index);
  if (structure !== undefined) return readFields(cursor, structure, depth, state, offset, slot);
  if (state.flags.useRecords === false && !isLong) return lead;
  const hint = "pass the writer's latest structures, or read its stream from the start with decodeMulti";
  throw new Fault("INVALID_DATA", `A record has the unknown structure ${index}`, offset, hint);
}

/** Reads the keys of a definition whose id is at `start`, and enters it in the table. One record's fields follow. */
export function readDefinition(
  cursor: Cursor,
  start: number,
  depth: number,
  state: ReadState,
  offset: number,
): Structure {
  if (state.mapsAs === MapsAs.Guess) {
    if (state.madeObject) throw new WrongGuess();
    state.mapsAs = MapsAs.Maps;
  }
  const isLong = cursor.pos - start === 2;
  const structure = structureOf(readNames(cursor, depth, state, offset));
  const index = structureIndexAt(cursor.view, start, isLong);
  // Definitions outlive their message, so a stream could pile up thousands of large ones.
  state.definitionsMemory += structure.keysMemory - (state.table.defined(index)?.keysMemory ?? 0);
  if (state.definitionsMemory > cursor.memoryLimit) throw overLimit("maxMemory", cursor.memoryLimit, offset);
  state.table.define(index, structure, isLong);
  return structure;
}

function readNames(cursor: Cursor, depth: number, state: ReadState, offset: number): string[] {
  const { view, pos, end, settings } = cursor;
  checkDepth(cursor, depth, offset);
  // Under structured cloning, a list of keys that is defined twice gets an id like any other array.
  const isReference = pos < end && view.getUint8(pos) === Lead.FixExt4;
  const list = isReference ? readValue(cursor, depth + 1, state) : undefined;
  if (isReference && !Array.isArray(list)) throw malformed("a record definition without its array", pos);
  const count = Array.isArray(list) ? list.length : passArrayHead(cursor, "a record definition");
  // Count the fields against the input's size now, or nested definitions could each copy one long list.
  cursor.unclaimed -= count;
  if (cursor.unclaimed < 0) throw truncated(offset);
  if (count > settings.maxMapLength) throw overLimit("maxMapLength", settings.maxMapLength, offset);
  charge(cursor, Heap.Instance + count * Heap.NewKey, offset);
  const names: string[] = [];
  for (let i = 0; i < count; i++) {
    const name: unknown = Array.isArray(list) ? list[i] : readKey(cursor, depth + 1, state);
    if (typeof name !== "string") throw malformed("a record key that is not a string", offset);
    names.push(name);
  }
  if (settings.rejectDuplicateKeys && new Set(names).size < count) throw duplicateKey(offset);
  return names;
}

export function readFields(
  cursor: Cursor,
  structure: Structure,
  depth: number,
  state: ReadState,
  offset: number,
  slot?: Slot,
): object {
  const { names, assignable, read } = structure;
  const { maxMapLength, jit } = cursor.settings;
  checkDepth(cursor, depth, offset);
  if (names.length > maxMapLength) throw overLimit("maxMapLength", maxMapLength, offset);
  charge(cursor, structure.recordMemory, offset);
  if (read !== undefined && jit && slot === undefined) return read(cursor, depth + 1, state);

  const record: Record<string, unknown> = {};
  if (slot) slot.value = record;
  let index = 0;
  try {
    for (; index < names.length; index++) {
      const value = readValue(cursor, depth + 1, state);
      if (assignable[index]) record[names[index]] = value;
      else setAnyProperty(cursor, record, names[index], value, names.length, offset);
    }
  } catch (thrown) {
    throw under(thrown, names[index]);
  }
  if (jit && structure.read === undefined) countRecord(structure);
  return record;
}
