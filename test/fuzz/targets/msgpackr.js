import assert from "node:assert";
import fc from "fast-check";
import { decode, decodeMulti } from "snugpack/msgpackr";
import { value, writerOptions, written } from "../../msgpackr/arbitraries.js";
import { assertSame } from "../../msgpackr/same.js";
import { attempt, bare } from "../shared.js";

const structures = Array.from({ length: 40 }, (_, i) => [`k${i}`, "__proto__", "7"].slice(0, i % 4));

const MSGPACKR_BLANKS = [0x00, 0x65, 0x73, 0x78];
/** Whether `input` may hold an ext of one zero byte, in any of its four formats, that is not one of msgpackr's. */
const hasBlankExt = (input) =>
  input.some((type, i) => [0xd4, 1].includes(input[i - 1]) && input[i + 1] === 0 && !MSGPACKR_BLANKS.includes(type));

export const TARGETS = {
  msgpackr: {
    seeds: bare(
      fc
        .tuple(writerOptions, value)
        .map(([options, input]) => written(options, [input])?.messages[0])
        .filter((message) => message?.length < 4000)
        .map((message) => Uint8Array.from(message)),
    ),
    check(input) {
      for (const options of [
        {},
        { structures, protoAction: "keep", invalidUtf8: "replace", useFloat32: 3 },
        { mapsAsObjects: true, allowArraysInMapKeys: true, rejectDuplicateKeys: true },
      ]) {
        const one = attempt(() => decode(input, options));
        const many = attempt(() => [...decodeMulti(input, { ...options, jit: false })]);
        // Only a sequence refuses an ext that may own the next value.
        if (many.code === "INVALID_DATA" && hasBlankExt(input)) continue;
        if (one.ok) assertSame(many.value, [one.value]);
        else if (one.code !== "TRAILING_BYTES" && input.length > 0) assert.strictEqual(many.code, one.code);
      }
      assert.deepStrictEqual(Object.keys(Object.prototype), []);
    },
  },
};
