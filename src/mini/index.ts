// snugpack/mini: `encode` and `decode` in the fewest bytes.

export { DecodeError, EncodeError, MsgpackError } from "../format/errors.js";
export { ExtData } from "../format/ext-data.js";
export { decode } from "./decode.js";
export { encode } from "./encode.js";
export type { MiniOptions } from "./options.js";
