// Reads strs, bins and exts: the values that have a payload. The cursor stands after the head, which starts at `offset`.

import { ExtData } from "../../format/ext-data.js";
import { Fault, hookFault, overLimit, truncated } from "../../format/fault.js";
import { decodeUtf8, readUtf8 } from "../../format/read/utf8.js";
import { RawString } from "../values/raw-string.js";
import { EXT_TIMESTAMP, timestampAt } from "../values/timestamp.js";
import type { Cursor } from "./cursor.js";

/** Moves the cursor past a payload, and returns where the payload starts. `limit` is the value of `option`. */
export function passPayload(cursor: Cursor, length: number, offset: number, option: string, limit: number): number {
  const start = cursor.pos;
  if (length > cursor.end - start) throw truncated(offset);
  if (length > limit) throw overLimit(option, limit, offset);
  cursor.pos = start + length;
  return start;
}

export function readStr(cursor: Cursor, length: number, offset: number, isKey?: boolean): string | Uint8Array {
  const { maxStrLength, rawStrings } = cursor.settings;
  const start = passPayload(cursor, length, offset, "maxStrLength", maxStrLength);
  if (!rawStrings || isKey) return readUtf8(cursor, start, start + length) ?? readMalformed(cursor, start, offset);
  cursor.pos = start;
  return readBin(cursor, length, offset);
}

function readMalformed(
  { settings: { invalidUtf8 }, bytes, pos }: Cursor,
  start: number,
  offset: number,
): string | RawString {
  if (invalidUtf8 === "bytes") return new RawString(bytes.subarray(start, pos));
  if (invalidUtf8 === "replace") return decodeUtf8(bytes, start, pos, true) as string;
  throw new Fault("INVALID_UTF8", "A string is not UTF-8; invalidUtf8 can repair it or give its bytes", offset);
}

export function readBin(cursor: Cursor, length: number, offset: number): Uint8Array {
  return payloadFrom(cursor, passPayload(cursor, length, offset, "maxBinLength", cursor.settings.maxBinLength));
}

/** The bytes from `start` to the cursor. */
export function payloadFrom(cursor: Cursor, start: number): Uint8Array {
  return cursor.settings.copyBuffers ? cursor.bytes.slice(start, cursor.pos) : cursor.input.subarray(start, cursor.pos);
}

export function readExt(cursor: Cursor, length: number, offset: number): unknown {
  const { view } = cursor;
  const { maxExtLength, extensions, timestamps, context } = cursor.settings;
  const start = passPayload(cursor, length, offset, "maxExtLength", maxExtLength);
  const type = view.getInt8(start - 1);
  const exact = type === EXT_TIMESTAMP && timestamps === "exact";
  const decode = extensions?.decoderFor(type, exact);
  if (!decode && type === EXT_TIMESTAMP) return timestampAt(view, start, length, exact, offset);
  const data = payloadFrom(cursor, start);
  try {
    return decode ? decode(data, type, context) : new ExtData(type, data);
  } catch (cause) {
    throw hookFault(cause, offset);
  }
}
