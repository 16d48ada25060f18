// Estimates of the heap that decoded values take in V8, for `maxMemory`. bench/memory.js holds them against the real use.

/** In bytes. */
export const enum Heap {
  Array = 32,
  /** A slot, and most of a boxed float in it. */
  Item = 18,
  Object = 40,
  Property = 24,
  /** A property of an object so wide that it is a hash table, with a short key. */
  TableEntry = 96,
  Map = 160,
  MapEntry = 64,
  /** A key in a place where no object has had it: a string and a hidden class. */
  NewKey = 128,
  String = 12,
  BigInt = 16,
  /** A Uint8Array and its ArrayBuffer. */
  Bytes = 168,
  /** A Date, or what an extension makes. */
  Instance = 104,
}

const enum DefaultMemory {
  Least = 1 << 28,
  PerByte = 64,
}

/** The default `maxMemory` for a message of `size` bytes. */
export function defaultMaxMemory(size: number): number {
  return Math.max(DefaultMemory.Least, size * DefaultMemory.PerByte);
}

/** One character past Latin-1 makes every character of a string take two bytes. */
export function stringMemory(size: number): number {
  return Heap.String + size + (size >>> 1);
}
