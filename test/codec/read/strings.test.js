import assert from "node:assert";
import { expect, test, vi } from "vitest";
import { freshLibrary } from "../../support/fresh.js";
import { range } from "../../support/helpers.js";

const texts = range(300).flatMap((length) => ["a", "é"].map((unit) => unit.repeat(length)));

test.each([
  ["Node", { Buffer, TextDecoder, TextEncoder, process }],
  ["a browser", { TextDecoder, TextEncoder }],
  ["a bare host", {}],
])("in %s, copyStrings gives the same strings without cutting any from a larger one", (_, host) => {
  const { lib } = freshLibrary(host);
  const encoded = lib.encode(texts);
  const cutsMade = (options) => {
    const slice = vi.spyOn(String.prototype, "slice");
    const decoded = lib.decode(encoded, options);
    const count = slice.mock.calls.length;
    slice.mockRestore();
    assert.deepStrictEqual(decoded, texts);
    return count;
  };
  expect(cutsMade({})).toBeGreaterThan(0);
  expect(cutsMade({ copyStrings: true })).toBe(0);
});
