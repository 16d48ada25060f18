// Walks the user's objects and compares each with its record. This is the only step that runs the user's code. It does
// not change what the records say readers have, so it may throw at any point.

import { toFault, under } from "../../../format/fault.js";
import { classNameOf } from "../../classes.js";
import {
  changedKeys,
  type Description,
  describe,
  entriesOf,
  isDense,
  isStandIn,
  membersOf,
  unsupported,
} from "../../describe.js";
import { isIndex, NodeKind } from "../../format.js";
import { type Children, pathTo } from "../../path.js";
import { isReplaceable, type Replacer } from "../../replacer.js";
import { BufferSlice, type Place, slicesOf } from "../../views.js";
import { HOLE, isEditableInto } from "../format.js";
import { firstDifference } from "./diff-bytes.js";
import { type Contents, childrenIn, EMPTY, isSameList, isTracked, NONE, Tracked } from "./tracked.js";

/** What the encoder keeps between scans. */
export interface Records {
  readonly classNames: ReadonlyMap<object, string>;
  readonly bySource: Map<object, Tracked>;
}

/** A view of part of a buffer. Whether it gets that buffer or a slice is known only when all else has been visited. */
interface LooseView {
  readonly node: Tracked;
  readonly place: Place;
  readonly details: readonly unknown[];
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
  private readonly looseViews = new Map<object, LooseView[]>();
  private lastLooseView: Tracked | undefined;
  /** Objects of one shape tend to come in a row, and can then share one list of names. */
  private lastNames: readonly string[] = NONE;

  constructor(
    private readonly records: Records,
    private readonly replacer: Replacer,
    readonly number: number,
    root: unknown,
    oldRoot: unknown,
  ) {
    const { queue } = this;
    this.root = this.track(root, oldRoot);
    let index = 0;
    try {
      for (; index < queue.length; index++) this.visit(queue[index]);
      for (const [buffer, views] of this.looseViews) this.placeViews(buffer, views);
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
    if (!isReplaceable(value) || (value as unknown) === HOLE) return value;
    if (isTracked(old) && old.source === value && !old.isReplaceable) return this.enqueue(value, old);
    const stored = this.replacer.resolve(value);
    if (!isReplaceable(stored)) return stored;
    if (typeof stored !== "object") throw unsupported(stored);
    return this.enqueue(stored, old);
  }

  private enqueue(value: object, old: unknown): Tracked {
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
      node.isReplaceable = this.replacer.results.has(source);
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
        const isSame = isTracked(old) && old.source === values[index] && !old.isReplaceable;
        if (isSame && old.seenAt !== this.number && this.isStillOrdinary(old)) {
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
    else current = this.readSpecial(node, before);
    // `markSent` overwrites values in place, so a new record must not share those of its guess.
    if (!isKnown && current.values === before.values && current.values.length > 0)
      current = { ...current, values: current.values.slice() };
    node.current = current;
    node.prototype = prototype;
    if (this.lastLooseView !== node) this.compare(node);
  }

  private compare(node: Tracked): void {
    const { sent, current } = node;
    if (node.id < 0 || current === sent) return;
    if (current.className === sent.className && isEditableInto(sent, current, Object.is)) {
      this.changed.push(node);
    } else {
      this.records.bySource.delete(node.source as object);
      node.source = undefined;
      this.mustRepeat = true;
    }
  }

  private placeViews(buffer: object, views: LooseView[]): void {
    const record = this.records.bySource.get(buffer) ?? this.added.get(buffer);
    if (record?.seenAt === this.number) {
      for (const view of views) this.placeView(view, buffer, view.place.start);
      return;
    }
    for (const [slice, group] of slicesOf(views)) {
      // A slice that readers have keeps its identity, and then so do its views.
      const sent = group.map(({ node }) => (node.sent.details[1] as Tracked | undefined)?.source);
      const known = sent.find((source) => source instanceof BufferSlice && source.equals(slice));
      for (const view of group) this.placeView(view, known ?? slice, slice.offsetOf(view.place));
    }
  }

  private placeView({ node, details: [name, , , length] }: LooseView, buffer: object, offset: number): void {
    const details = this.viewDetails([name, buffer, offset, length], node.current);
    if (details !== node.current.details) node.current = { ...node.current, details };
    this.compare(node);
  }

  private viewDetails([...parts]: readonly unknown[], sent: Contents): readonly unknown[] {
    this.store(parts, 1, this.enqueue(parts[1] as object, undefined));
    return reuse(parts, sent.details);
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
        if (values === undefined && isOld && Object.is(tracked, old)) continue;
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
    const all = Object.values(array);
    if (isDense(array, all))
      return revise(sent, NodeKind.Array, className, NONE, NONE, NONE, NONE, this.trackAll(all, sent.items));

    const { length } = array;
    const keys = Object.keys(array);
    if (keys.length !== all.length) throw changedKeys();
    // Indexes come first among the keys.
    const elements = keys.filter(isIndex).length;
    // Listing the holes of a mostly empty array would take more than its contents do.
    const isKeyed = length > elements * 4 + 16;
    const firstNamed = isKeyed ? 0 : elements;
    const names = reuse(keys.slice(firstNamed), sent.names);
    const values =
      names.length === 0 ? NONE : this.trackAll(all.slice(firstNamed), sent.values, (index) => names[index]);
    if (isKeyed)
      return revise(sent, NodeKind.KeyedArray, className, reuse([length], sent.details), names, values, NONE, NONE);
    const items: unknown[] = Array.from({ length }, () => HOLE);
    for (let i = 0; i < elements; i++) items[Number(keys[i])] = all[i];
    return revise(sent, NodeKind.Array, className, NONE, names, values, NONE, this.trackAll(items, sent.items));
  }

  private readSpecial(node: Tracked, sent: Contents): Contents {
    const source = node.source as object;
    const className = isStandIn(source) ? undefined : classNameOf(source, this.records.classNames);
    const isRegistered = className !== undefined;
    const description = describe(source, isRegistered);
    const { kind } = description;
    if (kind === NodeKind.Object) return this.readObject(source, sent, className);
    const details = this.readDetails(node, description, sent);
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
    if (keys.length > 1) this.replacer.checkDistinct(() => keys);
    return revise(sent, kind, className, details, names, values, keys, items);
  }

  private readDetails(node: Tracked, { kind, details, place }: Description, sent: Contents): readonly unknown[] {
    if (kind === NodeKind.ArrayBuffer) {
      const bytes = details[0] as Uint8Array;
      const old = sent.kind === kind ? (sent.details[0] as Uint8Array) : undefined;
      const same = old?.length === bytes.length && firstDifference(old, bytes, 0) === bytes.length;
      return same ? sent.details : [bytes.slice()];
    }
    if (!place) return reuse(details, sent.details);
    if (place.isWhole) return this.viewDetails(details, sent);
    const siblings = this.looseViews.get(place.buffer) ?? [];
    siblings.push({ node, place, details });
    this.looseViews.set(place.buffer, siblings);
    this.lastLooseView = node;
    // `placeView` puts these right.
    return sent.kind === kind ? sent.details : NONE;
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
