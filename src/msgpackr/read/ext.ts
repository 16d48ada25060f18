// Reads exts. One with a msgpackr type but a different payload goes to the standard reader, like any other ext.

import { type Cursor, charge, type Extensions, passPayload, readExt as readStandardExt } from "../../codec/internal.js";
import { tagOf } from "../../format/built-ins.js";
import { EXT_TIMESTAMP } from "../../format/ext-data.js";
import { callHook, Fault, overLimit } from "../../format/fault.js";
import { Heap } from "../../format/heap.js";
import { magnitudeAt } from "../../format/magnitude.js";
import { setProperty } from "../../format/property.js";
import { Ext, ExtSize, isBlank, isRecordId } from "../format.js";
import type { DialectFlags } from "../options.js";
import { binaryAt, readError, readRegExp, readSet } from "./built-ins.js";
import { openBundle } from "./bundles.js";
import { readDefinition, readFields } from "./records.js";
import { followPointer } from "./references.js";
import type { ReadState, Slot } from "./state.js";
import { checkDepth, readValue } from "./value.js";

/** Which of the dialect's exts has its payload at `start`, if any. A registered extension overrides all but records. */
export function classifyExt(
  view: DataView,
  start: number,
  length: number,
  flags: DialectFlags,
  extensions: Extensions | undefined,
): Ext | undefined {
  const type = view.getInt8(start - 1);
  if (type === Ext.Record && isRecordId(view, start, length)) return type;
  const blank = isBlank(view, start, length);
  if (blank && customReader(flags, type)) return Ext.Custom;
  if (extensions?.decoderFor(type, true)) return undefined;
  if (type === Ext.Bundle) return length >= ExtSize.BundleDistance ? type : undefined;
  if (type === Ext.Id || type === Ext.Pointer) return length === 4 ? type : undefined;
  if (type === Ext.BigInt || type === Ext.TypedArray) return length > 0 ? type : undefined;
  const isMarker = type === Ext.Undefined || type === Ext.Set || type === Ext.Error || type === Ext.RegExp;
  return blank && isMarker ? type : undefined;
}

/** msgpackr numbers its types from 0 to 255, and the specification from -128 to 127. */
function customReader({ readExtensions }: DialectFlags, type: number): ((value: never) => unknown) | undefined {
  return readExtensions?.[type & 0xff] ?? readExtensions?.[type];
}

/** The cursor is after the head, which starts at `offset`. */
export function readExt(
  cursor: Cursor,
  length: number,
  depth: number,
  state: ReadState,
  offset: number,
  slot?: Slot,
): unknown {
  const { view } = cursor;
  const { extensions, maxExtLength } = cursor.settings;
  const start = passPayload(cursor, length, offset, "maxExtLength", Infinity);
  const ext = classifyExt(view, start, length, state.flags, extensions);
  if (ext === Ext.Record) {
    return readFields(cursor, readDefinition(cursor, start, depth, state, offset), depth, state, offset, slot);
  }
  if (ext === Ext.Undefined) return undefined;
  if (ext === Ext.Bundle) return openBundle(cursor, state, start, offset);
  if (ext === Ext.Pointer) return followPointer(cursor, view.getUint32(start), state, offset);
  if (ext === Ext.Set) return readSet(cursor, depth, state, offset, slot);
  if (ext === Ext.Error) return readError(cursor, depth, state, offset, slot);
  if (ext === Ext.RegExp) return readRegExp(cursor, depth, state, offset);
  if (ext === Ext.Custom) return readCustom(cursor, depth, state, offset, slot);

  const type = view.getInt8(start - 1);
  if (type === EXT_TIMESTAMP && length === 1 && view.getUint8(start) === 0xff) {
    charge(cursor, Heap.Instance, offset);
    return new Date(Number.NaN);
  }
  if (length > maxExtLength) throw overLimit("maxExtLength", maxExtLength, offset);
  if (ext === Ext.BigInt) return bigIntAt(cursor, start, offset);
  const binary = ext === Ext.TypedArray && binaryAt(cursor, start, offset);
  if (binary) return binary;
  if (isBlank(view, start, length) && !extensions?.decoderFor(type, true)) {
    state.unknownBlankType = type & 0xff;
    if (state.refusesUnknownBlanks && !extensions?.decoderFor(type, false)) throw ambiguousExt(type & 0xff, offset);
  }
  cursor.pos = start;
  return readStandardExt(cursor, length, offset);
}

function ambiguousExt(type: number, offset: number): Fault {
  const hint = "pass its read function in readExtensions, or its unpack function on an extensionCodec";
  return new Fault("INVALID_DATA", `The next value may belong to the unknown ext ${type}`, offset, hint);
}

/**
 * Passes the next value to its function in `readExtensions`. A cycle needs the result before it exists. As in msgpackr,
 * the pointer gets a plain placeholder, which then takes the result's properties and its place.
 */
function readCustom(cursor: Cursor, depth: number, state: ReadState, offset: number, slot?: Slot): unknown {
  checkDepth(cursor, depth, offset);
  const read = customReader(state.flags, cursor.view.getInt8(cursor.pos - 2)) as (value: unknown) => unknown;
  charge(cursor, Heap.Instance, offset);
  const placeholder = {};
  if (slot) slot.value = placeholder;
  const result = callHook(read, readValue(cursor, depth + 1, state), offset);
  if (!slot?.hasPointer) return result;
  if (tagOf(result) !== "Object") {
    throw new Fault("UNSUPPORTED_TYPE", "In a cycle, a function of readExtensions must return an object", offset);
  }
  const entries = Object.entries(result as object);
  for (const [name, value] of entries) setProperty(placeholder, name, value, entries.length);
  return placeholder;
}

/** The payload is big-endian two's complement. */
function bigIntAt(cursor: Cursor, start: number, offset: number): bigint {
  const { view, pos } = cursor;
  charge(cursor, Heap.BigInt + pos - start, offset);
  try {
    return BigInt.asIntN((pos - start) * 8, magnitudeAt(view, start, pos));
  } catch {
    throw new Fault("LIMIT", "A bigint is larger than this engine allows", offset);
  }
}
