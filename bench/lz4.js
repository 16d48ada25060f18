// Needs Debian's python3-lz4. node bench/lz4.js FOLDER

import assert from "node:assert";
import { execFileSync } from "node:child_process";
import lz4js from "lz4js";
import { encode } from "snugpack";
import { compress, decompress } from "snugpack/lz4";
import { race } from "./lib/race.js";
import { corpusValues, printMachine, printTable } from "./lib/report.js";

const files = corpusValues().map(({ name, value }) => ({ name, plain: encode(value) }));

function tasksOf(squeeze, expand) {
  const tasks = files.flatMap(({ name, plain }) => {
    const packed = squeeze(plain);
    assert(Buffer.from(expand(packed, plain.length)).equals(plain));
    return [
      [`compress ${name}`, () => squeeze(plain)],
      [`decompress ${name}`, () => expand(packed, plain.length)],
    ];
  });
  return Object.fromEntries(tasks);
}

const times = await race(
  {
    snugpack: () =>
      tasksOf(
        (plain) => compress(plain),
        (packed) => decompress(packed),
      ),
    // Its bare block functions, with a reused table, are its fastest form.
    lz4js() {
      const table = new Uint32Array(1 << 16);
      const squeeze = (plain) => {
        const target = new Uint8Array(lz4js.compressBound(plain.length));
        return target.subarray(0, lz4js.compressBlock(plain, target, 0, plain.length, table.fill(0)));
      };
      return tasksOf(squeeze, (packed, size) => {
        const target = new Uint8Array(size);
        lz4js.decompressBlock(packed, target, 0, packed.length, 0);
        return target;
      });
    },
  },
  { rounds: 11, warmRounds: 3 },
);

const PYTHON_SIZE = "import sys, lz4.block; print(len(lz4.block.compress(sys.stdin.buffer.read(), store_size=False)))";
printMachine();
printTable(
  [
    "file",
    "block size ÷ Python's",
    "blockArray size ÷ Python's",
    "compress MB/s",
    "× lz4js",
    "decompress MB/s",
    "× lz4js",
  ],
  files.map(({ name, plain }) => {
    const reference = Number(
      execFileSync(process.env.PYTHON ?? "/usr/bin/python3", ["-c", PYTHON_SIZE], { input: plain }),
    );
    const sizes = ["block", "blockArray"].map((mode) => (compress(plain, { mode }).length / reference).toFixed(2));
    const speeds = ["compress", "decompress"].map((task) => times[`${task} ${name}`]);
    return [
      name,
      ...sizes,
      ...speeds.flatMap(({ snugpack, lz4js }) => [
        (plain.length / snugpack / 1000).toFixed(0),
        (lz4js / snugpack).toFixed(2),
      ]),
    ];
  }),
);
