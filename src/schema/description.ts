// What a schema is, as plain data. Generated code and JSON Schema are made from it.

import type { Behaviour } from "./schema.js";
import type { Plan } from "./tables.js";

export type Constant = string | number | boolean | null;

export interface Variant {
  readonly name: string;
  readonly tag: string | number;
  /** Undefined for a variant without data. */
  readonly data: Behaviour<unknown> | undefined;
}

/** A child is a whole `Behaviour`, whose `description` leads on. Only a lazy schema can lead back to itself. */
type Child = Behaviour<unknown>;

export type Description =
  | { readonly kind: "boolean" | "string" | "bytes" | "number" | "f32" | "f64" | "date" | "timestamp" | "any" | "raw" }
  | { readonly kind: "integer"; readonly min: number; readonly max: number }
  | { readonly kind: "bigint"; readonly signed: boolean }
  | { readonly kind: "ext"; readonly type: number }
  /** Literals and enums. Where pairs share a value or a wire form, the first one counts. */
  | { readonly kind: "constants"; readonly pairs: readonly (readonly [value: Constant, wire: Constant])[] }
  | { readonly kind: "array" | "set" | "record"; readonly item: Child }
  | { readonly kind: "tuple"; readonly items: readonly Child[] }
  | { readonly kind: "map"; readonly key: Child; readonly item: Child }
  | { readonly kind: "optional" | "nullable"; readonly inner: Child }
  /** `fallback` is a value, or a function that makes one. */
  | { readonly kind: "default"; readonly inner: Child; readonly fallback: unknown }
  /** The data is that of `inner`, and a user's function checks or converts the value. */
  | { readonly kind: "custom"; readonly inner: Child }
  /** `resolve` gives the same object each time. It must not be called while schemas are being defined. */
  | { readonly kind: "lazy"; readonly resolve: () => Child }
  | { readonly kind: "struct"; readonly plan: Plan }
  /** The `data` of each variant is a struct, whose first field is the tag. */
  | { readonly kind: "taggedUnion"; readonly tag: string; readonly variants: readonly Variant[] }
  | { readonly kind: "pairUnion" | "namedUnion"; readonly variants: readonly Variant[] }
  | { readonly kind: "union"; readonly members: readonly Child[] }
  /** Oldest first. The last one is written. */
  | { readonly kind: "versioned"; readonly steps: readonly { readonly version: number; readonly behaviour: Child }[] };
