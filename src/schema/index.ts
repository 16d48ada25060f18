// snugpack/schema: schemas that check values while they are encoded and decoded, and give them their types.

export { array, set, tuple } from "./collections/arrays.js";
export { map, record } from "./collections/maps.js";
export { toJsonSchema } from "./json-schema.js";
export { type DecodeResult, decode, encode, safeDecode } from "./run.js";
export { enumeration as enum, literal } from "./scalars/constants.js";
export { f32, f64, i8, i16, i32, i64, int, number, u8, u16, u32, u64 } from "./scalars/numbers.js";
export { any, boolean, bytes, date, ext, raw, string, timestamp } from "./scalars/scalars.js";
export { standard } from "./standard/standard.js";
export { field, local, rest } from "./struct/fields.js";
export { type Struct, struct } from "./struct/struct.js";
export type { StructOptions } from "./tables.js";
export type { Infer, InferInput, Omissible, Optional, Schema } from "./types.js";
export { namedUnion, pairUnion } from "./unions/boxed.js";
export { taggedUnion } from "./unions/tagged.js";
export { union } from "./unions/untagged.js";
export { nullable, optional, withDefault } from "./wrappers/absence.js";
export { refine, transform } from "./wrappers/conversions.js";
export { lazy } from "./wrappers/lazy.js";
export { type Versioned, versioned } from "./wrappers/versioned.js";
