// Reads a map, by the fastest way that its options and its shape allow.

import { under } from "../../format/fault.js";
import { Keys } from "../../format/limits.js";
import { admit, type Cursor } from "./cursor.js";
import { fillObject, readIntoMap, readKey, readObjectOrMap } from "./entries.js";
import { findKey, isKeyAt } from "./key-cache.js";
import { compileRead } from "./shape-code.js";
import { childShape, makeRoomForReader, Plain, rootFor, type Shape } from "./shapes.js";
import { readValue } from "./value.js";

/** On a run of objects with the same keys, a generated reader beats the tree in shapes.ts. On a mix it loses. */
const enum Run {
  MinLength = 8,
  /** Such a reader is slow until the engine has optimized it, so it pays off only after this many objects. */
  MinHits = 4096,
  MaxKeys = 48,
}

export function readMap(cursor: Cursor, count: number, depth: number, offset: number): object {
  admit(cursor, count, true, depth, offset);
  const { settings } = cursor;
  if (settings.plainKeys && count <= Keys.MaxPerShape) {
    const root = rootFor(count);
    if (root) return root.read?.(cursor, depth + 1) ?? readShaped(cursor, count, depth + 1, root);
  }
  if (settings.preferMap === "auto") return readObjectOrMap(cursor, count, depth + 1);
  return settings.preferMap
    ? readIntoMap(cursor, count, depth + 1, readKey, readValue)
    : fillObject(cursor, {}, 0, count, depth + 1);
}

/** Follows the tree for as long as the keys are in it. */
function readShaped(cursor: Cursor, count: number, depth: number, root: Shape): object {
  const { view, end } = cursor;
  const object = new Plain();
  let shape = root;
  for (let index = 0; index < count; index++) {
    let { next } = shape;
    if (next !== undefined && isKeyAt(next.key, view, cursor.pos, end)) cursor.pos += next.key.size;
    else next = passUnexpectedKey(cursor, shape);
    if (next === undefined) {
      root.hits = 0;
      // Unknown first keys must not use up the hidden classes of `Plain`.
      return fillObject(cursor, index > 0 ? object : {}, index, count, depth);
    }
    shape = next;
    const name = shape.key.text;
    try {
      object[name] = readValue(cursor, depth);
    } catch (thrown) {
      throw under(thrown, name);
    }
  }
  if (count <= Run.MaxKeys && cursor.settings.jit) noteRun(root, shape);
  return object;
}

function passUnexpectedKey(cursor: Cursor, shape: Shape): Shape | undefined {
  const key = findKey(cursor);
  const next = key && childShape(shape, key.text);
  if (next) cursor.pos += key.size;
  return next;
}

/** Counts an object of `shape`, and in a run of them switches `root` to that shape's generated reader. */
function noteRun(root: Shape, shape: Shape): void {
  root.hits = shape === root.last ? root.hits + 1 : 0;
  root.last = shape;
  if (root.hits < Run.MinLength) return;
  const { names } = shape;
  if (++shape.hits === Run.MinHits) {
    makeRoomForReader(names.length);
    shape.read = compileRead(names, (cursor, depth, values, count) => {
      // A miss at the first key costs little, so the reader stays: the object that holds a run may have as many keys.
      if (count === 0) return;
      root.read = root.last = undefined;
      const object: Record<string, unknown> = {};
      for (let i = 0; i < count; i++) object[names[i]] = values[i];
      return fillObject(cursor, object, count, names.length, depth);
    });
  }
  root.read = shape.read;
}
