// Compares two results of a checker.

import { hasOwn, isDate, isMap, isSet, tagOf } from "../../format/built-ins.js";
import { shownForm } from "../collections/shown.js";

type Path = (string | number)[];
export type Dictionary = Record<string | number, unknown>;

/** Cycles are looked for only from this depth, so that ordinary data pays nothing for it. */
const WATCH_FROM = 32;

export function isObject(value: unknown): value is Dictionary {
  return typeof value === "object" && value !== null;
}

/** Made by an object literal of any realm, or without a prototype. */
export function isPlain(object: object): boolean {
  const prototype = Object.getPrototypeOf(object);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** The properties that an instance chooses to show, which may be fewer than it has. */
export function shownProperties(object: Dictionary): Dictionary {
  const shown = shownForm(object);
  return isObject(shown) ? shown : {};
}

/** A container's children by key or by position. A Map's are its entries. */
export function childrenOf(container: Dictionary): Dictionary {
  return isMap(container) || isSet(container) ? ([...container] as never) : container;
}

export function ownValue(object: Dictionary, key: string): unknown {
  return hasOwn(object, key) ? object[key] : undefined;
}

/** Allows for what plain `encode` does on purpose: to lone surrogates, and to floats under `forceFloat32`. */
function isWrittenAs(wanted: unknown, found: unknown): boolean {
  if (typeof wanted === "number") return Math.fround(wanted) === found && !Number.isInteger(wanted);
  return typeof wanted === "string" && wanted.replace(/[\ud800-\udfff]/gu, "\ufffd") === found;
}

/** Compares all but the children of two values. */
function isAlike(wanted: unknown, found: unknown, isExact: boolean): boolean {
  if (wanted === found || Object.is(wanted, found)) return true;
  if (typeof wanted === "function") return !isExact && typeof found === "function";
  if (!isObject(wanted) || !isObject(found)) return !isExact && isWrittenAs(wanted, found);
  if (Array.isArray(wanted)) return Array.isArray(found) && wanted.length === found.length;
  if (isPlain(wanted)) return isPlain(found);
  if (tagOf(wanted) !== tagOf(found)) return false;
  if (isDate(wanted)) return Object.is(+wanted, +(found as unknown as Date));
  if (isMap(wanted) || isSet(wanted)) return wanted.size === found.size;
  // ArkType gives a copy of an instance its prototype, and a copy of the same properties in a plain object none.
  if (!ArrayBuffer.isView(wanted)) return !isExact || isPlain(found);
  const [a, b] = [wanted, found as unknown as ArrayBufferView].map(
    ({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength),
  );
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}

/** Whether two results are certainly equal. Two instances of a class may differ in private, so they never are. */
export function isEqual(wanted: unknown, found: unknown): boolean {
  return compare(wanted, found, wanted, true) === undefined;
}

/**
 * The path of the first difference that can be seen. `again` is the result of another run on the same input as
 * `wanted`. Where those two differ, as a random default does, any value will do.
 */
export function differenceOf(wanted: unknown, found: unknown, again: unknown): Path | undefined {
  return compare(wanted, found, again, false);
}

/** A property that is `undefined` equals a missing one. */
function compare(wantedRoot: unknown, foundRoot: unknown, againRoot: unknown, isExact: boolean): Path | undefined {
  const deep = new Map<unknown, unknown>();
  const visit = (wanted: unknown, found: unknown, again: unknown, depth: number): Path | undefined => {
    if (wanted === found) return undefined;
    if (!isAlike(wanted, found, isExact)) return isAlike(wanted, again, false) ? [] : undefined;
    if (!isObject(wanted) || !isObject(found) || ArrayBuffer.isView(wanted) || isDate(wanted)) return undefined;
    if (depth >= WATCH_FROM) {
      if (deep.get(wanted) === found) return undefined;
      deep.set(wanted, found);
    }
    const [a, b] = [contentOf(wanted, isExact), contentOf(found, isExact)];
    const c = again !== wanted && isObject(again) ? contentOf(again, isExact) : a;
    if (Array.isArray(a)) {
      for (let i = 0; i < a.length; i++) {
        const path = visit(a[i], b[i], c[i], depth + 1);
        if (path) return [i, ...path];
      }
      return undefined;
    }
    for (const key of Object.keys(a)) {
      const path = a[key] === b[key] ? undefined : visit(a[key], ownValue(b, key), c[key], depth + 1);
      if (path) return [key, ...path];
    }
    const added = Object.keys(b).find((key) => !hasOwn(a, key) && b[key] !== undefined && b[key] !== wanted[key]);
    return added === undefined ? undefined : [added];
  };
  return visit(wantedRoot, foundRoot, againRoot, 0);
}

function contentOf(object: Dictionary, isExact: boolean): Dictionary {
  if (Array.isArray(object) || isPlain(object)) return object;
  const shown = isExact ? childrenOf(object) : shownForm(childrenOf(object));
  return isObject(shown) ? shown : { shown };
}
