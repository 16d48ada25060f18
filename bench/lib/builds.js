// Other builds of snugpack, to race beside the checkout's.

import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

/** The `dist` folder of `source`, which is such a folder already or a commit. A commit is built once. */
export function distOf(source) {
  if (existsSync(join(source, "index.js"))) return resolve(source);
  const commit = execFileSync("git", ["rev-parse", "--verify", `${source}^{commit}`], { encoding: "utf8" }).trim();
  const built = resolve("node_modules/.cache/snugpack-builds", commit);
  if (!existsSync(built)) build(commit, built);
  return join(built, "dist");
}

/**
 * Runs a commit's own build script, and keeps its package.json and dist/ in `target`. It uses the tools installed here.
 * Some commits need Rolldown, which comes with Vitest.
 */
function build(commit, target) {
  const cwd = mkdtempSync(join(tmpdir(), "snugpack-build-"));
  try {
    const input = execFileSync("git", ["archive", commit], { maxBuffer: Infinity });
    execFileSync("tar", ["-xf", "-"], { cwd, input });
    symlinkSync(resolve("node_modules"), join(cwd, "node_modules"));
    execFileSync("npm", ["run", "--silent", "build"], { cwd, stdio: ["ignore", 2, 2] });
    // The rename comes last, so that an interrupted build is not taken for a whole one.
    mkdirSync(dirname(target), { recursive: true });
    const partial = mkdtempSync(`${target}-`);
    for (const name of ["package.json", "dist"]) cpSync(join(cwd, name), join(partial, name), { recursive: true });
    renameSync(partial, target);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
