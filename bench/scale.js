// Memory over long runs, and time against size. Each case has a process of its own. node bench/scale.js

import assert from "node:assert";
import { execFileSync } from "node:child_process";
import { closeSync, createReadStream, mkdtempSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { decode, decodeArrayStream, encode } from "snugpack";
import { createDecodeStream } from "snugpack/node";
import { encodeChunks } from "snugpack/stream";
import { seeded } from "./lib/random.js";
import { median, printMachine, printTable } from "./lib/report.js";
import { smallMessages } from "./lib/workloads.js";

const megabytes = (bytes) => (bytes / 1e6).toFixed(0);
const peak = () => `peak resident memory ${megabytes(process.resourceUsage().maxRSS * 1024)} MB`;

function* twoGigabytes(asArray) {
  const block = Buffer.concat(smallMessages().map((message) => encode(message)));
  const blocks = Math.ceil(2e9 / block.length);
  if (asArray) yield Buffer.from(`dd${(blocks * 4000).toString(16).padStart(8, "0")}`, "hex");
  for (let i = 0; i < blocks; i++)
    for (let pos = 0; pos < block.length; pos += 65536) yield Buffer.from(block.subarray(pos, pos + 65536));
}

async function drain(values) {
  let count = 0;
  for await (const _ of values) count++;
  assert(count > 0 && count % 4000 === 0);
  return `${count} values, ${peak()}`;
}

/** Unlike `createReadStream`, it leaves no dead chunks for the garbage collector, so the peak is the decoder's own. */
function* inOneBuffer(name) {
  const file = openSync(name);
  const buffer = Buffer.alloc(65536);
  for (let size = readSync(file, buffer); size > 0; size = readSync(file, buffer)) yield buffer.subarray(0, size);
  closeSync(file);
}

/** Writes 200 MB of rows between a bin and an array of 100 MB each, and streams the rows from that file. */
async function rowsInFile(open) {
  const folder = mkdtempSync(join(tmpdir(), "snugpack-"));
  const name = join(folder, "rows.msgpack");
  const row = (id) => encode({ id, name: `user number ${id}`, tags: ["a", "b"], score: id / 7 });
  const block = Buffer.concat(Array.from({ length: 4000 }, (_, id) => row(id)));
  const blocks = Math.ceil(1e8 / block.length);
  const head = (lead, length) => Buffer.from(lead + length.toString(16).padStart(8, "0"), "hex");
  try {
    const file = openSync(name, "w");
    writeSync(file, Buffer.of(0x83));
    for (const [key, start, count] of [
      ["before", head("c6", blocks * block.length), blocks],
      ["rows", head("dd", 2 * blocks * 4000), 2 * blocks],
      ["after", head("dd", blocks * 4000), blocks],
    ]) {
      writeSync(file, Buffer.concat([encode(key), start]));
      for (let i = 0; i < count; i++) writeSync(file, block);
    }
    closeSync(file);
    return await drain(decodeArrayStream(open(name), { path: ["rows"] }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function timeAtSize(size) {
  const { list, words, int } = seeded(11);
  const rows = list(1000, (id) => ({ id, text: words(60, 90), score: int(0, 1e6) / 7 }));
  const document = new Array(Math.round(size / encode(rows).length)).fill(rows);
  const time = (run) =>
    median(
      [1, 2, 3].map(() => {
        globalThis.gc();
        const start = performance.now();
        run();
        return performance.now() - start;
      }),
    ).toFixed(0);
  const bytes = encode(document);
  return `encode ${time(() => encode(document))} ms, decode ${time(() => decode(bytes))} ms`;
}

const CASES = {
  "ten million varied messages"() {
    const { int } = seeded(12);
    const heaps = [];
    for (let i = 1; i <= 1e7; i++) {
      // A shape lasts for a while, and one message in sixteen has a key that never comes again.
      const message = { id: i, [`field${i >> 9}`]: "text", [i % 16 ? `common${int(0, 50)}` : `once${i}`]: [i] };
      assert.equal(decode(encode(message, { pool: true })).id, i);
      if (i % 2e6 > 0) continue;
      globalThis.gc();
      heaps.push(megabytes(process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers));
    }
    return `heap after each two million: ${heaps.join(", ")} MB`;
  },
  "2 GB through createDecodeStream": () =>
    drain(Readable.from(twoGigabytes(false), { objectMode: false }).pipe(createDecodeStream())),
  "a 2 GB array through decodeArrayStream": () => drain(decodeArrayStream(twoGigabytes(true))),
  "an array at a path in a 400 MB file": () => rowsInFile(createReadStream),
  "the same, read into one buffer": () => rowsInFile(inOneBuffer),
  "one 3 GB value through encodeChunks"() {
    let size = 0;
    for (const { length } of encodeChunks(new Array(3000).fill({ data: new Uint8Array(9e5), text: "é".repeat(5e4) })))
      size += length;
    return `${megabytes(size)} MB written, ${peak()}`;
  },
  "a document of 5 MB": () => timeAtSize(5e6),
  "a document of 50 MB": () => timeAtSize(5e7),
  "a document of 500 MB": () => timeAtSize(5e8),
};

if (process.argv[2]) {
  console.log(await CASES[process.argv[2]]());
} else {
  printMachine();
  const measure = (name) => `${execFileSync(process.execPath, ["--expose-gc", process.argv[1], name])}`.trim();
  printTable(
    ["case", "result"],
    Object.keys(CASES).map((name) => [name, measure(name)]),
  );
}
