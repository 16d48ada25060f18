// Schemas that call a user's functions on the values of another schema: transform and refine.

import type { Encodable, Sink } from "../../codec/internal.js";
import { callHook } from "../../format/fault.js";
import { asynchronous, wrongValue } from "../mismatch.js";
import { behaviourOf, checkArgument, define } from "../schema.js";
import { readFully } from "../trial/choose.js";
import { cacheOf, trialOf } from "../trial/trial.js";
import type { Infer, InferInput, MarksOf, Returned, Schema } from "../types.js";

export interface Conversion<S extends Schema, Own> {
  readonly decode: (value: Infer<S>) => Own;
  readonly encode: (value: Own) => Returned<Encodable<InferInput<S>>, S>;
  /** Whether a value is of your type. It is checked before `encode`, and a union needs it to tell its members apart. */
  readonly is?: (value: unknown) => boolean;
}

/**
 * Converts to and from a type of your own.
 * @example s.transform(s.string, { decode: (text) => new URL(text), encode: (url) => url.href })
 */
export function transform<S extends Schema, Own>(schema: S, conversion: Conversion<S, Own>): Schema<Own> {
  const inner = behaviourOf(schema);
  const { absent, omits } = inner;
  const { decode, encode, is } = checkArgument(conversion, "object", "the conversion");
  for (const each of [decode, encode]) checkArgument(each, "function", "each of decode and encode");
  const convert = (value: unknown): unknown => {
    if (is && !callHook(is, value)) throw wrongValue("the type that this transform converts", value);
    return callHook(encode, value as Own);
  };
  // A trial's caches are keyed by object identity, so each object must be converted only once in a trial.
  const convertOnce = (sink: Sink, value: unknown): unknown => {
    const trial = trialOf(sink);
    if (!trial || typeof value !== "object") return convert(value);
    const cache = cacheOf(trial, convert);
    if (!cache.has(value)) cache.set(value, convert(value));
    return cache.get(value);
  };
  return define({
    ...inner,
    omits:
      omits &&
      ((value, omitDefaults) =>
        (value === undefined && omits(value, false)) || (omitDefaults && omits(convert(value), true))),
    absent: absent && (() => callHook(decode, absent())),
    accepts: is ?? (() => true),
    hasGuard: is !== undefined,
    description: { kind: "custom", inner },
    read(cursor, depth) {
      const offset = cursor.pos;
      return callHook(decode, readFully(inner.read, cursor, depth), offset);
    },
    write: (sink, pos, value, depth) => inner.write(sink, pos, convertOnce(sink, value), depth),
  });
}

/** Adds a test, in both directions, and narrows the decoded type. `wanted` completes "Wanted ..." in the error. */
export function refine<S extends Schema, Narrow extends Exclude<Infer<S>, undefined>>(
  schema: S,
  test: (value: Exclude<Infer<S>, undefined>) => value is Narrow,
  wanted?: string,
): Schema<Narrow | Extract<Infer<S>, undefined>, InferInput<S>> & MarksOf<S>;
/** Adds a test, in both directions. `wanted` completes "Wanted ..." in the error. `undefined` is not tested. */
export function refine<S extends Schema>(
  schema: S,
  test: (value: Exclude<Infer<S>, undefined>) => boolean,
  wanted?: string,
): Schema<Infer<S>, InferInput<S>> & MarksOf<S>;
export function refine(schema: Schema, test: (value: never) => boolean, wanted = "a value that passes the refinement") {
  const inner = behaviourOf(schema);
  checkArgument(test, "function", "the test");
  const check = (value: unknown, offset?: number): unknown => {
    const verdict: unknown = value === undefined || callHook(test, value as never, offset);
    // Not by `instanceof`, which would let another realm's promise pass as true.
    if (typeof (verdict as PromiseLike<unknown> | null)?.then === "function")
      throw asynchronous(Promise.resolve(verdict), offset);
    if (!verdict) throw wrongValue(wanted, value, offset);
    return value;
  };
  return define({
    ...inner,
    description: { kind: "custom", inner },
    families: undefined,
    read(cursor, depth) {
      const offset = cursor.pos;
      return check(readFully(inner.read, cursor, depth), offset);
    },
    write(sink, pos, value, depth) {
      // Written first, so that the test sees only values of the right type.
      const end = inner.write(sink, pos, value, depth);
      check(value);
      return end;
    },
  }) as never;
}
