// The four options of mini.

import type { ExtensionCodecType } from "../format/ext-data.js";
import { Fault } from "../format/fault.js";
import { Limit } from "../format/limits.js";

/** The only options of `snugpack/mini`. Any other is an error. */
export interface MiniOptions<Context = undefined> {
  /** Encodes and decodes your own types. Default: none. */
  readonly extensionCodec?: ExtensionCodecType<Context>;
  /** Passed to the extensions. Default: undefined. */
  readonly context?: Context;
  /** How many arrays and maps may enclose one another. Default 1000. */
  readonly maxDepth?: number;
  /** The most heap that a decoded value may take, by an estimate. Default: 256 MiB, or 64 times its bytes. */
  readonly maxMemory?: number;
}

export interface MiniSettings extends MiniOptions<unknown> {
  readonly maxDepth: number;
}

/** Reads each option once. It refuses any other, since ignoring a limit or a conversion would go unnoticed. */
export function settingsOf(options: MiniOptions<unknown> | undefined): MiniSettings {
  const settings = {
    extensionCodec: options?.extensionCodec,
    context: options?.context,
    maxDepth: options?.maxDepth ?? Limit.Depth,
    maxMemory: options?.maxMemory,
  };
  for (const name in options) {
    if (!(name in settings)) throw new Fault("INVALID_ARGUMENT", `${name} needs the main entry`);
  }
  if (!(Math.min(settings.maxDepth, settings.maxMemory ?? 0) >= 0)) {
    throw new Fault("INVALID_ARGUMENT", "maxDepth and maxMemory must be 0 or more");
  }
  return settings;
}
