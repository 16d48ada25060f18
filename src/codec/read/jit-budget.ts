// Decides which object shapes (key sequences) are worth caching and compiling. Keys are untrusted input, so the time
// spent on that must stay in proportion to the input read: reading keys earns credit, in bytes, and compiling spends it.

const enum Budget {
  /** Shapes are counted afresh after this many objects. */
  ObjectsPerPeriod = 4096,
  Slots = ObjectsPerPeriod,
  /** Compiling costs about as much as handling this many bytes of keys without it. */
  BytesPerFunction = 4000,
  BytesPerKey = 256,
  MaxCredit = 1 << 17,
}

/** A hash table of the shapes seen in this period, and how often each came. It is allocated on first use. */
let signatures: Int32Array;
let counts: Uint8Array | undefined;
let objects = 0;
let credit = 0;

/** Called for every object, compiled or not. */
export function countObject(): void {
  if (++objects > Budget.ObjectsPerPeriod) {
    counts?.fill(0);
    objects = 0;
  }
}

/**
 * Counts an object that took the slow path, whose keys have `size` bytes and hash to `signature`. Returns how often its
 * shape has come in this period, up to 255: 1 only if it has not been seen lately at all.
 */
export function countShape(signature: number, size: number): number {
  signatures ??= new Int32Array(Budget.Slots);
  counts ??= new Uint8Array(Budget.Slots);
  credit = Math.min(credit + size, Budget.MaxCredit);
  const slot = (mix(signature) >>> 16) % Budget.Slots;
  counts[slot] = signatures[slot] === signature ? Math.min(Math.max(counts[slot], 1) + 1, 255) : 1;
  signatures[slot] = signature;
  return counts[slot];
}

/** Spends the credit for a shape of `keyCount` keys, if there is enough. */
export function mayCompile(keyCount: number): boolean {
  const price = Budget.BytesPerFunction + Budget.BytesPerKey * keyCount;
  if (credit < price) return false;
  credit -= price;
  return true;
}

/** One step of a multiplicative hash. */
export function mix(hash: number): number {
  return Math.imul(hash ^ (hash >>> 15), 0x9e3779b1);
}
