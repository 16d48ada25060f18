// Keeps a loose checker from copying what an instance hides by its `toJSON` or `toMsgpack`.

import { defineOwn, isError, isMap, isSet } from "../../format/built-ins.js";
import { childrenOf, type Dictionary, isObject, isPlain, ownValue, shownProperties } from "./difference.js";
import { type Attempt, isContainer, keysOf, rebuilt } from "./prune.js";

/** Gets an instance, and the plain objects that stand in its place in each of the checker's outputs. */
type Replace = (instance: Dictionary, copies: Dictionary[]) => Dictionary;

/**
 * `value`, with each such instance replaced by the keys that the checker names and those that the instance shows. The
 * checker tells which keys it names by a run in which none can be enumerated.
 */
export function withoutHidden(value: unknown, output: unknown, attempt: Attempt): unknown {
  const unlisted = replaceInstances(value, [output], (instance, [copy]) => {
    const properties = Object.entries(plainCopy(instance, copy)).map(([key, value]) => [
      key,
      { value, writable: true },
    ]);
    return Object.defineProperties({}, Object.fromEntries(properties));
  });
  if (unlisted === value) return value;
  const named = attempt(unlisted);
  const visible = named ? withNamed(value, output, named.value) : onlyShown(value, output, attempt);
  const result = visible !== value && attempt(visible);
  // What an instance shows may hold further instances.
  return result ? withoutHidden(visible, result.value, attempt) : visible;
}

/** Whether a plain object stands in the output where such an instance stood. It need not be that instance's copy. */
export function hasCopiedInstance(value: unknown, output: unknown): boolean {
  return replaceInstances(value, [output], () => ({})) !== value;
}

/** With the getters that the checker has read. */
function plainCopy(instance: Dictionary, copy: Dictionary): Dictionary {
  const keys = [...Object.keys(instance), ...Object.keys(copy).filter((key) => key in instance)];
  return Object.fromEntries(keys.map((key) => [key, instance[key]]));
}

function withNamed(value: unknown, output: unknown, named: unknown): unknown {
  return replaceInstances(value, [output, named], (instance, [whole, declared]) => {
    if (keyCount(whole) <= keyCount(declared)) return instance;
    const visible = { ...shownProperties(instance) };
    for (const key of Object.keys(declared)) if (key in instance) defineOwn(visible, key, instance[key]);
    return visible;
  });
}

/** For a checker that fails without the keys, so that it cannot tell which it names. An added key tells if it copies others. */
function onlyShown(value: unknown, output: unknown, attempt: Attempt): unknown {
  const marked = attempt(
    replaceInstances(value, [output], (instance, [copy]) => ({
      ...plainCopy(instance, copy),
      "snugpack probe": Object.values(instance).pop(),
    })),
  );
  if (!marked) return value;
  return replaceInstances(value, [output, marked.value], (instance, [whole, withMark]) =>
    keyCount(withMark) > keyCount(whole) ? { ...shownProperties(instance) } : instance,
  );
}

/** At any depth, since a transform may have wrapped the checker's copy. */
export function keyCount(root: unknown): number {
  const objects = new Set(isObject(root) ? [root] : []);
  let count = 0;
  for (const object of objects) {
    for (const child of Object.values(childrenOf(object))) {
      count++;
      if (isObject(child) && (Array.isArray(child) || isPlain(child) || isMap(child) || isSet(child)))
        objects.add(child);
    }
  }
  return count;
}

/** Replaces the instances that choose what they show, and that the checker has copied. It shares all else. */
function replaceInstances(root: unknown, outputRoots: unknown[], replace: Replace): unknown {
  const open = new Set<unknown>();
  const visit = (value: unknown, outputs: unknown[]): unknown => {
    if (!isObject(value) || value === outputs[0] || open.has(value) || !outputs.every(isContainer)) return value;
    if (!isContainer(value) && !isError(value)) return value;
    const isCopied = !isPlain(value) && outputs.every(isPlain) && shownProperties(value) !== value;
    const container = isCopied ? replace(value, outputs) : value;
    const children = childrenOf(container);
    const kept = outputs.map(childrenOf);
    // An instance's children are searched even where `replace` has made them not enumerable.
    const keys = isCopied ? Object.getOwnPropertyNames(children) : keysOf(children);
    open.add(value);
    const entries = keys.map((key) => {
      const places = kept.map((each) => ownValue(each, key));
      return [key, visit(children[key], places)] as const;
    });
    open.delete(value);
    if (entries.every(([key, child]) => Object.is(child, children[key]))) return container;
    if (container === value) return rebuilt(container, entries);
    const properties = Object.getOwnPropertyDescriptors(container);
    for (const [key, child] of entries) properties[key].value = child;
    return Object.defineProperties({}, properties);
  };
  return visit(root, outputRoots);
}
