// Stack frames are largest before the engine has optimized the code, so each case has a new process.

import { describe, expect, test } from "vitest";
import { runWithCappedHeap } from "../support/capped-heap.js";

describe.each([true, false])("jit: %s", (jit) => {
  test.each([
    ["lists", "s.array(inner)", "[]", "[value]"],
    ["tuples", "s.nullable(s.tuple([s.u8, inner]))", "[1, null]", "[1, value]"],
    ["records", "s.record(inner)", "{}", "{ next: value }"],
    ["structs", "s.struct({ next: s.optional(inner) })", "{}", "{ next: value }"],
  ])("recursive %s reach the default maxDepth", (_, definition, innermost, wrapped) => {
    const script = `
      import * as s from "snugpack/schema";
      const inner = s.lazy(() => schema);
      const schema = ${definition};
      let value = ${innermost};
      for (let depth = 1; depth < 1000; depth++) value = ${wrapped};
      const back = s.decode(schema, s.encode(schema, value, { jit: ${jit} }), { jit: ${jit} });
      console.log(JSON.stringify(back) === JSON.stringify(value));`;
    expect(runWithCappedHeap(script)).toBe(true);
  });
});
