export { type CompressOptions, compress } from "./compress.js";
export { type DecompressOptions, decompress } from "./decompress.js";
