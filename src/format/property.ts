// Sets properties whose names come from the input.

import { defineOwn, hasOwn } from "./built-ins.js";
import { Fault } from "./fault.js";

/** Past this index V8 keeps an object's numeric keys in a hash table for good. */
const enum Index {
  Sparse = 2 ** 29,
}

/**
 * Sets an own property with an untrusted name. `count` is how many properties the object will have in the end. Returns
 * the heap that this takes beyond an ordinary property: an index's share of the store that V8 keeps for them.
 */
export function setProperty(
  object: Record<string | number, unknown>,
  name: string | number,
  value: unknown,
  count: number,
): number {
  // V8 would allocate a slot for every lower index: twelve kilobytes for the five bytes of { 1000: 0 }.
  const index = typeof name === "number" || name < ":" ? +name : -1;
  const highestDense = count * 4 + 16;
  if (index > highestDense && index < count * 8 + 2048 && !(Index.Sparse in object)) {
    object[Index.Sparse] = 0;
    delete object[Index.Sparse];
  }
  if (hasOwn(Object.prototype, name)) defineOwn(object, name, value);
  else object[name] = value;
  return index >= 0 ? 24 + Math.ceil((144 + 12 * (index > highestDense ? 0 : index)) / count) : 0;
}

/** Whether plain assignment is right for `name`: it is no array index, and nothing that objects inherit. */
export function isOrdinaryName(name: string): boolean {
  return !(hasOwn(Object.prototype, name) || (name < ":" && +name >= 0));
}

/** Takes a key's property name, and its kind on the wire, before the property is set. */
export type KeyCheck = (name: string | number, kind: number, offset: number) => void;

/**
 * Makes a check that refuses two keys of different kinds with one name, such as 1 and "1". All keys so far have been of
 * the kind `usual`, so a map needs the check only from its first key of another kind.
 */
export function mixedKeysCheck(object: object, usual: number): KeyCheck {
  const unusual = new Map<string, number>();
  return (name, kind, offset) => {
    if (hasOwn(object, name) && (unusual.get(`${name}`) ?? usual) !== kind) {
      throw new Fault("DUPLICATE_KEY", "Two different keys give one property name", offset, "use preferMap");
    }
    if (kind !== usual) unusual.set(`${name}`, kind);
  };
}
