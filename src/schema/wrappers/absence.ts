// Schemas for a value that may be missing or nil: optional, nullable and withDefault.

import {
  type Cursor,
  decodeSettings,
  decodeWhole,
  encodeSettings,
  encodeWhole,
  writeValue,
} from "../../codec/internal.js";
import { hasOwn, isDate, isMap, isSet } from "../../format/built-ins.js";
import { callHook } from "../../format/fault.js";
import { Kind } from "../../format/lead.js";
import { chargeDefault, isNilNext } from "../mismatch.js";
import { type Behaviour, badDefinition, behaviourOf, bits, define, writesNil } from "../schema.js";
import { addCost, Cost } from "../trial/trial.js";
import type { Infer, InferInput, MarksOf, Omissible, Optional, Returned, Schema } from "../types.js";

function skipNil(cursor: Cursor): boolean {
  const isNil = isNilNext(cursor);
  if (isNil) cursor.pos++;
  return isNil;
}

/** Reads nil as `absent()`, unless the inner schema has a meaning for nil. */
function readingNilAs<T>(inner: Behaviour<T>, absent: (cursor: Cursor) => T): Behaviour<T>["read"] {
  let innerTakesNil: boolean | undefined;
  return (cursor, depth) => {
    innerTakesNil ??= writesNil(inner);
    return !innerTakesNil && skipNil(cursor) ? absent(cursor) : inner.read(cursor, depth);
  };
}

/** May be `undefined`. A struct that is a map leaves such a field out. Anywhere else it is written as nil. */
export function optional<S extends Schema>(
  schema: S,
): Schema<Infer<S> | undefined, InferInput<S> | undefined> & Optional & Omissible {
  const inner = behaviourOf(schema);
  const absent = (): undefined => undefined;
  return define({
    ...inner,
    description: { kind: "optional", inner },
    absent,
    omits: (value) => value === undefined,
    accepts: (value) => value === undefined || inner.accepts(value),
    kinds: () => inner.kinds() | bits(Kind.Nil),
    read: readingNilAs(inner, absent),
    write: (sink, pos, value, depth) => (value === undefined ? writeValue : inner.write)(sink, pos, value, depth),
  }) as never;
}

/** May be `null`, which is nil. */
export function nullable<S extends Schema>(schema: S): Schema<Infer<S> | null, InferInput<S> | null> & MarksOf<S> {
  const inner = behaviourOf(schema);
  const { omits } = inner;
  return define({
    ...inner,
    description: { kind: "nullable", inner },
    // A transform inside must not be asked about null.
    omits: omits && ((value, omitDefaults) => value !== null && omits(value, omitDefaults)),
    accepts: (value) => value === null || inner.accepts(value),
    kinds: () => inner.kinds() | bits(Kind.Nil),
    read: (cursor, depth) => (skipNil(cursor) ? null : inner.read(cursor, depth)),
    write: (sink, pos, value, depth) => (value === null ? writeValue : inner.write)(sink, pos, value, depth),
  }) as never;
}

/**
 * Uses `fallback` for a missing field, for nil and for `undefined`. An object is copied for each use, by encoding and
 * decoding it, so it may leave out fields that have defaults of their own.
 * @example s.withDefault(s.date, () => new Date())
 */
export function withDefault<S extends Schema>(
  schema: S,
  fallback: Infer<S> | Extract<InferInput<S>, object> | (() => Returned<Infer<S>, S>),
): Schema<Exclude<Infer<S>, undefined>, InferInput<S> | undefined> & Omissible {
  const inner = behaviourOf(schema);
  const absent = defaultMaker(inner, fallback);
  const read = readingNilAs(inner, (cursor) => {
    addCost(cursor, Cost.Conversion);
    return chargeDefault(cursor, absent(), cursor.pos - 1);
  });
  let sample: unknown;
  const isDefault = (value: unknown): boolean => {
    sample ??= absent();
    return value === undefined || isSame(value, sample);
  };
  return define({
    ...inner,
    description: { kind: "default", inner, fallback },
    absent,
    // A default from a function is never omitted, since the function may return another value on decoding.
    omits: (value, omitDefaults) =>
      typeof fallback !== "function" && (omitDefaults || fallback === undefined) && isDefault(value),
    accepts: (value) => value === undefined || inner.accepts(value),
    alsoReads: (inner.alsoReads ?? 0) | bits(Kind.Nil),
    read(cursor, depth) {
      const value = read(cursor, depth);
      return value === undefined ? chargeDefault(cursor, absent(), cursor.pos - 1) : value;
    },
    write: (sink, pos, value, depth) => inner.write(sink, pos, value === undefined ? absent() : value, depth),
  }) as never;
}

/** An object is copied by encoding and decoding it, without `jit`, which the call that needs it may have forbidden. */
function defaultMaker(inner: Behaviour<unknown>, fallback: unknown): () => unknown {
  if (typeof fallback === "function") return () => callHook(fallback as () => unknown, undefined);
  const encodeDefault = (): Uint8Array => {
    try {
      return encodeWhole(fallback, encodeSettings({ jit: false }), inner.write);
    } catch (error) {
      throw badDefinition(`The default does not fit its schema: ${(error as Error).message}`);
    }
  };
  if (Object(fallback) !== fallback) {
    if (!inner.isLazy) encodeDefault();
    return () => fallback;
  }
  const settings = decodeSettings({ jit: false });
  // Encoded on first use, since there may be a lazy schema anywhere inside.
  let encoded: Uint8Array | undefined;
  return () => {
    encoded ??= encodeDefault();
    return decodeWhole(encoded, settings, inner.read);
  };
}

/** Whether a value equals a default. When in doubt it says no, which costs only bytes. */
export function isSame(value: unknown, fallback: unknown): boolean {
  if (typeof value !== "object" || typeof fallback !== "object" || !value || !fallback)
    return Object.is(value, fallback);
  if (Object.getPrototypeOf(value) !== Object.getPrototypeOf(fallback)) return false;
  if (isDate(value)) return +value === +(fallback as Date);
  if (isMap(value) || isSet(value)) return value.size === 0 && (fallback as Set<unknown>).size === 0;
  const isList = Array.isArray(value) || value instanceof Uint8Array;
  if (isList ? value.length !== (fallback as unknown[]).length : Object.getPrototypeOf(value) !== Object.prototype)
    return false;
  const entries = Object.entries(fallback);
  return (
    entries.length === Object.keys(value).length &&
    entries.every(([name, each]) => hasOwn(value, name) && isSame((value as Record<string, unknown>)[name], each))
  );
}
