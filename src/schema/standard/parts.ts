// Wire schemas for what checkers allow and no public schema holds.

import { type Cursor, descend, inside, passHead, type Read } from "../../codec/internal.js";
import { hasOwn } from "../../format/built-ins.js";
import { under } from "../../format/fault.js";
import { Kind, Lead, Size } from "../../format/lead.js";
import { lengthAt } from "../../format/read/head.js";
import { reserve } from "../../format/write/output.js";
import { putArrayHead } from "../../format/write/put.js";
import { array } from "../collections/arrays.js";
import { record } from "../collections/maps.js";
import { checkRecord, enter, isNilNext, isRecord, peekKind, wrongKind, wrongValue } from "../mismatch.js";
import { literal } from "../scalars/constants.js";
import { i64, number, readInteger } from "../scalars/numbers.js";
import { any, bytes, ext } from "../scalars/scalars.js";
import { type Behaviour, behaviourOf, behavioursOf, define, type Entries } from "../schema.js";
import { type Fields, rest } from "../struct/fields.js";
import { passKey } from "../struct/read.js";
import { type Struct, struct } from "../struct/struct.js";
import type { StructOptions } from "../tables.js";
import { skipValue, withEndCache } from "../trial/skip.js";
import type { Schema } from "../types.js";
import { transform } from "../wrappers/conversions.js";
import { shownProperties } from "./difference.js";

/** `undefined` as nil, or, where nil already means null, as the three bytes that msgpackr and notepack use for it. */
function undefinedSchema(isNilTaken: boolean): Schema {
  const own = { is: (value: unknown) => value === undefined, decode: () => undefined };
  if (!isNilTaken) return transform(literal(null), { ...own, encode: () => null });
  return transform(ext(0), { ...own, encode: () => Uint8Array.of(0) });
}

export function isUndefinedNext(cursor: Cursor, isNilTaken: boolean): boolean {
  const { view, pos, end } = cursor;
  if (!isNilTaken) return isNilNext(cursor);
  return pos + 3 <= end && view.getUint8(pos) === Lead.FixExt1 && view.getUint16(pos + 1) === 0;
}

/** Unlike a union, it leaves the errors and the choice of forms to `inner`. */
export function orUndefined(inner: Behaviour<unknown>, isNilTaken: boolean): Behaviour<unknown> {
  const absence = behaviourOf(undefinedSchema(isNilTaken));
  return {
    ...inner,
    description: { kind: "custom", inner: oneOf([define(inner), define(absence)]) },
    kinds: () => inner.kinds() | absence.kinds(),
    accepts: (value) => value === undefined || inner.accepts(value),
    read: (cursor, depth) => (isUndefinedNext(cursor, isNilTaken) ? absence : inner).read(cursor, depth),
    write: (sink, pos, value, depth) => (value === undefined ? absence : inner).write(sink, pos, value, depth),
  };
}

/** Stands for several schemas in a description, even for those that `union` cannot tell apart. */
function oneOf(schemas: readonly Schema[]): Behaviour<unknown> {
  return { ...behaviourOf(any), description: { kind: "union", members: behavioursOf(schemas) } };
}

/** A bigint of either sign. One beyond 64 bits needs an extension, as in plain `encode`. */
export function bigint(): Schema {
  const { read, write } = behaviourOf(any);
  return define<unknown>({
    ...behaviourOf(i64),
    description: {
      kind: "custom",
      inner: { ...behaviourOf(i64), description: { kind: "integer", min: -(2 ** 63), max: 2 ** 64 } },
    },
    wanted: "a bigint",
    families: undefined,
    accepts: (value) => typeof value === "bigint",
    read: (cursor, depth) =>
      peekKind(cursor) === Kind.Ext ? read(cursor, depth) : BigInt(readInteger(cursor, "a bigint")),
    write(sink, pos, value, depth) {
      if (typeof value !== "bigint") throw wrongValue("a bigint", value);
      return write(sink, pos, value, depth);
    },
  });
}

/** The two are written alike, so an integer is a bigint only where no number holds it safely, as in plain `decode`. */
export function numberOrBigint(): Schema {
  const numbers = behaviourOf(number);
  const { read, write } = behaviourOf(any);
  const accepts = (value: unknown): boolean => typeof value === "number" || typeof value === "bigint";
  return define<unknown>({
    ...numbers,
    description: { kind: "custom", inner: numbers },
    accepts,
    read: (cursor, depth) => (peekKind(cursor) === Kind.Integer ? read : numbers.read)(cursor, depth),
    write: (sink, pos, value, depth) => (accepts(value) ? write : numbers.write)(sink, pos, value, depth),
  });
}

interface BufferClass {
  from(memory: ArrayBufferLike, offset: number, length: number): Uint8Array;
}

/** Bytes that are decoded as Node's Buffer, whatever the input is. */
export function buffer(): Schema {
  const { Buffer } = globalThis as { Buffer?: BufferClass };
  return transform(bytes, {
    is: behaviourOf(bytes).accepts,
    decode: (data) => Buffer?.from(data.buffer, data.byteOffset, data.length) ?? data,
    encode: (data) => data,
  });
}

/** A tuple of any length. Items past `prefix` are `others`. */
export function openTuple(prefix: readonly Schema[], others: Schema): Schema {
  const items = behavioursOf([...prefix, others]);
  const itemAt = (index: number): Behaviour<unknown> => items[Math.min(index, prefix.length)];
  const list = behaviourOf(array(define(oneOf([...prefix, others]))));
  return define<unknown>({
    ...list,
    description: { kind: "custom", inner: list },
    read(cursor, depth) {
      const count = enter(cursor, Kind.Array, "array", depth);
      const values: unknown[] = [];
      try {
        while (values.length < count) values.push(itemAt(values.length).read(cursor, depth + 1));
      } catch (thrown) {
        throw under(thrown, values.length);
      }
      return values;
    },
    write(sink, pos, value, depth) {
      if (!Array.isArray(value)) throw wrongValue("array", value);
      descend(sink, value, depth);
      const count = value.length;
      let end = putArrayHead(reserve(sink, pos, Size.MaxHead), pos, count);
      let index = 0;
      try {
        for (; index < count; index++) end = itemAt(index).write(sink, end, value[index], depth + 1);
      } catch (thrown) {
        throw inside(thrown, value, index);
      }
      return end;
    },
  });
}

/** A struct whose required fields may hold `undefined`, which a union would otherwise take for a missing one. */
export function fieldStruct(fields: Fields, options: StructOptions): Struct {
  const schema = struct(fields, options);
  const required = Object.keys(fields).filter((name) => !behaviourOf(fields[name]).absent);
  const accepts = (value: unknown): boolean => isRecord(value) && required.every((name) => name in value);
  return { ...schema, ...(define({ ...behaviourOf(schema), accepts }) as object) };
}

/**
 * A map struct that keeps other keys among its own. Most objects have none, so it is read and written as a plain
 * struct, which has generated code, and the other keys are dealt with only where there are some.
 */
export function looseStruct(fields: Fields, others: Schema, options: StructOptions): Schema {
  const names = Object.keys(fields);
  const isField = (name: unknown): boolean => hasOwn(fields, `${name}`);
  let restName = "...";
  while (isField(restName)) restName += ".";
  const asMap: StructOptions = { ...options, layout: "map", unknownFields: "skip" };
  const plain = behaviourOf(fieldStruct(fields, asMap));
  const withRest = behaviourOf(struct({ ...fields, [restName]: rest(record(others)) }, asMap));
  const entries = behaviourOf(record(others)).entries as Entries;
  const required = names.filter((name) => !behaviourOf(fields[name]).absent).length;

  const readTwice: Read<unknown> = (cursor, depth) => {
    const start = cursor.pos;
    const object = plain.read(cursor, depth);
    const count = lengthAt(cursor.view, start);
    if (Object.keys(object).length === count) return object;
    const readEntry = entries.filler(object, count);
    cursor.pos = start;
    passHead(cursor);
    for (let i = 0; i < count; i++) {
      const offset = cursor.pos;
      if (isField(passKey(cursor))) {
        skipValue(cursor);
      } else {
        cursor.pos = offset;
        readEntry(cursor, depth + 1);
      }
    }
    return object;
  };
  return define<unknown>({
    ...plain,
    description: { kind: "custom", inner: withRest },
    alsoReads: 0,
    read(cursor, depth) {
      const { view, pos, end } = cursor;
      if (peekKind(cursor) !== Kind.Map) throw wrongKind("map", cursor, pos);
      const mayHaveOthers = pos + Size.MaxHead > end || lengthAt(view, pos) > required;
      return mayHaveOthers ? withEndCache(readTwice, cursor, depth) : plain.read(cursor, depth);
    },
    write(sink, pos, value, depth) {
      const object = checkRecord(value);
      if (Object.keys(object).every(isField)) return plain.write(sink, pos, value, depth);
      const extra = Object.entries(shownProperties(object)).filter(
        ([name, each]) => !isField(name) && each !== undefined,
      );
      const own = names.map((name) => [
        name,
        name in Object.prototype && !hasOwn(object, name) ? undefined : object[name],
      ]);
      return withRest.write(sink, pos, Object.fromEntries([...own, [restName, Object.fromEntries(extra)]]), depth);
    },
  });
}
