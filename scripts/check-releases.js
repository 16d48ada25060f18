// Checks that programs and data from each release still work with the build in dist/:
//
// 1. Today's build reads what each release writes, and works in one program with it.
// 2. Each release's own tests, type tests and docs examples run against today's package. All must pass but those in
//    test/releases/exceptions.js.
// 3. Every name that a release exported is still there.
//
// `--interop` adds the releases' tests against other programs, which need what `npm run test:interop` needs.
// Any other argument keeps only the releases' test files whose path contains it.

import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { EXCEPTIONS } from "../test/releases/exceptions.js";
import { lostExports, problemsIn } from "./release-verdict.js";
import { buildCommit, extractCommit, RELEASED_COMMITS, requireCommit } from "./releases.js";

const { values: flags, positionals: filters } = parseArgs({
  options: { interop: { type: "boolean" } },
  allowPositionals: true,
});
const VITEST = [resolve("node_modules/vitest/vitest.mjs"), "run", "--maxWorkers=100%"];
const EXPORTS_TEST = "test/package/api.test.js";

/** A release's files, with today's package in place of its own. */
function stage(commit) {
  const folder = extractCommit(commit);
  cpSync("dist", join(folder, "dist"), { recursive: true });
  // A release's tests take the list of entries from package.json, so it names only those that the release had.
  const [manifest, released] = [".", folder].map((each) => JSON.parse(readFileSync(join(each, "package.json"))));
  const exports = Object.fromEntries(Object.keys(released.exports).map((path) => [path, manifest.exports[path]]));
  writeFileSync(join(folder, "package.json"), JSON.stringify({ ...manifest, exports }));
  const peers = "test/interop/node_modules";
  if (flags.interop) symlinkSync(resolve(peers), join(folder, peers));
  return folder;
}

/** Runs Vitest in `cwd`, and returns `{ name, state, message }` for each test. */
function runTests(cwd, parameters) {
  const RESULTS_FILE = join(cwd, "results.json");
  rmSync(RESULTS_FILE, { force: true });
  const reporter = `--reporter=${resolve("scripts/results-reporter.js")}`;
  const { stdout, stderr } = spawnSync(process.execPath, [...VITEST, reporter, ...parameters], {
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
  const failures = problemsIn(runTests(folder, ["--project=unit", EXPORTS_TEST, "--update"]), []);
  if (failures.length > 0) return failures;
  return files.flatMap((name, i) =>
    lostExports(pinned[i], readFileSync(join(pins, name), "utf8")).map((lost) => `${name} has lost: ${lost}`),
  );
}

const fileOf = (name) => name.split(" > ")[0];

/** A pattern for Vitest's `--testNamePattern` that matches the tests with these names. */
function patternFor(names) {
  const titles = names.map((name) => name.split(" > ").slice(1).join(" "));
  return `^(?:${titles.map((title) => title.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|")})$`;
}

function checkTests(folder, { corrected, notHeld }) {
  const wholeFiles = Object.keys(notHeld).filter((name) => name === fileOf(name));
  for (const path of [EXPORTS_TEST, ...wholeFiles]) rmSync(join(folder, path), { recursive: true });
  const projects = flags.interop ? ["--project=unit", "--project=interop"] : ["--project=unit"];
  const isSelected = (name) =>
    (flags.interop || !name.startsWith("test/interop/")) &&
    (filters.length === 0 || filters.some((filter) => fileOf(name).includes(filter)));
  const listed = Object.keys(corrected).filter(isSelected);

  const others = `--testNamePattern=^(?!${patternFor([...listed, ...Object.keys(notHeld)])})`;
  let results = runTests(folder, [...filters, ...projects, others]);
  if (listed.length > 0) {
    // These run apart, with a short timeout, because some wait for an error that no longer comes.
    const only = [...new Set(listed.map(fileOf)), `--testNamePattern=${patternFor(listed)}`, "--testTimeout=5000"];
    results.push(...runTests(folder, [...only, ...projects]).filter(({ state }) => state !== "skipped"));
  }
  results = results.filter(({ name, state }) => state !== "skipped" || !(name in corrected || name in notHeld));

  for (const [name, reason] of Object.entries(notHeld)) console.log(`  not held: ${name}\n    ${reason}`);
  for (const name of listed) console.log(`  corrected: ${name}\n    ${corrected[name]}`);
  const count = (state) => `${results.filter((result) => result.state === state).length} ${state}`;
  console.log(`  ${["passed", "failed", "skipped"].map(count).join(", ")}`);
  // A filter may match the files of only one release.
  return filters.length > 0 && results.length === 0 ? [] : problemsIn(results, listed);
}

function checkRelease(commit) {
  console.log(`The tests and docs examples of ${commit}, against today's package`);
  const folder = stage(commit);
  try {
    return [...checkExports(folder), ...checkTests(folder, EXCEPTIONS[commit])].map((text) => `${commit}: ${text}`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Runs some of today's tests, with their usual output. */
function checkWith(what, parameters, env) {
  const options = { stdio: "inherit", env: { ...process.env, ...env } };
  const { status } = spawnSync(process.execPath, [...VITEST, ...parameters], options);
  return status === 0 ? [] : [`The tests of ${what} failed, as shown above.`];
}

function checkBesideBuilds() {
  // This builds the releases, before several test files need them at once.
  const copies = RELEASED_COMMITS.flatMap((commit) =>
    checkWith(`a copy of ${commit} beside today's`, ["--project=unit", "test/package/copies.test.js"], {
      SNUGPACK_OTHER_DIST: join(buildCommit(commit), "dist"),
    }),
  );
  return [...copies, ...checkWith("stored data", ["--project=releases"])];
}

try {
  for (const commit of RELEASED_COMMITS) requireCommit(commit);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
const problems = [...(filters.length > 0 ? [] : checkBesideBuilds()), ...RELEASED_COMMITS.flatMap(checkRelease)];
for (const problem of problems) console.error(`\n${problem}`);
console.log(`\n${problems.length === 0 ? "No problems" : `Problems: ${problems.length}`}`);
process.exitCode = problems.length === 0 ? 0 : 1;
