// Sorts keys and Set items. Canonical order compares their encoded bytes, so that it does not depend on what they were
// before extensions and hooks ran.

import { duplicateKey } from "../../format/fault.js";
import { Kind } from "../../format/lead.js";
import { headSize, kindOf, numberAt } from "../../format/read/head.js";
import { inside, type Sink, type Write } from "./sink.js";

export interface SortKey {
  /** Where the value stood before sorting. */
  readonly index: number;
  readonly bytes: Uint8Array;
  /** The order of its type. Integers and floats share one rank, and NaN comes after them. */
  readonly rank: number;
  /** The value of a number, and 0 for anything else. */
  readonly magnitude: number | bigint;
  /** The bytes to compare: those past the head of a str or bin, and all of anything else. */
  readonly content: Uint8Array;
}

function compare(a: SortKey, b: SortKey): number {
  let order = a.rank - b.rank || (a.magnitude < b.magnitude ? -1 : a.magnitude > b.magnitude ? 1 : 0);
  for (let i = 0; order === 0 && i < a.content.length; i++) order = a.content[i] - (b.content[i] ?? -1);
  return order || a.content.length - b.content.length;
}

/** Encodes `keys` in the scratch space from `pos` on, and sorts them. With `unique`, two equal keys are an error. */
export function sortEncoded(
  sink: Sink,
  pos: number,
  container: object,
  keys: readonly unknown[],
  depth: number,
  write: Write<unknown>,
  unique: boolean,
): SortKey[] {
  const sorted = keys.map((key, index): SortKey => {
    try {
      const end = write(sink, pos, key, depth + 1);
      const bytes = sink.bytes.slice(pos, end);
      const kind = kindOf(bytes[0]);
      const numeric = kind === Kind.Integer || kind === Kind.Float;
      const magnitude = numeric ? numberAt(sink.view, pos) : 0;
      const rank = numeric && !Number.isNaN(magnitude) ? Kind.Integer : kind;
      const content = kind === Kind.Str || kind === Kind.Bin ? bytes.subarray(headSize(bytes[0])) : bytes;
      return { index, bytes, rank, magnitude, content };
    } catch (thrown) {
      throw inside(thrown, container, key, index);
    }
  });
  sorted.sort(compare);
  const repeat = unique && sorted.find((key, i) => i > 0 && compare(sorted[i - 1], key) === 0);
  if (!repeat) return sorted;
  throw inside(duplicateKey(), container, keys[repeat.index], repeat.index);
}

const enum Remembered {
  /** A prime, which spreads the hashes. */
  Slots = 251,
  /** In all the names of one object. */
  MaxCharacters = 2048,
}

/** The names of recent objects, and the same sorted. Sorting takes longer than writing the object. */
const orders: [names: string[], sorted: string[]][] = /* @__PURE__ */ new Array(Remembered.Slots);

/** `names` in the order of `Array#sort`. */
export function sortedNames(names: string[]): readonly string[] {
  let hash = 0;
  let characters = 0;
  for (const { length } of names) {
    hash = (hash * 31 + length + 1) | 0;
    characters += length;
  }
  const slot = (hash >>> 0) % Remembered.Slots;
  const known = orders[slot];
  let same = 0;
  if (known?.[0].length === names.length) while (same < names.length && known[0][same] === names[same]) same++;
  if (same > 0 && same === names.length) return known[1];
  const sorted = [...names].sort();
  if (characters <= Remembered.MaxCharacters) orders[slot] = [names, sorted];
  return sorted;
}
