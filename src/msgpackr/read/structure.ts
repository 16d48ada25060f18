// A structure is the list of a record's keys. Equal lists share one cached object across messages, which gets a
// generated reader once it is common enough.

import { type Cursor, countObject, countShape, generate, mayCompile, mix } from "../../codec/internal.js";
import { under } from "../../format/fault.js";
import { Heap, stringMemory } from "../../format/heap.js";
import { Keys } from "../../format/limits.js";
import { filledObjectMemory } from "./object-memory.js";
import type { ReadState } from "./state.js";
import { invalidStructure } from "./structure-table.js";
import { readValue } from "./value.js";

type ReadFields = (cursor: Cursor, depth: number, state: ReadState) => object;

export interface Structure {
  readonly names: readonly string[];
  /** For each name, whether plain assignment is safe: it is neither an array index nor inherited by objects. */
  readonly assignable: readonly boolean[];
  /** A hash of the names. Undefined if they are too large to cache, or cannot go into generated code. */
  readonly signature: number | undefined;
  /** The estimated heap of this object, and of one record without its values. */
  readonly keysMemory: number;
  readonly recordMemory: number;
  read: ReadFields | undefined;
}

const enum Cache {
  MaxKeyLength = 128,
  /** The estimated heap of all structures and their readers. A full cache is cleared, so that it adapts to new data. */
  MaxMemory = 4 << 20,
  /** The digits of the highest array index. */
  MaxIndexLength = 10,
  /** A structure is compiled only if this many of the last few thousand records used it. */
  MinRecords = 8,
}

/** In bytes. */
const enum StructureHeap {
  Structure = 256,
  /** A generated reader, once the engine has optimized it. */
  Reader = 8192,
  ReaderField = 512,
}

const cache = /* @__PURE__ */ new Map<number, Structure>();
let cacheMemory = 0;

/** The shared structure that was last used at each index. Comparing with it is faster than hashing the names. */
const lastShared: (Structure | undefined)[] = [];

function makeRoom(bytes: number): void {
  cacheMemory += bytes;
  if (cacheMemory <= Cache.MaxMemory) return;
  cache.clear();
  lastShared.length = 0;
  cacheMemory = bytes;
}

function sameNames(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** `names` is kept, and must not change. */
export function structureOf(names: readonly string[]): Structure {
  const signature = signatureOf(names);
  const seen = signature === undefined ? undefined : cache.get(signature);
  if (seen && sameNames(seen.names, names)) return seen;

  const assignable = names.map(
    (name) => !(name in Object.prototype || (name.length <= Cache.MaxIndexLength && +name >= 0)),
  );
  const canCompile = !assignable.includes(false);
  const structure = {
    names,
    assignable,
    signature: canCompile ? signature : undefined,
    keysMemory: names.reduce((sum, name) => sum + Heap.Property + stringMemory(name.length), StructureHeap.Structure),
    recordMemory: filledObjectMemory(names.length),
    read: undefined,
  };
  if (signature !== undefined) {
    makeRoom(structure.keysMemory);
    cache.set(signature, structure);
  }
  return structure;
}

export function sharedStructureOf(keys: readonly unknown[], index: number): Structure {
  const last = lastShared[index];
  if (last && sameNames(last.names, keys)) return last;
  const names = [...keys];
  if (!names.every((name) => typeof name === "string")) throw invalidStructure(index);
  const structure = structureOf(names);
  lastShared[index] = structure;
  return structure;
}

/** Only 20 bits are kept, so that an attacker cannot find many hashes that share a bucket of the Map. */
function signatureOf(names: readonly string[]): number | undefined {
  if (names.length > Keys.MaxPerShape) return undefined;
  let hash = 0;
  for (const name of names) {
    if (name.length > Cache.MaxKeyLength) return undefined;
    for (let i = 0; i < name.length; i++) hash = (Math.imul(hash, 31) + name.charCodeAt(i)) | 0;
    hash = mix(hash + 1);
  }
  return hash >>> 12;
}

/** Counts a record that was read without generated code, and compiles its structure when that pays. */
export function countRecord(structure: Structure): void {
  const { signature, names } = structure;
  if (signature === undefined) return;
  countObject();
  // The budget counts bytes of keys, which a record does not repeat, so each field counts as a short key.
  if (countShape(signature, names.length * 4) < Cache.MinRecords || !mayCompile(names.length)) return;
  makeRoom(StructureHeap.Reader + names.length * StructureHeap.ReaderField);
  structure.read = compile(names);
}

/** Names enter the code only as JSON strings, and none is `__proto__`. A constructor avoids V8's pretenuring. */
function compile(names: readonly string[]): ReadFields | undefined {
  const values = names.map((_, i) => `v${i}`).join();
  const assignments = names.map((name, i) => `this[${JSON.stringify(name)}]=v${i};`).join("");
  const steps = names.map((_, i) => `index=${i};const v${i}=readValue(cursor,depth,state);`).join("");
  const make = generate<(...helpers: unknown[]) => ReadFields>(
    "names,readValue,under",
    `function Plain(${values}){${assignments}}Plain.prototype=Object.prototype;
    return function(cursor,depth,state){let index;
      try{${steps}return new Plain(${values})}catch(thrown){throw under(thrown,names[index])}}`,
  );
  return make?.(names, readValue, under);
}
