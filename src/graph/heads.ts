// Reads what the graph format and the change format share: the header, scalar values, and the heads of nodes.

import { admit, type Cursor, charge, passHead, passPayload, readValue } from "../codec/internal.js";
import { EXT_TIMESTAMP, isExtType } from "../format/ext-data.js";
import { Fault, overLimit } from "../format/fault.js";
import { Kind } from "../format/lead.js";
import { quote } from "../format/quote.js";
import { kindOf, lengthAt } from "../format/read/head.js";
import type { RegisteredClass } from "./classes.js";
import { corrupt, ERROR_NAMES, Ext, firstHiddenKey, HIDDEN_ERROR_KEYS, NodeKind, VIEW_NAMES } from "./format.js";
import { readPrimitive, readReference } from "./primitives.js";

/** What is needed to create an empty object: its kind, its class, and validated `details` such as a Date's time. */
export interface Head {
  readonly kind: NodeKind;
  readonly registered: RegisteredClass | undefined;
  readonly details: readonly unknown[];
}

/** Gives what a reference to this number stands for, and throws if it may not be used. */
export type Resolve = (node: number) => unknown;

export function noSuchNode(): Fault {
  return corrupt("a reference to no node");
}

export interface Header {
  readonly parts: number;
  readonly type: number;
  readonly version: number;
}

/** Reads the start of `[ext holding a version, ...]`. Undefined if the input is something else. */
export function readHeader(cursor: Cursor): Header | undefined {
  const { view } = cursor;
  const parts = kindOf(passHead(cursor)) === Kind.Array ? lengthAt(view, 0) : 0;
  const offset = cursor.pos;
  if (parts === 0 || kindOf(passHead(cursor)) !== Kind.Ext || lengthAt(view, offset) !== 1) return undefined;
  const start = passPayload(cursor, 1, offset, "", 1);
  return { parts, type: view.getInt8(start - 1), version: view.getUint8(start) };
}

export function nextKind(cursor: Cursor): Kind {
  return cursor.pos < cursor.end ? kindOf(cursor.view.getUint8(cursor.pos)) : Kind.Invalid;
}

/** Skips the header of a container, and returns its count unchecked. Nothing may be allocated by that count. */
export function open(cursor: Cursor, kind: Kind.Array | Kind.Map): number {
  const offset = cursor.pos;
  if (kindOf(passHead(cursor)) !== kind)
    throw corrupt(`no ${kind === Kind.Map ? "map" : "array"} where one belongs`, offset);
  return lengthAt(cursor.view, offset);
}

/** As `open`, with the count checked against the limits. */
export function enter(cursor: Cursor, kind: Kind.Array | Kind.Map, depth = 0): number {
  const offset = cursor.pos;
  const count = open(cursor, kind);
  admit(cursor, count, kind === Kind.Map, depth, offset);
  return count;
}

export function decodeExt(data: Uint8Array, type: number, resolve: Resolve): unknown {
  return type === Ext.Reference ? resolve(readReference(data)) : readPrimitive(data, type);
}

/** A primitive, a reference, or a timestamp as a Date. */
export function readScalar(cursor: Cursor, resolve: Resolve): unknown {
  const { pos, view } = cursor;
  const kind = nextKind(cursor);
  if (kind === Kind.Array || kind === Kind.Map || kind === Kind.Bin) throw corrupt("a value out of place", pos);
  if (kind !== Kind.Ext) return readValue(cursor, 0);
  passHead(cursor);
  const type = view.getInt8(cursor.pos - 1);
  if (type === EXT_TIMESTAMP) {
    cursor.pos = pos;
    return readValue(cursor, 0);
  }
  const start = passPayload(cursor, lengthAt(view, pos), pos, "maxExtLength", cursor.settings.maxExtLength);
  charge(cursor, cursor.pos - start, pos);
  return decodeExt(cursor.bytes.subarray(start, cursor.pos), type, resolve);
}

/** A view of the input, which must not outlive the call. */
export function readBytes(cursor: Cursor, option: "maxBinLength" | "maxExtLength" = "maxBinLength"): Uint8Array {
  const offset = cursor.pos;
  if (nextKind(cursor) !== Kind.Bin) throw corrupt("no bin where one belongs", offset);
  passHead(cursor);
  const start = passPayload(cursor, lengthAt(cursor.view, offset), offset, option, cursor.settings[option]);
  return cursor.input.subarray(start, cursor.pos);
}

const NO_DETAILS: readonly unknown[] = [];

/** By kind: the heads that are nothing but their kind. */
export const BARE_HEADS = /* @__PURE__ */ Array.from(
  { length: NodeKind.Set + 1 },
  (_, kind): Head => ({ kind, registered: undefined, details: NO_DETAILS }),
);

/** A DOMException's head is the longest: its name, its message, and each hidden key once. */
const MAX_DETAILS = 6;

/** The heap that V8 takes for an empty object and its head, beyond what its body counts. */
const NODE_MEMORY: Record<NodeKind, number> = {
  [NodeKind.Object]: 64,
  [NodeKind.Array]: 128,
  [NodeKind.KeyedArray]: 240,
  [NodeKind.Map]: 160,
  [NodeKind.Set]: 128,
  [NodeKind.Date]: 160,
  [NodeKind.RegExp]: 160,
  [NodeKind.Error]: 360,
  [NodeKind.Boxed]: 96,
  [NodeKind.ArrayBuffer]: 280,
  [NodeKind.View]: 200,
  [NodeKind.Leaf]: 400,
  [NodeKind.DOMException]: 400,
};

/** Only a view's buffer may be a reference, and it is not copied, so a head costs no more than its own bytes. */
export function readHead(cursor: Cursor, classes: ReadonlyMap<string, RegisteredClass>, resolveBuffer: Resolve): Head {
  const offset = cursor.pos;
  const count = nextKind(cursor) === Kind.Array ? open(cursor, Kind.Array) : 1;
  if (count < 1 || count > 2 + MAX_DETAILS) throw malformedNode(offset);
  const kind = readScalar(cursor, resolveBuffer) as NodeKind;
  const className = count > 1 ? readScalar(cursor, resolveBuffer) : null;
  const registered = classes.get(className as string);
  if (typeof className === "string" && !registered)
    throw new Fault("UNSUPPORTED_TYPE", `The class ${quote(className)} is not in the classes option`, offset);
  const details: unknown[] = [];
  let byteCount = 0;
  for (let i = 2; i < count; i++) {
    const isBytes = kind === NodeKind.ArrayBuffer || (kind === NodeKind.Leaf && i > 2);
    const bytes = isBytes && readBytes(cursor, kind === NodeKind.Leaf ? "maxExtLength" : "maxBinLength");
    details.push(bytes || readScalar(cursor, resolveBuffer));
    if (bytes) byteCount += bytes.length;
  }
  if ((className !== null && (!registered || kind === NodeKind.Leaf)) || !areValidDetails(kind, details))
    throw malformedNode(offset);
  charge(cursor, NODE_MEMORY[kind] + byteCount, offset);
  const { maxArrayLength } = cursor.settings;
  if (kind === NodeKind.KeyedArray && (details[0] as number) > maxArrayLength)
    throw overLimit("maxArrayLength", maxArrayLength, offset);
  if (kind === NodeKind.RegExp) checkGroups(details[0] as string, cursor.settings.maxDepth, offset);
  // An array that grew by `push` has spare slots. A copy has none.
  return count === 1 ? BARE_HEADS[kind] : { kind, registered, details: details.slice() };
}

/** However low `maxDepth` is, groups may nest this deep. */
const MIN_GROUP_DEPTH = 1000;

/** At each backreference V8 looks through all the open groups, so deep nesting would take quadratic time. */
function checkGroups(pattern: string, maxDepth: number, offset: number): void {
  const limit = Math.max(maxDepth, MIN_GROUP_DEPTH);
  let depth = 0;
  let isInClass = false;
  for (let i = 0; pattern.length > limit && i < pattern.length; i++) {
    const character = pattern[i];
    if (character === "\\") i++;
    else if (isInClass || character === "[") isInClass = character !== "]";
    else if (character === ")") depth--;
    else if (character === "(" && ++depth > limit) throw overLimit("maxDepth", limit, offset);
  }
}

export function malformedNode(offset?: number): Fault {
  return corrupt("a malformed node", offset);
}

export function isLength(value: unknown): value is number {
  return typeof value === "number" && value >>> 0 === value;
}

function areHiddenKeys(keys: readonly unknown[]): boolean {
  return keys.every((key, i) => HIDDEN_ERROR_KEYS.includes(key as string) && keys.indexOf(key) === i);
}

function areValidDetails(kind: NodeKind, details: readonly unknown[]): boolean {
  const count = details.length;
  const first = details[0];
  switch (kind) {
    case NodeKind.Object:
    case NodeKind.Array:
    case NodeKind.Map:
    case NodeKind.Set:
      return count === 0;
    case NodeKind.KeyedArray:
      return count === 1 && isLength(first);
    case NodeKind.Date:
      return count === 1 && typeof first === "number";
    case NodeKind.RegExp:
      return count === 2 && typeof first === "string" && typeof details[1] === "string";
    case NodeKind.Error:
      return ERROR_NAMES.includes(first as string) && areHiddenKeys(details.slice(firstHiddenKey(kind)));
    case NodeKind.DOMException:
      return (
        typeof first === "string" &&
        typeof details[1] === "string" &&
        areHiddenKeys(details.slice(firstHiddenKey(kind)))
      );
    case NodeKind.Leaf:
      return count === 2 && typeof first === "number" && isExtType(first);
    case NodeKind.Boxed:
      return count === 1 && ["boolean", "number", "string", "bigint"].includes(typeof first);
    case NodeKind.ArrayBuffer:
      return count === 1;
    case NodeKind.View:
      return count === 4 && VIEW_NAMES.includes(first as string) && isLength(details[2]) && isLength(details[3]);
    default:
      return false;
  }
}
