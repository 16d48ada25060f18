// The main entry, `snugpack`.

export { decodeArrayStream, decodeAsync, decodeMultiStream } from "./codec/async/decode-async.js";
export type { ByteSource } from "./codec/async/source.js";
export type { DecodeStreamOptions } from "./codec/async/value-queue.js";
export { type Codec, type CodecEvent, type CodecOptions, createCodec } from "./codec/create-codec.js";
export { decode, decodeFirst, decodeMulti } from "./codec/decode.js";
export { Decoder } from "./codec/decoder.js";
export { encode, encodedLength, encodeInto } from "./codec/encode.js";
export { Encoder } from "./codec/encoder.js";
export { ExtensionCodec } from "./codec/extensions/extension-codec.js";
export type { ExtensionDecoderType, ExtensionEncoderType } from "./codec/extensions/extensions.js";
export {
  decodeTimestampExtension,
  decodeTimestampToTimeSpec,
  encodeDateToTimeSpec,
  encodeTimeSpecToTimestamp,
  encodeTimestampExtension,
} from "./codec/extensions/timestamp-helpers.js";
export type { DecoderOptions, EncoderOptions } from "./codec/options/options.js";
export { RawString } from "./codec/values/raw-string.js";
export { EXT_TIMESTAMP, Timestamp } from "./codec/values/timestamp.js";
export { type Float, float32, float64, Raw } from "./codec/values/wrappers.js";
export type { BytesLike } from "./format/bytes.js";
export { DecodeError, EncodeError, type ErrorCode, MsgpackError } from "./format/errors.js";
export { ExtData, type ExtensionCodecType } from "./format/ext-data.js";
export { toMsgpack } from "./format/to-msgpack.js";
