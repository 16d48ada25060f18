// What outlives a call: the structure caches, their generated readers, and the text that decoded strings keep alive.

import assert from "node:assert";
import { execFileSync } from "node:child_process";
import { Packr } from "msgpackr";
import { decode } from "snugpack/msgpackr";
import { expect, test } from "vitest";
import { bytes, range, sweepStack, thrownBy } from "../support/helpers.js";

test.each([
  ["own", () => undefined],
  ["shared", () => []],
])("%s structures survive a stack overflow at every depth", (name, newStructures) => {
  for (const count of [1, 2000]) {
    const structures = newStructures();
    const rows = range(count).map((i) => ({ [`${name}${count}`]: i, inner: { [`${name}${count}b`]: `text ${i}` } }));
    const message = Buffer.from(new Packr({ structures }).pack(rows));
    expect(sweepStack(() => decode(message, { structures }))).toBeGreaterThan(0);
    assert.deepStrictEqual(decode(message, { structures }), rows);
  }
});

test("an extension may throw or decode inside a generated reader", () => {
  const message = bytes(`dc0bb8 d47240 92a161a162 d4010001 02 ${"40 d4010001 02".repeat(2999)}`);
  const nested = () => decode(bytes("d47240 92a162a161 03 04"));
  const expected = new Array(3000).fill({ a: { b: 3, a: 4 }, b: 2 });
  for (const failAt of [0, 9, 1500, 2999]) {
    let calls = 0;
    const failing = () => (calls++ === failAt ? JSON.parse("") : nested());
    expect(thrownBy(() => decode(message, { readExtensions: { 1: failing } })).path).toEqual([failAt, "a"]);
    assert.deepStrictEqual(decode(message, { readExtensions: { 1: nested } }), expected);
  }
});

/** What a new process prints, which has `decode`, `Packr` and `gc`. */
function outputOf(code) {
  const script = `import { Packr } from "msgpackr"; import { decode } from "snugpack/msgpackr"; ${code}`;
  return JSON.parse(execFileSync(process.execPath, ["--expose-gc", "--input-type=module", "-e", script]));
}

test("a setter on Object.prototype does not run, and a frozen Error.prototype is no obstacle", () => {
  const results = outputOf(`
    const rows = new Array(3000).fill({ $x: 1, x: 2 });
    const messages = [true, false].map((useRecords) => Buffer.from(new Packr({ useRecords }).pack(rows)));
    const error = new Packr({ moreTypes: true }).pack(Object.assign(new Error("no"), { name: "Mine" }));
    for (const name of ["$x", "x"]) Object.defineProperty(Object.prototype, name, { set: () => process.exit(1) });
    Object.freeze(Error.prototype);
    console.log(JSON.stringify([...messages.map((each) => decode(each).at(-1)), String(decode(error))]));`);
  expect(results).toEqual([{ $x: 1, x: 2 }, { $x: 1, x: 2 }, "Mine: no"]);
});

test.each(["the string that is kept", "длинная строка, которая останется"])(
  "the bundled string %j does not keep its bundle alive",
  (text) => {
    const held = outputOf(`
      const texts = [${JSON.stringify(text)}, ...new Array(10).fill(${JSON.stringify(text)}.repeat(150))];
      const message = Buffer.from(new Packr({ bundleStrings: true }).pack(texts));
      const heap = () => (gc(), process.memoryUsage().heapUsed);
      const before = heap();
      globalThis.kept = Array.from({ length: 300 }, () => decode(message)[0]);
      console.log(heap() - before);`);
    expect(held).toBeLessThan(1e6);
  },
);

test("the cache of structures stays small, however many pass through it", () => {
  const peak = outputOf(`
    const heap = () => (gc(), process.memoryUsage().heapUsed);
    const before = heap();
    let peak = 0;
    for (let n = 0; n < 2000; n++) {
      const keys = Array.from({ length: 16 }, (_, i) => [(n * 16 + i + "ж").padStart(120, "k"), 0]);
      decode(new Packr().pack(new Array(150).fill(Object.fromEntries(keys))));
      if (n % 200 === 0) peak = Math.max(peak, heap() - before);
    }
    console.log(peak);`);
  expect(peak).toBeLessThan(10e6);
});
