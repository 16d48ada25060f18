// The options of graphs and changes. The codec's other options would change the format, so they are refused.

import { decodeSettings, encodeSettings, newSettings, refuseOptions, type Settings } from "../codec/internal.js";
import { DecodeError, EncodeError } from "../format/errors.js";
import type { ExtensionCodecType } from "../format/ext-data.js";
import type { DecoderOptions } from "../index.js";
import { type Classes, classesByName, namesByPrototype, type RegisteredClass } from "./classes.js";

interface ExtensionOptions<Context> {
  /** Values that it claims are stored as their payloads, and keep their identity. It comes before `classes`. */
  readonly extensionCodec?: ExtensionCodecType<Context>;
  /** Passed to the extensions. */
  readonly context?: Context;
}

/** The options of `encodeGraph` and `ChangeEncoder`. */
export interface EncodeGraphOptions<Context = undefined> extends ExtensionOptions<Context> {
  /** `false` stores an instance of a class that is not registered as its properties, even if it has a `toJSON`. */
  readonly useToJSON?: false;
  /** Classes whose instances come back as such, by the names to store them under: `{ User, Group }`. Default: none. */
  readonly classes?: Classes;
}

type Limits = "maxDepth" | "maxByteSize" | "maxMemory" | `max${"Str" | "Bin" | "Ext" | "Array" | "Map"}Length`;

/** The options of `decodeGraph` and `ChangeDecoder`. Those of `decode` have the same defaults here. */
export interface DecodeGraphOptions<Context = undefined>
  extends ExtensionOptions<Context>,
    Pick<DecoderOptions, Limits | "protoAction" | "rejectDuplicateKeys" | "copyStrings" | "jit"> {
  /** The only classes that the input may name. Their constructors are not called. Default: none. */
  readonly classes?: Classes;
}

export interface Encoding {
  /** For extensions and hooks only. */
  readonly settings: Settings;
  /** The name of each registered class, by its prototype. */
  readonly classNames: ReadonlyMap<object, string>;
}

export function readEncodeOptions(options: EncodeGraphOptions<unknown> | undefined): Encoding {
  const settings = encodeSettings(options);
  refuseOptions("writing a graph", settings, EncodeError);
  return { settings, classNames: namesByPrototype(options?.classes) };
}

/** What the input may name. */
export interface UserTypes extends Pick<Settings, "extensions" | "context"> {
  readonly classes: ReadonlyMap<string, RegisteredClass>;
}

/** The settings are a copy, which the caller may change. */
export function readDecodeOptions(options: DecodeGraphOptions<unknown> | undefined): {
  settings: Settings;
  types: UserTypes;
} {
  // A spread would give the copy another hidden class, which slows every decoder in the process.
  const settings = newSettings();
  if (options) refuseOptions("reading a graph", Object.assign(settings, decodeSettings(options)), DecodeError);
  const { extensions, context } = settings;
  // Every ext outside a leaf's head is the format's own, even a timestamp.
  settings.extensions = undefined;
  return { settings, types: { classes: classesByName(options?.classes), extensions, context } };
}
