// A bigint of any size as big-endian bytes, by way of hexadecimal: the only text that engines convert in linear time.

import { viewOf } from "./bytes.js";

/** A sign byte, 1 if negative and otherwise 0, then the absolute value in at least one byte. */
export function toSignMagnitude(value: bigint): Uint8Array {
  const digits = (value < 0 ? -value : value).toString(16);
  const bytes = new Uint8Array(1 + Math.ceil(digits.length / 2));
  for (let end = digits.length, i = bytes.length - 1; end > 0; end -= 2, i--) {
    bytes[i] = Number.parseInt(digits.substring(end - 2, end), 16);
  }
  bytes[0] = value < 0 ? 1 : 0;
  return bytes;
}

/** The inverse of `toSignMagnitude`. Undefined if the bytes have another form. */
export function fromSignMagnitude(bytes: Uint8Array): bigint | undefined {
  if (bytes.length < 2 || bytes[0] > 1) return undefined;
  const magnitude = magnitudeAt(viewOf(bytes), 1, bytes.length);
  return bytes[0] === 1 ? -magnitude : magnitude;
}

/** The unsigned integer in bytes `start` to `end`, one at least. */
export function magnitudeAt(view: DataView, start: number, end: number): bigint {
  let digits = "0x";
  let pos = start;
  for (; pos + 4 <= end; pos += 4) digits += view.getUint32(pos).toString(16).padStart(8, "0");
  for (; pos < end; pos++) digits += view.getUint8(pos).toString(16).padStart(2, "0");
  return BigInt(digits);
}
