// Creates a node's object from its head, and defines its properties. Every argument comes from untrusted input.

import { copyOf } from "../format/bytes.js";
import { EXT_TIMESTAMP, ExtData } from "../format/ext-data.js";
import { callHook, type Fault } from "../format/fault.js";
import { decodeTimestampExtension } from "../index.js";
import { isOrExtends } from "./classes.js";
import { corrupt, firstHiddenKey, isErrorKind, isIndex, NodeKind } from "./format.js";
import { type Head, malformedNode } from "./heads.js";
import type { UserTypes } from "./options.js";

type Constructor = new (...parameters: unknown[]) => object;

/** The value of a leaf, which need not be an object. As in `decode`, a type without an extension gives an `ExtData`. */
export function decodeLeaf({ details }: Head, { extensions, context }: UserTypes, offset?: number): unknown {
  const type = details[0] as number;
  const payload = copyOf(details[1] as Uint8Array);
  const decode = extensions?.decoderFor(type, false) ?? (type === EXT_TIMESTAMP ? decodeTimestampExtension : undefined);
  return decode ? callHook(() => decode(payload, type, context), undefined, offset) : new ExtData(type, payload);
}

/** An object without properties or contents. `buffer` is the ArrayBuffer of a view. */
export function createEmpty(head: Head, buffer?: unknown, offset?: number): object {
  const { kind, registered } = head;
  if (registered && kind === NodeKind.Object) {
    if (registered.extendsBuiltIn) throw malformedNode(offset);
    return Object.create(registered.prototype);
  }
  let object: object;
  try {
    object = createBuiltIn(head, buffer);
  } catch {
    throw malformedNode(offset);
  }
  if (!registered) return object;
  // A class's methods work only on the built-in that it extends.
  if (!isOrExtends(registered.prototype, kind === NodeKind.Error ? Error.prototype : Object.getPrototypeOf(object)))
    throw corrupt("a class on the wrong kind of node", offset);
  return Object.setPrototypeOf(object, registered.prototype);
}

function globalClass(name: unknown): Constructor {
  return (globalThis as unknown as Record<string, Constructor>)[name as string];
}

/** Throws if the engine refuses the details. */
function createBuiltIn({ kind, details }: Head, buffer: unknown): object {
  switch (kind) {
    case NodeKind.Object:
      return {};
    case NodeKind.Array:
    case NodeKind.KeyedArray:
      return [];
    case NodeKind.Map:
      return new Map();
    case NodeKind.Set:
      return new Set();
    case NodeKind.Date:
      return new Date(details[0] as number);
    case NodeKind.RegExp:
      return new RegExp(details[0] as string, details[1] as string);
    case NodeKind.Boxed:
      return Object(details[0]);
    case NodeKind.ArrayBuffer:
      return new Uint8Array(details[0] as Uint8Array).buffer;
    case NodeKind.View:
      // The getter throws for all but a buffer. The constructor would copy any other object, or take a number for a size.
      Reflect.get(ArrayBuffer.prototype, "byteLength", buffer);
      return new (globalClass(details[0]))(buffer, details[2], details[3]);
    case NodeKind.Error:
      return withoutStack(new (globalClass(details[0]))());
    case NodeKind.DOMException:
      return withoutStack(new (globalClass("DOMException"))(details[1], details[0]));
    case NodeKind.Leaf:
      throw malformedNode();
  }
}

function withoutStack(error: { stack?: string }): object {
  // V8 holds on to the frames, and through them to the whole input, until the stack is overwritten.
  Reflect.set(error, "stack", "");
  delete error.stack;
  return error;
}

/** False for a name that would hide a built-in's method, or that the object already uses for its own contents. */
export function mayHaveProperty({ kind, registered, details }: Head, name: string): boolean {
  if (kind === NodeKind.Object || isErrorKind(kind)) return true;
  if (kind === NodeKind.Array) return name !== "length" && !isIndex(name);
  if (kind === NodeKind.KeyedArray) return name !== "length" && !(isIndex(name) && +name >= (details[0] as number));
  if (!registered) return false;
  const first = details[0];
  if (kind === NodeKind.RegExp) return name !== "lastIndex";
  // A typed array treats any numeric string, even "1.5" or "-0", as an element index.
  if (kind === NodeKind.View) return first === "DataView" || !isNumeric(name);
  if (kind === NodeKind.Boxed && typeof first === "string")
    return name !== "length" && !(isIndex(name) && +name < first.length);
  return true;
}

function isNumeric(name: string): boolean {
  return name === "-0" || (name.length < 32 && `${+name}` === name);
}

export function misplacedProperty(offset?: number): Fault {
  return corrupt("properties that its node cannot have", offset);
}

/** With an index this high, V8 keeps an object's elements in a hash table, and allocates nothing for gaps. */
const SPARSE_INDEX = 2 ** 32 - 2;

/** Call it before the object has elements. An array is left with the greatest possible length. */
export function makeSparse(object: object): void {
  Reflect.defineProperty(object, SPARSE_INDEX, { value: 0, configurable: true });
  Reflect.deleteProperty(object, SPARSE_INDEX);
}

/** Defines and does not assign, so that no setter of a registered class runs on the input. */
export function defineProperty(object: object, { kind, details }: Head, name: string, value: unknown): void {
  const enumerable = !(isErrorKind(kind) && details.includes(name, firstHiddenKey(kind)));
  Object.defineProperty(object, name, { value, enumerable, writable: true, configurable: true });
}
