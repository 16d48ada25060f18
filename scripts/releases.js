// The released commits, and how to get their files and their builds from git history.

import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

/** Oldest first. To add a release, put its commit here, and give it an entry in test/releases/exceptions.js. */
export const RELEASED_COMMITS = ["4aa5967", "485f4b9"];

/** Throws unless this clone has the commit. */
export function requireCommit(commit) {
  if (spawnSync("git", ["cat-file", "-e", `${commit}^{commit}`]).status === 0) return;
  throw new Error(
    `The released commit ${commit} is not in this clone's git history, so the releases cannot be checked. ` +
      "Use a full clone, or run `git fetch --unshallow`.",
  );
}

/** Copies a commit's files into a new temporary folder, which uses today's development dependencies. */
export function extractCommit(commit) {
  requireCommit(commit);
  const folder = mkdtempSync(join(tmpdir(), `snugpack-${commit}-`));
  const input = execFileSync("git", ["archive", commit], { maxBuffer: Infinity });
  execFileSync("tar", ["-xf", "-", "-C", folder], { input });
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"));
  return folder;
}

/** Builds a commit with its own build script, once. Returns a folder with its package.json and its dist/. */
export function buildCommit(commit) {
  requireCommit(commit);
  const built = resolve("node_modules/.cache/snugpack-releases", commit);
  if (existsSync(built)) return built;
  const source = extractCommit(commit);
  try {
    execFileSync("npm", ["run", "--silent", "build"], { cwd: source, stdio: ["ignore", 2, 2] });
    // The rename comes last, so that an interrupted build is not taken for a whole one.
    mkdirSync(dirname(built), { recursive: true });
    const partial = mkdtempSync(`${built}-`);
    for (const name of ["package.json", "dist"]) cpSync(join(source, name), join(partial, name), { recursive: true });
    renameSync(partial, built);
    return built;
  } finally {
    rmSync(source, { recursive: true });
  }
}
