// Writes Maps, sorted Sets, and objects under `sortKeys` or `ignoreUndefined`. There is room for a head at `pos`.

import { under } from "../../format/fault.js";
import { writeBytes } from "../../format/write/output.js";
import { putArrayHead, putMapHead } from "../../format/write/put.js";
import { sortEncoded } from "./canonical.js";
import { descend, inside, type Sink } from "./sink.js";
import { resolveHooks } from "./special.js";
import { writeValue } from "./value.js";

export function writeObjectByOptions(sink: Sink, pos: number, object: object, names: string[], depth: number): number {
  if (sink.settings.sortKeys) names.sort();
  const values = names.map((name) => {
    try {
      return (object as Record<string, unknown>)[name];
    } catch (thrown) {
      throw under(thrown, name);
    }
  });
  return writeEntries(sink, pos, object, names, values, depth, sink.settings.canonical);
}

/** With `sort`, the entries go out in canonical order. */
export function writeEntries(
  sink: Sink,
  pos: number,
  container: object,
  allKeys: readonly unknown[],
  allValues: readonly unknown[],
  depth: number,
  sort: boolean,
): number {
  descend(sink, container, depth);
  const { ignoreUndefined, canonical } = sink.settings;
  const [keys, values] = ignoreUndefined
    ? definedEntries(sink, container, allKeys, (i) => allValues[i])
    : [allKeys, allValues];
  let end = putMapHead(sink.view, pos, keys.length);
  const sorted = sort ? sortEncoded(sink, end, container, keys, depth, canonical) : undefined;
  let index = 0;
  try {
    for (let i = 0; i < keys.length; i++) {
      index = sorted ? sorted[i].index : i;
      end = sorted ? writeBytes(sink, end, sorted[i].bytes) : writeValue(sink, end, keys[i], depth + 1);
      end = writeValue(sink, end, values[index], depth + 1);
    }
  } catch (thrown) {
    throw inside(thrown, container, keys[index], index);
  }
  return end;
}

/** Without the entries whose value is undefined, or has a hook that returns undefined. */
export function definedEntries(
  sink: Sink,
  container: object,
  allKeys: readonly unknown[],
  valueAt: (index: number) => unknown,
): [keys: unknown[], values: unknown[]] {
  const values: unknown[] = [];
  const keys = allKeys.filter((key, index) => {
    try {
      const value = resolveHooks(sink.settings, valueAt(index));
      return value !== undefined && values.push(value);
    } catch (thrown) {
      throw inside(thrown, container, key, index);
    }
  });
  return [keys, values];
}

export function writeSortedSet(sink: Sink, pos: number, set: ReadonlySet<unknown>, depth: number): number {
  descend(sink, set, depth);
  const items = [...set];
  let end = putArrayHead(sink.view, pos, items.length);
  for (const { bytes } of sortEncoded(sink, end, set, items, depth, false)) end = writeBytes(sink, end, bytes);
  return end;
}
