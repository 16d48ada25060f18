// Checks that programs and data from each release still work with the build in dist/:
//
// 1. test/releases/ reads, with today's build, what each release writes.
// 2. Each release's own tests, type tests and docs examples run against today's package. All must pass but those in
//    test/releases/exceptions.js.
// 3. Every name that a release exported is still there.
//
// `--interop` adds the releases' tests against other programs, which need what `npm run test:interop` needs.
// Any other argument keeps only the releases' test files whose path contains it.

import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { EXCEPTIONS } from "../test/releases/exceptions.js";
import { lostExports, problemsIn } from "./release-verdict.js";
import { buildCommit, extractCommit, RELEASED_COMMITS, requireCommit } from "./releases.js";

const { values: flags, positionals: filters } = parseArgs({
  options: { interop: { type: "boolean" } },
  allowPositionals: true,
});
const VITEST = resolve("node_modules/vitest/vitest.mjs");
const EXPORTS_TEST = "test/package/api.test.js";

/** A release's files, with today's package in place of its own. */
function stage(commit) {
  const folder = extractCommit(commit);
  for (const name of ["dist", "package.json"]) cpSync(name, join(folder, name), { recursive: true });
  const peers = "test/interop/node_modules";
  if (flags.interop) symlinkSync(resolve(peers), join(folder, peers));
  return folder;
}

/** Runs Vitest in `cwd`, and returns `{ name, state, message }` for each test. */
function runTests(cwd, parameters) {
  const RESULTS_FILE = join(cwd, "results.json");
  rmSync(RESULTS_FILE, { force: true });
  const reporter = `--reporter=${resolve("scripts/results-reporter.js")}`;
  const { stdout, stderr } = spawnSync(process.execPath, [VITEST, "run", reporter, ...parameters], {
    cwd,
    env: { ...process.env, RESULTS_FILE, NO_COLOR: "1" },
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  if (!existsSync(RESULTS_FILE)) throw new Error(`Vitest gave no results:\n${stdout}${stderr}`);
  return JSON.parse(readFileSync(RESULTS_FILE, "utf8"));
}

/** A release pins its exports exactly, but later ones may add to them. So its test lists today's, and none may be lost. */
function checkExports(folder) {
  const pins = join(folder, "test/package");
  const files = readdirSync(pins, { recursive: true }).filter((name) => /^api.*\.txt$/.test(name));
  const pinned = files.map((name) => readFileSync(join(pins, name), "utf8"));
  for (const name of files) rmSync(join(pins, name));
  const failures = problemsIn(runTests(folder, ["--project=unit", EXPORTS_TEST, "--update"]), {});
  if (failures.length > 0) return failures;
  return files.flatMap((name, i) =>
    lostExports(pinned[i], readFileSync(join(pins, name), "utf8")).map((lost) => `${name} has lost: ${lost}`),
  );
}

function checkTests(folder, { corrected, notHeld }) {
  const projects = flags.interop ? ["unit", "interop"] : ["unit"];
  const excluded = [EXPORTS_TEST, ...Object.keys(notHeld).filter((name) => !name.includes(" > "))];
  const parameters = [...projects.map((name) => `--project=${name}`), ...excluded.map((name) => `--exclude=${name}`)];
  const results = runTests(folder, [...filters, ...parameters]).filter(({ name }) => !Object.hasOwn(notHeld, name));

  const isSelected = (name) =>
    (flags.interop || !name.startsWith("test/interop/")) &&
    (filters.length === 0 || filters.some((filter) => name.split(" > ")[0].includes(filter)));
  const listed = Object.entries(corrected).filter(([name]) => isSelected(name));
  for (const [name, reason] of Object.entries(notHeld)) console.log(`  not held: ${name}\n    ${reason}`);
  for (const [name, reason] of listed) console.log(`  corrected: ${name}\n    ${reason}`);
  const count = (state) => `${results.filter((result) => result.state === state).length} ${state}`;
  console.log(`  ${["passed", "failed", "skipped"].map(count).join(", ")}`);
  // A filter may match the files of only one release.
  return filters.length > 0 && results.length === 0 ? [] : problemsIn(results, Object.fromEntries(listed));
}

function checkRelease(commit) {
  console.log(`The tests and docs examples of ${commit}, against today's package`);
  const folder = stage(commit);
  try {
    return [...checkTests(folder, EXCEPTIONS[commit]), ...checkExports(folder)].map((text) => `${commit}: ${text}`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function checkStoredData() {
  // Here rather than in the test files, which would each start a build at once.
  for (const commit of RELEASED_COMMITS) buildCommit(commit);
  const { status } = spawnSync(process.execPath, [VITEST, "run", "--project=releases"], { stdio: "inherit" });
  return status === 0 ? [] : ["The tests in test/releases/ failed, as shown above."];
}

try {
  for (const commit of RELEASED_COMMITS) requireCommit(commit);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
const problems = [...(filters.length > 0 ? [] : checkStoredData()), ...RELEASED_COMMITS.flatMap(checkRelease)];
for (const problem of problems) console.error(`\n${problem}`);
console.log(`\n${problems.length === 0 ? "No problems" : `Problems: ${problems.length}`}`);
process.exitCode = problems.length === 0 ? 0 : 1;
