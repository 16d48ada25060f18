// Writes an object as a map of its properties.

import { under } from "../../format/fault.js";
import { Keys } from "../../format/limits.js";
import { putMapHead } from "../../format/write/put.js";
import { writeEntries } from "./entries.js";
import { writeKey } from "./key-cache.js";
import { descend, inside, type Sink } from "./sink.js";
import { writeValue } from "./value.js";

type Entries = Record<string, unknown>;

/** Cached for the reason that format/write/utf8.ts gives. */
const { charCodeAt } = String.prototype;

/** Writes the own enumerable string keys. There is room for a head at `pos`. */
export function writeObject(sink: Sink, pos: number, object: object, depth: number): number {
  const names = Object.keys(object);
  const { sortKeys, canonical, ignoreUndefined } = sink.settings;
  if (!sortKeys && !ignoreUndefined) return writeRecord(sink, pos, object as Entries, names, depth);
  if (sortKeys) names.sort();
  return writeEntries(sink, pos, object, names, valuesByName(object, names), depth, canonical);
}

function valuesByName(object: object, names: string[]): unknown[] {
  return names.map((name) => {
    try {
      return (object as Entries)[name];
    } catch (thrown) {
      throw under(thrown, name);
    }
  });
}

function writeRecord(sink: Sink, pos: number, object: Entries, names: string[], depth: number): number {
  descend(sink, object, depth);
  const count = names.length;
  let end = putMapHead(sink.view, pos, count);
  let index = 0;
  try {
    // Engines read values fastest in `for...in`. But one hash table, which is what V8 makes of a wide object or of
    // numeric keys (they come first), would slow that loop for every object after it.
    if (count > 0 && count <= Keys.MaxPerShape && charCodeAt.call(names[0], 0) > 0x39) {
      for (const name in object) {
        // The loop goes on to inherited keys, and skips one that a getter has deleted.
        if (index === count || name !== names[index]) break;
        end = writeKey(sink, end, name, count);
        end = writeValue(sink, end, object[name], depth + 1);
        index++;
      }
    }
    for (; index < count; index++) {
      end = writeValue(sink, end, names[index], depth + 1);
      end = writeValue(sink, end, object[names[index]], depth + 1);
    }
  } catch (thrown) {
    throw inside(thrown, object, names[index]);
  }
  return end;
}
