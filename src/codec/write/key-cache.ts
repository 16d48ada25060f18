// The encoded bytes of the keys that objects have had. A cached key has an id, which indexes flat tables: with an object
// for each key, writing one took two more loads that miss the processor's cache.

import { reserve } from "../../format/write/output.js";
import { writeStr } from "../../format/write/utf8.js";
import type { Sink } from "./sink.js";

export const enum KeyLimit {
  /** Only a fixstr is cached, since every option writes that alike. */
  Size = 32,
  Entries = 1 << 13,
  Predictions = 1 << 14,
  /** The cache is emptied after this many misses, which evicts stale keys. */
  Misses = 1 << 17,
}

/** Too long to be a cached key. It is not `undefined`, since engines compare fastest where they have seen only strings. */
const NO_NAME = "................................";

export const ids = /* @__PURE__ */ new Map<string, number>();
/** The id 0 stands for no key. */
export const cachedNames = [NO_NAME];
let misses = 0;

interface KeyTables {
  /** The likely id, by a hash of the previous id, the key count and the length. */
  readonly predictions: Uint16Array;
  readonly sizes: Uint8Array;
  /** Each key's fixstr, head included, as four float64s. UTF-8 never forms a NaN, whose bits a copy could change. */
  readonly words: Float64Array;
}

let tables: KeyTables | undefined;

export function keyTables(): KeyTables {
  tables ??= {
    predictions: new Uint16Array(KeyLimit.Predictions),
    sizes: new Uint8Array(KeyLimit.Entries),
    words: new Float64Array(KeyLimit.Entries * 4),
  };
  return tables;
}

export function writeNewKey(sink: Sink, pos: number, name: string): number {
  const end = writeStr(sink, pos, name, sink.settings.compatibilityMode);
  if (end - pos > KeyLimit.Size) return end;
  const { sizes, words } = keyTables();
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
