// snugpack/stream: Web streams, push decoding and chunked encoding.

export type { Framing } from "../format/framing.js";
export { DecodeStream } from "./decode-stream.js";
export { type EncodeChunksOptions, encodeChunks } from "./encode-chunks.js";
export { EncodeStream, type EncodeStreamOptions, encodeMultiStream } from "./encode-stream.js";
export { PushDecoder, type PushDecoderOptions } from "./push-decoder.js";
