// Walks the user's objects and compares each with its record. This is the only step that runs the user's code. It does
// not change what the records say readers have, so it may throw at any point.

import { hasOwn } from "../../../format/built-ins.js";
import { toFault, under } from "../../../format/fault.js";
import { classNameOf } from "../../classes.js";
import { BufferSlice, denseItemsOf, describe, entriesOf, membersOf, unsupported } from "../../describe.js";
import { isIndex, NodeKind } from "../../format.js";
import { type Children, pathTo } from "../../path.js";
import { HOLE, isEditableInto } from "../format.js";
import { firstDifference } from "./diff-bytes.js";
import { type Contents, childrenIn, EMPTY, isSameList, isTracked, NONE, Tracked } from "./tracked.js";

/** What the encoder keeps between scans. */
export interface Records {
  readonly classNames: ReadonlyMap<object, string>;
  readonly bySource: Map<object, Tracked>;
  /** For each Node Buffer, the stand-in for its ArrayBuffer. */
  readonly bufferSlices: WeakMap<object, BufferSlice>;
}

export class Scan {
  readonly root: unknown;
  /** The objects that readers have, and that differ now. */
  readonly changed: Tracked[] = [];
  /** The objects that readers do not have. */
  readonly added = new Map<object, Tracked>();
  /** Each place that holds a new object's record, so that a matched old record can be put there without a search. */
  readonly addedAt: { list: unknown[]; index: number }[] = [];
  /** Set if a record was discarded. Its parents may have been taken as unchanged, so the scan must be redone. */
  mustRepeat = false;
  private readonly queue: Tracked[] = [];
  /** Objects of one shape tend to come in a row, and can then share one list of names. */
  private lastNames: readonly string[] = NONE;

  constructor(
    private readonly records: Records,
    readonly number: number,
    root: unknown,
    oldRoot: unknown,
  ) {
    const { queue } = this;
    this.root = this.track(root, oldRoot);
    let index = 0;
    try {
      for (; index < queue.length; index++) this.visit(queue[index]);
    } catch (thrown) {
      const fault = toFault(thrown);
      // The path is found through the records, so that no getter runs again. Those not yet visited are stale.
      const stale = new Set<object>(queue.slice(index));
      const childrenOf = (node: object): Children => (stale.has(node) ? [] : childrenIn((node as Tracked).current));
      fault.path = pathTo(this.root, queue[index], childrenOf).concat(fault.path);
      throw fault;
    }
  }

  /** Gives an object's record, queued for a visit, or a primitive itself. `old` was in its place, and saves a look-up. */
  private track(value: unknown, old: unknown): unknown {
    if (typeof value !== "object" || value === null) {
      if (typeof value === "function" || (typeof value === "symbol" && value !== HOLE)) throw unsupported(value);
      return value;
    }
    const node = isTracked(old) && old.source === value ? old : this.recordOf(value, old);
    if (node.seenAt !== this.number) {
      node.seenAt = this.number;
      this.queue.push(node);
    }
    return node;
  }

  private recordOf(source: object, old: unknown): Tracked {
    let node = this.records.bySource.get(source) ?? this.added.get(source);
    if (node === undefined) {
      node = new Tracked(source);
      // It is likely a copy of `old`, so until its visit it holds those contents as a guess at its own.
      if (isTracked(old)) node.current = old.sent;
      this.added.set(source, node);
    }
    return node;
  }

  /** Sets `list[index]`, and notes the place if the value is a new object's record. */
  private store(list: unknown[], index: number, value: unknown): void {
    list[index] = value;
    if (isTracked(value) && value.id < 0) this.addedAt.push({ list, index });
  }

  /** Overwrites the objects in `values` with their records. Gives `before` itself if nothing differs. */
  private trackAll(
    values: unknown[],
    before: readonly unknown[],
    keyAt?: (index: number) => unknown,
  ): readonly unknown[] {
    let same = values.length === before.length;
    let index = 0;
    try {
      for (; index < values.length; index++) {
        const old = index < before.length ? before[index] : undefined;
        if (isTracked(old) && old.source === values[index] && old.seenAt !== this.number && this.isStillOrdinary(old)) {
          // Visiting a list's objects at once saves fetching each from memory twice. Their children are queued.
          old.seenAt = this.number;
          this.revisitObject(old);
          values[index] = old;
          continue;
        }
        this.store(values, index, this.track(values[index], old));
        same &&= Object.is(values[index], old);
      }
    } catch (thrown) {
      throw under(thrown, keyAt ? keyAt(index) : index, index);
    }
    return same ? before : values;
  }

  /** Whether a known record is of an ordinary object, whose class has not changed. */
  private isStillOrdinary({ source, sent, prototype }: Tracked): boolean {
    if (sent.kind !== NodeKind.Object || source === undefined) return false;
    // `getPrototypeOf` is slow, and matters only if classes are registered.
    return this.records.classNames.size === 0 || Object.getPrototypeOf(source) === prototype;
  }

  private revisitObject(node: Tracked): void {
    const { sent } = node;
    const current = this.readObject(node.source as object, sent, sent.className);
    if (node.current !== current) node.current = current;
    if (current !== sent) this.changed.push(node);
  }

  private visit(node: Tracked): void {
    const source = node.source as object;
    const { sent } = node;
    const isKnown = node.id >= 0;
    if (isKnown && this.isStillOrdinary(node)) {
      this.revisitObject(node);
      return;
    }
    const prototype = Object.getPrototypeOf(source);
    const before = isKnown ? sent : node.current;
    let current: Contents;
    if (prototype === Object.prototype) current = this.readObject(source, before, undefined);
    else if (Array.isArray(source)) current = this.readArray(source, before, prototype === Array.prototype);
    else current = this.readSpecial(source, before);
    // `markSent` overwrites values in place, so a new record must not share those of its guess.
    if (!isKnown && current.values === before.values && current.values.length > 0)
      current = { ...current, values: current.values.slice() };
    node.current = current;
    if (isKnown && current !== sent) {
      if (current.className === sent.className && isEditableInto(sent, current, Object.is)) {
        this.changed.push(node);
      } else {
        this.records.bySource.delete(source);
        node.source = undefined;
        this.mustRepeat = true;
      }
    }
    node.prototype = prototype;
  }

  /** Most of a scan is spent here, on objects that have not changed, so those cost no allocation. */
  private readObject(source: object, before: Contents, className: string | undefined): Contents {
    const oldNames = before === EMPTY ? this.lastNames : before.names;
    const oldValues = before.values;
    let names: string[] | undefined;
    let values: unknown[] | undefined;
    let count = 0;
    let lastName = "";
    try {
      for (const name in source) {
        // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 compiles this very form away inside a for-in
        if (!Object.prototype.hasOwnProperty.call(source, name)) continue;
        lastName = name;
        const value = (source as Record<string, unknown>)[name];
        const index = count++;
        if (names !== undefined) names.push(name);
        else if (index >= oldNames.length || oldNames[index] !== name) names = oldNames.slice(0, index).concat(name);
        const isOld = index < oldValues.length;
        const old = isOld ? oldValues[index] : undefined;
        if (values === undefined && isOld && Object.is(value, old)) continue;
        const tracked = this.track(value, old);
        if (values === undefined && isTracked(old) && tracked === old) continue;
        values ??= oldValues.slice(0, index);
        values.push(tracked);
      }
    } catch (thrown) {
      throw under(thrown, lastName);
    }
    if (count < oldNames.length) names ??= oldNames.slice(0, count);
    // A copy has no spare capacity, and a scan's time goes mostly into fetching records from memory.
    if (values || count < oldValues.length) values = (values ?? oldValues).slice(0, count);
    if (values) for (let i = 0; i < count; i++) this.store(values, i, values[i]);
    if (before === EMPTY) this.lastNames = names ?? oldNames;
    return revise(before, NodeKind.Object, className, NONE, names ?? oldNames, values ?? oldValues, NONE, NONE);
  }

  private readArray(array: unknown[], sent: Contents, isPlain: boolean): Contents {
    const className = isPlain ? undefined : classNameOf(array, this.records.classNames);
    const dense = denseItemsOf(array);
    if (dense) return revise(sent, NodeKind.Array, className, NONE, NONE, NONE, NONE, this.trackAll(dense, sent.items));

    const { length } = array;
    const all = Object.keys(array);
    const named = all.filter((name) => !isIndex(name));
    // Listing the holes of a mostly empty array would take more than its contents do.
    const isKeyed = length > (all.length - named.length) * 4 + 16;
    const names = reuse(isKeyed ? all : named, sent.names);
    const values = this.readProperties(array, names, sent);
    if (isKeyed)
      return revise(sent, NodeKind.KeyedArray, className, reuse([length], sent.details), names, values, NONE, NONE);
    const items = Array.from({ length }, (_, index) => (hasOwn(array, index) ? array[index] : HOLE));
    return revise(sent, NodeKind.Array, className, NONE, names, values, NONE, this.trackAll(items, sent.items));
  }

  private readSpecial(source: object, sent: Contents): Contents {
    const className = source instanceof BufferSlice ? undefined : classNameOf(source, this.records.classNames);
    const isRegistered = className !== undefined;
    const description = describe(source, isRegistered);
    const { kind } = description;
    if (kind === NodeKind.Object) return this.readObject(source, sent, className);
    const details = this.readDetails(source, kind, description.details, sent);
    const names = reuse(description.names, sent.names);
    const values = this.readProperties(source, names, sent);
    let keys: readonly unknown[] = NONE;
    let items: readonly unknown[] = NONE;
    if (kind === NodeKind.Set) keys = this.trackAll([...membersOf(source, isRegistered)], sent.keys);
    if (kind === NodeKind.Map) {
      const [ownKeys, ownItems]: unknown[][] = [[], []];
      for (const entry of entriesOf(source, isRegistered)) {
        ownKeys.push(entry[0]);
        ownItems.push(entry[1]);
      }
      keys = this.trackAll(ownKeys, sent.keys);
      items = this.trackAll(ownItems, sent.items, (index) => ownKeys[index]);
    }
    return revise(sent, kind, className, details, names, values, keys, items);
  }

  private readDetails(source: object, kind: NodeKind, details: readonly unknown[], sent: Contents): readonly unknown[] {
    if (kind === NodeKind.ArrayBuffer) {
      const bytes = details[0] as Uint8Array;
      const old = sent.kind === kind ? (sent.details[0] as Uint8Array) : undefined;
      const same = old?.length === bytes.length && firstDifference(old, bytes, 0) === bytes.length;
      return same ? sent.details : [bytes.slice()];
    }
    const parts = [...details];
    if (parts[1] instanceof BufferSlice) {
      const known = this.records.bufferSlices.get(source);
      if (known?.view.length === parts[1].view.length) parts[1] = known;
      else this.records.bufferSlices.set(source, parts[1]);
    }
    if (kind === NodeKind.View) this.store(parts, 1, this.track(parts[1], undefined));
    return reuse(parts, sent.details);
  }

  private readProperties(source: object, names: readonly string[], sent: Contents): readonly unknown[] {
    if (names.length === 0) return NONE;
    const values = names.map((name) => {
      try {
        return (source as Record<string, unknown>)[name];
      } catch (thrown) {
        throw under(thrown, name);
      }
    });
    return this.trackAll(values, sent.values, (index) => names[index]);
  }
}

/** `before` if it is equal to `list`, so that later steps need only compare pointers. */
function reuse<T>(list: readonly T[], before: readonly T[]): readonly T[] {
  return isSameList(list, before) ? before : list;
}

/** Contents with these parts, or `sent` itself if it has them all. */
function revise(
  sent: Contents,
  kind: NodeKind,
  className: string | undefined,
  details: readonly unknown[],
  names: readonly string[],
  values: readonly unknown[],
  keys: readonly unknown[],
  items: readonly unknown[],
): Contents {
  const same =
    values === sent.values &&
    items === sent.items &&
    names === sent.names &&
    keys === sent.keys &&
    details === sent.details &&
    kind === sent.kind &&
    className === sent.className;
  return same ? sent : { kind, className, details, names, values, keys, items };
}
