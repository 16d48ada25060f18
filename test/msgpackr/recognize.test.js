// How the command detects msgpackr's dialect. The entry does not export this.

import fc from "fast-check";
import { Packr, pack } from "msgpackr";
import { decodeFirst, ExtData, encode } from "snugpack";
import { describe, expect, test } from "vitest";
import { isMsgpackr } from "../../src/msgpackr/recognize.ts";
import { jsonLeaves, treeOf } from "../support/arbitraries.js";
import { bytes, concat, range } from "../support/helpers.js";
import { value } from "./arbitraries.js";

const packed = (input, options) => Uint8Array.from(new Packr(options).pack(input));
const ext = (type, text) => new ExtData(type, bytes(text));

describe("isMsgpackr", () => {
  const shared = [1];
  const shapes = range(200).map((i) => ({ [`k${i % 70}`]: i }));

  test.each([
    ["a record", { a: 1 }, {}],
    ["an empty record", [{}], {}],
    ["a record beside an array", [{}, []], {}],
    ["a record well inside", [range(50_000), new Map([["key", [{ a: 1 }]]])], {}],
    ["a first key list with an id", shapes, { structuredClone: true }],
    ["a bundle", ["hello"], { bundleStrings: true }],
    ["a Set", [new Set([1])], { moreTypes: true }],
    ["a Set in an object", { set: new Set([1]), more: 2 }, { moreTypes: true, useRecords: false }],
    ["an Error", new Error("a"), { moreTypes: true }],
    ["a RegExp", [/a/, 1], { moreTypes: true }],
    ["a pointer", [shared, shared], { structuredClone: true }],
  ])("detects %s", (_, input, options) => {
    const message = packed(input, options);
    expect([isMsgpackr(message), isMsgpackr(concat([message, message]))]).toEqual([true, true]);
  });

  test("detects any message with a record", () => {
    fc.assert(
      fc.property(value, fc.boolean(), fc.boolean(), (input, bundleStrings, structuredClone) =>
        isMsgpackr(packed([input, { a: 1 }], { bundleStrings, structuredClone, moreTypes: true })),
      ),
    );
  });

  test("detects the start of a stream, unless it is cut just where it makes one standard value", () => {
    const rows = range(20).map((i) => ({ id: i, tags: ["a"] }));
    const message = packed(rows);
    const missed = range(message.length).filter((end) => end > 18 && !isMsgpackr(message.subarray(0, end)));
    expect(missed).toEqual([decodeFirst(message).end]);
  });

  test.each([
    ["a definition's ext alone", ext(0x72, "40")],
    ["one before numbers", [ext(0x72, "40"), [1, 2]]],
    ["one before strings", [ext(0x72, "40"), ["a", "b"], 1, 2]],
    ["one in a map", { a: ext(0x72, "40"), b: ["c"] }],
    ["a Set's ext before an array", [ext(0x73, "00"), [1]]],
    ["an id and a pointer", [ext(0x69, "00000001"), ext(0x70, "00000001")]],
    ["a bundle's ext", [ext(0x62, "00000006"), 1]],
    ["exts that hold their content", [ext(0, "00"), ext(0x42, "01"), ext(0x74, "0101")]],
    ["a definition inside a bin", bytes("d47240 91a161 01")],
  ])("does not detect the dialect in %s", (_, input) => {
    const message = encode(input);
    expect([isMsgpackr(message), isMsgpackr(concat(new Array(9).fill(message)))]).toEqual([false, false]);
  });

  test("does not detect the dialect in any standard document with msgpackr's types", () => {
    const types = fc.constantFrom(0x62, 0x65, 0x69, 0x70, 0x72, 0x73, 0x78);
    const exts = fc.tuple(types, fc.constantFrom("00", "40", "6000", "00000001")).map((parts) => ext(...parts));
    fc.assert(
      fc.property(treeOf([...jsonLeaves, exts, exts, exts]), (input) => !isMsgpackr(encode(input))),
      { numRuns: 3000 },
    );
    expect([isMsgpackr(pack({ a: [100] })), isMsgpackr(bytes(""))]).toEqual([false, false]);
  });
});
