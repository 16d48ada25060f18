// Generates readers for the shapes that recur most. Only short keys that objects do not inherit get here, so none is
// `__proto__`, and each appears in the source only as a JSON string or as numbers.

import { under } from "../../format/fault.js";
import { generate } from "../generate.js";
import type { Cursor, Read } from "./cursor.js";
import type { Key } from "./key-cache.js";
import { keyNamed, type ShapeRead } from "./shapes.js";

/** Finishes an object whose key differed from what a generated reader expected, after `count` values, or declines it. */
export type Resume = (cursor: Cursor, depth: number, values: unknown[], count: number) => object | undefined;

/** Source that is true unless `key` stands at `pos` in `view`. It mirrors `isKeyAt`. */
function keyMismatchSource({ size, words, last }: Key): string {
  if (size < 4) return `(view.getUint8(pos)<<16|view.getUint16(pos+${size - 2},true))!==${last}`;
  const tests = [...words, last].map((word, i) => `view.getInt32(pos+${Math.min(i * 4, size - 4)},true)!==${word}`);
  return tests.join("||");
}

/**
 * A reader of the entries of one shape, with its keys as constants. It makes the object with a constructor. A literal
 * would be shorter, but once a large message has kept its objects alive V8 allocates them in the old heap, which tripled
 * the time of later messages. The example keeps the hidden class alive, without which V8 would discard the optimized code.
 */
export function compileRead(names: readonly string[], readValue: Read<unknown>, resume: Resume): ShapeRead | undefined {
  const values = names.map((_, i) => `v${i}`).join();
  const assignments = names.map((name, i) => `this[${JSON.stringify(name)}]=v${i}`).join();
  const steps = names
    .map(keyNamed)
    .map(
      (key, i) =>
        `pos=cursor.pos;index=${i};if(pos+${key.size}>end||${keyMismatchSource(key)})break entries;` +
        `cursor.pos=pos+${key.size};v${i}=readValue(cursor,depth);`,
    );
  const make = generate<(...helpers: unknown[]) => ShapeRead>(
    "names,readValue,under,resume",
    `function Plain(${values}){${assignments}}Plain.prototype=Object.prototype;Plain.example=new Plain();` +
      `return function(cursor,depth){const{view,end}=cursor;let pos,index,${values};` +
      `entries:try{${steps.join("")}return new Plain(${values})}catch(thrown){throw under(thrown,names[index])}` +
      `return resume(cursor,depth,[${values}],index)}`,
  );
  return make?.(names, readValue, under, resume);
}
