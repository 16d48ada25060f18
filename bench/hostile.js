// Input that is built to defeat the caches, where no key comes again in a later message; then hostile graphs and
// changes. node bench/hostile.js

import { execFileSync } from "node:child_process";
import { MsgPackDecoder } from "@jsonjoy.com/json-pack/lib/msgpack/MsgPackDecoder.js";
import { MsgPackEncoder } from "@jsonjoy.com/json-pack/lib/msgpack/MsgPackEncoder.js";
import * as peer from "@msgpack/msgpack";
import { pack, unpack } from "msgpackr";
import { decode, encode } from "snugpack";
import { printHostileChanges } from "./lib/hostile-changes.js";
import { printHostileGraphs } from "./lib/hostile-graphs.js";
import { medianRatio, printMachine, printTable } from "./lib/report.js";

/** Keys for each object, and how often each shape comes before it is replaced. */
const CASES = {
  "every object has new keys": [8, 1],
  "narrow shapes, 26 times each": [4, 26],
  "narrow shapes, 140 times each": [4, 140],
  "wide shapes, 7 times each": [40, 7],
  "shapes, 600 times each": [8, 600],
  "dictionaries of new keys": [5000, 1],
};

const CODECS = {
  snugpack: () => [(value) => encode(value, { pool: true }), decode],
  msgpackr: () => [pack, unpack],
  "json-pack"() {
    const [encoder, decoder] = [new MsgPackEncoder(), new MsgPackDecoder()];
    return [(value) => encoder.encode(value), (bytes) => decoder.decode(bytes)];
  },
  "@msgpack/msgpack": () => [peer.encode, peer.decode],
};

/** The total milliseconds for `MESSAGES` messages of 40,000 keys. Maps stand for the objects, so the engine meets no key early. */
function measure(name, operation, [width, repeats]) {
  const [write, read] = CODECS[name]();
  let serial = 0;
  const newShape = () => new Map(Array.from({ length: width }, (_, i) => [`key_${(serial++).toString(36)}`, i]));
  let total = 0;
  for (let round = 0; round < Number(process.env.MESSAGES ?? 12); round++) {
    const maps = Array.from({ length: Math.ceil(40_000 / width / repeats) }, () =>
      new Array(repeats).fill(newShape()),
    ).flat();
    const input =
      operation === "decode" ? Buffer.from(encode(maps)) : JSON.parse(JSON.stringify(maps.map(Object.fromEntries)));
    // Or whoever allocates next would pay for collecting what making the input left behind.
    globalThis.gc();
    const start = performance.now();
    (operation === "decode" ? read : write)(input);
    total += performance.now() - start;
  }
  return total;
}

if (process.argv[2]) {
  console.log(measure(process.argv[2], process.argv[3], CASES[process.argv[4]]));
} else {
  const once = (...parameters) =>
    Number(execFileSync(process.execPath, ["--expose-gc", process.argv[1], ...parameters]));
  const cost = (operation, label) => {
    const rounds = [1, 2, 3].map(() => Object.keys(CODECS).map((name) => once(name, operation, label)));
    const [ours, ...peers] = Object.keys(CODECS).map((_, i) => rounds.map((times) => times[i]));
    return Math.max(...peers.map((times) => medianRatio(ours, times))).toFixed(2);
  };
  printMachine();
  printTable(
    ["our time ÷ the fastest peer's", "decode", "encode"],
    Object.keys(CASES).map((label) => [label, cost("decode", label), cost("encode", label)]),
  );
  printHostileGraphs();
  printHostileChanges();
}
