// Tells what an object is: a built-in of any realm, or an instance from any copy of this library. The tag identifies a
// built-in from another realm, and `instanceof` a subclass that has changed its tag.

/** The built-in type of a value from any realm: "Date", "Map", "String" and so on. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** `Object.hasOwn`, which the oldest hosts lack. */
export function hasOwn(object: object, key: PropertyKey): boolean {
  // biome-ignore lint/suspicious/noPrototypeBuiltins: Hermes lacks Object.hasOwn
  return Object.prototype.hasOwnProperty.call(object, key);
}

/** Like assignment, but it runs no inherited setter, and works where a prototype is frozen. */
export function defineOwn(object: object, key: PropertyKey, value: unknown): void {
  Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

export function isMap(value: unknown): value is Map<unknown, unknown> {
  return value instanceof Map || tagOf(value) === "Map";
}

export function isSet(value: unknown): value is Set<unknown> {
  return value instanceof Set || tagOf(value) === "Set";
}

export function isDate(value: unknown): value is Date {
  return value instanceof Date || tagOf(value) === "Date";
}

/**
 * Whether `value` has `field`, and is of the class `name` in some copy of this library. The classes have a
 * `snugpackBytes` method, but some of version 0.1.0 have only their name. Both tests need a function, which decoded
 * data cannot hold.
 */
export function isLibraryInstance(value: unknown, name: string, field: string): boolean {
  if (typeof value !== "object" || !value || !(field in value)) return false;
  for (let Class = value.constructor; typeof Class === "function"; Class = Object.getPrototypeOf(Class)) {
    // A bundler renames a second class of one name to `Name2` or `Name$1`.
    if (`${Class.name}`.startsWith(name) && !(Class.name[name.length] > "9")) return true;
  }
  return typeof (value as { snugpackBytes?: unknown }).snugpackBytes === "function";
}

/** Whether `value` is a Timestamp of some copy of this library. Firestore's class of that name has no bigint. */
export function isOtherTimestamp(value: unknown): boolean {
  return isLibraryInstance(value, "Timestamp", "toDate") && typeof (value as { seconds: unknown }).seconds === "bigint";
}

/**
 * Whether this is a built-in whose properties are not its contents: one that has none, a Promise, a RegExp, or a Blob
 * or the like. A class of the user's may have a tag too, so the tag alone does not tell.
 */
export function isOpaque(value: object): boolean {
  const tag = tagOf(value);
  return (
    tag !== "Object" && (tag === "Promise" || tag === "RegExp" || isBlobLike(value) || Object.keys(value).length === 0)
  );
}

export function isBlobLike(value: unknown): boolean {
  return typeof (value as { arrayBuffer?: unknown }).arrayBuffer === "function";
}
