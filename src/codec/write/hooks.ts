// Asks extensions, `toMsgpack` and `toJSON` what to write in place of a value.

import { isDate } from "../../format/built-ins.js";
import type { ExtData } from "../../format/ext-data.js";
import { hookFault } from "../../format/fault.js";
import { toJSONOf } from "../../format/instances.js";
import { toMsgpack } from "../../format/to-msgpack.js";
import type { Settings } from "../options/settings.js";
import { isTimestamp } from "../values/timestamp.js";

export interface Hooks {
  [toMsgpack]?: () => unknown;
  toJSON?: () => unknown;
}

/** The ext that an extension makes of `value`, if one handles it. */
export function claimedBy({ extensions, context }: Settings, value: unknown): ExtData | null | undefined {
  try {
    return extensions?.tryToEncode(value, context);
  } catch (cause) {
    throw hookFault(cause);
  }
}

/** The `toMsgpack` or `toJSON` whose result is written in place of `value`, if there is one. */
export function replacerOf({ useToJSON, compatibilityMode }: Settings, value: Hooks): (() => unknown) | undefined {
  const hook = value[toMsgpack];
  if (typeof hook === "function") return hook;
  if (useToJSON === undefined) return typeof value === "object" ? toJSONOf(value) : undefined;
  // Binary data and times have formats of their own. But the old spec has no timestamps, so there a Date goes as text.
  const skipsToJSON =
    !useToJSON ||
    ArrayBuffer.isView(value) ||
    isTimestamp(value) ||
    (isDate(value) && (!compatibilityMode || Number.isNaN(value.getTime())));
  const toJSON = skipsToJSON ? undefined : value.toJSON;
  return typeof toJSON === "function" ? toJSON : undefined;
}
