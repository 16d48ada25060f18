import assert from "node:assert";
import fc from "fast-check";
import * as lib from "snugpack";
import * as s from "snugpack/schema";
import { schemaWithValue } from "../../support/schemas.js";
import { attempt } from "../shared.js";

const Variants = s.array(
  s.union([
    s.taggedUnion("t", {
      A: s.struct({ x: s.withDefault(s.bytes, new Uint8Array()) }),
      B: s.struct({ y: s.optional(s.raw) }),
    }),
    s.versioned(1, s.u8).upgrade(2, s.pairUnion({ 1: s.set(s.timestamp), 2: null }), () => ({ type: "2" })),
    s.namedUnion({ Unit: null }),
  ]),
);
const variants = [
  { t: "A" },
  { t: "B", y: new lib.Raw([1]) },
  { type: "1", value: new Set([new lib.Timestamp(5)]) },
  { type: "Unit" },
];
// Every member goes through the subtree in another way before it can be ruled out.
const Tree = s.union([
  s.u8,
  s.f64,
  s.struct({ next: s.raw, kind: s.literal("raw") }),
  s.struct({ next: s.any, kind: s.literal("any") }),
  s.struct({ next: s.array(s.lazy(() => Tree)), kind: s.literal("list"), rest: s.rest(s.record(s.string)) }),
  s.taggedUnion("t", {
    A: s.struct(
      {
        t: s.literal("A"),
        next: s.field(
          s.lazy(() => Tree),
          { index: 1 },
        ),
      },
      { layout: "array", legacyLayout: false },
    ),
  }),
]);
const { trees } = fc.letrec((tie) => ({
  trees: fc.oneof(
    { maxDepth: 9, depthSize: "large" },
    fc.nat(300),
    fc.record({ next: tie("trees"), kind: fc.constantFrom("raw", "any") }),
    fc.record({ next: fc.array(tie("trees"), { maxLength: 2 }), kind: fc.constant("list"), note: fc.string() }),
    tie("trees").chain((next) => fc.constantFrom(["A", next], { next, t: "A" })),
  ),
}));

export const TARGETS = {
  schema: {
    seeds: fc.oneof(
      schemaWithValue.map(([{ schema }, value]) => ({ schema, input: s.encode(schema, value) })),
      trees.map((tree) => ({ schema: Tree, input: lib.encode(tree) })),
      fc.subarray(variants).map((value) => ({ schema: Variants, input: s.encode(Variants, value) })),
    ),
    check(input, { schema }) {
      const [fast, slow] = [true, false].map((jit) =>
        attempt(() => s.decode(schema, input, { jit, protoAction: "keep" })),
      );
      assert.deepStrictEqual(fast, slow);
      if (fast.ok) s.encode(schema, fast.value);
    },
  },
};
