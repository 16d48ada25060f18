// A head is a value's lead byte with its number or length. Each function writes one at `pos`, in its shortest form, and
// returns the position after it. The caller has made room for `Size.MaxHead` bytes.

import { Fault } from "../fault.js";
import { Lead } from "../lead.js";

export function putByte(view: DataView, pos: number, byte: number): number {
  view.setUint8(pos, byte);
  return pos + 1;
}

export function put8(view: DataView, pos: number, lead: number, value: number): number {
  view.setUint8(pos, lead);
  view.setUint8(pos + 1, value);
  return pos + 2;
}

export function put16(view: DataView, pos: number, lead: number, value: number): number {
  view.setUint8(pos, lead);
  view.setUint16(pos + 1, value);
  return pos + 3;
}

export function put32(view: DataView, pos: number, lead: number, value: number): number {
  view.setUint8(pos, lead);
  view.setUint32(pos + 1, value);
  return pos + 5;
}

/** A safe integer as an integer; any other number, -0 included, as a float 64. */
export function putNumber(view: DataView, pos: number, value: number): number {
  const int = value | 0;
  if (int === value && (int !== 0 || !Object.is(value, -0))) {
    // Without calls, which V8 stops inlining in a large caller: with them, arrays of numbers took 40% longer.
    if (int >= -0x20 && int < 0x80) {
      view.setUint8(pos, int);
      return pos + 1;
    }
    if (int >= -0x80 && int < 0x100) {
      view.setUint8(pos, int < 0 ? Lead.Int8 : Lead.Uint8);
      view.setUint8(pos + 1, int);
      return pos + 2;
    }
    if (int >= -0x8000 && int < 0x10000) {
      view.setUint8(pos, int < 0 ? Lead.Int16 : Lead.Uint16);
      view.setUint16(pos + 1, int);
      return pos + 3;
    }
    view.setUint8(pos, int < 0 ? Lead.Int32 : Lead.Uint32);
    view.setUint32(pos + 1, int);
    return pos + 5;
  }
  if (Number.isSafeInteger(value) && value !== 0) return putWideInteger(view, pos, value);
  view.setUint8(pos, Lead.Float64);
  view.setFloat64(pos + 1, value);
  return pos + 9;
}

function putWideInteger(view: DataView, pos: number, value: number): number {
  if (value >>> 0 === value) return put32(view, pos, Lead.Uint32, value);
  put32(view, pos, value < 0 ? Lead.Int64 : Lead.Uint64, Math.floor(value / 2 ** 32));
  view.setUint32(pos + 5, value);
  return pos + 9;
}

/** With `wide`, all 64 bits are written even for a small value. */
export function putBigInt(view: DataView, pos: number, value: bigint, wide?: boolean): number {
  if (value < -(2 ** 63) || value >= 2 ** 64) {
    throw new Fault("OUT_OF_RANGE", "A bigint exceeds 64 bits; use registerBigInt from snugpack/ext");
  }
  if (!wide && value > -(2 ** 53) && value < 2 ** 53) return putNumber(view, pos, Number(value));
  view.setUint8(pos, value < 0 ? Lead.Int64 : Lead.Uint64);
  view.setBigUint64(pos + 1, value);
  return pos + 9;
}

/** A float 32 rounds, but a finite number must not become an infinity. */
export function checkFloat32(value: number, offset?: number): void {
  if (Number.isFinite(value) && !Number.isFinite(Math.fround(value))) {
    throw new Fault("OUT_OF_RANGE", `The number ${value} is too large for a float 32`, offset);
  }
}

export function putFloat32(view: DataView, pos: number, value: number): number {
  view.setUint8(pos, Lead.Float32);
  view.setFloat32(pos + 1, value);
  return pos + 5;
}

export function putFloat64(view: DataView, pos: number, value: number): number {
  view.setUint8(pos, Lead.Float64);
  view.setFloat64(pos + 1, value);
  return pos + 9;
}

/** In every family the 32-bit form's lead byte follows that of the 16-bit form. */
function putLongLength(view: DataView, pos: number, lead16: Lead, length: number): number {
  return length < 0x10000 ? put16(view, pos, lead16, length) : put32(view, pos, lead16 + 1, length);
}

export function putArrayHead(view: DataView, pos: number, count: number): number {
  return count < 16 ? putByte(view, pos, Lead.FixArray | count) : putLongLength(view, pos, Lead.Array16, count);
}

export function putMapHead(view: DataView, pos: number, count: number): number {
  return count < 16 ? putByte(view, pos, Lead.FixMap | count) : putLongLength(view, pos, Lead.Map16, count);
}

export function strHeadSize(length: number, oldSpec: boolean): number {
  return length < 32 ? 1 : length < 0x100 && !oldSpec ? 2 : length < 0x10000 ? 3 : 5;
}

export function putStrHead(view: DataView, pos: number, length: number, oldSpec: boolean): number {
  if (length < 32) return putByte(view, pos, Lead.FixStr | length);
  return length < 0x100 && !oldSpec ? put8(view, pos, Lead.Str8, length) : putLongLength(view, pos, Lead.Str16, length);
}

export function putBinHead(view: DataView, pos: number, length: number): number {
  return length < 0x100 ? put8(view, pos, Lead.Bin8, length) : putLongLength(view, pos, Lead.Bin16, length);
}

export function putExtHead(view: DataView, pos: number, type: number, length: number): number {
  const fixed = length > 0 && length <= 16 && (length & (length - 1)) === 0;
  if (fixed) return put8(view, pos, Lead.FixExt1 + 31 - Math.clz32(length), type);
  const typePos = length < 0x100 ? put8(view, pos, Lead.Ext8, length) : putLongLength(view, pos, Lead.Ext16, length);
  return putByte(view, typePos, type);
}
