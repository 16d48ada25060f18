// hidden.ts finds an instance's copy at the same place in the checker's output. This is for a transform that has moved it.
// The checker runs on stand-ins, and that of an instance with `toJSON` lists no keys. So those that are read are named ones.

import { hasOwn, isError, tagOf } from "../../format/built-ins.js";
import { toJSONOf } from "../../format/instances.js";
import { toMsgpack } from "../../format/to-msgpack.js";
import { childrenOf, type Dictionary, differenceOf, isPlain, shownProperties } from "./difference.js";
import { hasCopiedInstance, keyCount } from "./hidden.js";
import { type Attempt, isContainer, isRearranged, keysOf, rebuilt } from "./prune.js";

interface Probe {
  readonly original: unknown;
  readonly standIn: unknown;
  /** After the run: the value without what it hides, or with that under keys which no checker names. It shares all else. */
  readonly visible: (isMarked: boolean) => unknown;
}

/** `value`, with each instance whose keys reach the output replaced by those that it shows and those that the checker names. */
export function withoutMovedHidden(value: unknown, output: unknown, attempt: Attempt): unknown {
  const isMoved = (isError(value) && value !== output) || isRearranged(value, output, attempt);
  // A swap with an object of the same keys does not show as a move.
  if (!isMoved && !hasCopiedInstance(value, output)) return value;
  const { standIn, visible } = probe(value, []);
  const takesStandIn = attempt(standIn) !== undefined;
  const replaced = visible(false);
  if (replaced === value) return value;
  const result = attempt(replaced);
  // A checker that takes only the stand-in asks for the class. One that takes neither needs a hidden key, and is to fail.
  if (!result) return takesStandIn || !isMoved ? value : replaced;
  // Keys that went into text or into an instance do not count. But then it makes a difference to add some.
  const isIndifferent = (): boolean =>
    !differenceOf(result.value, (attempt(visible(true)) ?? result).value, result.value);
  if (keyCount(result.value) === keyCount(output) && isIndifferent()) return value;
  // What an instance shows may hold further instances.
  return withoutMovedHidden(replaced, result.value, attempt);
}

function probe(value: unknown, ancestors: readonly unknown[]): Probe {
  const isHidingError = isError(value) && mayHide(value);
  if (!(isContainer(value) || isHidingError) || ancestors.includes(value))
    return { original: value, standIn: value, visible: () => value };
  const isRecord = isHidingError || tagOf(value) === "Object";
  return (isRecord ? probeRecord : probeList)(value as Dictionary, [...ancestors, value]);
}

function mayHide(object: object): boolean {
  return !isPlain(object) && (toMsgpack in object || toJSONOf(object) !== undefined);
}

/** The visible form of each child, and whether any differs from the child. */
function visibleEntries(
  probes: Iterable<readonly [string, Probe]>,
  isMarked: boolean,
): [entries: [string, unknown][], isChanged: boolean] {
  let isChanged = false;
  const entries = Array.from(probes, ([key, { original, visible }]): [string, unknown] => {
    const child = visible(isMarked);
    isChanged ||= !Object.is(child, original);
    return [key, child];
  });
  return [entries, isChanged];
}

function probeList(list: Dictionary, ancestors: readonly unknown[]): Probe {
  const children = childrenOf(list);
  const probes = keysOf(children).map((key) => [key, probe(children[key], ancestors)] as const);
  const standIns = probes.map(([key, { standIn }]) => [key, standIn] as const);
  const visible = (isMarked: boolean): unknown => {
    const [entries, isChanged] = visibleEntries(probes, isMarked);
    return isChanged ? rebuilt(list, entries) : list;
  };
  return { original: list, standIn: rebuilt(list, standIns), visible };
}

function probeRecord(record: Dictionary, ancestors: readonly unknown[]): Probe {
  const read = new Map<string, Probe>();
  const hides = mayHide(record);
  let isListed = false;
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
      isListed = true;
      return hides ? [] : Object.keys(record);
    },
    getOwnPropertyDescriptor: (_, key) =>
      hasOwn(record, key) ? { get: () => get(key), enumerable: true, configurable: true } : undefined,
  });
  const visible = (isMarked: boolean): unknown => {
    const [entries, isChanged] = visibleEntries(read, isMarked);
    const unnamed = hides && isListed ? Object.keys(record).filter((key) => !read.has(key)) : [];
    if (unnamed.length === 0) return isChanged ? { ...record, ...Object.fromEntries(entries) } : record;
    const marks = isMarked ? unnamed.map((key) => [`snugpack probe ${key}`, record[key]]) : [];
    return { ...shownProperties(record), ...Object.fromEntries([...entries, ...marks]) };
  };
  return { original: record, standIn, visible };
}
