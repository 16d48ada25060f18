import { Buffer } from "node:buffer";
import type { Defined, Fixed, SchemaOption } from "../codec/internal.js";
import { type EncoderOptions, encode } from "../index.js";

/**
 * As `encode`, but gives a `Buffer`, without a copy. Express, Koa, axios and Redis clients mangle a plain Uint8Array.
 * @example await redis.set("user:1", encodeBuffer(user));
 */
export function encodeBuffer<Context = undefined, T = unknown>(
  value: Fixed<T>,
  options?: EncoderOptions<Defined<Context>> & SchemaOption<T, unknown>,
): Buffer<ArrayBuffer> {
  const { buffer, byteOffset, length } = encode<Context, T>(value, options);
  return Buffer.from(buffer, byteOffset, length);
}
