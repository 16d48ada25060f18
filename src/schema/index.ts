export { array, map, record, set, tuple } from "./collections.js";
export { enumeration as enum, literal } from "./constants.js";
export { field, local, type StructOptions } from "./fields.js";
export {
  lazy,
  nullable,
  type Omissible,
  type Optional,
  optional,
  refine,
  transform,
  withDefault,
} from "./modifiers.js";
export { f32, f64, i8, i16, i32, i64, int, u8, u16, u32, u64 } from "./numbers.js";
export { type DecodeResult, decode, encode, safeDecode } from "./run.js";
export { any, boolean, bytes, date, ext, raw, string, timestamp } from "./scalars.js";
export type { Infer, InferInput, Schema } from "./schema.js";
export { standard } from "./standard.js";
export { type Struct, struct } from "./struct.js";
export { union } from "./union.js";
export { namedUnion, pairUnion, taggedUnion } from "./variants.js";
export { type Versioned, versioned } from "./versioned.js";
