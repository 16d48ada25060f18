// The state of a decoding call, and the checks that every container passes.

import { newStore, type Store, viewOf } from "../../format/bytes.js";
import { type Fault, overLimit, toFault, truncated, unassignedLead } from "../../format/fault.js";
import { defaultMaxMemory, Heap } from "../../format/heap.js";
import { Lead } from "../../format/lead.js";
import { Keys } from "../../format/limits.js";
import { withLikeness } from "../../format/looks-like.js";
import { headSize } from "../../format/read/head.js";
import { skipValues } from "../../format/read/scan.js";
import type { TextSource } from "../../format/read/utf8.js";
import { DEFAULTS, type Settings } from "../options/settings.js";

/** The state of one decoding call. Every call has its own, which is what makes decoders re-entrant. */
export interface Cursor extends TextSource {
  /** The caller's bytes, from which bin and ext data are taken. `bytes` has the same content in a plain Uint8Array. */
  input: Uint8Array;
  settings: Settings;
  pos: number;
  /**
   * How many more children the message can hold. Each child takes a byte of its own, so containers that claim more
   * in total than there are bytes are refused before anything is allocated for them.
   */
  unclaimed: number;
  /** The estimated heap of the message so far, and the most that it may reach. */
  memory: number;
  memoryLimit: number;
  /** How many of its keys came in a sequence that had not been seen before. */
  newKeys: number;
  /** Set by snugpack/schema while an untagged union tries its members. */
  trial: unknown;
  /** Set by snugpack/schema while it remembers where containers end, by where they start. Null until the first. */
  ends: Map<number, number> | null | undefined;
}

/** Reads the value at the cursor. `depth` is the number of containers around it. */
export type Read<T> = (cursor: Cursor, depth: number) => T;

const enum Reuse {
  /** Up to this size, copying a message into a kept buffer costs less than making two views of it. */
  MaxSize = 2048,
  /** Calls nest through extensions; deeper ones than this make their own cursor. */
  MaxIdle = 4,
}

const NO_INPUT = /* @__PURE__ */ new Uint8Array(0);
const idleCursors: Cursor[] = [];
/** V8 discards the code that it optimized for a hidden class once no object has it, so one cursor is kept. */
const keptCursors: Cursor[] = [];

/** `store` holds a copy of `input`. */
export function openCursor(input: Uint8Array, settings: Settings, store?: Store): Cursor {
  keptCursors[0] ??= newCursor(NO_INPUT, DEFAULTS);
  return newCursor(input, settings, store);
}

/** A cursor for one whole message, to be given back. */
export function borrowCursor(input: Uint8Array, settings: Settings): Cursor {
  const size = input.length;
  if (size > Reuse.MaxSize) return openCursor(input, settings);
  const cursor = idleCursors.pop() ?? newCursor(input, settings, newStore(Reuse.MaxSize));
  cursor.bytes.set(input);
  cursor.input = input;
  if (cursor.settings !== settings) cursor.settings = settings;
  cursor.end = size;
  cursor.pos = cursor.windowEnd = 0;
  beginMessage(cursor, size);
  return cursor;
}

/** Drops the references to the caller's objects, and keeps the cursor if it has a buffer of its own. */
export function giveBack(cursor: Cursor, size: number): void {
  if (size > Reuse.MaxSize || idleCursors.length >= Reuse.MaxIdle) return;
  cursor.input = NO_INPUT;
  if (cursor.settings.context !== undefined) cursor.settings = DEFAULTS;
  cursor.page = "";
  cursor.trial = cursor.ends = undefined;
  idleCursors.push(cursor);
}

function newCursor(input: Uint8Array, settings: Settings, store?: Store): Cursor {
  const { length } = input;
  const bytes = store ? store.bytes : new Uint8Array(input.buffer, input.byteOffset, length);
  const view = store ? store.view : viewOf(bytes);
  return {
    input,
    bytes,
    view,
    settings,
    pos: 0,
    end: length,
    unclaimed: length,
    memory: 0,
    memoryLimit: settings.maxMemory ?? defaultMaxMemory(length),
    newKeys: 0,
    window: "",
    windowStart: 0,
    windowEnd: 0,
    page: "",
    pageStart: 0,
    trial: undefined,
    ends: undefined,
  };
}

/** Starts the counts afresh, for a message of at most `size` bytes. */
export function beginMessage(cursor: Cursor, size: number): void {
  cursor.unclaimed = size;
  cursor.memory = cursor.newKeys = 0;
  cursor.memoryLimit = cursor.settings.maxMemory ?? defaultMaxMemory(size);
}

/** Reads one of several top-level values, within `maxByteSize`. */
export function readTopLevel<T>(cursor: Cursor, read: Read<T>): T {
  const { pos, input } = cursor;
  const { maxByteSize } = cursor.settings;
  const limited = input.length - pos > maxByteSize;
  cursor.end = limited ? pos + Math.floor(maxByteSize) : input.length;
  beginMessage(cursor, cursor.end - pos);
  try {
    return read(cursor, 0);
  } catch (thrown) {
    const fault = faultInValue(thrown, cursor, pos);
    throw limited && fault.code === "TRUNCATED" ? overLimit("maxByteSize", maxByteSize, pos) : fault;
  }
}

/** The fault for what was thrown in reading the top-level value at `start`. */
export function faultInValue(thrown: unknown, { view, end }: Cursor, start: number): Fault {
  const fault = toFault(thrown);
  return withLikeness(fault, fault.likenessAt?.(view, start, end));
}

/** Moves the cursor past the head that it stands at, and returns the lead byte. */
export function passHead(cursor: Cursor): number {
  const { pos, end } = cursor;
  if (pos >= end) throw truncated(pos);
  const lead = cursor.view.getUint8(pos);
  if (lead === Lead.Unassigned) throw unassignedLead(pos);
  const next = pos + headSize(lead);
  if (next > end) throw truncated(pos);
  cursor.pos = next;
  return lead;
}

/** Moves the cursor past `count` values, checking their structure alone. */
export function skip(cursor: Cursor, count = 1): void {
  cursor.pos = skipValues(cursor.view, cursor.pos, cursor.end, count);
}

/** Counts `bytes` of heap against `maxMemory`, for the value at `offset`. */
export function charge(cursor: Cursor, bytes: number, offset: number): void {
  cursor.memory += bytes;
  if (cursor.memory > cursor.memoryLimit) throw overLimit("maxMemory", cursor.memoryLimit, offset);
}

/** Checks a container whose head is at `offset` against the limits, before anything is allocated for it. */
export function admit(cursor: Cursor, count: number, isMap: boolean, depth: number, offset: number): void {
  const { settings } = cursor;
  const limit = isMap ? settings.maxMapLength : settings.maxArrayLength;
  cursor.unclaimed -= isMap ? count * 2 : count;
  cursor.memory += isMap ? objectMemory(count) : Heap.Array + count * Heap.Item;
  if (depth >= settings.maxDepth || cursor.unclaimed < 0 || count > limit || cursor.memory > cursor.memoryLimit) {
    throw refusal(cursor, count > limit ? (isMap ? "maxMapLength" : "maxArrayLength") : undefined, depth, offset);
  }
}

export function objectMemory(count: number): number {
  return Heap.Object + count * (count > Keys.MaxPerShape ? Heap.TableEntry : Heap.Property);
}

function refusal(
  cursor: Cursor,
  length: "maxMapLength" | "maxArrayLength" | undefined,
  depth: number,
  offset: number,
): Fault {
  if (cursor.unclaimed < 0) return truncated(offset);
  const option = depth >= cursor.settings.maxDepth ? "maxDepth" : length;
  return overLimit(option ?? "maxMemory", option ? cursor.settings[option] : cursor.memoryLimit, offset);
}
