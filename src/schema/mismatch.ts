// Shared by all schemas: reading the head of the next value, and making the "SCHEMA_MISMATCH" faults.

import { admit, type Cursor, charge, passHead } from "../codec/internal.js";
import { tagOf } from "../format/built-ins.js";
import { Fault, isFault, truncated } from "../format/fault.js";
import { Heap } from "../format/heap.js";
import { Kind, Lead } from "../format/lead.js";
import type { Likeness } from "../format/looks-like.js";
import { wrapperOf } from "../format/lz4-wrapper.js";
import { kindName } from "../format/names.js";
import { quote } from "../format/quote.js";
import { kindOf, lengthAt } from "../format/read/head.js";

export interface Mismatch extends Fault {
  readonly found: string;
  /** A one-value literal was wanted, which suggests that the data was meant for another member of a union. */
  isLiteral?: boolean;
}

export function schemaFault(reason: string, offset?: number): Fault {
  const fault = new Fault("SCHEMA_MISMATCH", reason, offset);
  fault.likenessAt = lz4Likeness;
  return fault;
}

export function mismatch(wanted: string, found: string, offset?: number): Mismatch {
  return Object.assign(schemaFault(`Wanted ${wanted}, found ${found}`, offset), { found });
}

/** Not by `instanceof`, since the schema that threw may belong to another copy of the library. */
export function isMismatch(thrown: unknown): thrown is Mismatch {
  return isFault(thrown) && "found" in thrown;
}

function lz4Likeness(view: DataView, start: number, end: number): Likeness | undefined {
  const type = wrapperOf(view, start, end);
  return type && ["C#'s LZ4", ` (ext ${type}); call decompress from snugpack/lz4 first`];
}

/** A short description of a value, for an error message. */
export function describe(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "bigint") return value > 1e30 || value < -1e30 ? "a huge bigint" : `${value}n`;
  if (typeof value === "function" || typeof value === "symbol") return typeof value;
  return typeof value === "object" && value !== null ? quote(tagOf(value)).slice(1, -1) : String(value);
}

export function wrongValue(wanted: string, value: unknown, offset?: number): Mismatch {
  return mismatch(wanted, describe(value), offset);
}

/** The mismatch for the value at `offset`. If its head is truncated or invalid, this throws that fault instead. */
export function wrongKind(wanted: string, cursor: Cursor, offset: number): Fault {
  cursor.pos = offset;
  return mismatch(wanted, kindName(passHead(cursor)), offset);
}

export function mergedKeys(offset: number): Fault {
  const hint = "use s.map with s.any keys, or s.any with preferMap";
  return new Fault("DUPLICATE_KEY", "Two different keys are read as one", offset, hint);
}

export function peekKind({ view, pos, end }: Cursor): Kind {
  if (pos >= end) throw truncated(pos);
  return kindOf(view.getUint8(pos));
}

export function isContainerNext(cursor: Cursor): boolean {
  const kind = peekKind(cursor);
  return kind === Kind.Array || kind === Kind.Map;
}

export function isNilNext({ view, pos, end }: Cursor): boolean {
  return pos < end && view.getUint8(pos) === Lead.Nil;
}

/** Moves past the head of a str, bin or ext, and returns its length. */
export function enterPayload(cursor: Cursor, kind: Kind, wanted: string): number {
  const offset = cursor.pos;
  if (kindOf(passHead(cursor)) !== kind) throw wrongKind(wanted, cursor, offset);
  return lengthAt(cursor.view, offset);
}

/** Moves past the head of an array or map, checks it against the limits, and returns its count. */
export function enter(cursor: Cursor, kind: Kind.Array | Kind.Map, wanted: string, depth: number): number {
  const offset = cursor.pos;
  let count =
    offset < cursor.end ? cursor.view.getUint8(offset) ^ (kind === Kind.Map ? Lead.FixMap : Lead.FixArray) : 16;
  if (count < 16) cursor.pos = offset + 1;
  else count = enterPayload(cursor, kind, wanted);
  admit(cursor, count, kind === Kind.Map, depth, offset);
  return count;
}

/** Counts a value that the schema has made up against `maxMemory`. Any object is taken to be as large as an empty Map. */
export function chargeDefault<T>(cursor: Cursor, value: T, offset: number): T {
  if (typeof value === "object" && value !== null) charge(cursor, Heap.Map, offset);
  return value;
}

/** The fault for a check that returned a promise, whose rejection must not go unhandled. */
export function asynchronous(verdict: Promise<unknown>, offset?: number): Fault {
  verdict.catch(() => {});
  return new Fault("INVALID_ARGUMENT", "An asynchronous check cannot run as bytes are read or written", offset);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && (value.constructor === Object || tagOf(value) === "Object");
}

export function checkRecord(value: unknown): Record<string, unknown> {
  if (!isRecord(value)) throw wrongValue("an object", value);
  return value;
}
