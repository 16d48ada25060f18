// Decoded objects must be as fast to use as any other. V8's own predicates tell, without a clock.

import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

/** Runs `setup` in a new process, decodes objects of `width` keys there, and evaluates `check` on the last two. */
function afterLearning({ setup = "", width, jit }, check) {
  const script = `
    import { decode, encode } from "snugpack";
    ${setup}
    const entries = Array.from({ length: ${width} }, (_, i) => ["field" + i, i]);
    const bytes = encode(new Array(6000).fill(new Map(entries)));
    const [a, b] = decode(bytes, { jit: ${jit} }).slice(-2);
    console.log(JSON.stringify(${check}));`;
  return JSON.parse(execFileSync(process.execPath, ["--allow-natives-syntax", "--input-type=module", "-e", script]));
}

test.each([true, false])("with jit: %s, objects share a hidden class though those of {} are used up", (jit) => {
  const setup = `globalThis.kept = Array.from({ length: 3000 }, (_, i) => Object.fromEntries([["id" + i, i]]));`;
  expect(afterLearning({ setup, width: 5, jit }, "%HaveSameMap(a, b)")).toBe(true);
});

test.each([12, 13, 20, 127])("an object of %i keys is no hash table", (width) => {
  expect(afterLearning({ width, jit: false }, "%HasFastProperties(b)")).toBe(true);
});

test.each([
  ["without a schema", "undefined"],
  ["of a struct", "s.array(s.struct({ a: s.u8, b: s.u8 }))"],
  ["that lacks an optional field", "s.array(s.struct({ a: s.u8, more: s.optional(s.u8), b: s.u8 }))"],
])("code that is optimized for an object %s outlives the objects", (_, schema) => {
  const script = `
    import { decode, encode } from "snugpack";
    import * as s from "snugpack/schema";
    const options = { schema: ${schema} };
    const bytes = encode(new Array(20000).fill({ a: 1, b: 2 }));
    const use = (object) => object.b;
    (() => {
      const object = decode(bytes, options).pop();
      %PrepareFunctionForOptimization(use);
      use(object);
      %OptimizeFunctionOnNextCall(use);
      use(object);
    })();
    const before = %GetOptimizationStatus(use);
    for (let i = 0; i < 4; i++) gc();
    console.log(%GetOptimizationStatus(use) === before);`;
  const flags = ["--allow-natives-syntax", "--expose-gc", "--no-concurrent-recompilation", "--input-type=module"];
  expect(JSON.parse(execFileSync(process.execPath, [...flags, "-e", script]))).toBe(true);
});
