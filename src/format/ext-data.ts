// Ext values, and the interface of what turns them into other values.

import { brand, hasBrand } from "./brand.js";
import { copyOf } from "./bytes.js";
import { Lead } from "./lead.js";

/** The ext type of timestamps: -1. */
export const EXT_TIMESTAMP = -1;

/** An ext value as it is on the wire. Types without a registered extension decode to one, and it encodes unchanged. */
export class ExtData {
  /**
   * @param type -128 to 127.
   * @param data The payload, or a function from the position where the payload will start to the payload.
   */
  constructor(
    readonly type: number,
    readonly data: Uint8Array | ((pos: number) => Uint8Array),
  ) {}

  /** @internal */
  get snugpackBrand(): symbol {
    return brand("ExtData");
  }
}

/** Whether `value` is an ExtData of any copy of this library. */
export function isExtData(value: unknown): value is ExtData {
  return hasBrand(value, "ExtData");
}

/** Any object with these two methods serves as the `extensionCodec` option. */
export type ExtensionCodecType<Context> = {
  /** Never set. It ties a codec to the type of its context. */
  __brand?: Context;
  tryToEncode(object: unknown, context: Context): ExtData | null;
  decode(data: Uint8Array, extType: number, context: Context): unknown;
};

export function isExtType(type: number): boolean {
  return (type << 24) >> 24 === type;
}

/**
 * An ext 32 may be padded so that a typed array in it is aligned within the message. In a copy of the payload it is not,
 * and making the array throws. If that may be why an extension has `thrown`, this gives a copy to try again with, which
 * starts behind as many zeros as keep the alignment. The whole ext is `offset` to `end` of `input`.
 */
export function alignedPayload(
  thrown: unknown,
  input: Uint8Array,
  offset: number,
  end: number,
): Uint8Array | undefined {
  const start = offset + 6;
  const shift = start % 8;
  if (input[offset] !== Lead.Ext32 || shift === 0 || (thrown as Error)?.name !== "RangeError") return undefined;
  return copyOf(input, start - shift, end)
    .fill(0, 0, shift)
    .subarray(shift);
}
