// How much heap a program holds when it keeps one short string of each message. node --expose-gc bench/strings.js [COMMIT]

import { pathToFileURL } from "node:url";
import { distOf } from "./lib/builds.js";
import { seeded } from "./lib/random.js";
import { printMachine, printTable } from "./lib/report.js";

const MESSAGES = 50_000;
const { decode, encode } = await import(
  process.argv[2] ? pathToFileURL(`${distOf(process.argv[2])}/index.js`) : "snugpack"
);

function heldBytes(fieldCount, options) {
  const { list, word, words } = seeded(1);
  const bytes = encode({ url: `https://example.com/${word()}/${word()}`, rest: list(fieldCount, () => words(4, 8)) });
  globalThis.gc();
  const before = process.memoryUsage().heapUsed;
  const kept = list(MESSAGES, () => decode(bytes, options).url);
  globalThis.gc();
  return { size: bytes.length, each: Math.round((process.memoryUsage().heapUsed - before) / kept.length) };
}

heldBytes(10);
printMachine();
printTable(
  ["message, bytes", "held for each kept URL, bytes", "with copyStrings"],
  [5, 15, 200].map((fieldCount) => {
    const { size, each } = heldBytes(fieldCount);
    return [size, each, heldBytes(fieldCount, { copyStrings: true }).each];
  }),
);
