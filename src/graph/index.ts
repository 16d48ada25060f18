export { type DecodeGraphOptions, decodeGraph } from "./decode-graph.js";
export { type EncodeGraphOptions, encodeGraph } from "./encode-graph.js";
