// An immutable update makes new objects along a whole path. This pairs each with the object that it replaces, so that
// it is sent as an edit to that one. Only an object that is no longer reachable can be replaced.

import { NodeKind } from "../../format.js";
import { isArrayKind, isEditableInto } from "../format.js";
import { pairBySimilarity } from "./similarity.js";
import { type Contents, isTracked, type Tracked } from "./tracked.js";

/** The position of `id` is cached for objects with more properties than this, which may be compared many times. */
const WIDE_OBJECT = 16;

/** The record that readers will know `value` by. */
export function identityOf(value: unknown): unknown {
  return isTracked(value) ? (value.replaces ?? value) : value;
}

export class Matcher {
  /** The new objects that have been paired. */
  readonly replacements: Tracked[] = [];
  private readonly idPositions = new Map<readonly string[], number>();
  private knownIds: Set<unknown> | undefined;

  /** `known` has the records of all objects that readers have. */
  constructor(
    private readonly scanNumber: number,
    private readonly known: ReadonlyMap<object, Tracked>,
  ) {}

  /** Works down from the root and from the objects that changed in place. */
  run(oldRoot: unknown, root: unknown, changed: readonly Tracked[]): void {
    this.pair(oldRoot, root);
    // A root with another `id` is a new object, but the rest of the state need not be sent again for that.
    if (this.isLost(oldRoot) && this.isUnpaired(root) && oldRoot.sent.kind === root.current.kind)
      this.matchChildren(oldRoot.sent, root.current);
    for (const node of changed) this.matchChildren(node.sent, node.current);
    // The list grows during the loop.
    for (const node of this.replacements) this.matchChildren((node.replaces as Tracked).sent, node.current);
  }

  /** An old object that is unreachable, and not yet replaced. */
  isLost(value: unknown): value is Tracked {
    return isTracked(value) && value.seenAt !== this.scanNumber;
  }

  /** A new object that replaces none so far. */
  isUnpaired(value: unknown): value is Tracked {
    return isTracked(value) && value.id < 0 && value.replaces === undefined;
  }

  /** Records that `added` replaces `old` if they are compatible, and says whether it did. All pairing is done here. */
  pair(old: unknown, added: unknown): boolean {
    if (!this.isUnpaired(added) || !this.isLost(old)) return false;
    const { sent } = old;
    const { current } = added;
    if (sent.className !== current.className || !this.mayTakeId(this.idOf(sent), this.idOf(current))) return false;
    if (!isEditableInto(sent, current, (a, b) => isTracked(a) || Object.is(a, b))) return false;
    // A view cannot change its buffer, so it is replaced only along with that.
    if (sent.kind === NodeKind.View) {
      const [oldBuffer, buffer] = [sent.details[1], current.details[1]];
      if (oldBuffer !== identityOf(buffer) && !this.pair(oldBuffer, buffer)) return false;
    }
    added.replaces = old;
    old.seenAt = this.scanNumber;
    this.replacements.push(added);
    return true;
  }

  /** An object keeps its `id`. One that has none, such as an unsaved item, may get one that no other object had. */
  private mayTakeId(oldId: unknown, id: unknown): boolean {
    if (Object.is(oldId, id)) return true;
    if (oldId !== undefined) return false;
    this.knownIds ??= new Set(Array.from(this.known.values(), ({ sent }) => this.idOf(sent)));
    return !this.knownIds.has(id);
  }

  /** The property `id`, if it is a primitive. */
  private idOf({ names, values }: Contents): unknown {
    const isWide = names.length > WIDE_OBJECT;
    const position = (isWide ? this.idPositions.get(names) : undefined) ?? names.indexOf("id");
    if (isWide) this.idPositions.set(names, position);
    return position < 0 || isTracked(values[position]) ? undefined : values[position];
  }

  private matchChildren(old: Contents, next: Contents): void {
    this.matchByKey(old.names, old.values, next.names, next.values);
    if (isArrayKind(next.kind)) this.matchList(old.items, next.items);
    if (next.kind === NodeKind.Set || next.kind === NodeKind.Map) this.matchList(old.keys, next.keys);
    if (next.kind === NodeKind.Map) this.matchByKey(old.keys, old.items, next.keys, next.items);
  }

  private matchByKey(
    oldKeys: readonly unknown[],
    oldValues: readonly unknown[],
    keys: readonly unknown[],
    values: readonly unknown[],
  ): void {
    if (oldValues === values) return;
    let lost: Map<unknown, unknown> | undefined;
    for (let i = 0; i < values.length; i++) {
      if (!this.isUnpaired(values[i])) continue;
      const key = identityOf(keys[i]);
      if (i < oldKeys.length && oldKeys[i] === key) {
        this.pair(oldValues[i], values[i]);
        continue;
      }
      if (!lost) {
        lost = new Map();
        for (let j = 0; j < oldKeys.length; j++) if (this.isLost(oldValues[j])) lost.set(oldKeys[j], oldValues[j]);
      }
      this.pair(lost.get(key), values[i]);
    }
  }

  /** Items have no keys, so they are matched by `id`, then by their contents, and last by position. */
  private matchList(old: readonly unknown[], next: readonly unknown[]): void {
    if (old === next) return;
    const added: Tracked[] = [];
    const lost: Tracked[] = [];
    for (let i = 0, end = Math.max(old.length, next.length); i < end; i++) {
      const oldItem = old[i];
      const item = next[i];
      // This comparison saves fetching the records of most items from memory.
      if (oldItem === item) continue;
      if (this.isLost(oldItem)) lost.push(oldItem);
      if (this.isUnpaired(item)) added.push(item);
    }
    if (added.length === 0 || lost.length === 0) return;

    // An id that several items share maps to null.
    const byId = new Map<unknown, Tracked | null>();
    for (const node of lost) {
      const id = this.idOf(node.sent);
      if (id !== undefined) byId.set(id, byId.has(id) ? null : node);
    }
    if (byId.size > 0) for (const node of added) this.pair(byId.get(this.idOf(node.current)), node);
    const mayPair = (): boolean =>
      added.some((node) => this.isUnpaired(node)) && lost.some((node) => this.isLost(node));
    if (mayPair() && (old.length > 1 || next.length > 1)) pairBySimilarity(old, next, this);
    if (mayPair()) this.matchByPosition(old, next);
  }

  /** Pairs the items that follow the same item in both lists. */
  private matchByPosition(old: readonly unknown[], next: readonly unknown[]): void {
    const followers = new Map<unknown, number>();
    for (let i = 1; i < old.length; i++) if (this.isLost(old[i]) && isTracked(old[i - 1])) followers.set(old[i - 1], i);
    for (let i = 0, position = 0; i < next.length; i++, position++) {
      if (!this.isUnpaired(next[i])) continue;
      const before = i > 0 ? identityOf(next[i - 1]) : undefined;
      if (isTracked(before) && before.id >= 0) position = followers.get(before) ?? old.length;
      if (position < old.length) this.pair(old[position], next[i]);
    }
  }
}
