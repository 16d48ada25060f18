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
 * Counts an object that took the slow path, with `keyCount` keys of `size` bytes, and says whether to compile its shape
 * now. The shape must occur `minCount` times (255 at most) in one period: code for rarer ones never gets optimized.
 */
export function mayCompile(signature: number, keyCount: number, size: number, minCount: number): boolean {
  signatures ??= new Int32Array(Budget.Slots);
  counts ??= new Uint8Array(Budget.Slots);
  credit = Math.min(credit + size, Budget.MaxCredit);
  const slot = (mix(signature) >>> 16) % Budget.Slots;
  if (signatures[slot] !== signature) {
    signatures[slot] = signature;
    counts[slot] = 0;
  }
  if (counts[slot] < minCount) counts[slot]++;
  const price = Budget.BytesPerFunction + Budget.BytesPerKey * keyCount;
  if (counts[slot] < minCount || credit < price) return false;
  credit -= price;
  counts[slot] = 0;
  return true;
}

/** One step of a multiplicative hash. */
export function mix(hash: number): number {
  return Math.imul(hash ^ (hash >>> 15), 0x9e3779b1);
}
