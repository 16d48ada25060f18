// The public type of a schema, and the types that are inferred from it.

import type { Fixed } from "../codec/internal.js";

/** What Standard Schema's `validate` returns. */
export type StandardResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly { readonly message: string; readonly path?: StandardPath | undefined }[] };
type StandardPath = readonly (PropertyKey | { readonly key: PropertyKey })[];

/** `input` is `Input`, in a form that TypeScript does not compare between two schemas. */
interface Types<Output, Input> {
  // biome-ignore lint/suspicious/noExplicitAny: never selected, but it is what turns the comparison off
  readonly input: [Input, any][Input extends never ? 1 : 0];
  readonly output: Output;
}

/** Decodes to `Output`, and encodes from `Input`. A struct with defaults is also a `Schema` of its `Output` alone. */
export interface Schema<Output = unknown, Input = Fixed<Output>> {
  /** Standard Schema v1. `validate` checks a JavaScript value, and gives what decoding its bytes would. */
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: "snugpack";
    readonly validate: (value: unknown) => StandardResult<Output>;
    readonly types?: Types<Output, Input> | undefined;
  };
  /** Exists only as a type. It is a method, so that a schema with a wider or a narrower `Input` is assignable. */
  readonly "~snugpack": object & { compare?(input: Input): void };
}

/** The type that a schema decodes to: `type User = s.Infer<typeof User>`. */
export type Infer<S extends Schema> = NonNullable<S["~standard"]["types"]>["output"];
/** The type that a schema encodes. Unlike in `Infer`, fields with a default may be left out. */
export type InferInput<S extends Schema> = NonNullable<S["~standard"]["types"]>["input"];

type Literal = "" | 0 | 0n | true | [] | Literal[] | { [key: string]: Literal };

/**
 * `T`, as the result of a function that is passed beside the schema `S`. TypeScript types that result before it knows
 * `S`, and would widen "a" to string. Until then, the second member makes it keep literals and tuples.
 */
export type Returned<T, S> = T | ([S] extends [never] ? Literal : never);

/** Marks a schema that, as a struct's field, may be missing from the decoded value. */
export interface Optional {
  readonly "~optional": true;
}

/** Marks a schema that, as a struct's field, may be missing from the value to encode. */
export interface Omissible {
  readonly "~omissible": true;
}

/** The marks of `S`, for a wrapper to keep. */
export type MarksOf<S> = (S extends Optional ? Optional : unknown) & (S extends Omissible ? Omissible : unknown);
