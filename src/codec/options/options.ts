// The types of the options. Their defaults and checks are in settings.ts.

import type { ExtensionCodecType } from "../../format/ext-data.js";
import type { Typed } from "./typed.js";

/** `context` is required as soon as the extensions declare a type for it. */
export type ContextOf<Context> = Context extends undefined ? object : { readonly context: Context };

/** Lets a context type be inferred from options whose `context` may also be undefined. */
export type Defined<Context> = [Exclude<Context, undefined>] extends [never] ? Context : Exclude<Context, undefined>;

interface SharedOptions<Context> {
  /** Your own ext types. Default: only timestamps. */
  readonly extensionCodec?: ExtensionCodecType<Context>;
  /**
   * Writes every bigint in 64 bits and numbers past 32 bits as floats.
   * Reads every 64-bit integer as a bigint. Default false.
   */
  readonly useBigInt64?: boolean;
  /** How many arrays and maps may enclose one another. Default 1000. */
  readonly maxDepth?: number;
  /** Allows generated code, which is faster. Default: true under Node, Bun and Deno, false elsewhere. */
  readonly jit?: boolean;
}

export interface EncodeFlags<Context> extends SharedOptions<Context> {
  /** Returns views of shared buffers, which are never overwritten. Faster for small messages. Default false. */
  readonly pool?: boolean;
  /** Gives equal values equal bytes: sorts keys and Sets, writes one NaN and refuses duplicate keys. Default false. */
  readonly canonical?: boolean;
  /** Writes the spec from before 2013: no str 8, bin or ext. Default false. */
  readonly compatibilityMode?: boolean;
  /**
   * By default `toJSON` is called on a class instance that would be written as its properties, or refused. True calls
   * it on all but binary data, Timestamps and (outside `compatibilityMode`) Dates. False calls none.
   */
  readonly useToJSON?: boolean;
  /** Writes an object's keys in the order of `Array#sort`. Default false. */
  readonly sortKeys?: boolean;
  /** Writes floats in 32 bits, rounding them. Default false. */
  readonly forceFloat32?: boolean;
  /** Writes integer numbers as floats. Default false. */
  readonly forceIntegerToFloat?: boolean;
  /** Leaves out map entries whose value is `undefined`. Default false: they are written as nil. */
  readonly ignoreUndefined?: boolean;
  /** An option of @msgpack/msgpack that has no effect here, since buffers grow as needed. */
  readonly initialBufferSize?: number;
}

export interface KeyDecoder {
  canBeCached(byteLength: number): boolean;
  decode(bytes: Uint8Array, inputOffset: number, byteLength: number): string;
}

export interface DecodeFlags<Context> extends SharedOptions<Context> {
  /** Gives `Map`s, which keep key types and order; with "auto", only where a key is not a string. Default false. */
  readonly preferMap?: boolean | "auto";
  /** What to do with a `__proto__` key in an object. Default "error". */
  readonly protoAction?: "error" | "remove" | "keep";
  /** What to do with a string that is not UTF-8. "bytes" gives a `RawString`. Default "error". */
  readonly invalidUtf8?: "error" | "replace" | "bytes";
  /** "exact" gives `Timestamp`s, which keep nanoseconds. Default "date". */
  readonly timestamps?: "date" | "exact";
  /** Copies bin and ext data. Default true; false gives views, which change with the input. */
  readonly copyBuffers?: boolean;
  /** Gives each string its own memory; otherwise one may keep 256 bytes of other text alive. Default false. */
  readonly copyStrings?: boolean;
  /** Reads a float 32 as the shortest decimal that rounds to it, such as 21.6. Default false. */
  readonly shortestFloat32?: boolean;
  /** Refuses a map that repeats a key. Default false: the last one wins. */
  readonly rejectDuplicateKeys?: boolean;
  /** Gives every string but map keys as a Uint8Array. Default false. */
  readonly rawStrings?: boolean;
  /** The most bytes that one value may take. Default: no limit, but 256 MiB in a stream. */
  readonly maxByteSize?: number;
  /** The most heap that one value may take, by an estimate. Default: 256 MiB, or 64 times its bytes if that is more. */
  readonly maxMemory?: number;
  /** The most bytes in a string. Default: no limit. */
  readonly maxStrLength?: number;
  /** The most bytes in a bin. Default: no limit. */
  readonly maxBinLength?: number;
  /** The most bytes in an ext's payload. Default: no limit. */
  readonly maxExtLength?: number;
  /** The most items in an array. Default 100,000,000, near the most that V8 can hold. */
  readonly maxArrayLength?: number;
  /** The most entries in a map. Default 8,000,000, past which V8 takes quadratic time to fill an object. */
  readonly maxMapLength?: number;
  /** Turns each decoded key into the key to use. Default: none. */
  readonly mapKeyConverter?: (key: unknown) => string | number;
  /** Decodes the string keys that it accepts, in place of the built-in key cache. Default: none. */
  readonly keyDecoder?: KeyDecoder | null;
}

/** `T`, but not inferred from this place. TypeScript has `NoInfer` only from 5.4. */
export type Fixed<T> = [T][T extends unknown ? 0 : never];

// It repeats `jit`, because TypeScript refuses generic options that have no property in common with this type.
export interface SchemaOption<Input, Output> extends Pick<SharedOptions<unknown>, "jit"> {
  /** A schema from `snugpack/schema`, which checks each value and gives it its type and layout. Default: none. */
  readonly schema?: Typed<Input, Output>;
}

/** The options of encoding. `context` is passed to the extensions. */
export type EncoderOptions<Context = undefined> = EncodeFlags<Context> & ContextOf<Context>;
/** The options of decoding. `context` is passed to the extensions. */
export type DecoderOptions<Context = undefined> = DecodeFlags<Context> & ContextOf<Context>;
