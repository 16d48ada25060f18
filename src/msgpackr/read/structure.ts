// A structure is the list of a record's keys. Those that recur, in any message, share one object, which can so earn a
// generated reader.

import type { Cursor } from "../../codec/read/cursor.js";
import { JitBudget, mix } from "../../codec/read/jit-budget.js";
import { under } from "../../format/fault.js";
import { generate } from "../../format/generate.js";
import type { Dialect } from "./dialect.js";
import { readValue } from "./value.js";

type ReadFields = (cursor: Cursor, depth: number, dialect: Dialect) => object;

export interface Structure {
  readonly names: readonly string[];
  /** For each name, whether assignment is right for it: it is no array index and nothing that objects inherit. */
  readonly ordinary: readonly boolean[];
  /** Undefined for one that is too large to keep, or whose names cannot go into generated code. */
  readonly signature: number | undefined;
  read: ReadFields | undefined;
}

const enum Kept {
  /** V8 makes a hash table of an object with more keys. */
  MaxKeys = 127,
  MaxKeyLength = 128,
  /** Of all structures together. A full cache is dropped, so that it follows the traffic. */
  MaxTotalKeys = 1 << 15,
  /** The digits of the highest array index. */
  MaxIndexLength = 10,
  /** How many of a few thousand records a structure must account for to be compiled. */
  Quorum = 8,
}

const known = /* @__PURE__ */ new Map<number, Structure>();
const ration = /* @__PURE__ */ new JitBudget();
let totalKeys = 0;

export function sameNames(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** `names` is kept, and must not change. */
export function structureOf(names: readonly string[]): Structure {
  const signature = signatureOf(names);
  const seen = signature === undefined ? undefined : known.get(signature);
  if (seen && sameNames(seen.names, names)) return seen;

  const ordinary = names.map(
    (name) => !(name in Object.prototype || (name.length <= Kept.MaxIndexLength && +name >= 0)),
  );
  const structure = { names, ordinary, signature: ordinary.includes(false) ? undefined : signature, read: undefined };
  if (signature !== undefined) {
    totalKeys += names.length + 1;
    if (totalKeys > Kept.MaxTotalKeys) {
      known.clear();
      totalKeys = 0;
    }
    known.set(signature, structure);
  }
  return structure;
}

/** It has 20 bits, too few for anyone to choose signatures that crowd one bucket of the cache. */
function signatureOf(names: readonly string[]): number | undefined {
  if (names.length > Kept.MaxKeys) return undefined;
  let hash = 0;
  for (const name of names) {
    if (name.length > Kept.MaxKeyLength) return undefined;
    for (let i = 0; i < name.length; i++) hash = (Math.imul(hash, 31) + name.charCodeAt(i)) | 0;
    hash = mix(hash + 1);
  }
  return hash >>> 12;
}

/** Hears of a record that was read without generated code. */
export function noteRecord(structure: Structure): void {
  const { signature, names } = structure;
  if (signature === undefined) return;
  ration.countObject();
  // The ration counts the bytes of keys, which a record does not repeat. A field stands for a short key.
  if (ration.grants(signature, names.length, names.length * 4, Kept.Quorum)) structure.read = compile(names);
}

/** Names appear only as JSON strings, and none is `__proto__`. A constructor keeps V8 from pretenuring the objects. */
function compile(names: readonly string[]): ReadFields | undefined {
  const values = names.map((_, i) => `v${i}`).join();
  const assignments = names.map((name, i) => `this[${JSON.stringify(name)}]=v${i};`).join("");
  const steps = names.map((_, i) => `index=${i};const v${i}=readValue(cursor,depth,dialect);`).join("");
  const make = generate<(...helpers: unknown[]) => ReadFields>(
    "names,readValue,under",
    `function Plain(${values}){${assignments}}Plain.prototype=Object.prototype;
    return function(cursor,depth,dialect){let index;
      try{${steps}return new Plain(${values})}catch(thrown){throw under(thrown,names[index])}}`,
  );
  return make?.(names, readValue, under);
}
