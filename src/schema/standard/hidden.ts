// Keeps a loose checker from copying what an instance hides by its `toJSON` or `toMsgpack`.
//
// A transform may move the copy anywhere, so the output does not tell which instances were copied. Instead the checker
// runs on stand-ins. That of such an instance lists no keys, so the keys that are read from it are those the checker names.

import { hasOwn, isError, tagOf } from "../../format/built-ins.js";
import { childrenOf, isObject, isPlain, ownValue, shownProperties } from "./difference.js";
import { type Attempt, isContainer, keysOf, rebuilt } from "./prune.js";

type Dictionary = Record<string | number, unknown>;

interface Probe {
  readonly original: unknown;
  readonly standIn: unknown;
  /** After the run: the value without what it hides. It shares all that is unchanged. */
  readonly visible: () => unknown;
}

/** `value`, with each instance that the checker copies replaced by the keys that it shows and those that the checker names. */
export function withoutHidden(value: unknown, output: unknown, attempt: Attempt): unknown {
  if (!mayCopyInstance(value, output, new Set())) return value;
  const { standIn, visible } = probe(value, []);
  const replaced = attempt(standIn) ? visible() : value;
  const result = replaced !== value && attempt(replaced);
  // What an instance shows may hold further instances.
  return result ? withoutHidden(replaced, result.value, attempt) : value;
}

function hasChildren(value: unknown): value is Dictionary {
  return isContainer(value) || (isObject(value) && isError(value));
}

function isRecord(container: Dictionary): boolean {
  return tagOf(container) === "Object" || isError(container);
}

/** Whether `value` holds an instance that is not in the output at the same place. */
function mayCopyInstance(value: unknown, output: unknown, seen: Set<unknown>): boolean {
  if (value === output || !hasChildren(value) || seen.has(value)) return false;
  if (!isPlain(value) && isRecord(value)) return true;
  seen.add(value);
  const [children, kept] = [childrenOf(value), isContainer(output) ? childrenOf(output) : {}];
  return Object.keys(children).some((key) => mayCopyInstance(children[key], ownValue(kept, key), seen));
}

function probe(value: unknown, ancestors: readonly unknown[]): Probe {
  if (!hasChildren(value) || ancestors.includes(value))
    return { original: value, standIn: value, visible: () => value };
  return (isRecord(value) ? probeRecord : probeList)(value, [...ancestors, value]);
}

/** The visible form of each child, and whether any differs from the child. */
function visibleEntries(
  probes: Iterable<readonly [string, Probe]>,
): [entries: [string, unknown][], isChanged: boolean] {
  let isChanged = false;
  const entries = Array.from(probes, ([key, { original, visible }]): [string, unknown] => {
    const child = visible();
    isChanged ||= !Object.is(child, original);
    return [key, child];
  });
  return [entries, isChanged];
}

function probeList(list: Dictionary, ancestors: readonly unknown[]): Probe {
  const children = childrenOf(list);
  const probes = keysOf(children).map((key) => [key, probe(children[key], ancestors)] as const);
  const standIns = probes.map(([key, { standIn }]) => [key, standIn] as const);
  const visible = (): unknown => {
    const [entries, isChanged] = visibleEntries(probes);
    return isChanged ? rebuilt(list, entries) : list;
  };
  return { original: list, standIn: rebuilt(list, standIns), visible };
}

function probeRecord(record: Dictionary, ancestors: readonly unknown[]): Probe {
  const read = new Map<string, Probe>();
  /** Set once the checker has asked for the keys. */
  let shown: Dictionary | undefined;
  const get = (key: string | symbol): unknown => {
    if (typeof key === "string" && read.has(key)) return read.get(key)?.standIn;
    const child: unknown = Reflect.get(record, key);
    if (typeof child === "function") return key === "constructor" ? child : child.bind(record);
    if (typeof key === "symbol" || !(key in record)) return child;
    return read.set(key, probe(child, ancestors)).get(key)?.standIn;
  };
  // A proxy of the record itself could not stand in for a frozen one.
  const standIn: unknown = new Proxy(Object.create(Object.getPrototypeOf(record)), {
    get: (_, key) => get(key),
    has: (_, key) => key in record,
    ownKeys() {
      shown ??= isPlain(record) ? record : shownProperties(record);
      return shown === record ? Object.keys(record) : [];
    },
    getOwnPropertyDescriptor: (_, key) =>
      hasOwn(record, key) ? { get: () => get(key), enumerable: true, configurable: true } : undefined,
  });
  const visible = (): unknown => {
    const [entries, isChanged] = visibleEntries(read);
    const isCopied = shown !== undefined && shown !== record && Object.keys(record).some((key) => !read.has(key));
    return isCopied || isChanged ? { ...(isCopied ? shown : record), ...Object.fromEntries(entries) } : record;
  };
  return { original: record, standIn, visible };
}
