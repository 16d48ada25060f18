import assert from "node:assert";
import fc from "fast-check";
import { illFormedText, key, number, text } from "./arbitraries.js";

const VIEWS = [DataView, Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array];
VIEWS.push(Float32Array, Float64Array, BigInt64Array, BigUint64Array);

const primitive = fc.oneof(fc.constantFrom(null, undefined, true), number, text, illFormedText, fc.bigInt());

/** Each makes an empty object. `buffer` is one that several views share. */
const SHELLS = [
  ...[() => ({}), () => ({}), () => [], () => [], () => new Map(), () => new Set(), (n) => new Array(n % 40)],
  ...[(n) => new Date(n), () => new Date(Number.NaN), () => /a+\//giu, (n) => Object([true, 1.5, "é", 7n][n % 4])],
  ...[(n) => new [Error, TypeError, RangeError][n % 3]("message"), (_, buffer) => buffer],
  (n, buffer) => new VIEWS[n % VIEWS.length](buffer, 8, 1),
  (n, buffer) => new Uint8Array(buffer, n % 13, n % 11),
];

function link(parent, name, child) {
  if (parent instanceof Map) parent.set(name.length % 2 ? child : name, child);
  else if (parent instanceof Set) parent.add(child);
  else if (parent instanceof Error)
    Object.defineProperty(parent, "cause", { value: child, configurable: true, writable: true });
  else if (Array.isArray(parent) && name.length % 4 !== 3) parent.push(child);
  else if (parent.constructor === Object || (Array.isArray(parent) && name !== "length")) parent[name] = child;
}

/** Objects of every kind, linked at random, at the end of a chain that may be long. */
export const graphs = fc
  .tuple(
    fc.array(fc.tuple(fc.constantFrom(...SHELLS), fc.nat()), { minLength: 1, maxLength: 12 }),
    fc.array(fc.tuple(fc.nat(), fc.oneof(key, illFormedText), fc.option(fc.nat(), { freq: 3 }), primitive), {
      maxLength: 40,
      size: "max",
    }),
    fc.constantFrom(0, 0, 29, 70),
  )
  .map(([shells, edges, chain]) => {
    const { buffer } = Uint8Array.from({ length: 24 }, (_, i) => i);
    const objects = shells.map(([make, n]) => make(n, buffer));
    const pick = (n) => objects[n % objects.length];
    for (const [from, name, to, leaf] of edges) link(pick(from), name, to === null ? leaf : pick(to));
    let root = [objects[0], objects.at(-1)];
    for (let i = 0; i < chain; i++) root = i % 2 ? [root] : { next: root, side: pick(i) };
    return root;
  });

const ERROR_KEYS = ["message", "stack", "cause"];

function partsOf(value) {
  const entries = Object.entries(value).flat();
  if (ArrayBuffer.isView(value)) return [value.buffer, value.byteOffset, value.byteLength, ...entries];
  if (value instanceof ArrayBuffer) return [...new Uint8Array(value), ...entries];
  if (value instanceof Map) return [...Map.prototype.entries.call(value), entries].flat();
  if (value instanceof Set) return [...Set.prototype.values.call(value), ...entries];
  if (value instanceof Error) return [...ERROR_KEYS.flatMap((key) => [key in value, value[key]]), ...entries];
  if (value instanceof RegExp) return [`${value}`, ...entries];
  if (Array.isArray(value)) return [value.length, ...entries];
  const Box = [Date, Number, String, Boolean, BigInt].find((Class) => value instanceof Class);
  return Box ? [Box.prototype.valueOf.call(value), ...entries] : entries;
}

const isBinary = (value) => ArrayBuffer.isView(value) || value instanceof ArrayBuffer;
const bytesOf = (value) => new Uint8Array(value.buffer ?? value, value.byteOffset, value.byteLength);

/** How far `right` starts behind `left`, if a write to one can show in the other. */
function distanceOf(left, right) {
  const distance = right.byteOffset - left.byteOffset;
  const isShared = left.buffer === right.buffer && left.length > 0 && right.length > 0;
  return isShared && distance < left.length && -distance < right.length ? distance : undefined;
}

function pairUp(actual, expected, pairs, binaries) {
  if (Object(expected) !== expected) assert.strictEqual(actual, expected);
  else if (pairs.has(actual) || pairs.has(expected)) assert(pairs.get(actual) === expected, "identity differs");
  else {
    pairs.set(actual, expected).set(expected, actual);
    assert.strictEqual(Object.getPrototypeOf(actual), Object.getPrototypeOf(expected));
    if (isBinary(expected)) binaries.push([bytesOf(actual), bytesOf(expected)]);
    const [left, right] = [actual, expected].map((each) =>
      ArrayBuffer.isView(each) ? [...bytesOf(each), ...Object.entries(each).flat()] : partsOf(each),
    );
    assert.strictEqual(left.length, right.length);
    for (const [i, part] of left.entries()) pairUp(part, right[i], pairs, binaries);
  }
}

/** Equal in content, order and shared bytes, and with a one-to-one pairing of their objects, which it returns. */
export function assertSameGraph(actual, expected, pairs = new Map()) {
  const binaries = [];
  pairUp(actual, expected, pairs, binaries);
  for (const [copy, original] of binaries)
    for (const other of binaries) assert.strictEqual(distanceOf(copy, other[0]), distanceOf(original, other[1]));
  return pairs;
}

/** Every object that `root` leads to. */
export function objectsOf(root, { throughViews = true } = {}) {
  const objects = new Set(Object(root) === root ? [root] : []);
  for (const object of objects)
    for (const part of partsOf(object).slice(ArrayBuffer.isView(object) && !throughViews ? 1 : 0))
      if (Object(part) === part) objects.add(part);
  return [...objects];
}
