// Sets properties whose names come from the input.

import { defineOwn, hasOwn } from "./built-ins.js";

/** Past this index V8 keeps an object's numeric keys in a hash table for good. */
const enum Index {
  Sparse = 2 ** 29,
}

/** Sets an own property with an untrusted name. `count` is how many properties the object will have in the end. */
export function setProperty(
  object: Record<string | number, unknown>,
  name: string | number,
  value: unknown,
  count: number,
): void {
  // V8 would allocate a slot for every lower index: twelve kilobytes for the five bytes of { 1000: 0 }.
  const index = typeof name === "number" || name < ":" ? +name : 0;
  if (index > count * 4 + 16 && index < count * 8 + 2048 && !(Index.Sparse in object)) {
    object[Index.Sparse] = 0;
    delete object[Index.Sparse];
  }
  if (hasOwn(Object.prototype, name)) defineOwn(object, name, value);
  else object[name] = value;
}

/** Whether plain assignment is right for `name`: it is no array index, and nothing that objects inherit. */
export function isOrdinaryName(name: string): boolean {
  return !(hasOwn(Object.prototype, name) || (name < ":" && +name >= 0));
}
