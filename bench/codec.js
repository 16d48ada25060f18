// Races encode and decode against the peers. docs/performance.md gives the method and the flags.

import { writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { distOf } from "./lib/builds.js";
import { drawChart } from "./lib/chart.js";
import { CONTENDERS } from "./lib/contenders.js";
import { openHost } from "./lib/hosts.js";
import { seeded } from "./lib/random.js";
import { geometricMean, lowerQuartile, printMachine, printTable, readJsonFiles } from "./lib/report.js";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runtime: { type: "string" },
    chart: { type: "string" },
    rounds: { type: "string", default: "7" },
    races: { type: "string", default: "3" },
    only: { type: "string" },
    against: { type: "string", multiple: true, default: [] },
    contenders: { type: "string" },
    fresh: { type: "boolean", default: false },
  },
});

const SLICE_MS = 12;
const WARM_ROUNDS = 5;
const random = seeded(13);
const operations = flags.only ? [flags.only] : ["decode", "encode"];
const inBrowser = flags.runtime === "chromium" || flags.runtime === "firefox";
const available = Object.keys(CONTENDERS).filter((name) => inBrowser || !CONTENDERS[name].browsersOnly);
const names = flags.contenders?.split(",") ?? available;
const peers = names.filter((name) => CONTENDERS[name].peer);
/** Other builds run as the first of our contenders. */
const entrants = [
  ...names.map((name) => ({ name, contender: name })),
  ...flags.against.map((name) => ({ name, contender: names[0], dist: distOf(name) })),
];

/** The ratios to show: a heading, one of our contenders, and those that it is held against. */
const COLUMNS = {
  decode: [
    ["decode ×", "snugpack", peers],
    inBrowser ? ["jit: true ×", "snugpack jit", peers] : ["jit: false ×", "snugpack plain", peers],
    ["casual ×", "snugpack casual", peers],
    ["× JSON", "snugpack", ["JSON"]],
    ["mini × @msgpack", "snugpack/mini", ["@msgpack/msgpack"]],
  ],
  encode: [
    ["pooled ×", "snugpack", peers],
    ["plain ×", "snugpack plain", peers],
    ["casual ×", "snugpack casual", peers],
    ["× JSON", "snugpack", ["JSON"]],
    ["mini × @msgpack", "snugpack/mini", ["@msgpack/msgpack"]],
  ],
};
for (const operation of operations) {
  COLUMNS[operation] = [
    ...COLUMNS[operation].filter(([, ours, rivals]) => names.includes(ours) && names.includes(rivals[0])),
    ...flags.against.map((name) => [`× ${name}`, names[0], [name]]),
  ];
}
const isOurs = (name) => name.startsWith("snugpack");
const takesPart = (name, operation) => !isOurs(name) || COLUMNS[operation].some(([, ours]) => ours === name);

/** Adds to `earlier`, the results of a race between other processes. */
async function race(host, files, earlier) {
  const runners = [];
  for (const { name, contender, dist } of entrants) {
    const runner = await host.start(dist);
    runners.push({ name, runner, workloads: await runner.call("prepare", contender, files, flags.fresh) });
  }
  const results = earlier ?? runners[0].workloads.map(({ group, name }) => ({ group, name, decode: {}, encode: {} }));
  const shuffled = (items) =>
    items
      .map((item) => [item, random.next()])
      .sort((a, b) => a[1] - b[1])
      .map(([item]) => item);
  for (let round = -WARM_ROUNDS; round < Number(flags.rounds); round++) {
    // In a fixed order, a process's major collections would fall on the same workload in every round, and its
    // background threads would always slow the same contender.
    for (const [index, result] of shuffled([...results.entries()])) {
      for (const operation of operations) {
        for (const { name, runner, workloads } of shuffled(runners)) {
          if (!takesPart(name, operation)) continue;
          if (!workloads[index].operations.includes(operation)) {
            if (isOurs(name)) throw new Error(`${name} gave a wrong ${operation} result on ${result.name}`);
            continue;
          }
          const elapsed = await runner.call("time", `${operation} ${result.name}`, SLICE_MS);
          if (round >= 0) result[operation][name] = [...(result[operation][name] ?? []), elapsed];
        }
      }
    }
  }
  for (const { runner } of runners) await runner.close();
  return results;
}

const timeOf = (result, operation, name) => lowerQuartile(result[operation][name] ?? [Number.NaN]);

function ratio(result, operation, ours, rivals) {
  const times = rivals.map((name) => timeOf(result, operation, name)).filter(Number.isFinite);
  return Math.min(...times) / timeOf(result, operation, ours);
}

const show = (value, digits) => (Number.isFinite(value) ? value.toFixed(digits) : "n/a");

function printOperation(results, operation) {
  const timed = [names[0], ...names.filter((name) => !isOurs(name))];
  const columns = COLUMNS[operation];
  const ratios = (result) => columns.map(([, ours, rivals]) => ratio(result, operation, ours, rivals));
  const summary = (label, subset, reduce) => [
    label,
    ...timed.map(() => ""),
    ...columns.map((_, i) => show(reduce(subset.map((result) => ratios(result)[i]).filter(Number.isFinite)), 2)),
  ];
  const rowsOf = (group) => {
    const subset = results.filter((result) => result.group === group);
    return [
      ...subset.map((result) => [
        result.name,
        ...timed.map((name) => show(timeOf(result, operation, name) * 1000, 0)),
        ...ratios(result).map((value) => show(value, 2)),
      ]),
      summary(`**mean, ${group}**`, subset, geometricMean),
      summary(`**worst, ${group}**`, subset, (values) => Math.min(...values)),
    ];
  };
  const groups = [...new Set(results.map(({ group }) => group))];
  printTable([`${operation}, µs`, ...timed, ...columns.map(([label]) => label)], groups.flatMap(rowsOf));
}

const runnerModule = new URL("lib/runner.js", import.meta.url);
const host = await openHost(runnerModule, flags.runtime);
// A process can be lucky or unlucky for life, in what the engine inlines and in how its heap lies.
let results;
for (let i = 0; i < Number(flags.races); i++) results = await race(host, readJsonFiles(positionals[0]), results);
await host.close();

printMachine(`${host.label}, ${flags.fresh ? "fresh" : "lived in"}`);
for (const operation of operations) printOperation(results, operation);
if (flags.chart) {
  const rows = results.map((result) => ({
    name: result.name,
    ratios: operations.map((operation) => ratio(result, operation, "snugpack", peers)),
  }));
  writeFileSync(
    flags.chart,
    drawChart(`snugpack's speed, relative to the fastest peer (${host.label})`, operations, rows),
  );
}
