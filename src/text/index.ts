// snugpack/text: MessagePack to and from JSON and a lossless text format.

export { fromJson, fromText, type TextOptions, toJson, toText } from "./convert.js";
export { inspect } from "./inspect.js";
