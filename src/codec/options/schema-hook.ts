// How streams use a schema from `snugpack/schema`, which stands above them.

import { DecodeError, EncodeError } from "../../format/errors.js";
import type { Read } from "../read/cursor.js";
import { readValue } from "../read/value.js";
import type { Write } from "../write/sink.js";
import { writeValue } from "../write/value.js";
import type { Settings } from "./settings.js";

export interface Typed<Input, Output> {
  readonly "~standard": { readonly types?: { readonly input: Input; readonly output: Output } | undefined };
  readonly "~snugpack": object;
}

const NO_FRAMING = "The option framing needs a stream";
const NOT_OURS = "The schema option needs a schema from snugpack/schema; s.standard() wraps another library's";

export function readerOf<T>(schema: Typed<unknown, T> | undefined): Read<T> {
  if (schema === undefined) return readValue as Read<T>;
  if (!schema?.["~snugpack"]) throw new DecodeError(NOT_OURS, { code: "INVALID_ARGUMENT" });
  return (schema["~snugpack"] as { read: Read<T> }).read;
}

export function writerOf<T>(schema: Typed<T, unknown> | undefined): Write<T> {
  if (schema === undefined) return writeValue;
  if (!schema?.["~snugpack"]) throw new EncodeError(NOT_OURS, { code: "INVALID_ARGUMENT" });
  return (schema["~snugpack"] as { write: Write<T> }).write;
}

/** The reader for a call that is no stream, and so has no length prefixes. */
export function unframedReader<T>(settings: Settings): Read<T> {
  if (settings.framing !== undefined) throw new DecodeError(NO_FRAMING, { code: "INVALID_ARGUMENT" });
  return readerOf(settings.schema);
}

export function unframedWriter(settings: Settings): Write<unknown> {
  if (settings.framing !== undefined) throw new EncodeError(NO_FRAMING, { code: "INVALID_ARGUMENT" });
  return writerOf<unknown>(settings.schema);
}
