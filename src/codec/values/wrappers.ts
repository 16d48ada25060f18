// Raw, float32 and float64: wrappers that fix the bytes of a value.

import { brand, hasBrand } from "../../format/brand.js";
import { type BytesLike, newStore, toBytes, viewOf } from "../../format/bytes.js";
import { EncodeError } from "../../format/errors.js";
import { toDecodeError, trailingBytes } from "../../format/fault.js";
import { Size } from "../../format/lead.js";
import { skipValues } from "../../format/read/scan.js";
import { checkFloat32, putFloat32, putFloat64 } from "../../format/write/put.js";

/** A number that is written as a float of a fixed width. */
export interface Float {
  readonly value: number;
  readonly bits: 32 | 64;
}

class FixedFloat implements Float {
  constructor(
    readonly value: number,
    readonly bits: 32 | 64,
  ) {
    if (typeof value !== "number") throw new EncodeError(`float${bits} needs a number`, { code: "INVALID_ARGUMENT" });
  }

  get snugpackBrand(): symbol {
    return brand("Float");
  }

  /** For snugpack/mini. */
  snugpackBytes(): Uint8Array {
    const { bytes, view } = newStore(Size.MaxHead);
    if (this.bits === 32) checkFloat32(this.value);
    return bytes.subarray(0, (this.bits === 32 ? putFloat32 : putFloat64)(view, 0, this.value));
  }
}

/** Marks a number to be written as a float 32, rounded if need be. Encoding one past 3.4e38 is an error. */
export function float32(value: number): Float {
  return new FixedFloat(value, 32);
}

/** Marks a number to be written as a float 64, even if it is whole. */
export function float64(value: number): Float {
  return new FixedFloat(value, 64);
}

/** The bytes of exactly one encoded value, which the encoder embeds as they are. They are checked, but not copied. */
export class Raw {
  readonly bytes: Uint8Array;

  constructor(bytes: BytesLike) {
    this.bytes = toBytes(bytes);
    const { length } = this.bytes;
    try {
      const end = skipValues(viewOf(this.bytes), 0, length, 1);
      if (end < length) throw trailingBytes(end);
    } catch (thrown) {
      throw toDecodeError(thrown);
    }
  }

  /** @internal */
  get snugpackBrand(): symbol {
    return brand("Raw");
  }

  /** @internal For snugpack/mini. */
  snugpackBytes(): Uint8Array {
    return this.bytes;
  }
}

/** A `Raw` of bytes that the caller has checked already. */
export function checkedRaw(bytes: Uint8Array): Raw {
  return Object.assign(Object.create(Raw.prototype), { bytes });
}

/** Whether `value` is a Raw of any copy of this library. */
export function isRaw(value: unknown): value is Raw {
  return hasBrand(value, "Raw");
}

/** Whether `value` is from `float32` or `float64` of any copy of this library. */
export function isFloat(value: unknown): value is Float {
  return hasBrand(value, "Float");
}
