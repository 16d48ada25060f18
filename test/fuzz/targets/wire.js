import assert from "node:assert";
import { getIn, Reader, tokens, validate } from "snugpack/wire";
import { attempt, bare, LOSSLESS, values } from "../shared.js";

export const TARGETS = {
  wire: {
    seeds: bare(values),
    check(input) {
      // Skipping needs no stack, and so has no limit on depth.
      const unlimited = { maxDepth: Infinity };
      const valid = attempt(() => validate(input, unlimited)).ok;
      assert.equal(attempt(() => new Reader(input).skip().done).value === true, valid);
      assert(attempt(() => [...tokens(input)]).ok || !attempt(() => validate(input)).ok);
      assert(!attempt(() => getIn(input, [0, "a", 1], LOSSLESS)).ok || valid);
      for (const method of ["float", "bigint", "string", "binary", "ext", "timestamp", "mapHeader", "extHeader"])
        attempt(() => new Reader(input)[method]());
    },
  },
};
