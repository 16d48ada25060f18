// The graph format, which docs/graph.md specifies. Stored data depends on every number here.

import { Fault } from "../format/fault.js";

export const VERSION = 1;

/** Deeper containers become nodes, which keeps the output within every library's limit on nesting. */
export const MAX_INLINE_DEPTH = 32;

export const enum Ext {
  Reference = 1,
  Undefined = 2,
  BigInt = 3,
  /** A string with a lone surrogate, which UTF-8 cannot hold. */
  Utf16 = 4,
  /** A missing item of an array. Only changes have it. */
  Hole = 5,
  Header = 0x47,
  ChangeHeader = 0x48,
  SnapshotHeader = 0x49,
}

export const enum NodeKind {
  Object = 0,
  Array = 1,
  /** An array with holes, further properties or a registered class. */
  KeyedArray = 2,
  Map = 3,
  Set = 4,
  Date = 5,
  RegExp = 6,
  Error = 7,
  Boxed = 8,
  ArrayBuffer = 9,
  View = 10,
  /** A value that an extension has claimed. Its ext type is a detail, so it cannot be taken for one of `Ext`. */
  Leaf = 11,
  DOMException = 12,
}

// Input can name only what these lists and the caller's `classes` hold.

export const ERROR_NAMES = [
  "Error",
  "EvalError",
  "RangeError",
  "ReferenceError",
  "SyntaxError",
  "TypeError",
  "URIError",
];

// biome-ignore format: a row for each family
export const VIEW_NAMES = [
  "DataView", "Int8Array", "Uint8Array", "Uint8ClampedArray", "Int16Array", "Uint16Array", "Int32Array", "Uint32Array",
  "Float16Array", "Float32Array", "Float64Array", "BigInt64Array", "BigUint64Array",
];

/** The properties of an error that are kept although they are not enumerable. */
export const HIDDEN_ERROR_KEYS = ["stack", "message", "cause", "errors"];

/** Whether a name is an array index. Every object keeps those first and in ascending order, however they were added. */
export function isIndex(name: string): boolean {
  const { charCodeAt } = String.prototype;
  return charCodeAt.call(name, 0) <= 0x39 && name.length <= 10 && `${+name >>> 0}` === name && name !== "4294967295";
}

export function isErrorKind(kind: NodeKind): boolean {
  return kind === NodeKind.Error || kind === NodeKind.DOMException;
}

/** The place of the first hidden key among the details of an error. */
export function firstHiddenKey(kind: NodeKind): number {
  return kind === NodeKind.Error ? 1 : 2;
}

export function isSameBytes(left: Uint8Array, right: Uint8Array): boolean {
  if (left.length !== right.length) return false;
  for (let i = 0; i < left.length; i++) if (left[i] !== right[i]) return false;
  return true;
}

export function corrupt(what: string, offset?: number): Fault {
  return new Fault("CORRUPT", `The graph has ${what}`, offset);
}
