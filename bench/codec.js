// Races encode and decode against the peers and against other builds. docs/performance.md gives the method.

import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { drawChart } from "./lib/chart.js";
import { buildOf, openHost } from "./lib/hosts.js";
import { describeMachine, readJsonFiles } from "./lib/report.js";
import { raceEntrants } from "./lib/rounds.js";
import { SUITES } from "./lib/suites.js";
import { printRun } from "./lib/tables.js";

const USAGE = `node bench/codec.js [FOLDER] [options]

FOLDER holds JSON files to use beside the generated workloads.

  --suite NAME        plain (the default), typed or options
  --runtime NAME      node20, node24, bun, chromium, firefox, webkit, or the path of a Node or a Bun
  --contenders A,B    only these; "all" adds those that are left out by default
  --workloads A,B     only these workloads, or groups of them
  --only OPERATION    encode or decode
  --against BUILD     also runs our contenders on a commit, or on a folder with a dist/; may be repeated
  --seconds N         how long to time for, after warming up; 30, or 8 with --contenders
  --races N           shares that time among N sets of processes
  --fresh             skips living in
  --save FILE         writes the results as JSON
  --load FILE         shows saved results, and runs nothing
  --chart FILE        draws the results as SVG`;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    suite: { type: "string", default: "plain" },
    runtime: { type: "string" },
    contenders: { type: "string" },
    workloads: { type: "string" },
    only: { type: "string" },
    against: { type: "string", multiple: true, default: [] },
    seconds: { type: "string" },
    races: { type: "string", default: "1" },
    fresh: { type: "boolean", default: false },
    save: { type: "string" },
    load: { type: "string" },
    chart: { type: "string" },
    help: { type: "boolean" },
  },
});

/** The names in a flag's value, or all that are `known` if the flag is not given. */
function namesIn(flag, known) {
  const names = flags[flag]?.split(",") ?? known;
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`--${flag} has no "${unknown}". Choose from: ${known.join(", ")}`);
  return names;
}

function positiveNumber(flag, fallback) {
  const number = Number(flags[flag] ?? fallback);
  if (!(number > 0)) throw new Error(`--${flag} must be a positive number`);
  return number;
}

const isSelection = flags.contenders !== undefined && flags.contenders !== "all";

/** The chosen contenders, and a copy of each of ours for each other build. */
function entrantsOf({ contenders }, operations, hostKind) {
  const runsByDefault = ({ host = hostKind, isExtra }) => host === hostKind && (!isExtra || flags.contenders === "all");
  const known = Object.keys(contenders);
  const names = isSelection ? namesIn("contenders", known) : known.filter((name) => runsByDefault(contenders[name]));
  const entrants = names
    .map((name) => {
      const { role, only } = contenders[name];
      return { name, contender: name, role, operations: operations.filter((each) => each === (only ?? each)) };
    })
    .filter((entrant) => entrant.operations.length > 0);
  const ours = entrants.filter(({ role }) => role === "ours");
  const onBuild = (build) =>
    ours.map((each) => ({ ...each, name: `${each.name}@${build}`, build, dist: buildOf(build) }));
  return [...entrants, ...flags.against.flatMap(onBuild)];
}

async function runSuite() {
  const suite = SUITES[namesIn("suite", Object.keys(SUITES))[0]];
  const operations = namesIn("only", suite.operations);
  const all = suite.workloads(readJsonFiles(positionals[0]));
  const wanted = namesIn("workloads", [...new Set(all.flatMap(({ group, name }) => [group, name]))]);
  const workloads = all.filter(({ group, name }) => wanted.includes(group) || wanted.includes(name));
  const races = positiveNumber("races");
  const seconds = positiveNumber("seconds", isSelection ? 8 : 30);
  const job = {
    suite: flags.suite,
    workloads: workloads.map(({ name }) => name),
    files: [...new Set(workloads.flatMap(({ file }) => file ?? []))],
    isFresh: flags.fresh,
  };
  const results = workloads.map(({ group, name }) => {
    const times = Object.fromEntries(operations.map((operation) => [operation, {}]));
    return { group, name, times, sizes: {}, faults: {} };
  });

  const host = await openHost(new URL("lib/runner.js", import.meta.url), flags.runtime);
  try {
    const entrants = entrantsOf(suite, operations, host.kind);
    // A process can be lucky or unlucky for life, in what the engine inlines and in how its heap lies.
    for (let race = 0; race < races; race++) await raceEntrants(host, entrants, job, results, seconds / races);
    return {
      suite: flags.suite,
      engine: host.label,
      machine: describeMachine(),
      isFresh: flags.fresh,
      entrants,
      results,
    };
  } finally {
    await host.close();
  }
}

if (flags.help) {
  console.log(USAGE);
} else {
  const run = flags.load ? JSON.parse(readFileSync(flags.load, "utf8")) : await runSuite();
  if (flags.save) writeFileSync(flags.save, JSON.stringify(run));
  printRun(run);
  if (flags.chart) writeFileSync(flags.chart, drawChart(run));
}
