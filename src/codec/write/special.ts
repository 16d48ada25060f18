// Writes everything but primitives, plain objects and plain arrays. Extensions come first, then `toMsgpack` or
// `toJSON`, then the built-in rules. The caller has made room for a head at `pos`.

import { isBlobLike, isDate, tagOf } from "../../format/built-ins.js";
import { binaryOf } from "../../format/bytes.js";
import { type ExtData, isExtType } from "../../format/ext-data.js";
import { callHook, Fault, unsupported } from "../../format/fault.js";
import { errorProperties, Form, formOf, isFinal, toJSONOf } from "../../format/instances.js";
import { Lead } from "../../format/lead.js";
import { toMsgpack } from "../../format/to-msgpack.js";
import { writeBytes } from "../../format/write/output.js";
import { checkFloat32, put32, putBigInt, putBinHead, putByte, putExtHead, putStrHead } from "../../format/write/put.js";
import { isRawString } from "../values/raw-string.js";
import { isTimestamp, putDate, reserveExt, type Timestamp, writeTimestamp } from "../values/timestamp.js";
import type { Float, Raw } from "../values/wrappers.js";
import { writeArray } from "./array.js";
import { writeEntries, writeObjectByOptions, writeSortedSet } from "./entries.js";
import { writeObject } from "./object.js";
import { descend, type Sink } from "./sink.js";
import { putFloat, writeValue } from "./value.js";

export interface Hooks {
  [toMsgpack]?: () => unknown;
  toJSON?: () => unknown;
}

/** Stands in for a value whose extension or hook has been called already, so that neither is called twice. */
class Resolved {
  constructor(
    readonly ext: ExtData | null | undefined,
    readonly replacement?: unknown,
    readonly isFinal = false,
  ) {}

  [toMsgpack](): unknown {
    return this.replacement;
  }
}

/**
 * Calls the `toMsgpack` or `toJSON` of `value` early, for `ignoreUndefined`, which must count a map's entries before it
 * writes them. Returns undefined if the entry is to be left out, and otherwise what to write in place of `value`.
 */
export function resolveHooks(settings: Sink["settings"], value: unknown): unknown {
  const replacer = Object(value) === value && replacerOf(settings, value as Hooks);
  if (!replacer) return value;
  const ext = claimedBy(settings, value);
  if (ext) return new Resolved(ext);
  const replacement = callHook(() => replacer.call(value));
  if (isFinal(value as object, replacer, replacement)) return new Resolved(null, replacement, true);
  const resolved = resolveHooks(settings, replacement);
  return resolved === undefined ? undefined : new Resolved(null, resolved);
}

/** The ext that an extension makes of `value`, if one handles it. */
export function claimedBy(settings: Sink["settings"], value: unknown): ExtData | null | undefined {
  const { extensions, context } = settings;
  return extensions && (value instanceof Resolved ? value.ext : callHook(() => extensions.tryToEncode(value, context)));
}

/** The `toMsgpack` or `toJSON` whose result is written in place of `value`, if there is one. */
export function replacerOf(
  { useToJSON, compatibilityMode }: Sink["settings"],
  value: Hooks,
): (() => unknown) | undefined {
  const hook = value[toMsgpack];
  if (typeof hook === "function") return hook;
  if (useToJSON === undefined) return typeof value === "object" ? toJSONOf(value) : undefined;
  // Binary data and times have formats of their own. But the old spec has no timestamps, so there a Date goes as text.
  const skipsToJSON =
    !useToJSON ||
    ArrayBuffer.isView(value) ||
    isTimestamp(value) ||
    (isDate(value) && (!compatibilityMode || Number.isNaN(value.getTime())));
  const toJSON = skipsToJSON ? undefined : value.toJSON;
  return typeof toJSON === "function" ? toJSON : undefined;
}

export function writeSpecial(sink: Sink, pos: number, value: Hooks, depth: number): number {
  const { settings } = sink;
  const ext = claimedBy(settings, value);
  if (ext) return writeExt(sink, pos, ext);
  if (typeof value === "bigint") return putBigInt(sink.view, pos, value, settings.useBigInt64);
  const replacer = replacerOf(settings, value);
  const replacement = replacer ? callHook(() => replacer.call(value)) : value;
  if (value instanceof Resolved ? value.isFinal : isFinal(value, replacer, replacement)) {
    return writeBuiltIn(sink, pos, replacement as object, depth);
  }
  // A replacement counts as a level of depth, so that an endless chain of them fails.
  descend(sink, value, depth);
  return writeValue(sink, pos, replacement, depth + 1);
}

/** Writes a value that no extension or hook has replaced. */
export function writeBuiltIn(sink: Sink, pos: number, value: object, depth: number): number {
  const { sortKeys, canonical } = sink.settings;
  switch (typeof value === "object" ? formOf(value) : Form.Opaque) {
    case Form.Binary:
      return writeBin(sink, pos, isRawString(value) ? value : (binaryOf(value) as Uint8Array));
    case Form.Date:
      return putDate(reserveExt(sink, pos), pos, value as Date);
    case Form.Array:
      return writeArray(sink, pos, value as unknown[], depth, value);
    case Form.Map: {
      const map = value as Map<unknown, unknown>;
      return writeEntries(sink, pos, map, [...map.keys()], [...map.values()], depth, sortKeys);
    }
    case Form.Set: {
      const set = value as Set<unknown>;
      return canonical ? writeSortedSet(sink, pos, set, depth) : writeArray(sink, pos, [...set], depth, set);
    }
    case Form.ExtData:
      return writeExt(sink, pos, value as ExtData);
    case Form.Timestamp:
      return writeTimestamp(sink, pos, value as Timestamp);
    case Form.Float: {
      const float = value as Float;
      if (float.bits === 32) checkFloat32(float.value);
      return putFloat(sink, pos, float.value, float.bits === 32);
    }
    case Form.Raw:
      return writeBytes(sink, pos, (value as Raw).bytes);
    case Form.Properties:
      return writeObject(sink, pos, value, depth);
    case Form.Error:
      return writeObjectByOptions(sink, pos, value, errorProperties(value), depth);
    default:
      throw refusal(value);
  }
}

function refusal(value: unknown): Fault {
  const fault = unsupported(value);
  if (isBlobLike(value)) fault.hint = "use await blob.arrayBuffer()";
  if (tagOf(value) === "Promise") fault.hint = "await it";
  if (typeof value === "function") fault.hint = "leave it out, or register an extension";
  fault.trail = [value];
  return fault;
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
  const start = isPositional
    ? putByte(view, put32(view, pos, Lead.Ext32, bytes.length), type)
    : putExtHead(view, pos, type, bytes.length);
  return writeBytes(sink, start, bytes);
}
