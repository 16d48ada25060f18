// Reads a process's first messages, while its code is "cold": not yet optimized by the engine. The main reader is slow
// until then, and a process that handles a few thousand small messages ends sooner. This one runs little JavaScript and
// fills no cache. It leaves all but well-formed, common values to the main reader, so results and errors are the same.

import { under } from "../../format/fault.js";
import { hasBuffer } from "../../format/host.js";
import { Kind, Lead } from "../../format/lead.js";
import { isOrdinaryName } from "../../format/property.js";
import { headSize, kindOf, lengthAt, numberAt } from "../../format/read/head.js";
import { decodeByHost, readUtf8 } from "../../format/read/utf8.js";
import type { Settings } from "../options/settings.js";
import { admit, type Cursor } from "./cursor.js";
import { readMalformed } from "./payload.js";
import { fillObject, readValue } from "./value.js";

const enum Cold {
  /** By then this reader has lost about as much time as the main one takes to get fast. */
  TotalBytes = 1 << 21,
  /** A larger input gets the main reader optimized by itself. */
  MaxInput = 1 << 16,
}

let coldBytesLeft: number = Cold.TotalBytes;

/** Reads a top-level value, with this reader until the process has read enough for the main one to pay. */
export function readMessage(cursor: Cursor, depth: number): unknown {
  const { pos, settings } = cursor;
  if (cursor.end - pos > Cold.MaxInput) coldBytesLeft = 0;
  if (coldBytesLeft <= 0 || !suitsColdReader(settings)) return readValue(cursor, depth);
  const value = readCold(cursor, depth);
  coldBytesLeft -= cursor.pos - pos;
  return value;
}

/** So small an input cannot reach the default `maxMemory`, which spares this reader from counting strings. */
function suitsColdReader({ plainKeys, rawStrings, useBigInt64, shortestFloat32, maxMemory }: Settings): boolean {
  return plainKeys && !(rawStrings || useBigInt64 || shortestFloat32) && maxMemory === undefined;
}

function readCold(cursor: Cursor, depth: number): unknown {
  const { bytes, view, pos } = cursor;
  const lead = bytes[pos];
  const kind = kindOf(lead);
  const start = pos + headSize(lead);
  if (start <= cursor.end && kind < Kind.Ext) {
    cursor.pos = start;
    if (lead < Lead.FixMap) return lead;
    // `Kind` starts with nil, booleans, integers and floats.
    if (kind <= Kind.Boolean) return kind === Kind.Nil ? null : lead === Lead.True;
    if (kind <= Kind.Float) return numberAt(view, pos);
    // Cold code pays for every call, so the one-byte heads do without `lengthAt`.
    const length = lead < Lead.Nil ? lead & (lead < Lead.FixStr ? 15 : 31) : lengthAt(view, pos);
    if (kind === Kind.Map) return readColdObject(cursor, length, depth, pos);
    if (kind === Kind.Array) return readColdArray(cursor, length, depth, pos);
    cursor.pos += length;
    if (kind === Kind.Str && cursor.pos <= cursor.end && length <= cursor.settings.maxStrLength) {
      // A call into Node is cheap enough to make for each string. One into a browser is not.
      const text = hasBuffer ? decodeByHost(bytes, start, cursor.pos) : readUtf8(cursor, start, cursor.pos);
      return text ?? readMalformed(cursor, start, pos);
    }
  }
  cursor.pos = pos;
  return readValue(cursor, depth);
}

function readColdArray(cursor: Cursor, count: number, depth: number, offset: number): unknown[] {
  admit(cursor, count, false, depth, offset);
  const items: unknown[] = new Array(count);
  let index = 0;
  try {
    for (; index < count; index++) items[index] = readCold(cursor, depth + 1);
  } catch (thrown) {
    throw under(thrown, index);
  }
  return items;
}

function readColdObject(cursor: Cursor, count: number, depth: number, offset: number): object {
  admit(cursor, count, true, depth, offset);
  const object: Record<string, unknown> = {};
  for (let index = 0; index < count; index++) {
    const { pos } = cursor;
    const name = kindOf(cursor.bytes[pos]) === Kind.Str && readCold(cursor, depth + 1);
    if (typeof name !== "string" || !isOrdinaryName(name)) {
      cursor.pos = pos;
      return fillObject(cursor, object, index, count, depth + 1);
    }
    try {
      object[name] = readCold(cursor, depth + 1);
    } catch (thrown) {
      throw under(thrown, name);
    }
  }
  return object;
}
