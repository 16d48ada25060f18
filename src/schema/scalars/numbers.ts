// Integer and float schemas.

import { type Cursor, charge, passHead, putFloat, writeValue } from "../../codec/internal.js";
import { shortestFloat32 } from "../../format/float32.js";
import { Heap } from "../../format/heap.js";
import { Kind, Lead, Size } from "../../format/lead.js";
import { kindOf, numberAt } from "../../format/read/head.js";
import { toNumber } from "../../format/to-number.js";
import { reserve } from "../../format/write/output.js";
import { putBigInt, putNumber } from "../../format/write/put.js";
import { mismatch, wrongKind, wrongValue } from "../mismatch.js";
import { bits, define } from "../schema.js";
import { addCost, Cost } from "../trial/trial.js";
import type { Schema } from "../types.js";

/** Reads an integer of any width, or a float that is a safe integer. */
export function readInteger(cursor: Cursor, wanted: string): number | bigint {
  const { view, pos } = cursor;
  if (pos + Size.MaxHead <= cursor.end) {
    const lead = view.getUint8(pos);
    if (lead < Lead.FixMap) {
      cursor.pos = pos + 1;
      return lead;
    }
    if (lead >= Lead.Uint8 && lead <= Lead.Int32) {
      // The two low bits of these lead bytes are the logarithm of the width.
      cursor.pos = pos + 1 + (1 << (lead & 3));
      return numberAt(view, pos);
    }
  }
  const kind = kindOf(passHead(cursor));
  if (kind === Kind.Integer) return numberAt(view, pos);
  if (kind !== Kind.Float) throw wrongKind(wanted, cursor, pos);
  // JavaScript and Lua libraries write large integers as floats. One past the safe range may have been rounded.
  const value = numberAt(view, pos) as number;
  if (!Number.isSafeInteger(value)) throw mismatch(wanted, `float ${value}`, pos);
  addCost(cursor, Cost.Conversion);
  return value + 0;
}

function integer(wanted: string, min: number, max: number): Schema<number> {
  const accepts = (value: unknown): value is number =>
    Number.isInteger(value) && (value as number) >= min && (value as number) <= max;
  return define({
    wanted,
    description: { kind: "integer", min, max },
    families: ["integer"],
    accepts,
    kinds: () => bits(Kind.Integer),
    read(cursor) {
      const offset = cursor.pos;
      const value = readInteger(cursor, wanted);
      if (typeof value !== "number" || value < min || value > max) throw mismatch(wanted, `${value}`, offset);
      return value;
    },
    write(sink, pos, value) {
      if (!accepts(value)) throw wrongValue(wanted, value);
      // Adding 0 turns -0 into 0.
      return putNumber(reserve(sink, pos, Size.MaxHead), pos, value + 0);
    },
  });
}

function wideInteger(wanted: string, signed: boolean): Schema<bigint> {
  const accepts = (value: unknown): value is bigint =>
    typeof value === "bigint" && (signed ? BigInt.asIntN(64, value) : BigInt.asUintN(64, value)) === value;
  // Numbers compare much faster than bigints.
  const isSmall = (value: unknown): boolean => Number.isSafeInteger(value) && (signed || (value as number) >= 0);
  return define({
    wanted,
    description: { kind: "bigint", signed },
    families: ["integer"],
    accepts,
    kinds: () => bits(Kind.Integer),
    read(cursor) {
      const offset = cursor.pos;
      const value = readInteger(cursor, wanted);
      if (!isSmall(value) && !accepts(BigInt(value))) throw mismatch(wanted, `${value}`, offset);
      charge(cursor, Heap.BigInt, offset);
      return BigInt(value);
    },
    write(sink, pos, value) {
      const view = reserve(sink, pos, Size.MaxHead);
      const number = typeof value === "bigint" ? toNumber(value) : undefined;
      if (isSmall(number)) return putNumber(view, pos, number as number);
      if (!accepts(value)) throw wrongValue(`${wanted} as a bigint`, value);
      return putBigInt(view, pos, value);
    },
  });
}

/** Reads a float, or an integer that a number holds exactly. */
function readNumber(cursor: Cursor, wanted: string): number {
  const { view, pos } = cursor;
  if (pos + 9 <= cursor.end && view.getUint8(pos) === Lead.Float64) {
    cursor.pos = pos + 9;
    return view.getFloat64(pos + 1);
  }
  const lead = passHead(cursor);
  const kind = kindOf(lead);
  if (kind !== Kind.Float && kind !== Kind.Integer) throw wrongKind(wanted, cursor, pos);
  const value = numberAt(view, pos);
  if (lead === Lead.Float32 && cursor.settings.shortestFloat32) return shortestFloat32(value as number);
  if (typeof value === "bigint" && BigInt(toNumber(value)) !== value) throw mismatch(wanted, `${value}`, pos);
  return toNumber(value);
}

function float(wanted: string, single: boolean): Schema<number> {
  // A float 32 may round a number, but must not turn a finite one into an infinity.
  const accepts = (value: unknown): value is number =>
    typeof value === "number" && (!single || Number.isFinite(Math.fround(value)) || !Number.isFinite(value));
  return define({
    wanted,
    accepts,
    families: ["float"],
    description: { kind: single ? "f32" : "f64" },
    kinds: () => bits(Kind.Float),
    alsoReads: bits(Kind.Integer),
    read(cursor) {
      const { view, pos } = cursor;
      const value = readNumber(cursor, wanted);
      if (single && !accepts(value)) throw mismatch(wanted, `${value}`, pos);
      const lead = view.getUint8(pos);
      if (lead === Lead.Float64 ? single : lead !== Lead.Float32) addCost(cursor, Cost.Conversion);
      return value;
    },
    write(sink, pos, value) {
      if (!accepts(value)) throw wrongValue(wanted, value);
      if (single && !Object.is(Math.fround(value), value)) addCost(sink, Cost.Loss);
      reserve(sink, pos, Size.MaxHead);
      return putFloat(sink, pos, value, single);
    },
  });
}

/** Any number, written as plain `encode` writes it: a safe integer as an integer, and anything else as a float. */
export const number: Schema<number> = /* @__PURE__ */ define({
  wanted: "number",
  families: ["integer", "float"],
  description: { kind: "number" },
  accepts: (value) => typeof value === "number",
  kinds: () => bits(Kind.Integer, Kind.Float),
  read: (cursor) => readNumber(cursor, "number"),
  write(sink, pos, value, depth) {
    if (typeof value !== "number") throw wrongValue("number", value);
    return writeValue(sink, pos, value, depth);
  },
});

/** An integer from 0 to 255. */
export const u8: Schema<number> = /* @__PURE__ */ integer("u8", 0, 0xff);
/** An integer from 0 to 65,535. */
export const u16: Schema<number> = /* @__PURE__ */ integer("u16", 0, 0xffff);
/** An integer from 0 to 4,294,967,295. */
export const u32: Schema<number> = /* @__PURE__ */ integer("u32", 0, 0xffff_ffff);
/** An integer from -128 to 127. */
export const i8: Schema<number> = /* @__PURE__ */ integer("i8", -0x80, 0x7f);
/** An integer from -32,768 to 32,767. */
export const i16: Schema<number> = /* @__PURE__ */ integer("i16", -0x8000, 0x7fff);
/** An integer from -2,147,483,648 to 2,147,483,647. */
export const i32: Schema<number> = /* @__PURE__ */ integer("i32", -0x8000_0000, 0x7fff_ffff);
/** Any integer that is safe as a number. */
export const int: Schema<number> = /* @__PURE__ */ integer("a safe integer", -0x1f_ffff_ffff_ffff, 0x1f_ffff_ffff_ffff);
/** An unsigned 64-bit integer, always as a bigint. */
export const u64: Schema<bigint> = /* @__PURE__ */ wideInteger("u64", false);
/** A signed 64-bit integer, always as a bigint. */
export const i64: Schema<bigint> = /* @__PURE__ */ wideInteger("i64", true);
/** A number that is always written as a float 32, rounded to the nearest. */
export const f32: Schema<number> = /* @__PURE__ */ float("f32", true);
/** A number that is always written as a float 64, even if it is whole. */
export const f64: Schema<number> = /* @__PURE__ */ float("f64", false);
