// The options of graphs and changes. The codec's other options would change the format, so they are refused.

import type { DecoderOptions } from "../codec/options/options.js";
import { decodeSettings, newSettings, refuseOptions, type Settings } from "../codec/options/settings.js";
import { DecodeError, EncodeError } from "../format/errors.js";
import { type Classes, classesByName, namesByPrototype, type RegisteredClass } from "./classes.js";

/** The options of `encodeGraph` and `ChangeEncoder`. */
export interface EncodeGraphOptions {
  /** Classes whose instances come back as such, by the names to store them under: `{ User, Group }`. Default: none. */
  readonly classes?: Classes;
}

type Limits = "maxDepth" | "maxByteSize" | `max${"Str" | "Bin" | "Ext" | "Array" | "Map"}Length`;

/** The options of `decodeGraph` and `ChangeDecoder`. Those of `decode` have the same defaults here. */
export interface DecodeGraphOptions
  extends Pick<DecoderOptions, Limits | "protoAction" | "rejectDuplicateKeys" | "copyStrings" | "jit"> {
  /** The only classes that the input may name. Their constructors are not called. Default: none. */
  readonly classes?: Classes;
}

// biome-ignore format: a list of names
const NOT_FOR_ENCODING = [
  "schema", "framing", "extensionCodec", "useBigInt64", "canonical", "sortKeys", "compatibilityMode", "useToJSON",
  "forceFloat32", "forceIntegerToFloat", "ignoreUndefined",
];

// biome-ignore format: a list of names
const NOT_FOR_DECODING = [
  "schema", "framing", "extensionCodec", "useBigInt64", "preferMap", "invalidUtf8", "timestamps", "rawStrings",
  "mapKeyConverter", "keyDecoder",
];

/** Gives the name of each registered class by its prototype. `call` is for errors. */
export function readEncodeOptions(options: EncodeGraphOptions | undefined, call: string): Map<object, string> {
  if (options) refuseOptions(options, NOT_FOR_ENCODING, EncodeError, call);
  return namesByPrototype(options?.classes);
}

/** The settings are a copy, which the caller may change. */
export function readDecodeOptions(
  options: DecodeGraphOptions | undefined,
  call: string,
): { settings: Settings; classes: Map<string, RegisteredClass> } {
  // A spread would give the copy another hidden class, which slows every decoder in the process.
  const settings = newSettings();
  if (options) refuseOptions(Object.assign(settings, decodeSettings(options)), NOT_FOR_DECODING, DecodeError, call);
  return { settings, classes: classesByName(options?.classes) };
}
