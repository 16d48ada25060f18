// Reads a map, by the fastest way that its options and its shape allow.

import { under } from "../../format/fault.js";
import { Keys } from "../../format/limits.js";
import { coldKeys, readColdObject } from "./cold.js";
import { admit, type Cursor, type Read } from "./cursor.js";
import { type Entries, fillObject, readIntoMap, readKey, readObjectOrMap } from "./entries.js";
import { findKey, isKeyAt } from "./key-cache.js";
import { compileBuild, compileRead } from "./shape-code.js";
import { childShape, type Leaf, type Root, rootFor, type Shape } from "./shapes.js";
import { readValue } from "./value.js";

/** On a run of objects with the same keys, a generated reader beats the tree in shapes.ts by 25%. On a mix it loses. */
const enum Run {
  MinLength = 16,
  /** Such a reader is slow until the engine has optimized it, so it pays off only after this many objects. */
  MinHits = 4096,
  MaxKeys = 48,
}

/** A generated constructor is slow until the engine has optimized it, so it waits for this many assignments. */
const PROPERTIES_BEFORE_COMPILING = 12_288;

export function readMap(cursor: Cursor, count: number, depth: number, offset: number): object {
  admit(cursor, count, true, depth, offset);
  const { settings } = cursor;
  if (settings.plainKeys && count <= Keys.MaxPerShape) {
    if (coldKeys > 0) return readColdObject(cursor, count, depth + 1);
    const root = rootFor(count);
    if (root !== undefined) {
      if (!settings.jit) return readInPlace(cursor, count, depth + 1, root.shape);
      if (root.read !== undefined) return root.read(cursor, depth + 1);
      const values: unknown[] = new Array(count);
      // As in `readArray`, this keeps V8 from starting it as an array of floats.
      values[0] = null;
      return readShaped(cursor, depth + 1, root, root.shape, values, 0);
    }
  }
  if (settings.preferMap === "auto") return readObjectOrMap(cursor, count, depth + 1);
  return settings.preferMap
    ? readIntoMap(cursor, count, depth + 1, readKey, readValue)
    : fillObject(cursor, {}, 0, count, depth + 1);
}

/** Follows the tree from `start`, and sets each property as it is read, for as long as the keys are in the tree. */
function readInPlace(cursor: Cursor, count: number, depth: number, start: Shape): object {
  const object: Entries = {};
  let shape: Shape | undefined = start;
  for (let index = 0; index < count; index++) {
    shape = passKey(cursor, shape);
    if (shape === undefined) return fillObject(cursor, object, index, count, depth);
    const name = shape.key.text;
    try {
      object[name] = readValue(cursor, depth);
    } catch (thrown) {
      throw under(thrown, name);
    }
  }
  return object;
}

/** Follows the tree from `start`, `first` keys deep, and collects the values for a generated constructor. */
function readShaped(cursor: Cursor, depth: number, root: Root, start: Shape, values: unknown[], first: number): object {
  const count = values.length;
  let shape = start;
  let index = first;
  try {
    for (; index < count; index++) {
      const next = passKey(cursor, shape);
      if (next === undefined) break;
      shape = next;
      values[index] = readValue(cursor, depth);
    }
  } catch (thrown) {
    throw under(thrown, shape.key.text);
  }
  const { leaf, names } = shape;
  root.run = leaf === root.lastLeaf ? root.run + 1 : 0;
  root.lastLeaf = leaf;
  if (leaf !== undefined) {
    if (root.run >= Run.MinLength && count <= Run.MaxKeys) root.read = runReader(root, leaf, names);
    if (leaf.Build !== undefined) return new leaf.Build(values);
    if (++leaf.hits === Math.ceil(PROPERTIES_BEFORE_COMPILING / count)) leaf.Build = compileBuild(names);
  }
  const object: Entries = {};
  for (let i = 0; i < index; i++) object[names[i]] = values[i];
  return index === count ? object : fillObject(cursor, object, index, count, depth);
}

/** Moves the cursor past a key that continues `shape`, and gives the shape with it. */
function passKey(cursor: Cursor, shape: Shape): Shape | undefined {
  const { next } = shape;
  if (next === undefined || !isKeyAt(next.key, cursor.view, cursor.pos, cursor.end)) {
    return passUnexpectedKey(cursor, shape);
  }
  cursor.pos += next.key.size;
  return next;
}

function passUnexpectedKey(cursor: Cursor, shape: Shape): Shape | undefined {
  const key = findKey(cursor);
  if (key === undefined) return undefined;
  const next = childShape(shape, key.text);
  if (next !== undefined) cursor.pos += key.size;
  return next;
}

function runReader(root: Root, leaf: Leaf, names: readonly string[]): Read<object> | undefined {
  if (++leaf.hitsInRuns === Run.MinHits) {
    const path = [root.shape];
    for (const name of names) path.push(childShape(path[path.length - 1], name) as Shape);
    leaf.read = compileRead(
      path.slice(1).map(({ key }) => key),
      (cursor, depth, values, count) => {
        root.read = root.lastLeaf = undefined;
        return readShaped(cursor, depth, root, path[count], values, count);
      },
    );
  }
  return leaf.read;
}
