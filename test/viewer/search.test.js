import fc from "fast-check";
import { encode } from "snugpack";
import { expect, test } from "vitest";
import { shownPath } from "../../src/viewer/data/copy.ts";
import { valueText } from "../../src/viewer/data/labels.ts";
import { Search } from "../../src/viewer/data/search.ts";
import { bytes, range } from "../support/helpers.js";
import { finish, nodesOf, treeOf } from "./support.js";

function searched(tree, query) {
  const search = new Search(tree, query);
  return { search, pauses: finish(search.run()).pauses, found: nodesOf(tree).filter((node) => search.has(node)) };
}

const tree = treeOf(`{"Name": "Zoë ÉCOLE", "n": 97, "list": [-300, 2.5, null, true, h"6e616d65"], 300: "",
  "at": timestamp("2026-01-02T03:04:05Z"), "big": 18446744073709551615, "x": ["ab", "cd"]}`);

test.each([
  ["name", ["$.Name", "$.list[4]"]],
  ["ë éc", ["$.Name"]],
  ["300", ["$.list[0]", "$[300]"]],
  ["2.5", ["$.list[1]"]],
  ["NULL", ["$.list[2]"]],
  ["true", ["$.list[3]"]],
  ["2026-01-02T03", ["$.at"]],
  ["551615", ["$.big"]],
  ["0xcd012c", ["$[300]"]],
  ["0x 6E 61", ["$.n", "$.list[4]"]],
  // The 97 after the key "n" is the byte of "a".
  ["na", ["$.Name", "$.list[4]"]],
  ['"Zoë ÉCOLE"', ["$.Name"]],
  ['"zo', ["$.Name"]],
  ['"Zoë"', []],
  ['"ÉCOLE"', []],
  ["Zoe\u0308", ["$.Name"]],
  ['h"6e616d65"', ["$.list[4]"]],
  ['bin("name")', ["$.Name", "$.list[4]"]],
  ["name ", ["$.Name", "$.list[4]"]],
  ['"name "', []],
  ["cd 01 2c", ["$[300]"]],
  ["cd012c", ["$[300]"]],
  ["0xcd, 0x01", ["$[300]"]],
  ["cd", ["$.x[1]"]],
  ["bc", []],
  [".*", []],
])("the query %s finds its nodes", (query, paths) => {
  expect(searched(tree, query).found.map((node) => shownPath(tree, node))).toEqual(paths);
});

test("finds each string as the tree prints it, and as it is", () => {
  for (const text of ["Zürich", 'say "hi"', "a\nb", "C:\\new", "\u202e", "x".repeat(300)]) {
    const one = treeOf(encode([text]));
    for (const query of [valueText(one, 2), text]) expect(searched(one, query).found).toEqual([2]);
  }
});

test("finds what a search of the decoded strings finds", () => {
  const word = fc.string({ unit: fc.constantFrom(..."abABéÉ日"), maxLength: 40 });
  fc.assert(
    fc.property(
      fc.array(fc.tuple(word, word)),
      word.map((text) => text.slice(0, 3)).filter(Boolean),
      (pairs, query) => {
        const map = new Map(pairs);
        const holds = (text) => text.toLowerCase().includes(query.toLowerCase());
        const expected = [...map].flatMap((pair, i) => (pair.some(holds) ? [i + 2] : []));
        const { found, search } = searched(treeOf(encode(map)), query);
        expect([found, search.count]).toEqual([expected, expected.length]);
      },
    ),
  );
});

test("pauses within one huge string and among many values, and misses nothing at a pause", () => {
  for (const place of [32_760, 32_762, 32_763, 999_000]) {
    const { search, found, pauses } = searched(treeOf(encode(`${"x".repeat(place)}needle${"x".repeat(99)}`)), "needle");
    expect([found, search.offsetIn(1) - (place > 65_535 ? 5 : 3)]).toEqual([[1], place]);
    expect(pauses).toBeGreaterThanOrEqual(place >> 15);
  }
  const { found, pauses } = searched(treeOf(encode(range(100_000).map((i) => (i % 2 ? 7 : "7")))), "7");
  expect([found.length, pauses > 40]).toEqual([100_000, true]);
});

test("stepping through the matches wraps around at both ends", () => {
  const { search } = searched(treeOf('["a", "b", "a", "b"]'), "a");
  expect([search.next(2, 1), search.next(4, 1), search.next(2, -1), search.next(5, -1)]).toEqual([4, 2, 4, 4]);
  expect([search.rank(2), search.rank(4)]).toEqual([1, 2]);
});

test("the unreadable rest of a damaged input is searched too", () => {
  expect(searched(treeOf(bytes("92 01 a9 616263")), "abc").found).toEqual([3]);
});
