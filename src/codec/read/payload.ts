// Reads strs, bins and exts: the values that have a payload. The cursor stands after the head, which starts at `offset`.

import { copyOf } from "../../format/bytes.js";
import { alignedPayload, EXT_TIMESTAMP, ExtData } from "../../format/ext-data.js";
import { callHook, Fault, hookFault, overLimit, truncated } from "../../format/fault.js";
import { Heap, stringMemory } from "../../format/heap.js";
import { decodeUtf8, readUtf8 } from "../../format/read/utf8.js";
import { RawString } from "../values/raw-string.js";
import { timestampAt } from "../values/timestamp.js";
import { type Cursor, charge } from "./cursor.js";

/** Moves the cursor past a payload, and returns where the payload starts. `limit` is the value of `option`. */
export function passPayload(cursor: Cursor, length: number, offset: number, option: string, limit: number): number {
  const start = cursor.pos;
  if (length > cursor.end - start) throw truncated(offset);
  if (length > limit) throw overLimit(option, limit, offset);
  cursor.pos = start + length;
  return start;
}

/** One test covers all that is unusual, which keeps this small enough for engines to inline what it calls. */
export function readStr(cursor: Cursor, length: number, offset: number): string | Uint8Array {
  const { pos, settings } = cursor;
  const memory = cursor.memory + stringMemory(length);
  if (
    pos + length > cursor.end ||
    length > settings.maxStrLength ||
    settings.rawStrings ||
    memory > cursor.memoryLimit
  ) {
    return settings.rawStrings ? readRawStr(cursor, length, offset) : readText(cursor, length, offset, true);
  }
  cursor.pos = pos + length;
  cursor.memory = memory;
  return readUtf8(cursor, pos, pos + length) ?? readMalformed(cursor, pos, offset);
}

function readRawStr(cursor: Cursor, length: number, offset: number): Uint8Array {
  cursor.pos = passPayload(cursor, length, offset, "maxStrLength", cursor.settings.maxStrLength);
  return readBin(cursor, length, offset);
}

/** Reads a str as text, whatever `rawStrings` says. */
export function readText(cursor: Cursor, length: number, offset: number, isCounted: boolean): string | Uint8Array {
  const start = passPayload(cursor, length, offset, "maxStrLength", cursor.settings.maxStrLength);
  if (isCounted) charge(cursor, stringMemory(length), offset);
  return readUtf8(cursor, start, start + length) ?? readMalformed(cursor, start, offset);
}

/** Reads a str from `start` to the cursor that is not UTF-8. */
export function readMalformed(cursor: Cursor, start: number, offset: number): string | RawString {
  const { settings, bytes, pos } = cursor;
  if (settings.invalidUtf8 === "replace") return decodeUtf8(bytes, start, pos, true) as string;
  if (settings.invalidUtf8 === "error") {
    throw new Fault("INVALID_UTF8", "A string is not UTF-8; invalidUtf8 can repair it or give its bytes", offset);
  }
  charge(cursor, Heap.Bytes, offset);
  return new RawString(bytes.subarray(start, pos));
}

export function readBin(cursor: Cursor, length: number, offset: number): Uint8Array {
  const start = passPayload(cursor, length, offset, "maxBinLength", cursor.settings.maxBinLength);
  return payloadFrom(cursor, start, offset);
}

/** The bytes from `start` to the cursor, in the input's class. */
export function payloadFrom(cursor: Cursor, start: number, offset = start): Uint8Array {
  const { input, pos } = cursor;
  const { copyBuffers } = cursor.settings;
  charge(cursor, Heap.Bytes + (copyBuffers ? pos - start : 0), offset);
  return copyBuffers ? copyOf(input, start, pos) : input.subarray(start, pos);
}

export function readExt(cursor: Cursor, length: number, offset: number): unknown {
  const { view } = cursor;
  const { maxExtLength, extensions, timestamps } = cursor.settings;
  const start = passPayload(cursor, length, offset, "maxExtLength", maxExtLength);
  const type = view.getInt8(start - 1);
  const exact = type === EXT_TIMESTAMP && timestamps === "exact";
  const decode = extensions?.decoderFor(type, exact);
  charge(cursor, Heap.Instance, offset);
  if (!decode && type === EXT_TIMESTAMP) return timestampAt(view, start, length, exact, offset);
  const data = extensions?.readsInPlace ? cursor.bytes.subarray(start, cursor.pos) : payloadFrom(cursor, start, offset);
  if (!decode) return new ExtData(type, data);
  const { context } = cursor.settings;
  try {
    return decode(data, type, context);
  } catch (cause) {
    const aligned = alignedPayload(cause, cursor.input, offset, cursor.pos);
    if (!aligned) throw hookFault(cause, offset);
    return callHook(() => decode(aligned, type, context), undefined, offset);
  }
}
