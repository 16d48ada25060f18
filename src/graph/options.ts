// The options of graphs and changes. The codec's other options would change the format, so they are refused.

import type { DecoderOptions } from "../codec/options/options.js";
import {
  decodeSettings,
  encodeSettings,
  newSettings,
  refuseOptions,
  type Settings,
} from "../codec/options/settings.js";
import { DecodeError, EncodeError } from "../format/errors.js";
import type { ExtensionCodecType } from "../format/ext-data.js";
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

// biome-ignore format: a list of names
const NOT_FOR_ENCODING = [
  "schema", "framing", "useBigInt64", "canonical", "sortKeys", "compatibilityMode", "forceFloat32",
  "forceIntegerToFloat", "ignoreUndefined",
];

// biome-ignore format: a list of names
const NOT_FOR_DECODING = [
  "schema", "framing", "useBigInt64", "preferMap", "invalidUtf8", "timestamps", "rawStrings", "mapKeyConverter",
  "keyDecoder", "shortestFloat32",
];

export interface Encoding {
  /** For extensions and hooks only. */
  readonly settings: Settings;
  /** The name of each registered class, by its prototype. */
  readonly classNames: ReadonlyMap<object, string>;
}

/** `call` is for errors. */
export function readEncodeOptions(options: EncodeGraphOptions<unknown> | undefined, call: string): Encoding {
  const settings = encodeSettings(options);
  refuseOptions(settings, NOT_FOR_ENCODING, EncodeError, call);
  if (settings.useToJSON) refuseOptions(settings, ["useToJSON"], EncodeError, call);
  return { settings, classNames: namesByPrototype(options?.classes) };
}

/** What the input may name. */
export interface UserTypes extends Pick<Settings, "extensions" | "context"> {
  readonly classes: ReadonlyMap<string, RegisteredClass>;
}

/** The settings are a copy, which the caller may change. */
export function readDecodeOptions(
  options: DecodeGraphOptions<unknown> | undefined,
  call: string,
): { settings: Settings; types: UserTypes } {
  // A spread would give the copy another hidden class, which slows every decoder in the process.
  const settings = newSettings();
  if (options) refuseOptions(Object.assign(settings, decodeSettings(options)), NOT_FOR_DECODING, DecodeError, call);
  const { extensions, context } = settings;
  // Every ext outside a leaf's head is the format's own, even a timestamp.
  settings.extensions = undefined;
  return { settings, types: { classes: classesByName(options?.classes), extensions, context } };
}
