export { createDecodeStream, createEncodeStream, type WrapOption } from "./streams.js";
