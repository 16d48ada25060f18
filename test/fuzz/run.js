// node test/fuzz/run.js [SECONDS] [FILE...], where FILE is a name in targets/. SEED repeats a run.
// Feeds mutated inputs to every target. An input fails if the target's check throws, or takes CPU time or memory out of
// proportion to the input's size.

import { readdirSync } from "node:fs";
import fc from "fast-check";
import { seeded } from "../../bench/lib/random.js";
import { assertBounded, watchForHangs } from "./bounds.js";

const folder = new URL("targets/", import.meta.url);
const files = process.argv.length > 3 ? process.argv.slice(3).map((name) => `${name}.js`) : readdirSync(folder);
const TARGETS = {};
for (const file of files) Object.assign(TARGETS, (await import(new URL(file, folder))).TARGETS);

const seed = Number(process.env.SEED ?? Date.now() % 2 ** 31);
const seconds = Number(process.argv[2] ?? 60);
if (!(seconds > 0)) throw new Error("Usage: npm run fuzz -- [SECONDS] [FILE...]");
const { int, pick } = seeded(seed);

const INPUTS_PER_ROUND = 500;
/** The last inputs of each round are stretched to this size, at which quadratic work shows. */
const LONG_INPUTS = 2;
const LONG_SIZE = 1 << 16;
const EDGE_BYTES = Buffer.concat([
  Buffer.from("00017f80819091a0c0c1c7d4d9dcdfff", "hex"),
  Buffer.from('"\\[]{}(),:-.e0hx*<\n '),
]);

function mutate(input, other) {
  const data = [...input];
  for (let edits = int(0, 3); edits > 0; edits--) {
    const at = int(0, data.length);
    const from = int(0, other.length);
    pick([
      () => data.splice(at, 1, int(0, 255)),
      () => data.splice(at, 1, (data[at] ?? 0) ^ (1 << int(0, 7))),
      () => data.splice(at, 1, (data[at] ?? 0) + pick([-1, 1])),
      () => data.splice(at, int(0, 1), pick(EDGE_BYTES)),
      () => data.splice(at, int(1, 8)),
      () => data.splice(at, int(0, 8), ...other.subarray(from, from + int(1, 24))),
      () => data.splice(at),
    ])();
  }
  return Uint8Array.from(data);
}

/** Repeats a slice of the input in its place. */
function stretch(input) {
  const start = int(0, Math.max(0, input.length - 1));
  const slice = input.subarray(start, start + pick([1, 2, 3, int(4, 80), input.length]));
  if (slice.length === 0) return input;
  const repeats = Buffer.alloc(LONG_SIZE - (LONG_SIZE % slice.length), slice);
  return Uint8Array.from(Buffer.concat([input.subarray(0, start), repeats, input.subarray(start)]));
}

/** Hex, with a repeated run written as `(0a0b)*1000`. */
function describe(input) {
  const hex = Buffer.from(input).toString("hex");
  return hex.replace(/((?:..){1,100}?)\1{50,}/g, (run, unit) => `(${unit})*${run.length / unit.length}`);
}

console.log(`SEED=${seed}`);
const announce = watchForHangs();
const counts = Object.fromEntries(Object.keys(TARGETS).map((name) => [name, 0]));
const deadline = Date.now() + seconds * 1000;
// Every round is finished, so even the shortest run tries every target.
for (let round = 0; round === 0 || Date.now() < deadline; round++) {
  for (const [name, target] of Object.entries(TARGETS)) {
    const samples = fc.sample(target.seeds, { numRuns: 20, seed: seed + round });
    for (let i = 0; i < INPUTS_PER_ROUND; i++, counts[name]++) {
      const sample = pick(samples);
      const mutated = mutate(sample.input, pick(samples).input);
      const input = i < INPUTS_PER_ROUND - LONG_INPUTS ? mutated : stretch(mutated);
      announce(name, input);
      try {
        await assertBounded(() => target.check(input, sample), input.length, target.expandsTo?.(input) ?? 0);
      } catch (error) {
        console.error(`${name} failed in round ${round} on ${describe(input)}`);
        throw error;
      }
    }
  }
}
console.table({ ...counts, total: Object.values(counts).reduce((sum, count) => sum + count) });
console.log("Inputs tried for each target. None brought out an error, or took too much time or memory.");
