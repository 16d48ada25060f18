// Reads a map, by the fastest way that its options and its shape allow.

import { under } from "../../format/fault.js";
import { Keys } from "../../format/limits.js";
import { coldKeys, readColdObject } from "./cold.js";
import { admit, type Cursor, type Read } from "./cursor.js";
import { fillObject, readIntoMap, readKey, readObjectOrMap } from "./entries.js";
import { findKey, isKeyAt } from "./key-cache.js";
import type { Leaf } from "./leaf.js";
import { compileRead } from "./shape-code.js";
import { childShape, type Root, rootFor, type Shape } from "./shapes.js";
import { readValue } from "./value.js";

/** On a run of objects with the same keys, a generated reader beats the tree in shapes.ts by 25%. On a mix it loses. */
const enum Run {
  MinLength = 16,
  /** Such a reader is slow until the engine has optimized it, so it pays off only after this many objects. */
  MinHits = 4096,
  MaxKeys = 48,
}

export function readMap(cursor: Cursor, count: number, depth: number, offset: number): object {
  admit(cursor, count, true, depth, offset);
  const { settings } = cursor;
  if (settings.plainKeys && count <= Keys.MaxPerShape) {
    if (coldKeys > 0) return readColdObject(cursor, count, depth + 1);
    const root = rootFor(count);
    if (root?.read !== undefined) return root.read(cursor, depth + 1);
    if (root !== undefined) {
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

/** Follows the tree from `start`, `first` keys deep, and collects values for as long as the keys are in it. */
function readShaped(cursor: Cursor, depth: number, root: Root, start: Shape, values: unknown[], first: number): object {
  const { view, end } = cursor;
  const count = values.length;
  let shape = start;
  let index = first;
  try {
    for (; index < count; index++) {
      let next = shape.next;
      if (next !== undefined && isKeyAt(next.key, view, cursor.pos, end)) cursor.pos += next.key.size;
      else next = passUnexpectedKey(cursor, shape);
      if (next === undefined) break;
      shape = next;
      values[index] = readValue(cursor, depth);
    }
  } catch (thrown) {
    throw under(thrown, shape.key.text);
  }
  const { leaf } = shape;
  root.run = leaf === root.lastLeaf ? root.run + 1 : 0;
  root.lastLeaf = leaf;
  if (leaf !== undefined) {
    const { jit } = cursor.settings;
    if (jit && root.run >= Run.MinLength && count <= Run.MaxKeys) root.read = runReader(root, leaf, shape.names);
    return leaf.build(values, jit);
  }
  const object: Record<string, unknown> = {};
  for (let i = 0; i < index; i++) object[shape.names[i]] = values[i];
  return fillObject(cursor, object, index, count, depth);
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
