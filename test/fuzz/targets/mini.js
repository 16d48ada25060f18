import assert from "node:assert";
import * as lib from "snugpack";
import * as mini from "snugpack/mini";
import { attempt, bare, values } from "../shared.js";

/** An engine may set a NaN's quiet bit when it stores one, so that bit is set in every float 64 that could be a NaN. */
const withOneNaN = (bytes) =>
  bytes.map((byte, i) => (bytes[i - 2] === 0xcb && (bytes[i - 1] & 0x7f) === 0x7f && byte >= 0xf0 ? byte | 8 : byte));

export const TARGETS = {
  mini: {
    seeds: bare(values),
    check(input) {
      const expected = attempt(() => lib.decode(input));
      if (!expected.ok) return assert.throws(() => mini.decode(input), mini.DecodeError);
      assert.deepStrictEqual(withOneNaN(mini.encode(mini.decode(input))), withOneNaN(lib.encode(expected.value)));
    },
  },
};
