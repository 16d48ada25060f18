// How the codec and the streams use the `schema` option, without importing `snugpack/schema`.

import { DecodeError, EncodeError } from "../../format/errors.js";
import { readMessage } from "../read/cold.js";
import type { Read } from "../read/cursor.js";
import type { Write } from "../write/sink.js";
import { writeValue } from "../write/value.js";
import type { Settings } from "./settings.js";

export interface Typed<Input, Output> {
  readonly "~standard": { readonly types?: { readonly input: Input; readonly output: Output } | undefined };
  readonly "~snugpack": object;
}

/** What may be encoded as a `T`: a `T`, or the same with readonly arrays, Maps and Sets at any depth. */
export type Encodable<T> = T | DeepReadonly<T>;

type DeepReadonly<T> = T extends readonly (infer Item)[]
  ? number extends T["length"]
    ? readonly DeepReadonly<Item>[]
    : readonly unknown[] & { readonly [K in keyof T & (`${number}` | "length")]: DeepReadonly<T[K]> }
  : T extends ReadonlyMap<infer Key, infer Item>
    ? ReadonlyMap<DeepReadonly<Key>, DeepReadonly<Item>>
    : T extends ReadonlySet<infer Item>
      ? ReadonlySet<DeepReadonly<Item>>
      : T extends object
        ? T extends ArrayBufferView | ((...args: never) => unknown)
          ? T
          : { readonly [K in keyof T]: DeepReadonly<T[K]> }
        : T;

/** The property that holds a schema's reader and writer, in every copy of this library. */
export const SCHEMA_KEY: unique symbol = /* @__PURE__ */ Symbol.for("snugpack.Schema");

export type Keyed<T> = { readonly [SCHEMA_KEY]?: { readonly read: Read<T>; readonly write: Write<T> } };

const NO_FRAMING = "The option framing needs a stream";
const NOT_OURS = "The schema option needs a schema from snugpack/schema; s.standard() wraps another library's";

export function readerOf<T>(schema: Typed<unknown, T> | undefined): Read<T> {
  const read = schema === undefined ? (readMessage as Read<T>) : (schema as Keyed<T>)?.[SCHEMA_KEY]?.read;
  if (!read) throw new DecodeError(NOT_OURS, { code: "INVALID_ARGUMENT" });
  return read;
}

export function writerOf<T>(schema: Typed<T, unknown> | undefined): Write<T> {
  const write = schema === undefined ? writeValue : (schema as Keyed<T>)?.[SCHEMA_KEY]?.write;
  if (!write) throw new EncodeError(NOT_OURS, { code: "INVALID_ARGUMENT" });
  return write;
}

/** The reader for a non-streaming call. Throws if the `framing` option is set. */
export function unframedReader<T>(settings: Settings): Read<T> {
  if (settings.framing !== undefined) throw new DecodeError(NO_FRAMING, { code: "INVALID_ARGUMENT" });
  return readerOf(settings.schema);
}

export function unframedWriter(settings: Settings): Write<unknown> {
  if (settings.framing !== undefined) throw new EncodeError(NO_FRAMING, { code: "INVALID_ARGUMENT" });
  return writerOf<unknown>(settings.schema);
}
