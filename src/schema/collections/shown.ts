// What an instance shows of itself, for schemas that write keys which they do not name.

import type { Hooks } from "../../codec/internal.js";
import { isError } from "../../format/built-ins.js";
import { callHook, overLimit } from "../../format/fault.js";
import { errorProperties, isFinal, toJSONOf } from "../../format/instances.js";
import { Limit } from "../../format/limits.js";
import { toMsgpack } from "../../format/to-msgpack.js";

/** What plain `encode` would write in place of `value`, extensions aside. */
export function shownForm(value: unknown, callsToJSON = true, depth = 0): unknown {
  if (typeof value !== "object" || value === null) return value;
  const own = (value as Hooks)[toMsgpack];
  const hook = typeof own === "function" ? own : callsToJSON ? toJSONOf(value) : undefined;
  const result = hook ? callHook(() => hook.call(value)) : value;
  if (depth >= Limit.Depth) throw overLimit("maxDepth", Limit.Depth);
  if (!isFinal(value, hook, result)) return shownForm(result, callsToJSON, depth + 1);
  if (!isError(result)) return result;
  return Object.fromEntries(errorProperties(result).map((name) => [name, result[name as keyof Error]]));
}
