import assert from "node:assert";
import * as lib from "snugpack";
import * as mini from "snugpack/mini";
import { attempt, bare, values } from "../shared.js";

export const TARGETS = {
  mini: {
    seeds: bare(values),
    check(input) {
      const expected = attempt(() => lib.decode(input));
      if (expected.ok) assert.deepStrictEqual(mini.encode(mini.decode(input)), lib.encode(expected.value));
      else assert.throws(() => mini.decode(input), mini.DecodeError);
    },
  },
};
