// Which entry takes which option. An entry takes every option of the codec that its row does not refuse.

import { hasOwn } from "../../format/built-ins.js";
import type { MsgpackError } from "../../format/errors.js";
import { checked, DEFAULTS, type Settings } from "./settings.js";

interface Row {
  /** Its own options, beside the codec's. */
  readonly adds?: readonly string[];
  /** The options that it cannot honour, and that would change a result or add a check. */
  readonly refuses?: readonly string[];
  readonly hint?: string;
}

const STRINGS = ["rawStrings", "mapKeyConverter", "keyDecoder"];
/** Flags that the settings do not check: those of single entries, and one that streams override. */
const FLAGS = ["wrap", "contents", "copyBuffers"];
const SHAPE = ["schema", "framing"];
const OUTPUT = ["useBigInt64", "canonical", "sortKeys", "compatibilityMode", "forceFloat32", "forceIntegerToFloat"];
// biome-ignore format: a list of names
const LIMITS = [
  "maxByteSize", "maxMemory", "maxStrLength", "maxBinLength", "maxExtLength", "maxArrayLength", "maxMapLength",
];

/** A function, so that a bundler can drop the table. */
// biome-ignore format: a row for each entry
function rows() {
  return {
    createCodec: { adds: ["name", "onEvent"] },
    Decoder: { adds: ["signal", "path"] },
    decodeAsync: { adds: ["signal"], refuses: ["path"] },
    decodeMultiStream: { adds: ["signal"], refuses: ["path"] },
    decodeArrayStream: { adds: ["signal", "path"], refuses: ["framing"], hint: "use decodeMultiStream" },
    PushDecoder: { refuses: ["path"] },
    encodeMultiStream: { adds: ["signal"] },
    encodeChunks: { adds: ["chunkSize"], refuses: SHAPE, hint: "use encodeMultiStream" },
    "a Node stream": { adds: ["signal", "wrap"], refuses: ["path"] },
    "a Reader": { refuses: SHAPE },
    "a Writer": { refuses: SHAPE },
    getIn: { refuses: SHAPE },
    validate: { adds: ["contents"], refuses: [...SHAPE, "rejectDuplicateKeys"] },
    "a call that takes its schema": { refuses: SHAPE },
    "writing a graph": { refuses: [...SHAPE, ...OUTPUT, "ignoreUndefined", "useToJSON"] },
    "reading a graph": {
      refuses: [...SHAPE, ...STRINGS, "useBigInt64", "preferMap", "invalidUtf8", "timestamps", "shortestFloat32"],
    },
    "printing text": {
      refuses: [...SHAPE, ...STRINGS, ...LIMITS, "extensionCodec", "maxDepth", "rejectDuplicateKeys", "protoAction", "invalidUtf8"],
    },
    "parsing text": { refuses: [...SHAPE, ...OUTPUT, "extensionCodec", "maxDepth"] },
    "snugpack/msgpackr": {
      adds: [
        "structures", "getStructures", "useRecords", "mapsAsObjects", "int64AsType", "int64AsNumber", "useFloat32",
        "allowArraysInMapKeys", "readExtensions", "signal",
      ],
      refuses: ["schema", ...STRINGS],
    },
    "this call": { refuses: ["framing"], hint: "use decodeMultiStream" },
    RPC: {
      adds: [
        "timeout", "cancelMethod", "maxCallsInFlight", "maxUnsentBytes", "closeTimeout", "firstId", "exposeErrors",
        "onError",
      ],
      refuses: SHAPE,
    },
  } satisfies Record<string, Row>;
}

const ROWS = /* @__PURE__ */ rows();

/** As an error names it. */
type Entry = keyof typeof ROWS;
type Options = Record<string, unknown>;

/**
 * A plain copy of the options of `entry`, for a call that adds to them or reads them again later. Unlike a spread, it
 * includes what is inherited or not enumerable. Each is read once.
 */
export function optionsOf<T extends object>(entry: Entry, options: T | undefined, Failure: typeof MsgpackError): T {
  if (!options) return {} as T;
  const { adds = [], refuses = [] }: Row = ROWS[entry];
  const copy = { ...options } as Options;
  // Trying every name takes ten times as long as decoding a small message, and an object literal does not need it.
  if (!isLiteral(options)) {
    for (const name of [...Object.keys(DEFAULTS), ...adds, ...refuses]) {
      if (!hasOwn(copy, name)) copy[name] = (options as Options)[name];
    }
    for (const name in copy) if (copy[name] === undefined && !hasOwn(options, name)) delete copy[name];
  }
  for (const name of FLAGS) if (copy[name]) copy[name] = checked(name, copy[name], Failure, "boolean");
  refuseOptions(entry, copy, Failure);
  return copy as T;
}

/** Whether all of an object's options are its own and enumerable. */
function isLiteral(options: object): boolean {
  return (
    Object.getPrototypeOf(options) === Object.prototype &&
    Object.getOwnPropertyNames(options).length === Object.keys(options).length
  );
}

/** Throws if an option that `entry` refuses is set to anything but its default, in options or in settings. */
export function refuseOptions(entry: Entry, given: unknown, Failure: typeof MsgpackError): void {
  const { refuses, hint }: Row = ROWS[entry];
  if (!given || !refuses) return;
  for (const name of refuses) {
    const byDefault = DEFAULTS[name as keyof Settings];
    const value = (given as Options)[name] ?? byDefault;
    // Graphs honour `useToJSON: false`, though not `true`.
    if (value === byDefault || (value === false && name === "useToJSON")) continue;
    const message = `The option ${name} does not apply to ${entry}${hint ? `; ${hint}` : ""}`;
    throw new Failure(message, { code: "INVALID_ARGUMENT" });
  }
}
