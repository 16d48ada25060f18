// A shape is a sequence of keys that recurs. Shapes form prefix trees, which predict an object's next key. The number of
// keys and the start of the first one choose the tree, so that each kind of object in a mix mostly has its own.

import { defineOwn } from "../../format/built-ins.js";
import { newStore } from "../../format/bytes.js";
import { Keys } from "../../format/limits.js";
import { putStrHead } from "../../format/write/put.js";
import { encodeUtf8 } from "../../format/write/utf8.js";
import type { Cursor, Read } from "./cursor.js";
import { countObject, mayCompile } from "./jit-budget.js";
import { type Key, keyAt } from "./key-cache.js";

/** A generated reader of one shape. It gives undefined, and leaves the cursor alone, if the first key is not its own. */
export type ShapeRead = Read<object | undefined>;

/** A node of the tree. Objects of one shape that follow one another are a "run". */
export class Shape {
  /** The child taken last. Any shape may lack children, if a stack overflow interrupted `addShape`. */
  next: Shape | undefined = undefined;
  /** All children, once there is more than one. */
  children: Map<string, Shape> | undefined = undefined;
  /** In a leaf, its generated reader. In a root, that of the current run. */
  read: ShapeRead | undefined = undefined;
  /** In a leaf, how many of its objects came in runs. In a root, the length of the current run. */
  hits = 0;
  /** In a root, the leaf of the last object. */
  last: Shape | undefined = undefined;
  /** In a wide leaf, an object of its shape, which keeps the hidden classes alive. */
  example: object | undefined = undefined;

  /**
   * @param key The last key of the sequence. In a root it means nothing.
   * @param names The keys of one of the objects that start with this sequence.
   */
  constructor(
    readonly key: Key,
    readonly names: readonly string[],
  ) {}
}

const enum MaxKeys {
  /** In all shapes together. */
  Total = 1 << 15,
  /** V8 makes a hash table of an object that is assigned more keys than this, unless its hidden classes exist already. */
  Assigned = 12,
}

const enum Roots {
  /** A prime, so that both bytes count in `rootIndex`. */
  PerCount = 19,
}

/** It gets its full length at once, since reading past the end of an array is slow. */
let roots: (Shape | undefined)[] | undefined;
let keyCount = 0;

/**
 * Makes the plain objects of known shapes. V8 lets only 1,536 hidden classes branch from that of `{}`. In a program that
 * keeps more objects than that with different first keys, decoding into `{}` takes five times as long.
 */
export const Plain = /* @__PURE__ */ plainConstructor();

function plainConstructor(): new () => Record<string, unknown> {
  function Plain(): void {}
  Plain.prototype = Object.prototype;
  return Plain as unknown as new () => Record<string, unknown>;
}

/** Counts an object whose `count` keys start at the cursor, and gives the tree for it if there is one. */
export function rootFor({ view, pos, end }: Cursor, count: number): Shape | undefined {
  countObject();
  return roots !== undefined && pos + 2 <= end ? roots[rootIndex(count, view, pos)] : undefined;
}

/** The first key is at `pos`. Its head and its first character are hashed. */
function rootIndex(count: number, view: DataView, pos: number): number {
  return count * Roots.PerCount + (view.getUint16(pos) % Roots.PerCount);
}

/** The shape that continues `shape` with the key `name`, which becomes the prediction. */
export function childShape(shape: Shape, name: string): Shape | undefined {
  const child = shape.next?.key.text === name ? shape.next : shape.children?.get(name);
  if (child) shape.next = child;
  return child;
}

/** Adds the shape of an object with `count` ordinary keys, once it has come `hits` times lately and that is enough. */
export function learnShape(object: object, count: number, hits: number): void {
  // Assigning many keys one by one makes a hash table of an object, so a wide shape is worth learning sooner.
  if (hits < (count > 24 ? 4 : 24) || !mayCompile(count)) return;
  const names = Object.keys(object);
  // Fewer names mean a repeated key.
  if (names.length === count) addShape(names);
}

/** Counts what the trees are about to hold, in keys. Full trees are cleared, which evicts stale shapes. */
function makeRoom(keys: number): void {
  keyCount += keys;
  if (keyCount <= MaxKeys.Total) return;
  roots = undefined;
  keyCount = keys;
}

/** A generated reader, once optimized, takes as much memory as many keys. */
export function makeRoomForReader(count: number): void {
  makeRoom(32 + count * 4);
}

function addShape(names: string[]): void {
  const count = names.length;
  makeRoom(count);
  const index = rootIndex(count, encoded(names[0]), 0);
  roots ??= new Array((Keys.MaxPerShape + 1) * Roots.PerCount);
  roots[index] ??= new Shape(keyNamed(names[0]), names);
  let shape = roots[index];
  for (const name of names) shape = childShape(shape, name) ?? addChild(shape, new Shape(keyNamed(name), names));
  if (count <= MaxKeys.Assigned) return;
  // Defining the keys creates those classes.
  shape.example = new Plain();
  for (const name of names) defineOwn(shape.example, name, null);
}

function addChild(shape: Shape, child: Shape): Shape {
  if (shape.next) {
    shape.children ??= new Map([[shape.next.key.text, shape.next]]);
    shape.children.set(child.key.text, child);
  }
  shape.next = child;
  return child;
}

export function keyNamed(name: string): Key {
  const view = encoded(name);
  return keyAt(name, view, 0, view.byteLength, 0);
}

/** `name` in its shortest form. It has 1 to 250 bytes. */
function encoded(name: string): DataView {
  const { view } = newStore(256);
  const start = putStrHead(view, 0, encodeUtf8(view, 0, name), false);
  return new DataView(view.buffer, 0, start + encodeUtf8(view, start, name));
}
