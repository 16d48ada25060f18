import type { ExtensionCodecType } from "../../format/ext-data.js";
import type { Typed } from "./schema-hook.js";

/** `context` is required as soon as the extensions declare a type for it. */
export type ContextOf<Context> = Context extends undefined ? object : { readonly context: Context };

/** Lets a context type be inferred from options whose `context` may also be undefined. */
export type Defined<Context> = [Exclude<Context, undefined>] extends [never] ? Context : Exclude<Context, undefined>;

interface SharedOptions<Context> {
  readonly extensionCodec?: ExtensionCodecType<Context>;
  /** Writes every bigint in 64 bits and integers past 32 bits as floats; reads every 64-bit integer as a bigint. */
  readonly useBigInt64?: boolean;
  /** How many arrays and maps may enclose one another. Default 1000. */
  readonly maxDepth?: number;
  /** Allows generated code. Default: on under Node, Bun and Deno, off elsewhere. */
  readonly jit?: boolean;
}

export interface EncodeFlags<Context> extends SharedOptions<Context> {
  /** Returns views into shared slabs, which are never overwritten. Faster for small messages. */
  readonly pool?: boolean;
  /** Gives equal values equal bytes: sorts keys and Sets, writes one NaN and refuses duplicate keys. */
  readonly canonical?: boolean;
  /** Writes the old spec: no str 8, bin or ext. */
  readonly compatibilityMode?: boolean;
  /** Calls `toJSON` where there is one. Binary data stays bin, and Dates stay timestamps outside `compatibilityMode`. */
  readonly useToJSON?: boolean;
  /** Writes an object's keys in the order of `Array#sort`. */
  readonly sortKeys?: boolean;
  /** Writes floats in 32 bits, rounding them. */
  readonly forceFloat32?: boolean;
  /** Writes integer numbers as floats. */
  readonly forceIntegerToFloat?: boolean;
  /** Leaves out entries whose value is `undefined`. */
  readonly ignoreUndefined?: boolean;
  /** Accepted for @msgpack/msgpack's sake. Buffers are shared and sized as needed. */
  readonly initialBufferSize?: number;
}

export interface KeyDecoder {
  canBeCached(byteLength: number): boolean;
  decode(bytes: Uint8Array, inputOffset: number, byteLength: number): string;
}

export interface DecodeFlags<Context> extends SharedOptions<Context> {
  /** Decodes maps as `Map`s, which keep key types and order. With "auto", only those with a key that is no str. */
  readonly preferMap?: boolean | "auto";
  /** What to do with a `__proto__` key in an object. Default "error". */
  readonly protoAction?: "error" | "remove" | "keep";
  /** What to do with a str that is not UTF-8. "bytes" gives a `RawString`. Default "error". */
  readonly invalidUtf8?: "error" | "replace" | "bytes";
  /** "exact" gives `Timestamp`s. Default "date". */
  readonly timestamps?: "date" | "exact";
  /** Copies bin and ext data, which are otherwise views of the input. */
  readonly copyBuffers?: boolean;
  /** Gives each string its own memory, so that keeping one does not keep other text alive. Slower. Default false. */
  readonly copyStrings?: boolean;
  /** Refuses a map that repeats a key. By default the last one wins. */
  readonly rejectDuplicateKeys?: boolean;
  /** Gives every str but map keys as a Uint8Array. */
  readonly rawStrings?: boolean;
  /** The most bytes that one value may take. Default: no limit, but 256 MiB in a stream. */
  readonly maxByteSize?: number;
  readonly maxStrLength?: number;
  readonly maxBinLength?: number;
  readonly maxExtLength?: number;
  /** Default 100,000,000, near the most that V8 can hold. */
  readonly maxArrayLength?: number;
  /** Default 8,000,000, past which V8 takes quadratic time to fill an object. */
  readonly maxMapLength?: number;
  /** Turns each decoded key into the key to use. */
  readonly mapKeyConverter?: (key: unknown) => string | number;
  /** Decodes the str keys that it accepts, in place of the built-in key cache. */
  readonly keyDecoder?: KeyDecoder | null;
}

/** `T`, but not inferred from this place. TypeScript has `NoInfer` only from 5.4. */
export type Fixed<T> = [T][T extends unknown ? 0 : never];

// TypeScript refuses generic options that have no property in common with this type, hence the `jit`.
export interface SchemaOption<Input, Output> extends Pick<SharedOptions<unknown>, "jit"> {
  /** A schema from `snugpack/schema`, which checks each value and gives it its type and layout. Default: none. */
  readonly schema?: Typed<Input, Output>;
}

export type EncoderOptions<Context = undefined> = EncodeFlags<Context> & ContextOf<Context>;
export type DecoderOptions<Context = undefined> = DecodeFlags<Context> & ContextOf<Context>;
