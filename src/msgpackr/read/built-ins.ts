// Reads the classes that msgpackr writes under `moreTypes`: Set, RegExp, Error, typed arrays and buffers.

import { admit, type Cursor, charge } from "../../codec/internal.js";
import { under, withinEngineLimits } from "../../format/fault.js";
import { Heap } from "../../format/heap.js";
import { type BigIntCounts, countBigInt } from "./maps.js";
import { malformed, type ReadState, type Slot } from "./state.js";
import { checkDepth, passArrayHead, readValue } from "./value.js";

/** Estimates for `maxMemory`, in bytes. */
const enum BuiltInHeap {
  /** Beyond what an array's item takes. */
  SetMember = 32,
  RegExp = 256,
  /** With the ten frames of its stack trace. */
  Error = 800,
}

export function readSet(cursor: Cursor, depth: number, state: ReadState, offset: number, slot?: Slot): Set<unknown> {
  const count = passArrayHead(cursor, "a Set");
  admit(cursor, count, false, depth, offset);
  charge(cursor, Heap.Map + count * BuiltInHeap.SetMember, offset);
  const set = new Set<unknown>();
  if (slot) slot.value = set;
  let bigInts: BigIntCounts | undefined;
  let index = 0;
  try {
    for (; index < count; index++) {
      const { pos } = cursor;
      const member = readValue(cursor, depth + 1, state);
      if (typeof member === "bigint") bigInts = countBigInt(bigInts, member, pos);
      withinEngineLimits(() => set.add(member));
    }
  } catch (thrown) {
    throw under(thrown, index);
  }
  return set;
}

export function readRegExp(cursor: Cursor, depth: number, state: ReadState, offset: number): RegExp {
  checkDepth(cursor, depth, offset);
  charge(cursor, BuiltInHeap.RegExp, offset);
  if (passArrayHead(cursor, "a RegExp") === 2) {
    const source = readValue(cursor, depth + 1, state);
    const flags = readValue(cursor, depth + 1, state);
    try {
      if (typeof source === "string" && typeof flags === "string") return new RegExp(source, flags);
    } catch (thrown) {
      throw thrown instanceof SyntaxError ? malformed("a RegExp that this engine refuses", offset) : thrown;
    }
  }
  throw malformed("a RegExp that is not a source and flags", offset);
}

/** An array of name and message, then cause and an AggregateError's errors if the writer's version has them. */
export function readError(cursor: Cursor, depth: number, state: ReadState, offset: number, slot?: Slot): Error {
  checkDepth(cursor, depth, offset);
  const count = passArrayHead(cursor, "an Error");
  if (count < 2 || count > 4) throw malformed(`an Error of ${count} parts`, offset);
  charge(cursor, BuiltInHeap.Error, offset);
  const readPart = (key: string): unknown => {
    try {
      return readValue(cursor, depth + 1, state);
    } catch (thrown) {
      throw under(thrown, key);
    }
  };
  const error = newError(readPart("name"));
  if (slot) slot.value = error;
  const message = readPart("message");
  // An object is not converted to a string, which would run its methods or expand its pointers.
  const isScalar = message === null || typeof message === "number" || typeof message === "boolean";
  if (message !== undefined) define(error, "message", isScalar ? `${message}` : message);
  if (count > 2) define(error, "cause", readPart("cause"));
  if (count > 3) define(error, "errors", readPart("errors"));
  return error;
}

function newError(name: unknown): Error {
  const Class = [Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError].find(
    (each) => each.name === name,
  );
  if (Class) return new Class();
  if (name === "AggregateError" && typeof AggregateError === "function") return new AggregateError([]);
  return define(new Error(), "name", name, true);
}

/** Assignment would fail where `Error.prototype` is frozen. */
function define(error: Error, key: string, value: unknown, enumerable = false): Error {
  return Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
}

/** Indexed by the first byte of the payload. */
// biome-ignore format: a row for each width
const TYPED_ARRAYS = [
  "Int8Array", "Uint8Array", "Uint8ClampedArray",
  "Int16Array", "Uint16Array",
  "Int32Array", "Uint32Array", "Float32Array",
  "Float64Array", "BigInt64Array", "BigUint64Array",
] as const;

const enum Code {
  ArrayBuffer = 16,
  DataView = 17,
}

/** A copy of the buffer or view from `start` to the cursor. Undefined if the payload names none. */
export function binaryAt(cursor: Cursor, start: number, offset: number): object | undefined {
  const { bytes, pos } = cursor;
  const code = bytes[start];
  if (code >= TYPED_ARRAYS.length && code !== Code.ArrayBuffer && code !== Code.DataView) return undefined;
  charge(cursor, Heap.Bytes + pos - start, offset);
  const { buffer } = bytes.slice(start + 1, pos);
  if (code === Code.ArrayBuffer) return buffer;
  if (code === Code.DataView) return new DataView(buffer);
  const Class = globalThis[TYPED_ARRAYS[code]];
  if (buffer.byteLength % Class.BYTES_PER_ELEMENT !== 0)
    throw malformed(`a ${Class.name} that ends inside an element`, offset);
  return new Class(buffer);
}
