// Holds the estimate behind `maxMemory` against the heap that V8 really uses, on the worst shapes and on real documents.
// node --expose-gc bench/memory.js [FOLDER]

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { decode, encode } from "../dist/index.js";

const COUNT = 200_000;
const hexOf = (value) => Buffer.from(encode(value)).toString("hex");
const key = (i) => hexOf(i.toString(36).padStart(5, "k"));

/** An array of `count` items, each given in hex by its index. */
function arrayOf(item, count = COUNT) {
  const items = Array.from({ length: count }, (_, i) => (typeof item === "string" ? item : item(i)));
  return Buffer.from(`dd${count.toString(16).padStart(8, "0")}${items.join("")}`, "hex");
}

const entries = (count, entry) => Array.from({ length: count }, (_, i) => entry(i)).join("");
/** Eight of sixteen keys, in an order that depends on `seed`. */
const shuffledKeys = (seed) =>
  entries(8, (i) => `a2${(0x61 + i).toString(16)}${(0x61 + ((seed >> (i * 2)) & 3)).toString(16)}00`);

const SHAPES = [
  ["small integers", arrayOf("01")],
  ["floats and nil", arrayOf((i) => (i % 100 ? "ca3fc00001" : "c0"))],
  ["bigints", arrayOf("cfffffffffffffffff")],
  ["strings of 2", arrayOf("a26162")],
  ["strings of 20", arrayOf(hexOf("x".repeat(20)))],
  ["two-byte strings", arrayOf(hexOf(`${"x".repeat(200)}日`), 50_000)],
  ["empty arrays", arrayOf("90")],
  ["nested arrays", arrayOf(`${"91".repeat(100)}01`, 5000)],
  ["empty maps", arrayOf("80")],
  ["nested maps", arrayOf(`${"81a161".repeat(100)}80`, 5000)],
  ["nested integer keys", arrayOf(`${"8114".repeat(100)}80`, 2000)],
  ["sparse integer keys", arrayOf("81cd03e800")],
  ["dense integer keys", arrayOf(`8a${entries(10, (i) => `0${i}00`)}`, 50_000)],
  ["one integer among names", arrayOf(`83${hexOf("a")}00${hexOf("b")}001c00`)],
  ["one new key each", arrayOf((i) => `81${key(i)}00`)],
  ["ten new keys each", arrayOf((i) => `8a${entries(10, (j) => `${key(i * 10 + j)}00`)}`, 30_000)],
  ["keys in new orders", arrayOf((i) => `88${shuffledKeys(i)}`, 60_000)],
  [
    "one wide map",
    Buffer.from(`df${COUNT.toString(16).padStart(8, "0")}${entries(COUNT, (i) => `${key(i)}00`)}`, "hex"),
  ],
  ["empty bins", arrayOf("c400")],
  ["bins of 100", arrayOf(hexOf(new Uint8Array(100)), 50_000)],
  ["exts", arrayOf("d40100")],
  ["dates", arrayOf("d6ff70000000")],
  ["empty Maps", arrayOf("80"), { preferMap: true }],
  ["Maps of five", arrayOf(`85${entries(5, (i) => `${key(i)}00`)}`), { preferMap: true }],
];

function documentsIn(folder) {
  return readdirSync(folder).map((name) => {
    const text = readFileSync(join(folder, name), "utf8");
    const value = name.endsWith(".ndjson")
      ? text
          .trim()
          .split("\n")
          .map((line) => JSON.parse(line))
      : JSON.parse(text);
    return [name, encode(value)];
  });
}

function used() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Small messages are decoded several times, so that their heap stands out from the noise. */
function realUse(input, options) {
  const copies = input.length < 2e6 && !SHAPES.some((shape) => shape[1] === input) ? 30 : 1;
  const before = used();
  const kept = Array.from({ length: copies }, () => decode(input, { ...options, maxMemory: Infinity }));
  return (used() - before) / kept.length;
}

/** The least limit that the message passes, within a hundredth. */
function estimate(input, options) {
  let [low, high] = [input.length / 4, input.length * 512];
  while (high > low * 1.01) {
    const maxMemory = Math.sqrt(low * high);
    try {
      decode(input, { ...options, maxMemory });
      high = maxMemory;
    } catch (error) {
      if (error.code !== "LIMIT") throw error;
      low = maxMemory;
    }
  }
  return high;
}

const documents = process.argv[2] ? documentsIn(process.argv[2]) : [];
const rows = [...documents, ...SHAPES].map(([name, input, options]) => {
  const real = realUse(input, options);
  const estimated = estimate(input, options);
  const rounded = (number) => Number(number.toFixed(2));
  return { name, "heap per byte": rounded(real / input.length), "estimate / heap": rounded(estimated / real) };
});
console.table(rows);
