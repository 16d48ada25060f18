// How the codec and the streams get at the reader and the writer of the `schema` option.

import { DecodeError, EncodeError } from "../format/errors.js";
import type { Settings } from "./options/settings.js";
import type { Typed } from "./options/typed.js";
import { readMessage } from "./read/cold.js";
import type { Read } from "./read/cursor.js";
import type { Write } from "./write/sink.js";
import { writeValue } from "./write/value.js";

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
