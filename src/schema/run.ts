// Encoding and decoding one value with a schema.

import {
  type Defined,
  decodeSettings,
  decodeWhole,
  type Encodable,
  encodeSettings,
  encodeWhole,
  refuseOptions,
  type Settings,
} from "../codec/internal.js";
import type { BytesLike } from "../format/bytes.js";
import { DecodeError, EncodeError, type MsgpackError } from "../format/errors.js";
import type { DecoderOptions, EncoderOptions } from "../index.js";
import { insideOf } from "./schema.js";
import type { Infer, InferInput, Schema } from "./types.js";

/** What `safeDecode` returns: the value, or the error that `decode` would throw. */
export type DecodeResult<T> =
  | { readonly success: true; readonly value: T; readonly error?: undefined }
  | { readonly success: false; readonly value?: undefined; readonly error: DecodeError };

/** Refuses the options that belong to streams. */
function checked(schema: Schema, settings: Settings, Failure: typeof MsgpackError): Settings {
  // Options that are shared with a stream may repeat the schema.
  if (settings.framing !== undefined || (settings.schema ?? schema) !== schema)
    refuseOptions("a call that takes its schema", settings, Failure);
  return settings;
}

/**
 * Checks `value` and writes it in the schema's layout. A value that does not fit is a "SCHEMA_MISMATCH" error.
 * @example s.encode(s.struct({ id: s.u8 }), { id: 7 }); // Uint8Array [0x81, 0xa2, 0x69, 0x64, 7]
 */
export function encode<S extends Schema, Context = undefined>(
  schema: S,
  value: Encodable<InferInput<S>>,
  options?: EncoderOptions<Defined<Context>>,
): Uint8Array<ArrayBuffer> {
  const inside = insideOf(schema);
  const settings = checked(schema, encodeSettings(options), EncodeError);
  return encodeWhole(value, settings, inside.writerFor(settings));
}

/**
 * Decodes exactly one value, checking the bytes as it reads them. Data that does not fit is a "SCHEMA_MISMATCH" error.
 * @example s.decode(s.array(s.u8), Uint8Array.of(0x92, 1, 2)); // [1, 2], typed number[]
 */
export function decode<S extends Schema, Context = undefined>(
  schema: S,
  bytes: BytesLike,
  options?: DecoderOptions<Defined<Context>>,
): Infer<S> {
  const inside = insideOf(schema);
  const settings = checked(schema, decodeSettings(options), DecodeError);
  return decodeWhole(bytes, settings, inside.readerFor(settings)) as Infer<S>;
}

/**
 * Like `decode`, but returns the error for bad data. It still throws for a bad schema or option.
 * @example const { success, value, error } = s.safeDecode(User, bytes);
 */
export function safeDecode<S extends Schema, Context = undefined>(
  schema: S,
  bytes: BytesLike,
  options?: DecoderOptions<Defined<Context>>,
): DecodeResult<Infer<S>> {
  const inside = insideOf(schema);
  const settings = checked(schema, decodeSettings(options), DecodeError);
  const read = inside.readerFor(settings);
  try {
    return { success: true, value: decodeWhole(bytes, settings, read) as Infer<S> };
  } catch (error) {
    return { success: false, error: error as DecodeError };
  }
}
