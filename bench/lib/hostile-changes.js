// The changes that ask the most of a reader for the fewest bytes: each is just under the work that needs padding.

import { ChangeDecoder, ChangeEncoder } from "snugpack/graph";
import { cpuTime } from "./hostile-graphs.js";
import { printTable } from "./report.js";

const list = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const swapHalves = (items) => items.slice(items.length / 2).concat(items.slice(0, items.length / 2));
const secondFirst = ([first, second, ...rest]) => [second, first, ...rest];

/** Each gives a state, and makes the next one from it. */
const CASES = {
  "insert before 2 million numbers": [() => list(2e6, Number), (items) => [-1].concat(items)],
  "insert before 2 million items, half of them holes": [
    () => list(1e6, Number).concat(new Array(1e6)),
    (items) => [-1].concat(items),
  ],
  "swap the halves of 1.3 million bigints": [() => list(1.3e6, (i) => BigInt(i) + 2n ** 70n), swapHalves],
  "reorder a Set of 130,000": [() => new Set(list(130_000, Number)), (set) => new Set(secondFirst(set))],
  "reorder 32,000 properties": [
    () => Object.fromEntries(list(32_000, (i) => [`k${i}`, i])),
    (object) => Object.fromEntries(secondFirst(Object.entries(object))),
  ],
  "drop 120,000 objects": [() => list(120_000, () => ({})), () => null],
};

export function printHostileChanges() {
  const rows = Object.entries(CASES).map(([name, [make, step]]) => {
    const [encoder, decoder, state] = [new ChangeEncoder(), new ChangeDecoder(), make()];
    decoder.decode(encoder.encode(state));
    const message = encoder.encode(step(state));
    const start = cpuTime();
    decoder.decode(message);
    return [name, message.length, (cpuTime() - start).toFixed(0)];
  });
  printTable(["the costliest small changes", "bytes", "CPU ms to apply"], rows);
}
