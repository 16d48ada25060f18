import { readdirSync, readFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/**
 * How many times as long `times` are as `baseTimes`, which are from the same rounds. A shared machine runs at half speed
 * for seconds at a time. That slows both sides of one round alike, so the ratio comes first and the median after.
 */
export function medianRatio(times, baseTimes) {
  return median(times.map((time, round) => time / baseTimes[round]));
}

/** One time for each contender, from its time in each round: the first one's median, scaled by `medianRatio`. */
export function typicalTimes(roundsByName) {
  const [base] = Object.values(roundsByName);
  const entries = Object.entries(roundsByName).map(([name, times]) => [name, median(base) * medianRatio(times, base)]);
  return Object.fromEntries(entries);
}

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function printTable(header, rows) {
  const cells = [header, ...rows].map((row) => row.map(String));
  const widths = header.map((_, column) => Math.max(3, ...cells.map((row) => row[column].length)));
  cells.splice(
    1,
    0,
    widths.map((width, column) => "-".repeat(width - 1) + (column === 0 ? "-" : ":")),
  );
  const pad = (cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]));
  console.log(`${cells.map((row) => `| ${row.map(pad).join(" | ")} |`).join("\n")}\n`);
}

export const describeMachine = () => `${cpus()[0].model}, ${cpus().length} cores`;

export function printMachine(label = `Node ${process.versions.node}`) {
  console.log(`${label}, ${describeMachine()}\n`);
}

/** The JSON files of `folder`, or none if there is no folder. */
export function readJsonFiles(folder) {
  const names = folder ? readdirSync(folder).filter((name) => /\.(nd)?json$/.test(name)) : [];
  return names.sort().map((name) => ({ name, text: readFileSync(join(folder, name), "utf8") }));
}

/** A table of `race`'s times in microseconds, and of how many times faster the first of each pair in `ratios` is. */
export function printTimes(title, times, ratios, divisor = 1) {
  const names = [...new Set(Object.values(times).flatMap(Object.keys))];
  const show = (value, digits) => (Number.isFinite(value) ? value.toFixed(digits) : "");
  printTable(
    [title, ...names, ...ratios.map(([ours, rival]) => `${ours} × ${rival}`)],
    Object.entries(times).map(([task, byName]) => [
      task,
      ...names.map((name) => show((byName[name] * 1000) / divisor, 0)),
      ...ratios.map(([ours, rival]) => show(byName[rival] / byName[ours], 2)),
    ]),
  );
}

/** Each JSON file of the folder on the command line, as one value. */
export function corpusValues() {
  if (!process.argv[2]) throw new Error("Name a folder of JSON files");
  return readJsonFiles(process.argv[2]).map(({ name, text }) => ({
    name: name.replace(/\.\w+$/, ""),
    value: JSON.parse(name.endsWith(".ndjson") ? `[${text.trim().split("\n")}]` : text),
  }));
}
