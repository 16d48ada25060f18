// Tells the built-in objects of any realm apart. The tag identifies one from another realm, and `instanceof` a subclass
// that has changed its tag.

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

export function isError(value: unknown): value is Error {
  return value instanceof Error || tagOf(value) === "Error" || tagOf(value) === "DOMException";
}

/** Whether this is an object literal of any realm, or has no prototype. */
export function isPlainObject(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return !prototype || (!Object.getPrototypeOf(prototype) && hasOwn(prototype, "isPrototypeOf"));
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
