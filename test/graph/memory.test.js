import { execFileSync } from "node:child_process";
import { ChangeDecoder, ChangeEncoder, decodeGraph, encodeGraph } from "snugpack/graph";
import { expect, test } from "vitest";
import { range, thrownBy } from "../support/helpers.js";
import { BOMBS } from "./heap-bombs.js";

/** Runs `body` in a process whose heap is capped, and gives what it prints. */
function underHeap(megabytes, body) {
  const source = `
    import { ChangeDecoder, decodeGraph } from "snugpack/graph";
    import { BOMBS, classes } from ${JSON.stringify(new URL("heap-bombs.js", import.meta.url))};
    const READERS = { graph: decodeGraph, snapshot: (input, options) => new ChangeDecoder(options).decode(input) };
    function tryBomb(name, form, count, options) {
      try {
        READERS[form](BOMBS[name][form](count), { classes, ...options });
        console.log(name, form, "opened");
      } catch (error) {
        console.log(error.code);
      }
    }
    ${body}`;
  const flags = [`--max-old-space-size=${megabytes}`, "--input-type=module"];
  return execFileSync(process.execPath, [...flags, "-e", source], { encoding: "utf8" })
    .trim()
    .split("\n");
}

test("every kind of node meets maxMemory before a heap of three times its size is full", () => {
  const outcomes = underHeap(
    24,
    "for (const name in BOMBS) for (const form in READERS) tryBomb(name, form, 500_000, { maxMemory: 8 << 20 });",
  );
  expect(outcomes).toEqual(range(Object.keys(BOMBS).length * 2).map(() => "LIMIT"));
}, 60_000);

test("by default, 3 MB of changes do not fill a heap of 512 MB", () => {
  expect(underHeap(512, 'tryBomb("nested arrays", "snapshot", 500_000);')).toEqual(["LIMIT"]);
}, 60_000);

test("a reference and undefined count as no more than an item", () => {
  const shared = {};
  const message = encodeGraph(range(10_000).map((i) => (i % 2 ? shared : undefined)));
  expect(decodeGraph(message, { maxMemory: 250_000 })).toHaveLength(10_000);
});

test("maxMemory bounds a state that grows by small messages", () => {
  const [encoder, decoder, state] = [new ChangeEncoder(), new ChangeDecoder({ maxMemory: 20_000 }), []];
  const error = thrownBy(() => {
    while (state.push({}) < 1000) decoder.decode(encoder.encode(state));
  });
  expect([error.code, error.message]).toEqual(["LIMIT", expect.stringContaining("maxMemory")]);
  expect(state.length).toBeGreaterThan(20);
});
