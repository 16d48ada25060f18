// The first messages of a fresh process, which ends before it gets warm. node bench/cold.js [--runtime R] [--against C]

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { RUNTIMES, runtimePath } from "../test/support/runtimes.js";
import { CONTENDERS } from "./lib/contenders.js";
import { buildOf } from "./lib/hosts.js";
import { median, medianRatio, printMachine, printTable } from "./lib/report.js";
import { apiPayloads, smallMessages } from "./lib/workloads.js";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runtime: { type: "string", default: process.execPath },
    against: { type: "string", multiple: true, default: [] },
    rounds: { type: "string", default: "11" },
    only: { type: "string" },
  },
});

/** In the fresh process: the ms for the import, for the first 100 messages, and for all of them. */
async function measure(name, operation, path) {
  const file = readFileSync(`${path}.${operation}`);
  const inputs = operation === "encode" ? JSON.parse(file) : [];
  for (let pos = 0; operation === "decode" && pos < file.length; pos += 4 + file.readUInt32BE(pos)) {
    inputs.push(file.subarray(pos + 4, pos + 4 + file.readUInt32BE(pos)));
  }
  const marks = [performance.now()];
  const run = (await CONTENDERS[name].load())[operation];
  marks.push(performance.now());
  for (let i = 0; i < inputs.length; i++) {
    globalThis.lastResult = run(inputs[i]);
    if (i === 99) marks.push(performance.now());
  }
  return [marks[1] - marks[0], marks[2] - marks[1], performance.now() - marks[1]];
}

async function compare() {
  const { encode } = await import("@msgpack/msgpack");
  const frameOf = (bytes) => [Buffer.from(Uint32Array.of(bytes.length).buffer).swap32(), bytes];
  const executable = flags.runtime in RUNTIMES ? runtimePath(flags.runtime) : flags.runtime;
  const peers = Object.keys(CONTENDERS).filter((name) => CONTENDERS[name].role === "peer");
  const entrants = [
    ...["snugpack", ...peers].map((name) => ({ name, contender: name, env: {} })),
    ...flags.against.map((name) => ({
      name,
      contender: "snugpack",
      env: { SNUGPACK_DIST: pathToFileURL(buildOf(name)).href },
    })),
  ];
  const folder = mkdtempSync(join(tmpdir(), "snugpack-cold-"));
  const path = join(folder, "messages");
  const rows = [];
  for (const [workload, messages] of [
    ["small messages", smallMessages(2000)],
    ["API payloads", apiPayloads(2000)],
  ]) {
    writeFileSync(`${path}.encode`, JSON.stringify(messages));
    writeFileSync(`${path}.decode`, Buffer.concat(messages.flatMap((message) => frameOf(encode(message)))));
    for (const operation of flags.only ? [flags.only] : ["decode", "encode"]) {
      const once = ({ contender, env }) =>
        JSON.parse(
          execFileSync(executable, [process.argv[1], contender, operation, path], { env: { ...process.env, ...env } }),
        );
      const rounds = Array.from({ length: Number(flags.rounds) }, () => entrants.map(once));
      ["import", "first 100", "first 2,000"].forEach((span, column) => {
        const times = entrants.map((_, i) => rounds.map((round) => round[i][column]));
        const ratios = times.slice(1).map((each) => medianRatio(each, times[0]));
        const shown = [Math.min(...ratios.slice(0, peers.length)), ...ratios.slice(peers.length)];
        if (column > 0 || rows.length === 0) {
          rows.push([
            column > 0 ? `${operation} ${span} ${workload}` : span,
            ...times.map((time) => median(time).toFixed(1)),
            ...shown.map((ratio) => ratio.toFixed(2)),
          ]);
        }
      });
    }
  }
  rmSync(folder, { recursive: true });
  printMachine(execFileSync(executable, ["--version"], { encoding: "utf8" }).trim());
  printTable(
    ["ms", ...entrants.map(({ name }) => name), ...["fastest peer", ...flags.against].map((name) => `× ${name}`)],
    rows,
  );
}

if (positionals.length > 0) console.log(JSON.stringify(await measure(...positionals)));
else await compare();
