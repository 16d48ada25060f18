// snugpack/wire: reading and writing items one at a time, without building values.

export type { FormatName, IntegerFormat, KindName } from "../format/names.js";
export { getIn } from "./get-in.js";
export { Reader } from "./reader.js";
export { type Token, tokens } from "./tokens.js";
export { type ValidateOptions, validate } from "./validate.js";
export { Writer } from "./writer.js";
