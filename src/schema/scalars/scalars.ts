// Schemas of single values other than numbers and constants: booleans, strings, bytes, times, exts, any and raw.

import {
  type Cursor,
  charge,
  checkedRaw,
  isRaw,
  isTimestamp,
  passPayload,
  payloadFrom,
  putDate,
  readBin,
  readMalformed,
  readValue,
  reserveExt,
  timestampAt,
  writeBin,
  writeExt,
  writeTimestamp,
  writeValue,
} from "../../codec/internal.js";
import { isDate, tagOf } from "../../format/built-ins.js";
import { copyOf } from "../../format/bytes.js";
import { EXT_TIMESTAMP, ExtData, isExtType } from "../../format/ext-data.js";
import { Fault, overLimit, under } from "../../format/fault.js";
import { Heap, stringMemory } from "../../format/heap.js";
import { Kind, Lead, Size } from "../../format/lead.js";
import { readUtf8 } from "../../format/read/utf8.js";
import { reserve, writeBytes } from "../../format/write/output.js";
import { putByte } from "../../format/write/put.js";
import { writeStr } from "../../format/write/utf8.js";
import type { Raw, Timestamp } from "../../index.js";
import { enter, enterPayload, isContainerNext, mismatch, peekKind, wrongKind, wrongValue } from "../mismatch.js";
import { badDefinition, behaviourOf, bits, define } from "../schema.js";
import { skipValue } from "../trial/skip.js";
import { addCost, Cost, skipsContainer, trialOf } from "../trial/trial.js";
import type { Schema } from "../types.js";
import { u8 } from "./numbers.js";

const EVERY_KIND = 511;

/** `true` or `false`. */
export const boolean: Schema<boolean> = /* @__PURE__ */ define({
  wanted: "boolean",
  description: { kind: "boolean" },
  families: ["boolean"],
  accepts: (value) => typeof value === "boolean",
  kinds: () => bits(Kind.Boolean),
  read(cursor) {
    const offset = cursor.pos;
    const lead = offset < cursor.end ? cursor.view.getUint8(offset) : Lead.Nil;
    if (lead !== Lead.True && lead !== Lead.False) throw wrongKind("boolean", cursor, offset);
    cursor.pos = offset + 1;
    return lead === Lead.True;
  },
  write(sink, pos, value) {
    if (typeof value !== "boolean") throw wrongValue("boolean", value);
    return putByte(reserve(sink, pos, 1), pos, value ? Lead.True : Lead.False);
  },
});

/** Ruby writes a string that is marked as binary, and Python 2 any `str`, as a bin. */
function readBinText(cursor: Cursor, wanted: string): string {
  const offset = cursor.pos;
  const { maxStrLength, maxBinLength } = cursor.settings;
  const length = enterPayload(cursor, Kind.Bin, wanted);
  const start = passPayload(cursor, length, offset, "maxStrLength", maxStrLength);
  if (length > maxBinLength) throw overLimit("maxBinLength", maxBinLength, offset);
  const text = readUtf8(cursor, start, cursor.pos);
  if (text === undefined) throw mismatch(wanted, "binary that is not UTF-8", offset);
  addCost(cursor, Cost.Conversion);
  return text;
}

/** Does not count the text against `maxMemory`, since a tag or a constant is not kept. */
export function readString(cursor: Cursor, wanted: string): string {
  const offset = cursor.pos;
  let length = offset < cursor.end ? cursor.view.getUint8(offset) ^ Lead.FixStr : 32;
  if (length < 32) cursor.pos = offset + 1;
  else if (peekKind(cursor) === Kind.Bin) return readBinText(cursor, wanted);
  else length = enterPayload(cursor, Kind.Str, wanted);
  const start = passPayload(cursor, length, offset, "maxStrLength", cursor.settings.maxStrLength);
  const text = readUtf8(cursor, start, cursor.pos) ?? readMalformed(cursor, start, offset);
  if (typeof text === "string") return text;
  throw new Fault("INVALID_UTF8", "A string is not UTF-8", offset, "s.bytes reads any str");
}

/** A string. Also read from a bin that is UTF-8. */
export const string: Schema<string> = /* @__PURE__ */ define({
  wanted: "string",
  description: { kind: "string" },
  families: ["string"],
  accepts: (value) => typeof value === "string",
  kinds: () => bits(Kind.Str),
  read(cursor) {
    const offset = cursor.pos;
    const text = readString(cursor, "string");
    charge(cursor, stringMemory(cursor.pos - offset), offset);
    return text;
  },
  write(sink, pos, value) {
    if (typeof value !== "string") throw wrongValue("string", value);
    return writeStr(sink, pos, value, sink.settings.compatibilityMode);
  },
});

function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || (ArrayBuffer.isView(value) && tagOf(value) === "Uint8Array");
}

function readByteArray(cursor: Cursor, depth: number): Uint8Array {
  const offset = cursor.pos;
  const { memory } = cursor;
  const count = enter(cursor, Kind.Array, "bytes", depth);
  if (count > cursor.settings.maxBinLength) throw overLimit("maxBinLength", cursor.settings.maxBinLength, offset);
  // `enter` has counted an array.
  charge(cursor, memory - cursor.memory + Heap.Bytes + count, offset);
  // A copy of the input has its class, as a bin does. Every byte of it is replaced.
  const data = copyOf(cursor.input, cursor.pos, cursor.pos + count);
  const { read } = behaviourOf(u8);
  let index = 0;
  try {
    for (; index < count; index++) data[index] = read(cursor, depth + 1);
  } catch (thrown) {
    throw under(thrown, index);
  }
  return data;
}

/** Written as bin. Also read from a str, as the old spec writes bytes, and from an array of integers, as serde does. */
export const bytes: Schema<Uint8Array> = /* @__PURE__ */ define({
  wanted: "bytes",
  description: { kind: "bytes" },
  families: ["bytes"],
  accepts: isBytes,
  kinds: () => bits(Kind.Bin),
  alsoReads: /* @__PURE__ */ bits(Kind.Str, Kind.Array),
  read(cursor, depth) {
    const offset = cursor.pos;
    const kind = peekKind(cursor);
    if (kind === Kind.Array || kind === Kind.Str) addCost(cursor, Cost.Conversion);
    if (kind === Kind.Array) return readByteArray(cursor, depth);
    return readBin(cursor, enterPayload(cursor, kind === Kind.Str ? kind : Kind.Bin, "bytes"), offset);
  },
  write(sink, pos, value) {
    if (!isBytes(value)) throw wrongValue("a Uint8Array", value);
    reserve(sink, pos, Size.MaxHead);
    return writeBin(sink, pos, value);
  },
});

/** Moves past an ext of the given type, and returns where its data starts. */
function passExt(cursor: Cursor, type: number, wanted: string): number {
  const offset = cursor.pos;
  const length = enterPayload(cursor, Kind.Ext, wanted);
  const found = cursor.view.getInt8(cursor.pos - 1);
  if (found !== type) throw mismatch(wanted, `ext ${found}`, offset);
  return passPayload(cursor, length, offset, "maxExtLength", cursor.settings.maxExtLength);
}

function readTime(cursor: Cursor, exact: boolean): Date | Timestamp {
  const offset = cursor.pos;
  const start = passExt(cursor, EXT_TIMESTAMP, "timestamp");
  charge(cursor, Heap.Instance, offset);
  return timestampAt(cursor.view, start, cursor.pos - start, exact, offset);
}

/** A `Date`, written as a timestamp. Decoding drops what is finer than a millisecond. */
export const date: Schema<Date> = /* @__PURE__ */ define({
  wanted: "timestamp",
  description: { kind: "date" },
  families: ["ext -1"],
  accepts: isDate,
  kinds: () => bits(Kind.Ext),
  read: (cursor) => readTime(cursor, false) as Date,
  write(sink, pos, value) {
    if (!isDate(value)) throw wrongValue("a Date", value);
    return putDate(reserveExt(sink, pos), pos, value);
  },
});

/** A `Timestamp`, which keeps nanoseconds. */
export const timestamp: Schema<Timestamp> = /* @__PURE__ */ define({
  wanted: "timestamp",
  description: { kind: "timestamp" },
  families: ["ext -1"],
  accepts: isTimestamp,
  kinds: () => bits(Kind.Ext),
  read: (cursor) => readTime(cursor, true) as Timestamp,
  write(sink, pos, value) {
    if (!isTimestamp(value)) throw wrongValue("a Timestamp", value);
    return writeTimestamp(sink, pos, value);
  },
});

/** The data of an ext of one type. `transform` turns it into a value of your own. */
export function ext(type: number): Schema<Uint8Array> {
  if (!isExtType(type)) throw badDefinition("An ext's type must be an integer from -128 to 127");
  const wanted = `ext ${type}`;
  return define({
    wanted,
    description: { kind: "ext", type },
    families: [wanted],
    accepts: isBytes,
    kinds: () => bits(Kind.Ext),
    read: (cursor) => payloadFrom(cursor, passExt(cursor, type, wanted)),
    write(sink, pos, value) {
      if (!isBytes(value)) throw wrongValue("a Uint8Array", value);
      return writeExt(sink, pos, new ExtData(type, value));
    },
  });
}

/** Skips a deep container in a union's dry run. The caller returns a placeholder, which no user's function sees. */
function skipInDryRun(cursor: Cursor, depth: number): boolean {
  const skips = trialOf(cursor) !== undefined && isContainerNext(cursor) && skipsContainer(cursor, depth);
  if (skips) skipValue(cursor);
  return skips;
}

/** Any value, unchecked, as plain `encode` and `decode` treat it. */
export const any: Schema<unknown> = /* @__PURE__ */ define({
  wanted: "any value",
  description: { kind: "any" },
  accepts: () => true,
  kinds: () => EVERY_KIND,
  read: (cursor, depth) => (skipInDryRun(cursor, depth) ? {} : readValue(cursor, depth)),
  write: (sink, pos, value, depth) =>
    typeof value === "object" && skipsContainer(sink, depth) ? pos : writeValue(sink, pos, value, depth),
});

/** Any value, left encoded as a `Raw`, to be decoded later or passed on. */
export const raw: Schema<Raw> = /* @__PURE__ */ define({
  wanted: "any value",
  description: { kind: "raw" },
  accepts: isRaw,
  kinds: () => EVERY_KIND,
  read(cursor, depth) {
    if (skipInDryRun(cursor, depth)) return {} as Raw;
    const start = cursor.pos;
    skipValue(cursor);
    return checkedRaw(payloadFrom(cursor, start));
  },
  write(sink, pos, value, depth) {
    if (!isRaw(value)) throw wrongValue("a Raw", value);
    return skipsContainer(sink, depth) ? pos : writeBytes(sink, pos, value.bytes);
  },
});
