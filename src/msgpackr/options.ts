// The options of snugpack/msgpackr, and their checks.

import { type ContextOf, type DecodeFlags, optionsOf } from "../codec/internal.js";
import { isMap } from "../format/built-ins.js";
import { DecodeError } from "../format/errors.js";
import { toDecodeError } from "../format/fault.js";

const INT64_TYPES = ["bigint", "number", "string", "auto"] as const;

/** msgpackr's FLOAT32_OPTIONS. */
const FLOAT32_MODES = [0, 1, 3, 4];
const BOOLEANS = [true, false];

/** An array of keys for each shared structure. msgpackr types the items as `{}`, so they are checked when used. */
export type Structures = readonly (readonly string[] | object | null | undefined)[];

/** The writer's settings that the bytes do not show. All but `readExtensions` have msgpackr's names and values. */
export interface DialectFlags {
  /** The shared structures: an array of keys for each. They are never changed. Default: none. */
  readonly structures?: Structures;
  /** Loads the shared structures for each call, and in a stream for an unknown id. Any replace `structures`. */
  readonly getStructures?: () => Structures | null | undefined;
  /** The writer's setting, which decides how maps are read. Default: inferred from the message. */
  readonly useRecords?: boolean | ((value: never) => unknown);
  /** Whether maps become objects or `Map`s. Default: objects where the writer uses no records. */
  readonly mapsAsObjects?: boolean;
  /** What 64-bit integers become. "auto" gives a number up to 2^53. Default "bigint". */
  readonly int64AsType?: (typeof INT64_TYPES)[number];
  /** The older name of `int64AsType: "number"`. It overrides that option. Default false. */
  readonly int64AsNumber?: boolean;
  /** With 3 (DECIMAL_ROUND) or 4 (DECIMAL_FIT), 32-bit floats are rounded to decimals. Default: no rounding. */
  readonly useFloat32?: number;
  /** Where maps become objects, joins a key that is an array with commas. Default false: such a key is an error. */
  readonly allowArraysInMapKeys?: boolean;
  /** By ext type, the `read` functions of extensions that were added to msgpackr with `write`. Default: none. */
  readonly readExtensions?: { readonly [type: number]: ((value: never) => unknown) | undefined };
}

type Omitted = "rawStrings" | "mapKeyConverter" | "keyDecoder" | "preferMap" | "useBigInt64";

/** msgpackr's own options, with the main entry's limits and checks. The writer's options can be passed as they are. */
export type MsgpackrOptions<Context = undefined> = DialectFlags &
  Omit<DecodeFlags<Context>, Omitted> &
  ContextOf<Context>;

/** A plain copy of the options, so that each is read once. */
export function copyFlags<Options extends DialectFlags>(options: Options | undefined): Options {
  const flags = optionsOf("snugpack/msgpackr", options, DecodeError);
  if ((flags as DecodeFlags<unknown>).preferMap === "auto")
    throw invalidArgument('Use mapsAsObjects in place of preferMap: "auto"');
  const { useRecords, getStructures, readExtensions } = flags;
  checkChoice("int64AsType", flags.int64AsType, INT64_TYPES);
  checkChoice("useFloat32", flags.useFloat32, FLOAT32_MODES);
  checkChoice("mapsAsObjects", flags.mapsAsObjects, BOOLEANS);
  checkChoice("int64AsNumber", flags.int64AsNumber, BOOLEANS);
  checkChoice("allowArraysInMapKeys", flags.allowArraysInMapKeys, BOOLEANS);
  if (typeof useRecords !== "function") checkChoice("useRecords", useRecords, BOOLEANS);
  checkFunction("getStructures", getStructures);
  for (const type in readExtensions) checkFunction("Each of readExtensions", readExtensions[+type]);
  return getStructures ? { ...flags, getStructures: () => getStructures.call(options) } : flags;
}

/** Programs in plain JavaScript pass 0 or 1 for a flag, and `true` for mode 1. Any falsy value is allowed. */
function checkChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  if (!value || choices.includes(value)) return;
  if ((value === 1 && choices.includes(true)) || (value === true && choices.includes(1))) return;
  throw invalidArgument(`${name} must be ${choices.map((choice) => JSON.stringify(choice)).join(" or ")}`);
}

function checkFunction(name: string, value: unknown): void {
  if (value && typeof value !== "function") throw invalidArgument(`${name} must be a function`);
}

/** The shared structures, from whichever option has them. */
export function loadStructures({ structures, getStructures }: DialectFlags): Structures | undefined {
  let loaded: unknown;
  try {
    loaded = getStructures?.();
  } catch (thrown) {
    throw toDecodeError(thrown);
  }
  const given = checkStructures(structures, "structures");
  const latest = checkStructures(loaded, "The result of getStructures");
  return latest?.length ? latest : given;
}

function checkStructures(structures: unknown, source: string): Structures | undefined {
  if (!structures) return undefined;
  if (Array.isArray(structures)) return structures;
  const isRandomAccess = isMap(structures) ? structures.has("typed") : (structures as { typed?: unknown }).typed;
  throw invalidArgument(
    isRandomAccess
      ? "Data written with randomAccessStructure is not MessagePack; read it with msgpackr 1 or structon"
      : `${source} must be an array of arrays of keys`,
  );
}

function invalidArgument(message: string): DecodeError {
  return new DecodeError(message, { code: "INVALID_ARGUMENT" });
}
