// 100 MB of records to JSON Lines. Needs Debian's python3-msgpack. node bench/cli.js

import assert from "node:assert";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { encode } from "snugpack";
import { median, printMachine, printTimes } from "./lib/report.js";
import { smallMessages } from "./lib/workloads.js";

const cwd = mkdtempSync(join(tmpdir(), "snugpack-bench-"));
const block = Buffer.concat(smallMessages().map((message) => encode(message)));
writeFileSync(join(cwd, "in"), Buffer.concat(new Array(Math.ceil(1e8 / block.length)).fill(block)));

const SCRIPT = `import json, msgpack
dumps = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False).encode
with open("python", "w") as out:
    for value in msgpack.Unpacker(open("in", "rb")): out.write(dumps(value) + "\\n")`;
const COMMANDS = [
  [process.execPath, [fileURLToPath(new URL("../dist/cli.js", import.meta.url)), "decode", "in", "-o", "ours"]],
  [process.env.PYTHON ?? "/usr/bin/python3", ["-c", SCRIPT]],
];

const rounds = [1, 2, 3].map(() =>
  COMMANDS.map(([command, parameters]) => {
    const start = performance.now();
    execFileSync(command, parameters, { cwd });
    return performance.now() - start;
  }),
);
assert(readFileSync(join(cwd, "ours")).equals(readFileSync(join(cwd, "python"))));
rmSync(cwd, { recursive: true });

printMachine();
const [snugpack, Python] = [0, 1].map((i) => median(rounds.map((times) => times[i])));
printTimes("ms", { "100 MB to JSON Lines": { snugpack, Python } }, [["snugpack", "Python"]], 1000);
