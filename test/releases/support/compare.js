// Compares what two copies of the library decode, though each has classes of its own.

import assert from "node:assert";
import fc from "fast-check";
import { expect } from "vitest";

const OUR_CLASSES = {
  ExtData: ({ type, data }) => [type, data],
  Timestamp: ({ seconds, nanoseconds }) => [seconds, nanoseconds],
  Raw: ({ bytes }) => [bytes],
  RawString: (bytes) => [...bytes],
};

function contentsOf(object) {
  if (object instanceof ArrayBuffer) return [...new Uint8Array(object)];
  if (object instanceof DataView) return [...new Uint8Array(object.buffer, object.byteOffset, object.byteLength)];
  if (object instanceof Map || object instanceof Set) return [...object].flatMap((entry) => entryOf(object, entry));
  if (object instanceof Error) return [object.message, object.stack, object.cause];
  if (object instanceof RegExp) return [`${object}`];
  if (Array.isArray(object)) return [object.length];
  const Box = [Date, Number, String, Boolean, BigInt].find((Class) => object instanceof Class);
  return Box ? [Box.prototype.valueOf.call(object)] : [];
}

const entryOf = (collection, entry) => (collection instanceof Map ? entry : [entry]);

/**
 * Plain data that tells the classes, contents and order of keys of a value decoded by `entries`. With `identity` it also
 * tells which objects are the same one, and then the value may have cycles.
 */
export function outline(root, entries, { identity = false } = {}) {
  const numbers = new Map();
  function visit(value) {
    if (Object(value) !== value) return value;
    if (numbers.has(value)) return { sameAs: numbers.get(value) };
    if (identity) numbers.set(value, numbers.size);
    const ours = Object.keys(OUR_CLASSES).find((name) => value instanceof entries.index[name]);
    if (ours) return { [ours]: OUR_CLASSES[ours](value).map(visit) };
    const view = identity && ArrayBuffer.isView(value) ? [value.buffer, value.byteOffset] : [];
    const parts = [...view, ...contentsOf(value), ...Object.entries(value).flat()];
    return { [Object.getPrototypeOf(value)?.constructor.name]: parts.map(visit) };
  }
  return visit(root);
}

export const assertSame = assert.deepStrictEqual;

/**
 * Tests generated cases. `withRelease(case)` writes and reads with the release, and `withToday(case, result)` checks
 * today's build against what that returned. A case that the release refuses proves nothing, so a third must be accepted.
 */
export function holdAgainstRelease(cases, { numRuns = 500, withRelease, withToday }) {
  let compared = 0;
  const property = fc.property(cases, (input) => {
    let result;
    try {
      result = withRelease(input);
    } catch {
      return;
    }
    compared++;
    withToday(input, result);
  });
  fc.assert(property, { numRuns });
  expect(compared, "the cases that the release accepted").toBeGreaterThan(numRuns / 3);
}
