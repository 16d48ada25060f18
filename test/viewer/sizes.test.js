import fc from "fast-check";
import { encode } from "snugpack";
import { expect, test } from "vitest";
import { measure } from "../../src/viewer/data/sizes.ts";
import { damaged } from "../support/arbitraries.js";
import { wellFormed } from "../support/encodings.js";
import { bytes, dataFile, dataTest, range } from "../support/helpers.js";
import { finish, nested, treeOf } from "./support.js";

const topOf = (input) => finish(measure(treeOf(input))).result;
const groupsOf = (group) => [group, ...group.children.flatMap(groupsOf)];
const linesOf = (input) => groupsOf(topOf(input)).map(({ path, count, size, keySize }) => [path, count, size, keySize]);

test("sums each key over records, in whatever order they have it", () => {
  expect(linesOf('{"rows": [{"id": 1, "name": "Ann"}, {"name": "Bo", "id": 300}, {"id": 2}]}')).toEqual([
    ["$", 1, 41, 24],
    ["$.rows[*]", 3, 40, 24],
    ["$.rows[*].name", 2, 17, 10],
    ["$.rows[*].id", 3, 14, 9],
  ]);
});

test("sums over values in a row, and by position in arrays of mixed kinds", () => {
  expect(linesOf('[1, {"a b": "x"}]\n[2, {"a b": [1, 2.0, null]}]').map(([path, , size]) => [path, size])).toEqual([
    ["$", 28],
    ["$[1]", 24],
    ['$[1]["a b"][*]', 22],
    ["$[0]", 2],
  ]);
});

test("counts what could not be read", () => {
  expect(linesOf(bytes("82 a161 01 a162 c1 00 00"))[1]).toEqual(["$ (unread)", 1, 5, 2]);
});

test("accounts for every byte once", () => {
  fc.assert(
    fc.property(damaged(wellFormed), (input) => {
      const top = topOf(input);
      expect(top.size).toBe(input.length);
      for (const { children, size } of groupsOf(top)) {
        expect(children.reduce((sum, child) => sum + child.size, 0)).toBeLessThanOrEqual(size);
      }
    }),
  );
});

test("joins endless keys into one group, but not a large value among them", () => {
  const map = new Map([...range(50_000).map((i) => [`user${i}`, 1]), ["photo", new Uint8Array(100_000)]]);
  const { result, pauses } = finish(measure(treeOf(encode(map))));
  expect(result.children.slice(0, 2).map(({ path, count }) => [path, count])).toEqual([
    ["$.*", 49_000],
    ["$.photo", 1],
  ]);
  expect([result.children.length, pauses > 20]).toEqual([1002, true]);
});

const named = (count, make) => Object.fromEntries(range(count).map((i) => [`k${i}`, make(i)]));

test.each([
  ["records", { users: named(5, () => ({ name: "Ann", id: 1 })) }, ["$.users.*.name", "$.users.*.id"]],
  ["records beside a count", { n: 5, ...named(5, () => ({ id: 1 })) }, ["$.*.id", "$.n"]],
  ["many lists", named(100, () => [1, 2]), ["$.*[*]"]],
  ["two points", named(2, () => ({ x: 1 })), ["$.k0.x", "$.k1.x"]],
  ["sections", named(4, (i) => ({ [`f${i}`]: 1 })), range(4).map((i) => `$.k${i}.f${i}`)],
  ["columns", named(4, () => [1, 2]), range(4).map((i) => `$.k${i}[*]`)],
])("sums by field only the records in a map: %s", (_, value, paths) => {
  expect(topOf(encode(value)).leaves.map(({ path }) => path)).toEqual(paths);
});

test("takes deep nesting as a whole", () => {
  expect(linesOf(nested(1_000_000))).toEqual([[`$${"[*]".repeat(40)}`, 1, 1_000_001, 0]]);
});

dataTest("names the fields of Fluent Bit's events, and reads Algorand's odd keys", () => {
  expect(topOf(dataFile("vectors/fluent-bit-samples.mp")).children.map(({ path }) => path)).toEqual(["$[1]", "$[0]"]);
  const delta = dataFile("vectors/algorand-delta.msgpack");
  const paths = groupsOf(topOf(delta)).map(({ path }) => path);
  expect([paths.length > 20, paths.filter((path) => path.includes("unread"))]).toEqual([true, []]);
});
