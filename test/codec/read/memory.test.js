// What decoding allocates and keeps. bench/memory.js compares the estimate with V8's real use.

import { decode, decodeMulti, encode } from "snugpack";
import * as mini from "snugpack/mini";
import { describe, expect, test } from "vitest";
import { runWithCappedHeap } from "../../support/capped-heap.js";
import { coldLibrary, freshLibrary } from "../../support/fresh.js";
import { bytes, concat, range, thrownBy } from "../../support/helpers.js";

const HELD = "const heap = () => (gc(), gc(), process.memoryUsage().heapUsed / 1e6);";

describe.each(["snugpack", "snugpack/mini"])("%s, under a capped heap", (entry) => {
  test.each([
    ["nested integer keys", `${"8114".repeat(100)}80`, 14_925],
    ["nested keys that spell integers", `${"81a23230".repeat(100)}80`, 14_925],
    ["empty bins", "c400", 3_000_000],
  ])("refuses a small message of %s", (_, item, count) => {
    const code = runWithCappedHeap(`
      import { decode } from "${entry}";
      const input = Buffer.from("dd" + (${count}).toString(16).padStart(8, "0") + "${item}".repeat(${count}), "hex");
      try { decode(input); console.log("null"); } catch ({ code }) { console.log(JSON.stringify(code)); }`);
    expect(code).toBe("LIMIT");
  });
});

test.each([
  ["Node", ""],
  ["a host without Buffer", "delete globalThis.Buffer;"],
])("in %s, a kept string keeps little other text alive", (_, setUp) => {
  const held = runWithCappedHeap(`${HELD} ${setUp}
    const { decode, encode } = await import("snugpack");
    const fields = Array.from({ length: 50 }, (_, i) => "x".repeat(38) + i);
    const before = heap();
    const ids = Array.from({ length: 50_000 }, (_, i) => decode(encode([String(i).padEnd(36, "-"), fields]))[0]);
    console.log(heap() - before + ids.length * 0);`);
  expect(held).toBeLessThan(18);
});

test("readers generated for ever new keys do not pile up", () => {
  const held = runWithCappedHeap(`${HELD}
    import { decode, encode } from "snugpack";
    const before = heap();
    for (let n = 0; n < 6000; n++) {
      const item = encode({ ["k" + n]: 0 });
      decode(Buffer.concat([Buffer.of(0xdc, 0x15, 0x18), Buffer.alloc(item.length * 5400, item)]));
    }
    console.log(heap() - before);`);
  expect(held).toBeLessThan(24);
});

/** The least `maxMemory` under which `input` decodes. */
function estimateOf(lib, input, options) {
  let [low, high] = [0, 1 << 24];
  while (low < high) {
    const maxMemory = (low + high) >> 1;
    try {
      lib.decode(input, { ...options, maxMemory });
      high = maxMemory;
    } catch {
      low = maxMemory + 1;
    }
  }
  return low;
}

test("the estimate does not depend on the reader or its caches", () => {
  const rows = range(60).map((id) => ({
    id,
    name: `n${id}`,
    at: new Date(id),
    big: 2 ** 40,
    tags: [0.5, bytes("01")],
  }));
  const input = encode(rows);
  const { lib: warm } = freshLibrary();
  const expected = estimateOf(warm, input);
  for (const _ of range(200)) warm.decode(input);
  expect([estimateOf(coldLibrary().lib, input), estimateOf(warm, input)]).toEqual([expected, expected]);
});

test.each([decode, mini.decode])("the error names maxMemory and the place", (run) => {
  const error = thrownBy(() => run(encode({ a: [1], b: range(1000) }), { maxMemory: 1000 }));
  expect(error).toMatchObject({ code: "LIMIT", path: ["b"], message: expect.stringContaining("maxMemory (1000)") });
});

test("each of several values has the whole limit", () => {
  const one = encode(range(40));
  expect([...decodeMulti(concat(range(50).map(() => one)), { maxMemory: 1000 })]).toHaveLength(50);
});

test("ordinary data past 256 MiB of heap does not meet the default", () => {
  const input = concat([bytes("dd 01400000"), new Uint8Array(0x1400000)]);
  expect(decode(input)).toHaveLength(0x1400000);
});
