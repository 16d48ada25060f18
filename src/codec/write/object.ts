// Writes an object as a map of its properties, in the order that the options ask for.

import { under } from "../../format/fault.js";
import { writeEntries } from "./entries.js";
import { writeProperties } from "./properties.js";
import type { Sink } from "./sink.js";

/** Writes the own enumerable string keys. There is room for a head at `pos`. */
export function writeObject(sink: Sink, pos: number, object: object, depth: number): number {
  return sink.settings.sortKeys || sink.settings.ignoreUndefined
    ? writeByOptions(sink, pos, object, depth)
    : writeProperties(sink, pos, object, depth);
}

function writeByOptions(sink: Sink, pos: number, object: object, depth: number): number {
  const names = Object.keys(object);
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
