// A plain recursive decoder. It gives the main entry's values and error codes, without its options.

import { type BytesLike, copyOf, toBytes, viewOf } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import { alignedPayload, EXT_TIMESTAMP, ExtData } from "../format/ext-data.js";
import {
  Fault,
  messageOf,
  overLimit,
  toFault,
  trailingBytes,
  truncated,
  unassignedLead,
  under,
  withinEngineLimits,
} from "../format/fault.js";
import { defaultMaxMemory, Heap, stringMemory } from "../format/heap.js";
import { Kind, Lead } from "../format/lead.js";
import { Limit } from "../format/limits.js";
import { type KeyCheck, mixedKeysCheck, setProperty } from "../format/property.js";
import { type MiniOptions, type MiniSettings, settingsOf } from "./options.js";
import { readUtf8 } from "./utf8.js";

/** The state of one call. */
interface Reader {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly settings: MiniSettings;
  pos: number;
  /** Where the value that is being read starts. */
  offset: number;
  /** How many more children the containers may declare in total. Each child takes at least one byte of the input. */
  unclaimed: number;
  /** The estimated heap of what has been read. */
  memory: number;
}

/**
 * Decodes exactly one value.
 * @example decode(Uint8Array.of(0x92, 1, 2)); // [1, 2]
 */
export function decode<Context = undefined>(input: BytesLike, options?: MiniOptions<Context>): unknown {
  const bytes = toBytes(input);
  let reader: Reader | undefined;
  try {
    reader = {
      bytes,
      view: viewOf(bytes),
      pos: 0,
      settings: settingsOf(options),
      offset: 0,
      unclaimed: bytes.length,
      memory: 0,
    };
    if (bytes.length === 0) throw new Fault("TRUNCATED", "The input is empty");
    const value = read(reader, 0);
    if (reader.pos < bytes.length) throw trailingBytes(reader.pos);
    return value;
  } catch (thrown) {
    const fault = toFault(thrown);
    fault.offset ??= reader?.offset;
    throw new DecodeError(messageOf(fault), fault);
  }
}

/** The lead byte says what follows. Within a family, each next lead byte doubles the size. */
function read(reader: Reader, depth: number): unknown {
  reader.offset = reader.pos;
  const lead = reader.bytes[pass(reader, 1)];
  if (lead < Lead.FixMap) return lead;
  if (lead < Lead.FixArray) return readMap(reader, lead - Lead.FixMap, depth);
  if (lead < Lead.FixStr) return readArray(reader, lead - Lead.FixArray, depth);
  if (lead < Lead.Nil) return readString(reader, lead - Lead.FixStr);
  if (lead <= Lead.Nil) return null;
  if (lead <= Lead.Unassigned) throw unassignedLead(reader.offset);
  if (lead <= Lead.True) return lead === Lead.True;
  if (lead <= Lead.Bin32) return readBytes(reader, readUnsigned(reader, 1 << (lead - Lead.Bin8)));
  if (lead <= Lead.Ext32) return readExt(reader, readUnsigned(reader, 1 << (lead - Lead.Ext8)));
  if (lead <= Lead.Float32) return reader.view.getFloat32(pass(reader, 4));
  if (lead <= Lead.Float64) return reader.view.getFloat64(pass(reader, 8));
  if (lead <= Lead.Uint32) return readUnsigned(reader, 1 << (lead - Lead.Uint8));
  if (lead <= Lead.Uint64) return numberIfSafe(reader.view.getBigUint64(pass(reader, 8)));
  if (lead <= Lead.Int8) return reader.view.getInt8(pass(reader, 1));
  if (lead <= Lead.Int16) return reader.view.getInt16(pass(reader, 2));
  if (lead <= Lead.Int32) return reader.view.getInt32(pass(reader, 4));
  if (lead <= Lead.Int64) return numberIfSafe(reader.view.getBigInt64(pass(reader, 8)));
  if (lead <= Lead.FixExt16) return readExt(reader, 1 << (lead - Lead.FixExt1));
  if (lead <= Lead.Str32) return readString(reader, readUnsigned(reader, 1 << (lead - Lead.Str8)));
  if (lead <= Lead.Array32) return readArray(reader, readUnsigned(reader, 2 << (lead - Lead.Array16)), depth);
  if (lead <= Lead.Map32) return readMap(reader, readUnsigned(reader, 2 << (lead - Lead.Map16)), depth);
  return lead - 0x100;
}

/** Moves past `size` bytes, and returns where they start. */
function pass(reader: Reader, size: number): number {
  reader.pos += size;
  if (reader.pos > reader.bytes.length) throw truncated(reader.offset);
  return reader.pos - size;
}

function readUnsigned(reader: Reader, size: number): number {
  if (size === 1) return reader.view.getUint8(pass(reader, 1));
  return size === 2 ? reader.view.getUint16(pass(reader, 2)) : reader.view.getUint32(pass(reader, 4));
}

/** It compares before it converts, since `Number` wraps the largest bigints on Hermes. */
function numberIfSafe(value: bigint): number | bigint {
  return value > -(2 ** 53) && value < 2 ** 53 ? Number(value) : value;
}

function readBytes(reader: Reader, size: number): Uint8Array {
  const start = pass(reader, size);
  charge(reader, Heap.Bytes + size);
  return copyOf(reader.bytes, start, reader.pos);
}

function readString(reader: Reader, size: number): string {
  const start = pass(reader, size);
  charge(reader, stringMemory(size));
  const text = withinEngineLimits(() => readUtf8(reader.bytes, start, reader.pos));
  if (text === undefined) throw new Fault("INVALID_UTF8", "A string is not UTF-8");
  return text;
}

function readExt(reader: Reader, size: number): unknown {
  const { extensionCodec, context } = reader.settings;
  const type = reader.view.getInt8(pass(reader, 1));
  const data = readBytes(reader, size);
  try {
    if (extensionCodec) return extensionCodec.decode(data, type, context);
  } catch (thrown) {
    const aligned = alignedPayload(thrown, reader.bytes, reader.offset, reader.pos);
    if (!aligned) throw thrown;
    return extensionCodec?.decode(aligned, type, context);
  }
  if (type !== EXT_TIMESTAMP) return new ExtData(type, data);
  reader.pos -= size;
  return readDate(reader, size);
}

function readDate(reader: Reader, size: number): Date {
  if (![4, 8, 12].includes(size)) throw new Fault("INVALID_TIMESTAMP", "A timestamp is invalid");
  // The form of 8 bytes has 30 bits of nanoseconds, then 34 of seconds.
  const high = size === 4 ? 0 : readUnsigned(reader, 4);
  const nanoseconds = size === 12 ? high : high >>> 2;
  const seconds =
    size === 12 ? Number(reader.view.getBigInt64(pass(reader, 8))) : (high & 3) * 2 ** 32 + readUnsigned(reader, 4);
  if (nanoseconds >= 1e9) throw new Fault("INVALID_TIMESTAMP", "A timestamp is invalid");
  const date = new Date(seconds * 1000 + Math.floor(nanoseconds / 1e6));
  if (Number.isNaN(+date)) throw new Fault("OUT_OF_RANGE", "A timestamp exceeds the range of Date");
  return date;
}

function charge(reader: Reader, bytes: number): void {
  const limit = reader.settings.maxMemory ?? defaultMaxMemory(reader.bytes.length);
  reader.memory += bytes;
  if (reader.memory > limit) throw overLimit("maxMemory", limit);
}

/** Checks a container against the limits before anything is allocated for it. */
function admit(reader: Reader, count: number, children: number, limit: number, depth: number): void {
  reader.unclaimed -= children;
  if (reader.unclaimed < 0) throw truncated(reader.offset);
  if (depth >= reader.settings.maxDepth) throw overLimit("maxDepth", reader.settings.maxDepth);
  if (count > limit) throw overLimit("the limit", limit);
  charge(reader, Heap.Object + children * Heap.Item);
}

function readArray(reader: Reader, count: number, depth: number): unknown[] {
  admit(reader, count, count, Limit.ArrayLength, depth);
  const items = new Array(count);
  for (let index = 0; index < count; index++) {
    try {
      items[index] = read(reader, depth + 1);
    } catch (thrown) {
      throw under(thrown, index);
    }
  }
  return items;
}

function readMap(reader: Reader, count: number, depth: number): object {
  admit(reader, count, count * 2, Limit.MapLength, depth);
  const object = {};
  let checkKey: KeyCheck | undefined;
  for (let index = 0; index < count; index++) {
    const offset = reader.pos;
    const key = read(reader, depth + 1);
    const name = nameOf(key, offset);
    const kind = typeof key === "string" ? Kind.Str : typeof key === "object" ? Kind.Bin : Kind.Integer;
    try {
      if (kind !== Kind.Str) checkKey ??= mixedKeysCheck(object, Kind.Str);
      checkKey?.(name, kind, offset);
      const value = read(reader, depth + 1);
      if (name === "__proto__") throw new Fault("PROTO_KEY", "A key is __proto__", offset);
      charge(reader, setProperty(object, name, value, count));
    } catch (thrown) {
      throw under(thrown, name);
    }
  }
  return object;
}

function nameOf(key: unknown, offset: number): string | number {
  const name = key instanceof Uint8Array ? readUtf8(key, 0, key.length) : typeof key === "bigint" ? `${key}` : key;
  if (typeof name === "string" || typeof name === "number") return name;
  throw new Fault("INVALID_KEY", "A key is not text or a number", offset);
}
