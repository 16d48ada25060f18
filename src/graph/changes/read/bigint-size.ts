// The size of bigints, which counts towards the reader's limits.

import { toNumber } from "../../../format/to-number.js";

/** An array item that is a bigint, with its size cached: measuring is slow, and a few bytes can move millions of items. */
export class SizedBigInt {
  readonly size: number;

  constructor(readonly value: bigint) {
    this.size = roughSizeOf(value);
  }
}

/** Estimates a bigint's size in bytes. The result is between half the true size and the true size. */
export function roughSizeOf(value: bigint): number {
  // The range comes first, since `toNumber` takes time in proportion to the size.
  if (value <= Number.MAX_VALUE && value >= -Number.MAX_VALUE) {
    return Math.floor(Math.log2(Math.abs(toNumber(value)) + 1) / 8);
  }
  // A shift by more than its length costs nothing.
  const sign = BigInt(value < 0 ? -1 : 0);
  let bits = 2 ** 29;
  while (value >> BigInt(bits) === sign) bits /= 2;
  return bits / 8;
}
