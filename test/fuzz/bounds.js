// The fuzzer's checks on time and memory. Time is CPU time, so that a busy machine raises no false alarm.

import { writeSync } from "node:fs";
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { isMainThread, Worker, workerData } from "node:worker_threads";

/** A check runs several parsers and a slow reference, so these are generous. Quadratic work on 64 KiB exceeds them. */
const ALLOWED = {
  milliseconds: (size) => 100 + size * 0.03,
  bytes: (size) => (16 << 20) + size * 2000,
};
const ATTEMPTS = 3;
const HANG_SECONDS = 30;
const MAX_SHOWN = 1 << 18;

function cpuMilliseconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function allocated() {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

function collectGarbage() {
  setFlagsFromString("--expose-gc");
  // Buffers are freed in the background, and the second collection waits for that.
  runInNewContext("gc(); gc();");
}

/**
 * Fails if `run` costs too much for an input of `size` bytes that may rightly expand to `expanded` bytes. Compiling and
 * collecting add to a run's cost, so only what happens in every attempt counts. Memory is the growth of the heap and of
 * buffers, which misses what was collected during the run.
 */
export async function assertBounded(run, size, expanded) {
  for (let attempt = 1; ; attempt++) {
    const [time, memory] = [cpuMilliseconds(), allocated()];
    await run();
    const milliseconds = cpuMilliseconds() - time;
    const bytes = allocated() - memory;
    const isQuick = milliseconds <= ALLOWED.milliseconds(size) + expanded * 0.001;
    const isBounded = isQuick && bytes <= ALLOWED.bytes(size) + expanded * 32;
    // Memory that shrank shows a collection, which may have hidden the growth.
    if (isBounded && bytes < 0 && attempt === 1) continue;
    if (isBounded) return;
    if (attempt === ATTEMPTS)
      throw new Error(`${size} bytes of input took ${Math.round(milliseconds)} ms of CPU and ${bytes} bytes of memory`);
    collectGarbage();
  }
}

/** Starts a thread that ends the process if one input never returns. Call the result before each input. */
export function watchForHangs() {
  const shared = { state: new Int32Array(new SharedArrayBuffer(12)), text: new SharedArrayBuffer(MAX_SHOWN) };
  new Worker(new URL(import.meta.url), { workerData: shared }).unref();
  const text = Buffer.from(shared.text);
  return (name, input) => {
    const start = text.write(name);
    const shown = input.subarray(0, MAX_SHOWN - start);
    text.set(shown, start);
    shared.state.set([shared.state[0] + 1, start, start + shown.length]);
  };
}

if (!isMainThread && workerData?.state) {
  const { state } = workerData;
  const text = Buffer.from(workerData.text);
  let [seen, since] = [0, cpuMilliseconds()];
  setInterval(() => {
    const [count, start, end] = state;
    if (count !== seen) [seen, since] = [count, cpuMilliseconds()];
    if (cpuMilliseconds() - since < HANG_SECONDS * 1000) return;
    // The main thread is stuck, and both console.error and process.exit would go through it.
    writeSync(2, `${text.toString("utf8", 0, start)} hangs on ${text.toString("hex", start, end)}\n`);
    process.kill(process.pid, "SIGKILL");
  }, 1000);
}
