// Takes out of a value what its checker strips, for a wire schema that would write any key.
//
// A key that the output lacks may have been stripped or renamed, and only the checker can tell which. So a key goes
// only if the output is the same without it, or if the checker never reads it.

import { hasOwn, isMap, isSet, tagOf } from "../../format/built-ins.js";
import { childrenOf, type Dictionary, isEqual, isObject, isPlain, ownValue } from "./difference.js";

/** Runs the checker. Undefined if it refuses the value or throws. */
export type Attempt = (value: unknown) => { readonly value: unknown } | undefined;

/** Each key that is tried alone costs a run of the checker, and time must stay linear. */
export const MAX_TRIED_ALONE = 16;

function gives(output: unknown, candidate: unknown, attempt: Attempt): boolean {
  const result = attempt(candidate);
  return result !== undefined && isEqual(output, result.value);
}

/** Whether the output depends on a key that it lacks at the same place. */
export function isRearranged(value: unknown, output: unknown, attempt: Attempt): boolean {
  if (isEqual(value, output)) return false;
  const bare = without(value, output, () => true);
  return bare !== value && !gives(output, bare, attempt);
}

export function pruned(value: unknown, output: unknown, attempt: Attempt): unknown {
  const bare = without(value, output, () => true);
  if (bare === value || gives(output, bare, attempt)) return bare;

  const { read, outputValues } = partRead(value, attempt);
  const withoutUndefined = without(read, output, (_, child) => child === undefined);
  let best = withoutUndefined !== read && attempt(withoutUndefined) ? withoutUndefined : read;
  // What is left was read, and may still have been dropped. A value that is in the output has only moved.
  const suspects = new Set<string>();
  without(best, output, (key, child) => !outputValues.has(child) && !suspects.add(key));
  for (const suspect of [...suspects].slice(0, MAX_TRIED_ALONE)) {
    const candidate = without(best, output, (key) => key === suspect);
    if (gives(output, candidate, attempt)) best = candidate;
  }
  return best;
}

export function isContainer(value: unknown): value is Dictionary {
  return isObject(value) && (Array.isArray(value) || isMap(value) || isSet(value) || tagOf(value) === "Object");
}

/** Whether a container is a record of some class, whose state may be more than its properties. */
function isInstance(container: Dictionary): boolean {
  return tagOf(container) === "Object" && !isPlain(container);
}

/** A container of the same kind with other children. An instance of a class becomes a plain object. */
export function rebuilt(container: Dictionary, entries: readonly (readonly [string, unknown])[]): unknown {
  if (tagOf(container) === "Object") return Object.fromEntries(entries);
  const children = entries.map(([, child]) => child);
  return isMap(container) ? new Map(children as [unknown, unknown][]) : isSet(container) ? new Set(children) : children;
}

/** The keys of a record, or the indexes of a list, holes included. */
export function keysOf(children: Dictionary): string[] {
  return Array.isArray(children) ? Array.from(children, (_, index) => `${index}`) : Object.keys(children);
}

/** The keys of `output` that an instance has. The checker may have read getters, which a plain copy needs as properties. */
export function instanceKeys(value: Dictionary, output: Dictionary): string[] {
  return isInstance(value) ? Object.keys(output).filter((key) => key in value) : [];
}

/** Makes a test of whether the plain data in `root` has been changed in place since. */
export function changeTest(root: unknown): () => boolean {
  const contents = (): unknown[] => {
    const containers = new Set([root]);
    const list: unknown[] = [];
    for (const each of containers) {
      if (!isContainer(each) || isInstance(each)) continue;
      const children = isMap(each) ? [...each].flat() : childrenOf(each);
      for (const [key, child] of Object.entries(children)) {
        list.push(key, isObject(child) ? containers.add(child).size : child);
      }
    }
    return list;
  };
  const before = contents();
  return () => !isEqual(before, contents());
}

/** `value` without those keys that the output lacks at the same place and that `drops` picks. It shares the rest. */
function without(root: unknown, outputRoot: unknown, drops: (key: string, child: unknown) => boolean): unknown {
  const open = new Set<unknown>();
  let outputValues: ReadonlySet<unknown> | undefined;
  const isPassedOn = (instance: unknown): boolean => {
    outputValues ??= valuesIn(outputRoot, (each) => !isInstance(each));
    return outputValues.has(instance);
  };
  const visit = (value: unknown, output: unknown): unknown => {
    if (!isContainer(value) || open.has(value)) return value;
    const isRecord = tagOf(value) === "Object";
    // An instance that the checker passes on may be for an extension.
    if (isInstance(value) && (value === output || isPassedOn(value))) return value;
    open.add(value);
    const children = childrenOf(value);
    const kept: Dictionary = isContainer(output) ? childrenOf(output) : {};
    const inherited = instanceKeys(value, kept);
    const entries: [string, unknown][] = [];
    let isChanged = isInstance(value) && isContainer(output) && isPlain(output);
    for (const key of new Set([...keysOf(children), ...inherited])) {
      const child = children[key];
      const isLacking = isRecord
        ? ownValue(kept, key) === undefined
        : Array.isArray(kept) && Number(key) >= kept.length;
      if (isLacking && drops(key, child) && (isRecord || entries.length === kept.length)) {
        isChanged = true;
      } else {
        const rest = visit(child, ownValue(kept, key));
        isChanged ||= !Object.is(rest, child);
        entries.push([key, rest]);
      }
    }
    open.delete(value);
    return isChanged ? rebuilt(value, entries) : value;
  };
  return visit(root, outputRoot);
}

/** `root` and all that lies in those of its containers that pass `enters`. */
function valuesIn(root: unknown, enters: (container: Dictionary) => boolean): Set<unknown> {
  const values = new Set([root]);
  // A Set's iterator takes in what is added meanwhile.
  for (const each of values) {
    if (isContainer(each) && enters(each)) for (const child of Object.values(childrenOf(each))) values.add(child);
  }
  return values;
}

/** Runs the checker on a copy of `value` that notes each read, and gives the part that it read or passed on. */
function partRead(root: unknown, attempt: Attempt): { read: unknown; outputValues: ReadonlySet<unknown> } {
  const reads = new Map<unknown, Set<string>>();
  const watchers = new Map<unknown, unknown>();
  /** Objects with a method that was used, which may have read anything. */
  const whole = new Set<unknown>();
  const watch = (value: unknown): unknown => {
    if (!isContainer(value)) return value;
    if (!watchers.has(value)) watchers.set(value, tagOf(value) === "Object" ? watchRecord(value) : watchList(value));
    return watchers.get(value);
  };
  const watchList = (list: Dictionary): unknown => {
    // A list that contains itself is passed as it is.
    watchers.set(list, list);
    const children = childrenOf(list);
    return rebuilt(
      list,
      keysOf(children).map((key) => [key, watch(children[key])]),
    );
  };
  const watchRecord = (record: Dictionary): unknown => {
    const keys = new Set<string>();
    reads.set(record, keys);
    // A proxy of the record itself could not stand in for the children of a frozen one.
    return new Proxy(Object.setPrototypeOf({ ...record }, Object.getPrototypeOf(record)), {
      get(_, key) {
        const child: unknown = Reflect.get(record, key);
        if (typeof child === "function" && key !== "constructor" && !(key in Object.prototype)) whole.add(record);
        if (typeof key === "string" && key in record && typeof child !== "function") keys.add(key);
        return typeof child === "function" && key !== "constructor" ? child.bind(record) : watch(child);
      },
      has(_, key) {
        if (typeof key === "string" && hasOwn(record, key)) keys.add(key);
        return key in record;
      },
    });
  };

  const result = attempt(watch(root));
  // Walking the output reads all that the checker passed on unread.
  const outputValues = valuesIn(result?.value, () => true);

  const open = new Set<unknown>();
  const keep = (value: unknown): unknown => {
    if (!isContainer(value) || whole.has(value) || open.has(value)) return value;
    const read = reads.get(value);
    const isRecord = tagOf(value) === "Object";
    // Without any read, the object may be held where it cannot be seen, as in a closure.
    if (isRecord && (!read?.size || (!isPlain(value) && outputValues.has(watchers.get(value))))) return value;
    open.add(value);
    const children = childrenOf(value);
    const entries = [...(read ?? keysOf(children))].map((key) => [key, keep(children[key])] as const);
    open.delete(value);
    return rebuilt(value, entries);
  };
  const read = result ? keep(root) : root;
  return { read: attempt(read) ? read : root, outputValues };
}
