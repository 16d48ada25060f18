import assert from "node:assert";
import { getHeapStatistics } from "node:v8";
import fc from "fast-check";
import { ExtData, encode } from "snugpack";
import { decodeGraph, encodeGraph } from "snugpack/graph";
import { classes } from "../../graph/changes/model.js";
import { graphs } from "../../support/graphs.js";
import { attempt, bare } from "../shared.js";

const ref = (node) => new ExtData(1, Uint8Array.of(node));
const LARGE = new Uint8Array(2000);

/** Heads that are right, and that a wrong one can point at: a large buffer, a view of it, and a long array. */
const FIRST_HEADS = [
  [9, null, LARGE],
  [10, null, "Uint8Array", ref(0), 0, LARGE.length],
  [2, null, 1e6],
];
const RIGHT_HEADS = [
  ...FIRST_HEADS.slice(1),
  ...[[0, "Unit"], [1], [2, "Row", 3], [3, "Table"], [4, "Tags"], [5, "Deadline", 0], [6, null, "a+", "g"]],
  ...[
    [7, "Failure", "RangeError", "stack", "cause"],
    [8, null, "text"],
    [9, null, Uint8Array.of(1)],
  ],
  [11, null, 1, Uint8Array.of(1)],
  [12, null, "AbortError", "message", "stack"],
  [10, "Samples", "Float32Array", ref(0), 4, 2],
];
const part = fc.oneof(
  fc.nat(3).map(ref),
  fc.nat(13),
  fc.constantFrom(null, -1, 0.5, 1000, 3e7, 2 ** 32 - 1, 2 ** 32, Uint8Array.of(1), [], {}, new Date(0)),
  fc.constantFrom(...Object.keys(classes), "Float64Array", "DataView", "Array", "Error", "stack", "length", ""),
);
const wrongHead = fc
  .tuple(fc.constantFrom(...RIGHT_HEADS), fc.array(fc.tuple(fc.nat(6), fc.nat(1), part), { maxLength: 2 }))
  .map(([head, edits]) => edits.reduce((parts, [at, remove, value]) => parts.toSpliced(at, remove, value), head));
const properties = fc.dictionary(fc.constantFrom("a", "0", "1000", "29999999", "length", "stack", "lastIndex"), part, {
  maxKeys: 2,
});

/** A well-formed graph in which one head, which may be wrong, comes many times. */
const wrongHeads = fc.tuple(wrongHead, properties).map(([head, own]) => {
  const body = head[0] === 1 ? [] : head[0] === 3 || head[0] === 4 ? [own] : own;
  const many = (item) => new Array(150).fill(item);
  return encode([
    new ExtData(0x47, Uint8Array.of(1)),
    [...FIRST_HEADS, ...many(head)],
    [{}, {}, {}, ...many(body)],
    ref(3),
  ]);
});

/**
 * Fails if `run` allocates out of proportion to `input`. A collection during a run hides growth, and the engine's own
 * work adds to it, so only what happens three times in a row counts.
 */
export function assertLinearAllocation(input, run) {
  const isExcessive = () => {
    const before = getHeapStatistics();
    run();
    const after = getHeapStatistics();
    return (
      after.external_memory - before.external_memory > 16_384 + input.length * 2 ||
      after.used_heap_size - before.used_heap_size > 500_000 + input.length * 1000
    );
  };
  assert(!(isExcessive() && isExcessive() && isExcessive()), "allocation is not linear in the input");
}

function check(input) {
  const read = () => attempt(() => decodeGraph(input, { classes }));
  assertLinearAllocation(input, read);
  const { ok, value } = read();
  if (ok) decodeGraph(encodeGraph(value, { classes }), { classes });
}

export const TARGETS = {
  graph: { seeds: bare(graphs.map((graph) => encodeGraph(graph))), check },
  "graph heads": { seeds: bare(wrongHeads), check },
};
