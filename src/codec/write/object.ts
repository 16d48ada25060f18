// Writes an object as a map of its properties.

import { under } from "../../format/fault.js";
import { Keys } from "../../format/limits.js";
import { putMapHead } from "../../format/write/put.js";
import { writeEntries } from "./entries.js";
import { keyId, writeKey } from "./key-cache.js";
import { descend, inside, type Sink } from "./sink.js";
import { writeValue } from "./value.js";

type Entries = Record<string, unknown>;

/** Writes the own enumerable string keys. There is room for a head at `pos`. */
export function writeObject(sink: Sink, pos: number, object: object, depth: number): number {
  const { sortKeys, ignoreUndefined } = sink.settings;
  if (sortKeys || ignoreUndefined) return writeByOptions(sink, pos, object, depth);
  // Firefox neither allocates this list nor looks its names up, as long as the list stays in this function.
  const names = Object.keys(object);
  const count = names.length;
  descend(sink, object, depth);
  let end = putMapHead(sink.view, pos, count);
  let index = 0;
  try {
    for (let id = 0; index < count; index++) {
      const name = names[index];
      const value = (object as Entries)[name];
      if (count <= Keys.MaxPerShape) {
        id = keyId(name, id, count);
        end = writeKey(sink, end, name, id);
      } else {
        end = writeValue(sink, end, name, depth);
      }
      end = writeValue(sink, end, value, depth + 1);
    }
  } catch (thrown) {
    throw inside(thrown, object, names[index]);
  }
  return end;
}

function writeByOptions(sink: Sink, pos: number, object: object, depth: number): number {
  const names = Object.keys(object);
  if (sink.settings.sortKeys) names.sort();
  const values = names.map((name) => {
    try {
      return (object as Entries)[name];
    } catch (thrown) {
      throw under(thrown, name);
    }
  });
  return writeEntries(sink, pos, object, names, values, depth, sink.settings.canonical);
}
