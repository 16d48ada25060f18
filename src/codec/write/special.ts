// Writes everything but primitives, plain objects and plain arrays. Extensions come first, then `toMsgpack` or
// `toJSON`, then the built-in rules. The caller has made room for a head at `pos`.

import { isBlobLike, isDate, isMap, isOpaque, isSet, tagOf } from "../../format/built-ins.js";
import { binaryOf } from "../../format/bytes.js";
import { type ExtData, isExtData, isExtType } from "../../format/ext-data.js";
import { callHook, Fault, unsupported } from "../../format/fault.js";
import { Lead } from "../../format/lead.js";
import { toMsgpack } from "../../format/to-msgpack.js";
import { writeBytes } from "../../format/write/output.js";
import { put32, putBigInt, putBinHead, putByte, putExtHead, putStrHead } from "../../format/write/put.js";
import { isRawString } from "../values/raw-string.js";
import { isTimestamp, putDate, reserveExt, writeTimestamp } from "../values/timestamp.js";
import { writeArray } from "./array.js";
import { writeEntries, writeSortedSet } from "./entries.js";
import { writeObject } from "./object.js";
import { descend, type Sink } from "./sink.js";
import { writeValue } from "./value.js";

export interface Hooks {
  [toMsgpack]?: () => unknown;
  /** The method of our own wrapper classes. Under a symbol, it would keep bundlers from dropping them. */
  snugpackWrite?: (sink: Sink, pos: number) => number;
  toJSON?: () => unknown;
}

/** Stands in for a value whose extension or hook has been called already, so that neither is called twice. */
class Resolved {
  constructor(
    readonly ext: ExtData | null | undefined,
    readonly replacement?: unknown,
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
  if (replacement === value) return value;
  const resolved = resolveHooks(settings, replacement);
  return resolved === undefined ? undefined : new Resolved(null, resolved);
}

/** The ext that an extension makes of `value`, if one handles it. */
export function claimedBy(settings: Sink["settings"], value: unknown): ExtData | null | undefined {
  const { extensions, context } = settings;
  return extensions && (value instanceof Resolved ? value.ext : callHook(() => extensions.tryToEncode(value, context)));
}

/** The `toMsgpack` or `toJSON` whose result is written in place of `value`, if there is one. */
export function replacerOf(settings: Sink["settings"], value: Hooks): (() => unknown) | undefined {
  // Binary data and times have formats of their own. But the old spec has no timestamps, so there a Date goes as text.
  const skipsToJSON =
    !settings.useToJSON ||
    ArrayBuffer.isView(value) ||
    isTimestamp(value) ||
    (isDate(value) && (!settings.compatibilityMode || Number.isNaN(value.getTime())));
  const hook = value[toMsgpack] ?? (skipsToJSON ? undefined : value.toJSON);
  return typeof hook === "function" ? hook : undefined;
}

export function writeSpecial(sink: Sink, pos: number, value: Hooks, depth: number): number {
  const { settings } = sink;
  const ext = claimedBy(settings, value);
  if (ext) return writeExt(sink, pos, ext);
  if (typeof value === "bigint") return putBigInt(sink.view, pos, value, settings.useBigInt64);
  const replacer = replacerOf(settings, value);
  if (replacer) {
    const replacement = callHook(() => replacer.call(value));
    if (replacement !== value) {
      // A replacement counts as a level of depth, so that an endless chain of them fails.
      descend(sink, value, depth);
      return writeValue(sink, pos, replacement, depth + 1);
    }
  }
  return writeBuiltIn(sink, pos, value, depth);
}

/** Writes a value that no extension or hook has replaced. */
export function writeBuiltIn(sink: Sink, pos: number, value: Hooks, depth: number): number {
  const { settings } = sink;
  if (typeof value !== "object") throw unsupportedWithAdvice(value);
  if (value instanceof Uint8Array) return writeBin(sink, pos, value);
  if (isDate(value)) return putDate(reserveExt(sink, pos), pos, value);
  if (Array.isArray(value)) return writeArray(sink, pos, value, depth, value);
  if (isExtData(value)) return writeExt(sink, pos, value);
  if (typeof value.snugpackWrite === "function") return value.snugpackWrite(sink, pos);
  if (isTimestamp(value)) return writeTimestamp(sink, pos, value);

  if (isMap(value))
    return writeEntries(sink, pos, value, [...value.keys()], [...value.values()], depth, settings.sortKeys);
  if (isSet(value))
    return settings.canonical
      ? writeSortedSet(sink, pos, value, depth)
      : writeArray(sink, pos, [...value], depth, value);
  if (tagOf(value) !== "Object") {
    const binary = binaryOf(value);
    if (binary) return writeBin(sink, pos, binary);
    if (isOpaque(value)) throw unsupportedWithAdvice(value);
  }
  return writeObject(sink, pos, value, depth);
}

function unsupportedWithAdvice(value: unknown): Fault {
  let advice: string | undefined;
  if (isBlobLike(value)) advice = "use await blob.arrayBuffer()";
  if (tagOf(value) === "Promise") advice = "await it";
  if (typeof value === "function") advice = "leave it out, or register an extension";
  const fault = unsupported(value, advice);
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
