// Writes the values that hold no other value. The caller has made room for a head at `pos`.

import { isBlobLike, tagOf } from "../../format/built-ins.js";
import { binaryOf } from "../../format/bytes.js";
import { type ExtData, isExtType } from "../../format/ext-data.js";
import { callHook, Fault, unsupported } from "../../format/fault.js";
import { Lead, Size } from "../../format/lead.js";
import { reserve, writeBytes } from "../../format/write/output.js";
import {
  put32,
  putBinHead,
  putByte,
  putExtHead,
  putFloat32,
  putFloat64,
  putNumber,
  putStrHead,
} from "../../format/write/put.js";
import { isRawString } from "../values/raw-string.js";
import { putTimestamp, type Timestamp } from "../values/timestamp.js";
import type { Sink } from "./sink.js";

export function putNumberByOptions(sink: Sink, pos: number, value: number): number {
  const { forceIntegerToFloat, forceFloat32, useBigInt64 } = sink.settings;
  // Under useBigInt64 the 64-bit forms mean bigint, so a number must stay out of them to come back as one.
  const end = putNumber(sink.view, pos, value);
  const asFloat = forceIntegerToFloat || (end - pos === 9 && (useBigInt64 || sink.bytes[pos] === Lead.Float64));
  return asFloat ? putFloat(sink, pos, value, forceFloat32) : end;
}

/** Engines pass on the sign and payload of a NaN, which `canonical` must not. */
export function putFloat(sink: Sink, pos: number, value: number, single: boolean): number {
  const { view } = sink;
  const end = single ? putFloat32(view, pos, value) : putFloat64(view, pos, value);
  if (Number.isNaN(value) && sink.settings.canonical) {
    view.setUint32(end - 4, 0);
    view.setUint32(pos + 1, single ? 0x7fc00000 : 0x7ff80000);
  }
  return end;
}

export function putBinaryHead(sink: Sink, pos: number, bytes: Uint8Array): number {
  const { compatibilityMode } = sink.settings;
  if (compatibilityMode || isRawString(bytes)) return putStrHead(sink.view, pos, bytes.length, compatibilityMode);
  return putBinHead(sink.view, pos, bytes.length);
}

export function writeBin(sink: Sink, pos: number, bytes: Uint8Array): number {
  return writeBytes(sink, putBinaryHead(sink, pos, bytes), bytes);
}

export function writeExt(sink: Sink, pos: number, { type, data }: ExtData): number {
  const view = reserveExt(sink, pos);
  // A payload that depends on its position gets the ext 32 head, whose size does not depend on the payload.
  const isPositional = typeof data === "function";
  const bytes = binaryOf(isPositional ? callHook(() => data(pos + 6 - sink.origin)) : data);
  if (!bytes || !isExtType(type)) {
    throw new Fault("EXTENSION", "An extension needs an int8 type and a Uint8Array");
  }
  if (isPositional) sink.placedAt = pos;
  const start = isPositional
    ? putByte(view, put32(view, pos, Lead.Ext32, bytes.length), type)
    : putExtHead(view, pos, type, bytes.length);
  return writeBytes(sink, start, bytes);
}

/** Makes room for a timestamp or the head of an ext, which the old spec does not have. */
export function reserveExt(sink: Sink, pos: number): DataView {
  if (sink.settings.compatibilityMode) {
    throw new Fault(
      "UNSUPPORTED_TYPE",
      "Cannot encode an extension or timestamp in compatibilityMode; useToJSON writes a Date as a string",
    );
  }
  return reserve(sink, pos, Size.MaxTimestamp);
}

export function writeTimestamp(sink: Sink, pos: number, { seconds, nanoseconds }: Timestamp): number {
  return putTimestamp(reserveExt(sink, pos), pos, seconds, nanoseconds);
}

export function refusal(value: unknown): Fault {
  const fault = unsupported(value);
  if (isBlobLike(value)) fault.hint = "use await blob.arrayBuffer()";
  if (tagOf(value) === "Promise") fault.hint = "await it";
  if (typeof value === "function") fault.hint = "leave it out, or register an extension";
  fault.trail = [value];
  return fault;
}
