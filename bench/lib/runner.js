// One contender, in a process or a worker of its own. It uses nothing that a browser lacks.

import { decode as referenceDecode, encode as referenceEncode } from "@msgpack/msgpack";
import { liveIn, liveInType, received } from "./lived-in.js";
import { SUITES } from "./suites.js";

function same(a, b) {
  // msgpackr reads every 64-bit integer as a bigint.
  if (typeof b === "bigint") return a === Number(b);
  if (typeof a !== "object" || a === null || typeof b !== "object" || b === null) return a === b;
  if (a instanceof Date) return b instanceof Date && +a === +b;
  if (a instanceof Uint8Array) return b instanceof Uint8Array && a.join() === b.join();
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, i) => same(item, b[i]));
  const keys = Object.keys(a);
  return !Array.isArray(b) && keys.length === Object.keys(b).length && keys.every((key) => same(a[key], b[key]));
}

/** Why `isRight` fails for one of `items`, or undefined if it holds for all. */
function faultIn(items, isRight) {
  try {
    return items.every(isRight) ? undefined : "a wrong result";
  } catch (error) {
    return String(error);
  }
}

const identity = (value) => value;
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

const MSGPACK_REFERENCE = { encode: referenceEncode, decode: referenceDecode };
const JSON_REFERENCE = {
  encode: (value) => new TextEncoder().encode(JSON.stringify(value)),
  decode: (bytes) => JSON.parse(new TextDecoder().decode(bytes)),
};

const tasks = new Map();
/** The last result stays reachable, so that no engine can skip the work. */
export let lastResult;

/** `reference` writes what `codec` is to decode, and reads what it has encoded. */
function addTasks({ name, make, recordsIn = () => 1 }, codec, reference, operations) {
  const { encode, decode, toNative, fromNative = identity, toInput = received } = codec;
  // The checks get copies of their own, since walking a value can change how the engine stores it.
  const makeNative = () => (toNative ? JSON.parse(JSON.stringify(make().map(toNative))) : make());
  const expected = make();
  const inputs = (toNative ? makeNative() : expected).map((message) => toInput(reference.encode(message)));
  const faults = {};
  if (operations.includes("decode")) {
    faults.decode = faultIn(inputs, (bytes, i) => same(expected[i], fromNative(decode(bytes))));
    tasks.set(`decode ${name}`, [decode, inputs]);
  }
  if (operations.includes("encode")) {
    const messages = makeNative();
    const readBack = (message) => fromNative(reference.decode(toInput(encode(message))));
    faults.encode = faultIn(messages, (message, i) => same(expected[i], readBack(message)));
    tasks.set(`encode ${name}`, [encode, messages]);
  }
  return { faults, size: sum(inputs.map(({ length }) => length)), recordCount: sum(expected.map(recordsIn)) };
}

/** Checks the contender on each of the named workloads. Gives its `faults` by operation, and the `size` in bytes. */
export async function prepare({ suite, contender, workloads, operations, files, isFresh }) {
  const { load, isJson } = SUITES[suite].contenders[contender];
  const library = await load();
  if (!isFresh && library.encode) liveIn(library);
  const chosen = SUITES[suite].workloads(files).filter(({ name }) => workloads.includes(name));
  return chosen.map((workload) => {
    const { type, make } = workload;
    if (!type) return addTasks(workload, library, isJson ? JSON_REFERENCE : MSGPACK_REFERENCE, operations);
    // Only a format's own library reads it, so typed records are checked by a round trip.
    const codec = library.forType?.(type) ?? library;
    if (!isFresh) liveInType(codec, type, make());
    return addTasks(workload, codec, codec, operations);
  });
}

/** Waits until the clock moves. Gives its new reading, and how often it was read. */
function nextTick() {
  const before = performance.now();
  for (let readings = 1; ; readings++) {
    const time = performance.now();
    if (time !== before) return { time, readings };
  }
}

/**
 * The time now, finer than the clock gives it. WebKit's moves in whole milliseconds, which would be a tenth of a slice.
 * The wait for the next tick is measured in readings of the clock, as a share of those that a whole tick takes.
 */
function preciseNow() {
  const next = nextTick();
  const following = nextTick();
  return next.time - (following.time - next.time) * Math.min(1, next.readings / following.readings);
}

/** Repeats a task for at least `duration` ms, and returns the ms that one pass over the workload takes. */
export function time(task, duration) {
  const [run, inputs] = tasks.get(task);
  const start = nextTick().time;
  let passCount = 0;
  do {
    for (let i = 0; i < inputs.length; i++) lastResult = run(inputs[i]);
    passCount++;
  } while (performance.now() - start < duration);
  return (preciseNow() - start) / passCount;
}
