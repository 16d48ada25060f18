export { fromJson, fromText, type TextOptions, toJson, toText } from "./convert.js";
export { inspect } from "./inspect.js";
