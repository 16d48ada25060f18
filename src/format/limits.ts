/** The defaults of the options that limit a value. */
export const enum Limit {
  Depth = 1000,
  /** V8 aborts the process not far above this. */
  ArrayLength = 100_000_000,
  /** V8 takes quadratic time to fill a larger object. */
  MapLength = 8_000_000,
}

/** Limits on what the key caches and shape caches store. */
export const enum Keys {
  /** V8 makes a hash table of an object with more keys. Such keys are more likely data than structure. */
  MaxPerShape = 127,
  /** The most bytes, head included, of a key that the decoder caches. */
  MaxCachedSize = 66,
}
