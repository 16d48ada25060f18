export { decode, decodeMulti, decodeMultiStream } from "./decode.js";
export type { MsgpackrOptions } from "./options.js";
