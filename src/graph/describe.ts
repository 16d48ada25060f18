// Takes apart the objects that are neither plain objects nor plain arrays. A subclass may override its tag, its getters
// and its iterator, so built-ins are read from their internal slots, through the base class's methods.

import { hasOwn, isDate, isMap, isOpaque, isSet, tagOf } from "../format/built-ins.js";
import { withinLength } from "../format/bytes.js";
import { Fault, under } from "../format/fault.js";
import { Form, formOf, hasOnlyPrivateState } from "../format/instances.js";
import { quote } from "../format/quote.js";
import { ERROR_NAMES, HIDDEN_ERROR_KEYS, NodeKind } from "./format.js";
import { BufferSlice, type Place } from "./views.js";

export interface Description {
  readonly kind: NodeKind;
  /** What the reader needs to make the object, before its contents. A buffer's detail is a view of its bytes. */
  readonly details: readonly unknown[];
  /** The properties to store. */
  readonly names: readonly string[];
  /** Of a view. */
  readonly place?: Place;
}

/** Stands for a value that an extension has claimed. */
export class Leaf {
  constructor(
    readonly type: number,
    readonly payload: Uint8Array,
  ) {}
}

/** Whether the writer made this object, which no class of the user's can then apply to. */
export function isStandIn(value: object): boolean {
  return value instanceof Leaf || value instanceof BufferSlice;
}

function refusal(what: string, hint: string): Fault {
  return new Fault("UNSUPPORTED_TYPE", `A graph cannot hold ${what}`, undefined, hint);
}

export function unsupported(value: unknown): Fault {
  const type = quote(typeof value === "object" ? tagOf(value) : typeof value);
  return refusal(`the type ${type}`, "use an extension, or convert the value first");
}

/** As in `structuredClone`, a built-in's own properties are dropped, unless its class is `registered`. */
export function describe(value: object, registered: boolean): Description {
  if (Array.isArray(value)) return { kind: NodeKind.KeyedArray, details: [value.length], names: Object.keys(value) };
  if (ArrayBuffer.isView(value)) return describeView(value, registered);
  if (value instanceof BufferSlice) return { kind: NodeKind.ArrayBuffer, details: [value.bytes()], names: [] };
  if (value instanceof Leaf) return { kind: NodeKind.Leaf, details: [value.type, value.payload], names: [] };
  const tag = tagOf(value);
  const hasOwnTag = Symbol.toStringTag in value;
  const builtIn = tag === "Object" && !hasOwnTag ? undefined : describeBuiltIn(value, tag, registered);
  if (builtIn) return builtIn;
  const names = Object.keys(value);
  if (isDOMException(value, tag)) return describeDOMException(value as Error, names);
  if (value instanceof Error || (tag === "Error" && !hasOwnTag)) return describeError(value, names, registered);
  if (registered ? tag !== "Object" && names.length === 0 : isOpaque(value)) throw unsupported(value);
  if (names.length === 0 && hasOnlyPrivateState(value) && (!registered || needsConstructor(value)))
    throw refusal(
      "an instance whose state is private",
      registered ? "use an extension" : "use an extension or toMsgpack",
    );
  const form = !registered && "snugpackBrand" in value ? formOf(value) : undefined;
  if (form === Form.Raw || form === Form.Float) throw refusal("a Raw, float32 or float64", "pass the value itself");
  return { kind: NodeKind.Object, details: [], names };
}

/** Whether a getter that works on `value` would not on the reader's instance, which no constructor has run for. */
function needsConstructor(value: object): boolean {
  const prototypes = chainOf(value).slice(1, -1);
  const blank: object = Object.create(prototypes[0] ?? null);
  const getters = prototypes.flatMap((each) => Object.values(Object.getOwnPropertyDescriptors(each)));
  return getters.some(({ get }) => get && !givesValue(get, blank) && givesValue(get, value));
}

function givesValue(getter: () => unknown, object: object): boolean {
  try {
    return getter.call(object) !== undefined;
  } catch {
    return false;
  }
}

/** An object and its prototypes, nearest first. */
function chainOf(value: object): object[] {
  const chain: object[] = [];
  for (let link: object | null = value; link; link = Object.getPrototypeOf(link)) chain.push(link);
  return chain;
}

/** Whether the graph stores this object by its internal slots, though it is no array, view or error. */
export function isBuiltIn(value: object): boolean {
  return describeBuiltIn(value, tagOf(value), false) !== undefined;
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
  const start: number = Reflect.get(base, "byteOffset", view);
  const fullLength: number = Reflect.get(base, name ? "length" : "byteLength", view);
  const elementSize: number = name ? Reflect.get(globalThis, name).BYTES_PER_ELEMENT : 1;
  const isNodeBuffer = name === "Uint8Array" && "readUInt8" in view;
  // lmdb-js reuses one large Buffer, and marks the part in use with an own `length`.
  const length = isNodeBuffer ? withinLength(view as ArrayBufferView as Uint8Array).length : fullLength;
  const end = start + length * elementSize;
  const bufferSize = readSlot(ArrayBuffer, "byteLength", buffer);
  // A copy of shared memory would not be shared. A Buffer is taken for its bytes alone.
  if (bufferSize === undefined && !isNodeBuffer) throw under(unsupported(buffer), "buffer");
  return {
    kind: NodeKind.View,
    details: [name ?? "DataView", buffer, start, length],
    // The elements come first among a typed array's keys.
    names: registered ? Object.keys(view).slice(name ? fullLength : 0) : [],
    place: { buffer, start, end, elementSize, isWhole: start === 0 && end === bufferSize },
  };
}

function hiddenKeysOf(error: object): string[] {
  return HIDDEN_ERROR_KEYS.filter((key) => Object.getOwnPropertyDescriptor(error, key)?.enumerable === false);
}

function describeError(error: object, enumerable: readonly string[], registered: boolean): Description {
  const hidden = hiddenKeysOf(error);
  const names = [...hidden, ...enumerable];
  const chain = chainOf(error);
  const classNames = chain.map((link) => Object.getOwnPropertyDescriptor(link, "name")?.value);
  const standard = classNames.findIndex((name, i) => i > 0 && ERROR_NAMES.includes(name));
  // A name or message that the reader's class would not give is stored as a property.
  const lost = chain.slice(0, registered ? 1 : standard);
  for (const key of ["name", "message"])
    if (!names.includes(key) && lost.some((link) => hasOwn(link, key))) names.push(key);
  return { kind: NodeKind.Error, details: [classNames[standard] ?? "Error", ...hidden], names };
}

function isDOMException(value: object, tag: string): boolean {
  const { DOMException } = globalThis as { DOMException?: new () => object };
  return tag === "DOMException" || (DOMException !== undefined && value instanceof DOMException);
}

function describeDOMException(error: Error, enumerable: readonly string[]): Description {
  const hidden = hiddenKeysOf(error);
  const details = [`${error.name}`, `${error.message}`, ...hidden];
  return { kind: NodeKind.DOMException, details, names: [...hidden, ...enumerable] };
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

/** Whether an array with these `Object.values` has neither holes nor named properties. It runs no getter. */
export function isDense(array: readonly unknown[], values: readonly unknown[]): boolean {
  if (values.length !== array.length) return false;
  // As many holes as named properties give the same count.
  for (let i = 0; i < values.length; i++) if (!(i in array)) return false;
  return true;
}

export function changedKeys(): Fault {
  return new Fault("INVALID_DATA", "A getter changed the keys");
}
