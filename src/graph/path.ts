// Finds the path to an object for an error message. The writers do not recurse, so no call stack has that path.

import { isMap, isSet } from "../format/built-ins.js";
import type { PathKey } from "../format/quote.js";
import { entriesOf, membersOf } from "./describe.js";

export type Children = Iterable<[key: unknown, child: unknown]>;

export function childrenOf(value: object): Children {
  if (ArrayBuffer.isView(value)) return [];
  if (isSet(value) && Symbol.iterator in value) return [...membersOf(value, false)].entries();
  if (isMap(value) && Symbol.iterator in value)
    return [...entriesOf(value, false)].flatMap(([key, item], i): [unknown, unknown][] => [
      [i, key],
      [Object(key) === key ? i : key, item],
    ]);
  // Descriptors, so that no getter runs, or throws, a second time.
  const entries = Object.entries(Object.getOwnPropertyDescriptors(value));
  return entries.map(([name, { value: item }]) => [
    Array.isArray(value) && /^\d+$/.test(name) ? Number(name) : name,
    item,
  ]);
}

/** The shortest path from `root` to `target`. */
export function pathTo(root: unknown, target: object, childrenIn: (parent: object) => Children): PathKey[] {
  const parents = new Map<unknown, [parent: unknown, key: unknown] | undefined>([[root, undefined]]);
  for (const value of parents.keys()) {
    if (value === target) break;
    for (const [key, child] of childrenIn(value as object)) {
      if (typeof child === "object" && child !== null && !parents.has(child)) parents.set(child, [value, key]);
    }
  }
  const path: PathKey[] = [];
  for (let link = parents.get(target); link; link = parents.get(link[0]))
    path.push(typeof link[1] === "number" ? link[1] : String(link[1]));
  return path.reverse();
}
