// Takes apart the objects that are neither plain objects nor plain arrays. A subclass may override its tag, its getters
// and its iterator, so built-ins are read from their internal slots, through the base class's methods.

import { isTimestamp, Timestamp } from "../codec/values/timestamp.js";
import { isFloat, isRaw } from "../codec/values/wrappers.js";
import { isDate, isMap, isOpaque, isSet, tagOf } from "../format/built-ins.js";
import { ExtData, isExtData } from "../format/ext-data.js";
import { Fault } from "../format/fault.js";
import { quote } from "../format/quote.js";
import { ERROR_NAMES, HIDDEN_ERROR_KEYS, NodeKind } from "./format.js";

export interface Description {
  readonly kind: NodeKind;
  /** What the reader needs to make the object, before its contents. A buffer's detail is a view of its bytes. */
  readonly details: readonly unknown[];
  /** The properties to store. */
  readonly names: readonly string[];
}

/** Stands in for the ArrayBuffer of a Node Buffer, which is often a pool that holds other data too. */
export class BufferSlice {
  constructor(readonly view: Uint8Array) {}
}

export function unsupported(value: unknown): Fault {
  const type = quote(typeof value === "object" ? tagOf(value) : typeof value);
  return new Fault("UNSUPPORTED_TYPE", `A graph cannot hold the type ${type}; convert the value first`);
}

/** As in `structuredClone`, a built-in's own properties are dropped, unless its class is `registered`. */
export function describe(value: object, registered: boolean): Description {
  if (Array.isArray(value)) return { kind: NodeKind.KeyedArray, details: [value.length], names: Object.keys(value) };
  if (ArrayBuffer.isView(value)) return describeView(value, registered);
  if (value instanceof BufferSlice) return { kind: NodeKind.ArrayBuffer, details: [value.view], names: [] };
  const tag = tagOf(value);
  const isOrdinary = tag === "Object" && !(Symbol.toStringTag in value);
  const builtIn = isOrdinary ? undefined : describeBuiltIn(value, tag, registered);
  if (builtIn) return builtIn;
  const names = Object.keys(value);
  if (isError(value, tag)) return describeError(value, names);
  if (registered ? tag !== "Object" && names.length === 0 : isOpaque(value)) throw unsupported(value);
  if (!registered) refuseCodecValue(value);
  return { kind: NodeKind.Object, details: [], names };
}

/** This copy's `Timestamp` and `ExtData` come back as plain objects, like any class that is not registered. */
function refuseCodecValue(value: object): void {
  if (isRaw(value) || isFloat(value))
    throw new Fault("UNSUPPORTED_TYPE", "A graph cannot hold a Raw, float32 or float64; pass the value itself");
  if ((isTimestamp(value) || isExtData(value)) && !((value as object) instanceof Timestamp || value instanceof ExtData))
    throw new Fault("UNSUPPORTED_TYPE", "The value is from another copy of snugpack; add that copy's class to classes");
}

/** What a getter or method of the built-in gives for `value`, or undefined if `value` lacks the slot that it reads. */
function readSlot(Base: { readonly prototype: object }, name: string, value: object): unknown {
  try {
    const member: unknown = Reflect.get(Base.prototype, name, value);
    return typeof member === "function" ? member.call(value) : member;
  } catch {
    return undefined;
  }
}

function describeBuiltIn(value: object, tag: string, registered: boolean): Description | undefined {
  const node = (kind: NodeKind, details: unknown[], elements = 0): Description => ({
    kind,
    details,
    names: registered ? Object.keys(value).slice(elements) : [],
  });
  // A proxy or a look-alike has no slots, and is read through its own methods. A registered class that has only
  // the tag counts as an ordinary object, since the reader could not give its prototype to a built-in.
  const isA = (Base: { readonly prototype: object; readonly name: string }, slot: string): boolean =>
    (tag === Base.name && !registered) || readSlot(Base, slot, value) !== undefined;

  if (isMap(value) && (value instanceof Map || isA(Map, "size"))) return node(NodeKind.Map, []);
  if (isSet(value) && (value instanceof Set || isA(Set, "size"))) return node(NodeKind.Set, []);
  if (isDate(value) && isA(Date, "getTime"))
    return node(NodeKind.Date, [readSlot(Date, "getTime", value) ?? value.getTime()]);
  if ((value instanceof RegExp || tag === "RegExp") && isA(RegExp, "source")) {
    const { source, flags } = new RegExp(value as RegExp);
    return node(NodeKind.RegExp, [source, flags]);
  }
  if (
    (value instanceof ArrayBuffer || tag === "ArrayBuffer") &&
    readSlot(ArrayBuffer, "byteLength", value) !== undefined
  )
    return node(NodeKind.ArrayBuffer, [new Uint8Array(value as ArrayBuffer)]);
  for (const Box of [Boolean, Number, String, BigInt]) {
    const primitive = value instanceof Box || tag === Box.name ? readSlot(Box, "valueOf", value) : undefined;
    if (primitive !== undefined)
      return node(NodeKind.Boxed, [primitive], typeof primitive === "string" ? primitive.length : 0);
  }
  return undefined;
}

function describeView(view: ArrayBufferView, registered: boolean): Description {
  const typedArray: object = Object.getPrototypeOf(Uint8Array.prototype);
  const name: string | undefined = Reflect.get(typedArray, Symbol.toStringTag, view);
  const base = name ? typedArray : DataView.prototype;
  const buffer: ArrayBuffer = Reflect.get(base, "buffer", view);
  const offset: number = Reflect.get(base, "byteOffset", view);
  const length: number = Reflect.get(base, name ? "length" : "byteLength", view);
  const isNodeBuffer = name === "Uint8Array" && typeof (view as { readUInt8?: unknown }).readUInt8 === "function";
  const place = isNodeBuffer ? [new BufferSlice(new Uint8Array(buffer, offset, length)), 0] : [buffer, offset];
  // The elements come first among a typed array's keys.
  const names = registered ? Object.keys(view).slice(name ? length : 0) : [];
  return { kind: NodeKind.View, details: [name ?? "DataView", ...place, length], names };
}

/** Errors have no method that proves their type. A DOMException keeps its state in getters, so it does not count. */
function isError(value: object, tag: string): boolean {
  if (!(Symbol.toStringTag in value)) return tag === "Error";
  const { DOMException } = globalThis as { DOMException?: new () => object };
  return value instanceof Error && !(DOMException && value instanceof DOMException);
}

function describeError(error: object, enumerable: readonly string[]): Description {
  const hidden = HIDDEN_ERROR_KEYS.filter((key) => Object.getOwnPropertyDescriptor(error, key)?.enumerable === false);
  const { name } = Object.getPrototypeOf(error) ?? error;
  return {
    kind: NodeKind.Error,
    details: [ERROR_NAMES.includes(name) ? name : "Error", ...hidden],
    names: [...hidden, ...enumerable],
  };
}

/**
 * Whether a Map or Set keeps its contents outside its slot, as a proxy or an Immer draft does. A registered class comes
 * back with its own properties and methods, so it needs only what is in the slot.
 */
function keepsContentsElsewhere(Base: typeof Map | typeof Set, value: object, registered: boolean): boolean {
  const size = readSlot(Base, "size", value) as number | undefined;
  return size === undefined || (!registered && (size === 0 || (value as Set<unknown>).size > size));
}

export function entriesOf(value: object, registered: boolean): Iterable<[unknown, unknown]> {
  const map = value as Map<unknown, unknown>;
  if (!keepsContentsElsewhere(Map, map, registered)) return Map.prototype.entries.call(map);
  if (readSlot(Map, "size", map) === undefined) return map;
  // The methods that `encode` calls. A subclass does not always override its iterator too.
  const values = [...map.values()];
  return Array.from(map.keys(), (key, i) => [key, values[i]]);
}

export function membersOf(value: object, registered: boolean): Iterable<unknown> {
  const set = value as Set<unknown>;
  return keepsContentsElsewhere(Set, set, registered) ? set : Set.prototype.values.call(set);
}

/** The items of an array, or undefined if it has holes or named properties. */
export function denseItemsOf(array: readonly unknown[]): unknown[] | undefined {
  const items = Object.values(array);
  if (items.length !== array.length) return undefined;
  // As many holes as named properties give the same count.
  const hasHole = Array.prototype.includes.call(array, undefined) && items.some((_, index) => !(index in array));
  return hasHole ? undefined : items;
}
