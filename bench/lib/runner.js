// One contender, in a process or a page of its own. It uses nothing that a browser lacks.

import { decode as referenceDecode, encode as referenceEncode } from "@msgpack/msgpack";
import { CONTENDERS } from "./contenders.js";
import { liveIn } from "./lived-in.js";
import { loadWorkloads } from "./workloads.js";

function same(a, b) {
  // msgpackr reads every 64-bit integer as a bigint.
  if (typeof b === "bigint") return a === Number(b);
  if (typeof a !== "object" || a === null || typeof b !== "object" || b === null) return a === b;
  if (a instanceof Date) return b instanceof Date && +a === +b;
  if (a instanceof Uint8Array) return b instanceof Uint8Array && a.join() === b.join();
  const keys = Object.keys(a);
  const alike = Array.isArray(a) === Array.isArray(b) && keys.length === Object.keys(b).length;
  return alike && keys.every((key) => same(a[key], b[key]));
}

function passes(check) {
  try {
    return check();
  } catch {
    return false;
  }
}

const tasks = new Map();
/** The last result stays reachable, so that no engine can skip the work. */
export let lastResult;

/** Returns the workloads, each with the operations whose results were right. */
export async function prepare(name, files, isFresh) {
  const { load, json } = CONTENDERS[name];
  const contender = await load();
  if (!isFresh) liveIn(contender);
  const { encode, decode } = contender;
  const write = json ? (value) => new TextEncoder().encode(JSON.stringify(value)) : referenceEncode;
  const read = (bytes) => (json ? JSON.parse(new TextDecoder().decode(bytes)) : referenceDecode(bytes));
  const received = (bytes) => globalThis.Buffer?.from(bytes) ?? bytes.slice();
  // The checks get copies of their own, since walking a value can change how the engine stores it.
  const copies = loadWorkloads(files);
  return loadWorkloads(files).map(({ group, name, messages }, index) => {
    const expected = copies[index].messages;
    const inputs = expected.map((message) => received(write(message)));
    const operations = [];
    if (passes(() => inputs.every((bytes, i) => same(expected[i], decode(bytes))))) {
      operations.push("decode");
      tasks.set(`decode ${name}`, [decode, inputs]);
    }
    if (passes(() => messages.every((message, i) => same(expected[i], read(encode(message)))))) {
      operations.push("encode");
      tasks.set(`encode ${name}`, [encode, messages]);
    }
    return { group, name, operations };
  });
}

/** Repeats a task for at least `duration` ms, and returns the ms that one pass over the workload takes. */
export function time(task, duration) {
  const [run, inputs] = tasks.get(task);
  const start = performance.now();
  let passCount = 0;
  let elapsed;
  do {
    for (let i = 0; i < inputs.length; i++) lastResult = run(inputs[i]);
    passCount++;
    elapsed = performance.now() - start;
  } while (elapsed < duration);
  return elapsed / passCount;
}
