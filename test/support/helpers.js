import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";

export const bytes = (text) => Uint8Array.from(Buffer.from(text.replace(/[\s-]/g, ""), "hex"));
export const hex = (data) => Buffer.from(data).toString("hex");
export const concat = (chunks) => Uint8Array.from(Buffer.concat(chunks));
export const range = (count) => Array.from({ length: count }, (_, index) => index);
export const tick = () => new Promise((resolve) => setImmediate(resolve));

/** A bin that is large enough to make a new copy of the library switch to its main reader. */
export const LARGE_MESSAGE = concat([bytes("c6 00010000"), new Uint8Array(0x10000)]);

/** The error that `run` throws. */
export function thrownBy(run) {
  try {
    run();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown");
}

/** Calls `run` with less and less of the stack used, from none free until it succeeds, and counts its failures. */
export function sweepStack(run) {
  let failures = 0;
  (function descend() {
    try {
      descend();
    } catch {
      failures++;
      run();
    }
  })();
  return failures - 1;
}

/** What an async iterable yields, and the error that ends it, if any. */
export async function collect(iterable) {
  const values = [];
  try {
    for await (const value of iterable) values.push(value);
    return { values };
  } catch (error) {
    return { values, error };
  }
}

/** Cuts `data` at the given places. */
export function split(data, cuts) {
  const edges = [0, ...cuts.map((cut) => cut % (data.length + 1)).sort((a, b) => a - b), data.length];
  return edges.slice(1).map((end, i) => data.slice(edges[i], end));
}

export function nest(depth, wrap = (inner) => [inner]) {
  let value = 1;
  for (let i = 0; i < depth; i++) value = wrap(value);
  return value;
}

export const dataFolder = process.env.SNUGPACK_DATA;
export const dataFile = (name) => Uint8Array.from(readFileSync(join(dataFolder, name)));
export const dataText = (name) => readFileSync(join(dataFolder, name), "utf8");

/** A test over other people's data, which is not part of this repository. */
export function dataTest(name, run) {
  if (dataFolder) test(name, run);
  else test.skip(`${name} (skipped: SNUGPACK_DATA is not set)`, run);
}
