import fc from "fast-check";
import * as lib from "snugpack";
import { toJson } from "snugpack/text";
import { getIn } from "snugpack/wire";
import { expect, test } from "vitest";
import { parsePath } from "../../src/cli/usage/path.ts";
import { jsonOf, pathOf, shownPath } from "../../src/viewer/data/copy.ts";
import { exactValue } from "../support/arbitraries.js";
import { bytes } from "../support/helpers.js";
import { nested, nodesOf, treeOf } from "./support.js";

function expectPathsToLeadBack(input) {
  const tree = treeOf(input);
  for (const node of nodesOf(tree)) {
    const own = tree.bytes.subarray(tree.valueStart(node), tree.end(node));
    const options = { preferMap: false };
    expect(getIn(tree.bytes, parsePath(pathOf(tree, node)), options)).toEqual(lib.decode(own, options));
    expect(jsonOf(tree, node)).toBe(toJson(own, { indent: 2 }).replace('"h\\"6b\\""', '"k"'));
  }
}

test("a path leads snugpack get to the value whose JSON is copied", () => {
  fc.assert(
    fc.property(exactValue(lib), (value) => expectPathsToLeadBack(lib.encode(value))),
    { numRuns: 50 },
  );
  expectPathsToLeadBack(`{-1: 1, 2.5: 2, h"6b": 3, "a.b": 4, "$": 5, "null": 6, "${"k".repeat(500)}": 7}`);
});

test("JSON names a bin key by its text, if it is UTF-8", () => {
  expect(JSON.parse(jsonOf(treeOf('{h"61": 1, h"ff": 2}'), 1))).toEqual({ a: 1, 'h"ff"': 2 });
});

test("a path is written as a person would", () => {
  const tree = treeOf('{"users": [{"first-name": 1, "a b": 2, 7: 3, "\\u202e": 4}]}');
  const paths = ["$.users[0].first-name", '$.users[0]["a b"]', "$.users[0][7]", '$.users[0]["\\u202e"]'];
  expect([4, 5, 6, 7].map((node) => pathOf(tree, node))).toEqual(paths);
  expect([4, 5, 6, 7].map((node) => shownPath(tree, node))).toEqual(paths);
});

test("what cannot be copied says why", () => {
  expect(() => pathOf(treeOf("{[1]: [2]}"), 3)).toThrow("A path cannot name the key [1]");
  expect(() => jsonOf(treeOf(bytes("92 01")), 1)).toThrow("damaged");
  expect(jsonOf(treeOf(bytes("92 01")), 2)).toBe("1");
  expect(() => jsonOf(treeOf(lib.encode(new Uint8Array(32 << 20))), 1)).toThrow("Over 32 MiB");
});

test("deep nesting gives a short path to show, and JSON without indentation", () => {
  const tree = treeOf(nested(1_000_000));
  expect(shownPath(tree, tree.count - 1)).toBe(`$…${"[0]".repeat(24)}`);
  expect(() => pathOf(tree, tree.count - 1)).toThrow("too long");
  expect(jsonOf(tree, 1)).toHaveLength(2_000_001);
});

test("copied JSON has short floats, and never makes two keys one", () => {
  expect(jsonOf(treeOf("float32(21.6)"), 1)).toBe("21.6");
  expect(() => jsonOf(treeOf('{1: "a", "1": "b"}'), 1)).toThrow(/JSON name "1"/);
});
