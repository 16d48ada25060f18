export { ChangeDecoder } from "./changes/read/change-decoder.js";
export { ChangeEncoder } from "./changes/write/change-encoder.js";
export { decodeGraph } from "./decode-graph.js";
export { encodeGraph } from "./encode-graph.js";
export type { DecodeGraphOptions, EncodeGraphOptions } from "./options.js";
