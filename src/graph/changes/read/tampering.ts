// The user can edit, freeze or detach the reader's objects. These checks find what would make a write to one fail, and
// what a snapshot has to put right.

import { Fault } from "../../../format/fault.js";
import { isErrorKind, isIndex, NodeKind } from "../../format.js";
import { type Edit, HOLE, isArrayKind, isEditableInto } from "../format.js";
import { type Replica, unwrap } from "./replica.js";

/** A typed array's keys cannot be listed without its elements, so a longer one is not searched for added properties. */
const MAX_LISTED_ELEMENTS = 256;

export function lockedObject(): Fault {
  return new Fault(
    "INVALID_ARGUMENT",
    "An object of the reader's was frozen, sealed, resized or detached, or has an unconfigurable property",
    undefined,
    "a snapshot replaces it",
  );
}

/** False if the object as a whole was locked, resized or detached. */
export function isIntact({ object, head, items }: Replica): boolean {
  if (!Object.isExtensible(object)) return false;
  if (isArrayKind(head.kind)) {
    const { value, writable } = Object.getOwnPropertyDescriptor(object, "length") as PropertyDescriptor;
    return writable === true && (head.kind === NodeKind.KeyedArray || value === (items?.length ?? 0));
  }
  if (head.kind !== NodeKind.ArrayBuffer) return true;
  // The view of a detached buffer throws, even when filled with nothing.
  try {
    (head.details[0] as Uint8Array).fill(0, 0, 0);
    return true;
  } catch {
    return false;
  }
}

function isConfigurable(object: object, key: unknown): boolean {
  return Object.getOwnPropertyDescriptor(object, key as PropertyKey)?.configurable !== false;
}

/** Whether every property that the edit sets, removes or moves can be written. */
export function canEdit(node: Replica, { properties }: Edit): boolean {
  if (!properties) return true;
  const { set, remove, last, before } = properties;
  for (let i = 0; i < set.length; i += 2) if (!isConfigurable(node.object, set[i])) return false;
  if (remove.length + last.length + before.length === 0) return true;
  const keys = before.length > 0 ? [...(node.properties?.keys() ?? [])] : remove.concat(last);
  return keys.every((key) => isConfigurable(node.object, key));
}

/** The object's own keys, without those that its built-in class gives it. An array's indexes are included. */
export function removableKeys({ object, head: { kind, details }, properties }: Replica): PropertyKey[] {
  const text = kind === NodeKind.Boxed && typeof details[0] === "string" ? details[0] : undefined;
  const elements = kind === NodeKind.View && details[0] !== "DataView" ? (details[3] as number) : 0;
  if (elements > MAX_LISTED_ELEMENTS) return [...(properties?.keys() ?? [])] as string[];
  const builtIn =
    kind === NodeKind.RegExp ? "lastIndex" : isArrayKind(kind) || text !== undefined ? "length" : undefined;
  return Reflect.ownKeys(object).filter((key, i) => i >= (text?.length ?? elements) && key !== builtIn);
}

/** Whether the object of `old` can be overwritten to become that of `node`, which is still empty. */
function canReuse(old: Replica, node: Replica): boolean {
  const isEditable = isEditableInto(old.head, node.head, (a, b) => Object.is(unwrap(a), unwrap(b)));
  if (!isEditable || node.head.kind === NodeKind.Leaf) return isEditable;
  return (
    Object.getPrototypeOf(old.object) === Object.getPrototypeOf(node.object) &&
    isIntact(old) &&
    removableKeys(old).every((key) => isConfigurable(old.object, key))
  );
}

/**
 * Gives a snapshot's records the objects that had their ids, where possible. An encoder never gives an id twice.
 * Returns the old record for each such new one.
 */
export function reuseObjects(before: Map<number, Replica>, after: Map<number, Replica>): Map<Replica, Replica> {
  const reused = new Map<Replica, Replica>();
  // A view is tied to its buffer, so views come last.
  for (const views of [false, true]) {
    for (const [id, node] of after) {
      if ((node.head.kind === NodeKind.View) !== views) continue;
      const old = before.get(id);
      if (old && canReuse(old, node)) {
        node.object = old.object;
        reused.set(node, old);
      } else if (views) {
        node.createObject();
      }
    }
  }
  return reused;
}

/** Whether the object that `node` took over from `old` holds anything other than what `node` says. */
export function differs(node: Replica, old: Replica): boolean {
  const { object, head, items = [], properties } = node;
  if (head.kind === NodeKind.Leaf) return false;
  const keys = removableKeys(old);
  const hasValue = (key: PropertyKey, value: unknown): boolean => {
    const own = Object.getOwnPropertyDescriptor(object, key);
    return !!own?.writable && !!(own.enumerable || isErrorKind(head.kind)) && Object.is(own.value, unwrap(value));
  };
  if (items.some((item, i) => item !== HOLE && !hasValue(i, item))) return true;
  const names: unknown[] = [];
  for (const [name, value] of properties ?? []) {
    if (!hasValue(name as string, value)) return true;
    if (!isIndex(name as string)) names.push(name);
  }
  // Indexes come first, and their order is the engine's.
  const count = items.filter((item) => item !== HOLE).length + (properties?.size ?? 0);
  const isInOrder = names.every((name, i) => name === keys[count - names.length + i]);
  return count !== keys.length || !isInOrder || !hasSameContents(node);
}

/** Compares what is not a property. */
function hasSameContents({ object, head: { kind, details }, items, entries }: Replica): boolean {
  if (isArrayKind(kind)) return (object as unknown[]).length === (details[0] ?? items?.length);
  if (kind === NodeKind.Date) return Object.is(Date.prototype.getTime.call(object), details[0]);
  if (kind === NodeKind.ArrayBuffer)
    return new Uint8Array(object as ArrayBuffer).every((byte, i) => byte === (details[0] as Uint8Array)[i]);
  if (!entries) return true;
  const own = (kind === NodeKind.Map ? Map : Set).prototype.entries.call(object as never);
  for (const [key, value] of entries) {
    const entry: unknown[] | undefined = own.next().value;
    if (!entry || !Object.is(entry[0], unwrap(key))) return false;
    if (kind === NodeKind.Map && !Object.is(entry[1], unwrap(value))) return false;
  }
  return own.next().done === true;
}
