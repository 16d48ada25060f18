// How the codec and the streams get at the reader and the writer of the `schema` option.

import { DecodeError, EncodeError, type MsgpackError } from "../format/errors.js";
import type { Settings } from "./options/settings.js";
import { readMessage } from "./read/cold.js";
import type { Read } from "./read/cursor.js";
import type { Write } from "./write/sink.js";
import { writeValue } from "./write/value.js";

/** The property that holds a schema's reader and writer, in every copy of this library. */
export const SCHEMA_KEY: unique symbol = /* @__PURE__ */ Symbol.for("snugpack.Schema");

export interface SchemaHook<T> {
  readerFor(settings: Settings): Read<T>;
  writerFor(settings: Settings): Write<unknown>;
}

type Keyed<T> = { readonly [SCHEMA_KEY]?: SchemaHook<T> };

const NO_FRAMING = "The option framing needs a stream";
const NOT_OURS = "The schema option needs a schema from snugpack/schema; s.standard() wraps another library's";

export function readerOf<T>(settings: Settings): Read<T> {
  return settings.schema === undefined
    ? (readMessage as Read<T>)
    : hookOf<T>(settings, DecodeError).readerFor(settings);
}

export function writerOf(settings: Settings): Write<unknown> {
  return settings.schema === undefined ? writeValue : hookOf(settings, EncodeError).writerFor(settings);
}

function hookOf<T>({ schema }: Settings, Failure: typeof MsgpackError): SchemaHook<T> {
  const hook = (schema as Keyed<T>)[SCHEMA_KEY];
  if (!hook?.readerFor) throw new Failure(NOT_OURS, { code: "INVALID_ARGUMENT" });
  return hook;
}

/** The reader for a non-streaming call. Throws if the `framing` option is set. */
export function unframedReader<T>(settings: Settings): Read<T> {
  if (settings.framing !== undefined) throw new DecodeError(NO_FRAMING, { code: "INVALID_ARGUMENT" });
  return readerOf(settings);
}

export function unframedWriter(settings: Settings): Write<unknown> {
  if (settings.framing !== undefined) throw new EncodeError(NO_FRAMING, { code: "INVALID_ARGUMENT" });
  return writerOf(settings);
}
