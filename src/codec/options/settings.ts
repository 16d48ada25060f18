// Turns a call's options into settings: each option is read once, checked, and given its default.

import { hasOwn } from "../../format/built-ins.js";
import { DecodeError, EncodeError, type MsgpackError } from "../../format/errors.js";
import { jitByDefault } from "../../format/host.js";
import { Keys, Limit } from "../../format/limits.js";
import { type Extensions, extensionsOf } from "../extensions/extensions.js";
import type { DecodeFlags, EncodeFlags } from "./options.js";
import type { Typed } from "./typed.js";

type AnyOptions = EncodeFlags<unknown> & DecodeFlags<unknown>;

type WithoutDefault = "extensionCodec" | "mapKeyConverter" | "keyDecoder" | "useToJSON" | "maxMemory";

/** The options, checked and completed. They are shared between calls, and never changed. */
export interface Settings
  extends Required<Omit<AnyOptions, WithoutDefault | "initialBufferSize">>,
    Pick<AnyOptions, WithoutDefault> {
  context: unknown;
  /** `schema` and `framing` are not validated here. Each call validates or rejects them. */
  schema: Typed<never, never> | undefined;
  framing: unknown;
  /** Unlike the option, this is writable: `canonical` sets it. */
  sortKeys: boolean;
  /** `extensionCodec`, in the form that the encoder and decoder use. */
  extensions: Extensions | undefined;
  /** No option changes how numbers are written. */
  plainNumbers: boolean;
  /** No option affects map keys, so the key caches may be used. */
  plainKeys: boolean;
}

/** It has every field, so that all copies share one hidden class, which keeps reading them fast. */
export const DEFAULTS: Settings = {
  extensionCodec: undefined,
  context: undefined,
  schema: undefined,
  framing: undefined,
  useBigInt64: false,
  maxDepth: Limit.Depth,
  jit: jitByDefault,

  pool: false,
  canonical: false,
  compatibilityMode: false,
  useToJSON: undefined,
  sortKeys: false,
  forceFloat32: false,
  forceIntegerToFloat: false,
  ignoreUndefined: false,

  preferMap: false,
  protoAction: "error",
  invalidUtf8: "error",
  timestamps: "date",
  copyBuffers: true,
  copyStrings: false,
  shortestFloat32: false,
  rejectDuplicateKeys: false,
  rawStrings: false,
  maxByteSize: Infinity,
  maxMemory: undefined,
  maxStrLength: Infinity,
  maxBinLength: Infinity,
  maxExtLength: Infinity,
  maxArrayLength: Limit.ArrayLength,
  maxMapLength: Limit.MapLength,
  mapKeyConverter: undefined,
  keyDecoder: undefined,

  extensions: undefined,
  plainNumbers: true,
  plainKeys: true,
};

const BOOLEANS = [true, false];
const CHOICES: Record<string, unknown[]> = {
  useToJSON: BOOLEANS,
  preferMap: [true, false, "auto"],
  protoAction: ["error", "remove", "keep"],
  invalidUtf8: ["error", "replace", "bytes"],
  timestamps: ["date", "exact"],
};

type Options = Record<string, unknown>;

/** The options of the last call in one direction, and the settings that they gave. */
interface Cache {
  /** The options object itself. It has no non-enumerable options, so that check is skipped for it. */
  source?: object;
  /** The enumerable options, as names and values in turn. */
  entries: unknown[];
  settings: Settings;
}

const encodeCache: Cache = { entries: [], settings: DEFAULTS };
const decodeCache: Cache = { entries: [], settings: DEFAULTS };

export function encodeSettings(options: object | undefined): Settings {
  return options ? settingsOf(options, EncodeError, encodeCache) : DEFAULTS;
}

export function decodeSettings(options: object | undefined): Settings {
  return options ? settingsOf(options, DecodeError, decodeCache) : DEFAULTS;
}

/** Checking options takes as long as decoding a small message, and most programs pass the same ones every time. */
function settingsOf(options: object, Failure: typeof MsgpackError, cache: Cache): Settings {
  // A getter may throw or call back in, so the cache is read before the first one runs and written after the last.
  const { source, entries: cached, settings } = cache;
  let entries = cached;
  let size = 0;
  for (const name in options) {
    const value = (options as Options)[name];
    if (entries[size] !== name || entries[size + 1] !== value) {
      if (entries === cached) entries = cached.slice(0, size);
      entries.push(name, value);
    }
    size += 2;
  }
  // `for...in` misses what is not enumerable, such as the getters of a class.
  const sawAll =
    options === source || (options.constructor === Object && Object.getOwnPropertyNames(options).length * 2 === size);
  if (sawAll && entries === cached && size === cached.length) {
    if (options !== source && cache.entries === cached) cache.source = options;
    return settings;
  }

  entries = entries.slice(0, size);
  if (!sawAll) {
    const seen = entries.filter((_, index) => index % 2 === 0);
    for (const name in DEFAULTS) if (!seen.includes(name)) entries.push(name, (options as Options)[name]);
  }
  const fresh = checkAndComplete(entries, Failure);
  // The cache must not keep a context alive, since it may be large.
  if (sawAll && fresh.context === undefined) {
    cache.source = options;
    cache.entries = entries;
    cache.settings = fresh;
  }
  return fresh;
}

/** V8 drops the code that it optimized for a hidden class once no object has that class, so one copy is kept. */
const keptSettings: Settings[] = [];

/** A copy of the defaults, with the hidden class that all settings share. */
export function newSettings(): Settings {
  return { ...DEFAULTS };
}

/** `value` as the setting `name`. */
export function checked(
  name: string,
  value: unknown,
  Failure: typeof MsgpackError,
  type = name === "maxMemory" ? "number" : typeof DEFAULTS[name as keyof Settings],
): unknown {
  const choices = CHOICES[name] ?? (type === "boolean" ? BOOLEANS : undefined);
  // Programs in plain JavaScript pass 0, 1 or "" for a flag.
  const setting = choices?.includes(true) && (!value || value === 1) ? Boolean(value) : value;
  if (choices ? choices.includes(setting) : type !== "number" || (value as number) >= 0) return setting;
  const wanted = choices?.map((choice) => JSON.stringify(choice)).join(" or ") ?? "a number, 0 or more";
  throw new Failure(`The option ${name} must be ${wanted}`, { code: "INVALID_ARGUMENT" });
}

function checkAndComplete(entries: unknown[], Failure: typeof MsgpackError): Settings {
  const settings = newSettings() as Settings & Options;
  keptSettings[0] ??= newSettings();
  for (let i = 0; i < entries.length; i += 2) {
    const name = entries[i] as string;
    const value = entries[i + 1];
    // Null leaves an option unset, but is a context like any other.
    if (value === undefined || (value === null && name !== "context") || !hasOwn(DEFAULTS, name)) continue;
    settings[name] = checked(name, value, Failure);
  }
  settings.extensions = extensionsOf(settings.extensionCodec);
  settings.sortKeys ||= settings.canonical;
  settings.plainNumbers = !(
    settings.canonical ||
    settings.forceFloat32 ||
    settings.forceIntegerToFloat ||
    settings.useBigInt64
  );
  settings.plainKeys =
    !(settings.preferMap || settings.rejectDuplicateKeys || settings.mapKeyConverter || settings.keyDecoder) &&
    settings.maxStrLength >= Keys.MaxCachedSize;
  return settings;
}
