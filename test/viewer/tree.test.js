import fc from "fast-check";
import { encode } from "snugpack";
import { tokens } from "snugpack/wire";
import { describe, expect, test } from "vitest";
import { FRAMINGS, frameOf } from "../../src/format/framing.ts";
import { hintFor } from "../../src/viewer/data/hints.ts";
import { Outline } from "../../src/viewer/data/outline.ts";
import { damaged } from "../support/arbitraries.js";
import { wellFormed } from "../support/encodings.js";
import { bytes, concat, range } from "../support/helpers.js";
import { nested, nodesOf, rowsOf, treeOf } from "./support.js";

const values = fc.array(wellFormed, { minLength: 1, maxLength: 3 });
const childrenOf = (tree, parent) => nodesOf(tree).filter((node) => tree.parent(node) === parent);

/** The tokens that are not a key or within one, and the error that ends them. */
function valueTokens(input) {
  const found = [];
  const open = [];
  try {
    for (const token of tokens(input)) {
      open.length = token.depth;
      const parent = open.at(-1);
      const inKey = parent !== undefined && (parent.inKey || (parent.isMap && parent.seen++ % 2 === 0));
      if (!inKey) found.push(token);
      open.push({ inKey, isMap: token.kind === "map", seen: 0 });
    }
    return { found };
  } catch (error) {
    return { found, error };
  }
}

describe("the nodes", () => {
  test("are the values that tokens() finds, up to the same fault", () => {
    fc.assert(
      fc.property(damaged(values.map(concat)), (input) => {
        const tree = treeOf(input);
        const { found, error } = valueTokens(input);
        const sound = nodesOf(tree).filter((node) => node !== tree.damage?.node);
        expect(sound.map((node) => [tree.valueStart(node), tree.depth(node, 99)])).toEqual(
          found.map(({ offset, depth }) => [offset, depth]),
        );
        expect(tree.damage === undefined).toBe(error === undefined);
        if (!error) return;
        expect(error.message).toContain(tree.damage.reason);
        // A key that is cut short is marked at its start.
        const isInKey = tree.isEntry(tree.damage.node) && tree.damage.valueStart === tree.start(tree.damage.node);
        if (!isInKey) expect(tree.damage.offset).toBe(error.offset);
        expect(rowsOf(tree).at(-1)).toContain(tree.damage.reason);
      }),
      { numRuns: 500 },
    );
  });

  test("cover every byte, and know their index", () => {
    fc.assert(
      fc.property(damaged(values.map(concat)), (input) => {
        const tree = treeOf(input);
        for (const offset of range(input.length)) {
          const node = tree.nodeAt(offset);
          expect(tree.start(node) <= offset && offset < tree.start(node + 1)).toBe(true);
        }
        for (const node of nodesOf(tree)) expect(childrenOf(tree, tree.parent(node))[tree.index(node)]).toBe(node);
      }),
    );
  });

  test("know their index among many siblings", () => {
    const tree = treeOf(encode(range(10_000).map((i) => (i % 3 ? [i] : i))));
    expect(childrenOf(tree, 1).map((node) => tree.index(node))).toEqual(range(10_000));
  });

  test("nest to any depth", () => {
    const tree = treeOf(nested(1_000_000));
    const outline = new Outline(tree);
    outline.reveal(tree.count - 1);
    expect([outline.rows.length, tree.end(1), tree.depth(tree.count - 1, 50)]).toEqual([1_000_001, 1_000_001, 50]);
  });

  test("take no memory for items that a head only announces", () => {
    expect(rowsOf(treeOf(bytes("dd ffffffff 01")))).toEqual(["$ [1, …]", "0 1", "1 The input ends inside a value"]);
  });
});

describe("frames", () => {
  test("hold the same values", () => {
    fc.assert(
      fc.property(values, fc.constantFrom(...FRAMINGS), (list, framing) => {
        const framed = concat(list.map((value) => frameOf(value, framing)));
        expect(rowsOf(treeOf(framed, framing))).toEqual(rowsOf(treeOf(concat(list))));
      }),
    );
  });

  test("that are damaged in any way leave a tree that covers the input", () => {
    const cases = fc.constantFrom(...FRAMINGS).chain((framing) => {
      const framed = values.map((list) => concat(list.map((value) => frameOf(value, framing))));
      return fc.tuple(fc.constant(framing), damaged(framed));
    });
    fc.assert(
      fc.property(cases, ([framing, input]) => {
        const tree = treeOf(input, framing);
        expect(rowsOf(tree).length > 0).toBe(input.length > 0);
        expect(nodesOf(tree).filter((node) => tree.valueStart(node) > tree.end(node))).toEqual([]);
      }),
      { numRuns: 500 },
    );
  });

  test.each([
    ["0001 07 00", 3, /inside a u16be prefix/, 2],
    ["0001 07 0003 92 01", 7, /input ends inside a u16be frame/, 4],
    ["0001 07 0002 92 01 02", 7, /frame .* ends inside its value/, 4],
    ["0001 07 0002 01 02", 6, /Bytes follow the value/, 3],
    ["0001 07 0000 0001 07", 5, /frame is empty/, 2],
    ["0001 07 0009 01 0001 07", 3, /input ends inside a u16be frame/, 2],
    ["0001 07 0002 91 c1", 6, /0xc1/, 3],
  ])("%s is shown up to byte %i", (input, offset, reason, node) => {
    expect(treeOf(bytes(input), "u16be").damage).toMatchObject({ offset, node, reason: expect.stringMatching(reason) });
  });
});

describe("the rows", () => {
  test("are the nodes whose ancestors are all open", () => {
    const tree = treeOf(encode(range(400).map((i) => ({ i, list: [[i], [], i] }))));
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.integer({ min: 1, max: tree.count - 1 }), fc.nat(3))), (steps) => {
        const outline = new Outline(tree);
        for (const [node, step] of steps) outline[step < 2 ? "setOpen" : "setAllOpen"](node, step % 2 === 0);
        const isShown = (node) =>
          tree.parent(node) === 0 || (outline.isOpen(tree.parent(node)) && isShown(tree.parent(node)));
        const shown = nodesOf(tree).filter(isShown);
        expect(range(outline.rows.length).map((row) => outline.rows.at(row))).toEqual(shown);
        expect(shown.map((node) => outline.rows.indexOf(node))).toEqual(range(shown.length));
      }),
      { numRuns: 20 },
    );
  });

  test("show all of a small value at first, and the items of a long list closed", () => {
    expect(new Outline(treeOf('{"a":[1,{"b":[2]}]}')).rows.length).toBe(6);
    expect(new Outline(treeOf(encode({ list: range(100).map((i) => [i]) }))).rows.length).toBe(102);
  });

  test("spell every kind of key and value", () => {
    const text = `{1: h"00ff", "1": ext(5, h"07"), [1, 2]: str(h"ff"), null: float32(0.1), "null": 2.0,
      h"6b6579": 18446744073709551615, "a b": timestamp("2026-01-02T03:04:05.678Z"), "\\u202e": "\\u0000\\n", "e": {}}`;
    expect(rowsOf(treeOf(text)).slice(1)).toEqual([
      '1 h"00ff"',
      '"1" ext(5, h"07")',
      '[1,2] str(h"ff")',
      "null 0.1",
      '"null" 2.0',
      'bin("key") 18446744073709551615',
      '"a b" 2026-01-02T03:04:05.678Z',
      '"\\u202e" "\\u0000\\n"',
      "e {}",
    ]);
  });

  test("stay short, and cut text between characters", () => {
    const long = `x${"é".repeat(100_000)}`;
    const rows = rowsOf(
      treeOf(
        encode(
          new Map([
            [long, long],
            [range(5000), new Uint8Array(5000)],
          ]),
        ),
      ),
    );
    expect(rows[1]).toMatch(/^"xé+"… "xé+"…$/);
    expect(Math.max(...rows.map((row) => row.length))).toBeLessThan(600);
  });
});

test.each([
  ["framed values", bytes("00000004 81a16101"), undefined, "u32be"],
  ["SignalR's frames", bytes("09 950180c0a17491a178 02 9106"), undefined, "varint"],
  ["the wrong framing", bytes("04000000 81a16101"), "u32be", "u32le"],
  ["framing where there is none", bytes("81a16101"), "u32be", "unframed"],
  ["a file of hex", Buffer.from("81 a1 61 01\r\n"), undefined, "text"],
  ["a file of hex in UTF-16", Buffer.from("\ufeff81 a1 61 01", "utf16le"), undefined, "text"],
  ["JSON", Buffer.from('{"a":1}'), undefined, undefined],
])("there is a hint for %s", (_, input, framing, remedy) => {
  expect(hintFor(treeOf(input, framing))).toEqual({ message: expect.any(String), remedy });
});

test("another compressor is named", () => {
  expect(hintFor(treeOf(bytes("fd377a585a00 0004"))).message).toMatch(/packed with xz/);
});

test.each(["81a16101", "81a16101 81a16102", "01 02 03", "92 01"])("there is no hint for %s", (input) => {
  expect(hintFor(treeOf(bytes(input)))).toBeUndefined();
});
