// Writes an object as a map of its properties, and caches the encoded bytes of the keys. A cached key has an id, which
// indexes flat tables: with an object for each key, writing one took two more loads that miss the processor's cache.

import { Keys } from "../../format/limits.js";
import { reserve } from "../../format/write/output.js";
import { putMapHead } from "../../format/write/put.js";
import { writeObjectByOptions } from "./entries.js";
import { descend, inside, type Sink } from "./sink.js";
import { writeValue } from "./value.js";

type Entries = Record<string, unknown>;

const enum KeyLimit {
  /** Only a fixstr is cached, since every option writes that alike. */
  Size = 32,
  Entries = 1 << 13,
  Predictions = 1 << 14,
  /** The cache is emptied after this many misses, which evicts stale keys. */
  Misses = 1 << 17,
}

/** Too long to be a cached key. It is not `undefined`, since engines compare fastest where they have seen only strings. */
const NO_NAME = "................................";

const ids = /* @__PURE__ */ new Map<string, number>();
/** The id 0 stands for no key. */
const cachedNames = [NO_NAME];
/** The likely id, by a hash of the previous id, the key count and the length. `writeNewKey` allocates the tables. */
let predictions = /* @__PURE__ */ new Uint16Array(0);
let sizes: Uint8Array;
/** Each key's fixstr, head included, as four float64s. UTF-8 never forms a NaN, whose bits a copy could change. */
let words: Float64Array;
let misses = 0;

/**
 * Writes the own enumerable string keys. There is room for a head at `pos`.
 *
 * This is one function for Firefox's sake. It would not inline a cache hit, and it avoids allocating the list of names
 * only while the list stays in here.
 */
export function writeObject(sink: Sink, pos: number, object: object, depth: number): number {
  if (sink.settings.sortKeys || sink.settings.ignoreUndefined) {
    return writeObjectByOptions(sink, pos, object, Object.keys(object), depth);
  }
  const { charCodeAt } = String.prototype;
  const names = Object.keys(object);
  const count = names.length;
  descend(sink, object, depth);
  let end = putMapHead(sink.view, pos, count);
  let index = 0;
  try {
    // V8 and Bun read values fastest in `for...in`. But one hash table, which is what V8 makes of a wide object or of
    // numeric keys (they come first), would slow that loop for every object after it.
    if (count > 0 && count <= Keys.MaxPerShape && charCodeAt.call(names[0], 0) > 0x39) {
      let id = 0;
      for (const name in object) {
        // The loop goes on to inherited keys, and skips one that a getter has deleted.
        if (index === count || name !== names[index]) break;
        // An odd step near the golden ratio of the table spreads the ids evenly.
        const slot = (id * 10_125 + count * 33 + name.length) & (KeyLimit.Predictions - 1);
        id = predictions[slot];
        if (cachedNames[id] !== name) id = predictions[slot] = ids.get(name) ?? 0;
        if (id === 0) {
          end = writeNewKey(sink, end, name);
        } else {
          // This writes past the key's end rather than loop, since the processor could not predict where a loop ends.
          const view = reserve(sink, end, KeyLimit.Size);
          const size = sizes[id];
          view.setFloat64(end, words[id * 4], true);
          view.setFloat64(end + 8, words[id * 4 + 1], true);
          if (size > 16) {
            view.setFloat64(end + 16, words[id * 4 + 2], true);
            view.setFloat64(end + 24, words[id * 4 + 3], true);
          }
          end += size;
        }
        end = writeValue(sink, end, (object as Entries)[name], depth + 1);
        index++;
      }
    }
    for (; index < count; index++) {
      end = writeValue(sink, end, names[index], depth + 1);
      end = writeValue(sink, end, (object as Entries)[names[index]], depth + 1);
    }
  } catch (thrown) {
    throw inside(thrown, object, names[index]);
  }
  return end;
}

function writeNewKey(sink: Sink, pos: number, name: string): number {
  const end = writeValue(sink, pos, name, 0);
  if (end - pos > KeyLimit.Size) return end;
  if (predictions.length === 0) {
    sizes = new Uint8Array(KeyLimit.Entries);
    words = new Float64Array(KeyLimit.Entries * 4);
    predictions = new Uint16Array(KeyLimit.Predictions);
  }
  if (++misses > KeyLimit.Misses) {
    ids.clear();
    misses = 0;
  }
  const id = ids.size + 1;
  if (id < KeyLimit.Entries) {
    const view = reserve(sink, end, KeyLimit.Size);
    sink.bytes.fill(0, end, pos + KeyLimit.Size);
    // The name goes last, so that a stack overflow cannot leave one with another key's bytes.
    cachedNames[id] = NO_NAME;
    for (let i = 0; i < 4; i++) words[id * 4 + i] = view.getFloat64(pos + i * 8, true);
    sizes[id] = end - pos;
    cachedNames[id] = name;
    ids.set(name, id);
  }
  return end;
}
