// The viewer's own index of the input, and all that the page computes from it.

import assert from "node:assert";
import fc from "fast-check";
import { compress } from "snugpack/lz4";
import { FRAMINGS, framed } from "../../support/frames.js";
import viewer from "../internals.js";
import { values } from "../shared.js";

const MAX_ROWS = 200;

function finish(task) {
  for (let step = task.next(); ; step = task.next()) if (step.done) return step.value;
}

export const TARGETS = {
  viewer: {
    seeds: fc
      .tuple(
        values.filter(({ length }) => length < 1000),
        fc.boolean(),
        fc.constantFrom(undefined, ...FRAMINGS),
      )
      .map(([value, packs, framing]) => {
        const input = packs ? compress(value, { minLength: 0 }) : value;
        return { input: framing ? framed(input, framing) : input, framing };
      }),
    check(input, { framing }) {
      if (input.length === 0) return;
      const read = viewer.readTree(input, framing);
      viewer.hintFor(read);
      const tree = viewer.hasLz4(read) ? finish(viewer.unpackLz4(read)) : read;
      for (let node = 1; node < Math.min(tree.count, MAX_ROWS); node++) {
        assert(tree.start(node) <= tree.valueStart(node) && tree.valueStart(node) <= tree.end(node));
        assert.doesNotMatch(viewer.labelOf(tree, node) + viewer.valueText(tree, node), /\p{Cc}/u);
      }
      assert.equal(finish(viewer.measure(tree)).size, tree.bytes.length);
      for (const query of ["1", '"a"']) finish(new viewer.Search(tree, query).run());
    },
  },
};
