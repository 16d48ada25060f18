import { Heap } from "../../format/heap.js";

const enum Wide {
  /** V8 makes a hash table of an object that gets more properties than this by computed names. */
  From = 16,
  /** The bytes of a property in that table, without its key. */
  Property = 56,
}

/** The estimated heap of an object that is given `count` properties one by one, without their keys and values. */
export function filledObjectMemory(count: number): number {
  return Heap.Object + count * (count > Wide.From ? Wide.Property : Heap.Property);
}
