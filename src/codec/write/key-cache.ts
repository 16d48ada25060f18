// The encoded bytes of object keys that have been written before. A cached key has an id, which indexes flat tables:
// with an object for each key, writing one took two more loads that miss the processor's cache.

import { reserve } from "../../format/write/output.js";
import { writeStr } from "../../format/write/utf8.js";
import type { Sink } from "./sink.js";

const enum KeyLimit {
  /** Only a fixstr is cached, since every option writes that alike. */
  Size = 32,
  Entries = 1 << 13,
  Predictions = 1 << 14,
  /** The cache is emptied after this many misses, which evicts stale keys. */
  Misses = 1 << 17,
}

const ids = /* @__PURE__ */ new Map<string, number>();
/** Too long to be a cached key. It is not `undefined`, since engines compare fastest where they have only seen strings. */
const NO_NAME = "................................";
/** The id 0 stands for no key. */
const names = [NO_NAME];
/** The likely id, by a hash of the previous key, the key count and the length. `writeNewKey` allocates the tables. */
let predictions = /* @__PURE__ */ new Uint16Array(0);
let sizes: Uint8Array;
/** Each key's fixstr, head included, as four float64s. UTF-8 never forms a NaN, whose bits a copy could change. */
let words: Float64Array;
let misses = 0;

/**
 * The id of the key `name` in an object with `count` keys, or 0 if it is not cached. It is most likely the key of this
 * length that came after the id `previous` last time, in an object of this size.
 */
export function keyId(name: string, previous: number, count: number): number {
  // An odd step near the golden ratio of the table spreads the ids evenly.
  const slot = (previous * 10_125 + count * 33 + name.length) & (KeyLimit.Predictions - 1);
  let id = predictions[slot];
  if (names[id] !== name) id = predictions[slot] = ids.get(name) ?? 0;
  return id;
}

/** Writes the key `name`, whose `keyId` is `id`, and returns the position after it. */
export function writeKey(sink: Sink, pos: number, name: string, id: number): number {
  if (id === 0) return writeNewKey(sink, pos, name);
  // This writes past the key's end rather than loop, since the processor could not predict where a loop ends.
  const view = reserve(sink, pos, KeyLimit.Size);
  const size = sizes[id];
  view.setFloat64(pos, words[id * 4], true);
  view.setFloat64(pos + 8, words[id * 4 + 1], true);
  if (size > 16) {
    view.setFloat64(pos + 16, words[id * 4 + 2], true);
    view.setFloat64(pos + 24, words[id * 4 + 3], true);
  }
  return pos + size;
}

function writeNewKey(sink: Sink, pos: number, name: string): number {
  const end = writeStr(sink, pos, name, sink.settings.compatibilityMode);
  if (end - pos > KeyLimit.Size) return end;
  sizes ??= new Uint8Array(KeyLimit.Entries);
  words ??= new Float64Array(KeyLimit.Entries * 4);
  if (predictions.length === 0) predictions = new Uint16Array(KeyLimit.Predictions);
  if (++misses > KeyLimit.Misses) {
    ids.clear();
    misses = 0;
  }
  const id = ids.size + 1;
  if (id < KeyLimit.Entries) {
    const view = reserve(sink, end, KeyLimit.Size);
    sink.bytes.fill(0, end, pos + KeyLimit.Size);
    // The name goes last, so that a stack overflow cannot leave one with another key's bytes.
    names[id] = NO_NAME;
    for (let i = 0; i < 4; i++) words[id * 4 + i] = view.getFloat64(pos + i * 8, true);
    sizes[id] = end - pos;
    names[id] = name;
    ids.set(name, id);
  }
  return end;
}
