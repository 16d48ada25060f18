// Prints the results of a suite as Markdown tables.

import { geometricMean, medianRatio, printTable, typicalTimes } from "./report.js";
import { SUITES } from "./suites.js";

const show = (value, digits) => (Number.isFinite(value) ? value.toFixed(digits) : "n/a");

export const namesWithRole = ({ entrants }, role) =>
  entrants.filter((entrant) => entrant.role === role && !entrant.build).map(({ name }) => name);

/**
 * The fastest rival's time over that of `ours`. The fastest is chosen over all rounds: the least in each round would
 * credit the rivals with each other's luck.
 */
export function speedRatio(times, ours, rivals) {
  return Math.min(...rivals.filter((name) => times[name]).map((name) => medianRatio(times[name], times[ours])));
}

/** The time of one pass in ms for each entrant that ran, with the ratios to the first of them kept. */
export function timesOf({ entrants }, times) {
  return typicalTimes(
    Object.fromEntries(entrants.filter(({ name }) => times[name]).map(({ name }) => [name, times[name]])),
  );
}

/** Each column is a heading, one of ours, and its rivals. */
function ratioColumns(run, names) {
  const peers = namesWithRole(run, "peer");
  const againstBuilds = run.entrants.filter(({ build }) => build);
  return [
    ...namesWithRole(run, "ours").map((name) => [`${name} × peers`, name, peers]),
    ...SUITES[run.suite].pairs.map(([name, rival]) => [`${name} × ${rival}`, name, [rival]]),
    ...againstBuilds.map(({ name, contender, build }) => [`${contender} × ${build}`, contender, [name]]),
  ].filter(([, ours, rivals]) => names.includes(ours) && rivals.some((name) => names.includes(name)));
}

/** A row for each workload, and after each group a row for each of `summaries`. */
function printByWorkload({ results }, header, valuesOf, digits, summaries) {
  const rows = [...new Set(results.map(({ group }) => group))].flatMap((group) => {
    const members = results.filter((result) => result.group === group);
    const values = members.map(valuesOf);
    const columns = values[0].map((_, i) => values.map((row) => row[i]).filter(Number.isFinite));
    return [
      ...members.map(({ name }, i) => [name, ...values[i]]),
      ...Object.entries(summaries).map(([label, reduce]) => [`**${label}, ${group}**`, ...columns.map(reduce)]),
    ];
  });
  printTable(
    header,
    rows.map(([label, ...values]) => [label, ...values.map((value) => show(value, digits))]),
  );
}

function printOperation(run, operation) {
  const names = run.entrants.filter(({ operations }) => operations.includes(operation)).map(({ name }) => name);
  const isTyped = run.suite === "typed";
  const timeRow = ({ times, recordCount }) => {
    const typical = timesOf(run, times[operation]);
    return names.map((name) => typical[name] * (isTyped ? 1e6 / recordCount : 1e3));
  };
  printByWorkload(run, [`${operation}, ${isTyped ? "ns a record" : "µs"}`, ...names], timeRow, 0, {});

  const columns = ratioColumns(run, names);
  if (columns.length === 0) return;
  const ratioRow = ({ times }) => columns.map(([, ours, rivals]) => speedRatio(times[operation], ours, rivals));
  const summaries = { mean: geometricMean, worst: (values) => Math.min(...values) };
  printByWorkload(run, [`${operation}, speed`, ...columns.map(([heading]) => heading)], ratioRow, 2, summaries);
}

function printSizes(run) {
  const names = run.entrants.filter(({ name, build }) => !build && !name.endsWith("-nojit")).map(({ name }) => name);
  const sizeRow = ({ sizes, recordCount }) => names.map((name) => sizes[name] / recordCount);
  if (names.length > 1) printByWorkload(run, ["bytes a record", ...names], sizeRow, 1, { mean: geometricMean });
}

export function printRun(run) {
  const { times } = run.results[0];
  const operations = Object.keys(times);
  const roundCount = Object.values(times[operations[0]])[0].length;
  console.log(`${run.engine}, ${run.isFresh ? "fresh" : "lived in"}, ${roundCount} rounds, ${run.machine}\n`);
  for (const operation of operations) printOperation(run, operation);
  if (run.suite === "typed") printSizes(run);
  for (const { name, faults } of run.results) {
    for (const [who, fault] of Object.entries(faults)) console.log(`Not timed: ${who} on ${name}, for ${fault}`);
  }
}
