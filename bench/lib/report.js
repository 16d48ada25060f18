import { readdirSync, readFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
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

export function printMachine(label = `Node ${process.versions.node}`) {
  console.log(`${label}, ${cpus()[0].model}, ${cpus().length} cores\n`);
}

/** The JSON files of `folder`, or none if there is no folder. */
export function readJsonFiles(folder) {
  const names = folder ? readdirSync(folder).filter((name) => /\.(nd)?json$/.test(name)) : [];
  return names.sort().map((name) => ({ name, text: readFileSync(join(folder, name), "utf8") }));
}
