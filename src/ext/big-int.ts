// The extension for bigints. Its payload is a sign byte, then the magnitude, big-endian. Stored data depends on that.

import { viewOf } from "../format/bytes.js";
import { MsgpackError } from "../format/errors.js";
import { Kind } from "../format/lead.js";
import { fromSignMagnitude, toSignMagnitude } from "../format/magnitude.js";
import { headSize, kindOf, lengthAt, numberAt } from "../format/read/head.js";
import type { ExtensionCodec } from "../index.js";

/** Engines take more than linear time to parse decimal digits. */
const MAX_DECIMAL_DIGITS = 10_000;

/**
 * Writes bigints that do not fit in 64 bits as exts of `type`. Smaller ones stay standard integers.
 *
 * @example
 * registerBigInt(extensionCodec, 2);
 * decode(encode(2n ** 70n, { extensionCodec }), { extensionCodec }); // 1180591620717411303424n
 */
export function registerBigInt<Context>(codec: ExtensionCodec<Context>, type: number): void {
  // A primitive is matched by its prototype, like any instance.
  codec.registerClass<{ valueOf(): bigint }>(BigInt, { type, encode: encodeBigInt, decode: decodeBigInt });
}

function encodeBigInt(value: unknown): Uint8Array | null {
  if (typeof value !== "bigint") return null;
  const fits = (value < 0 ? BigInt.asIntN(64, value) : BigInt.asUintN(64, value)) === value;
  return fits ? null : toSignMagnitude(value);
}

function decodeBigInt(payload: Uint8Array): bigint {
  const value = fromSignMagnitude(payload) ?? fromMessagePack(payload);
  if (value === undefined) throw new MsgpackError("The ext is not a bigint");
  return value;
}

/** The extension that @msgpack/msgpack's README suggests writes a MessagePack number, or a str of decimal digits. */
function fromMessagePack(payload: Uint8Array): bigint | undefined {
  if (payload.length === 0) return undefined;
  const view = viewOf(payload);
  const kind = kindOf(payload[0]);
  const length = payload.length - headSize(payload[0]);
  if (kind === Kind.Str && length > 0 && lengthAt(view, 0) === length) return fromDecimal(payload.subarray(-length));
  if ((kind !== Kind.Integer && kind !== Kind.Float) || length !== 0) return undefined;
  const number = numberAt(view, 0);
  return typeof number === "bigint" || Number.isSafeInteger(number) ? BigInt(number) : undefined;
}

function fromDecimal(text: Uint8Array): bigint | undefined {
  const digits = text.subarray(text[0] === 0x2d ? 1 : 0);
  if (digits.length === 0 || digits.some((unit) => unit < 0x30 || unit > 0x39)) return undefined;
  if (digits.length > MAX_DECIMAL_DIGITS) {
    throw new MsgpackError(`A bigint has over ${MAX_DECIMAL_DIGITS} decimal digits`, { code: "LIMIT" });
  }
  return BigInt(String.fromCharCode(...text));
}
