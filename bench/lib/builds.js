// Other builds of snugpack, to race beside the checkout's.

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { buildCommit } from "../../scripts/releases.js";

/** The `dist` folder of `source`, which is such a folder already or a commit. A commit is built once. */
export function distOf(source) {
  if (existsSync(join(source, "index.js"))) return resolve(source);
  const commit = execFileSync("git", ["rev-parse", "--verify", `${source}^{commit}`], { encoding: "utf8" }).trim();
  return join(buildCommit(commit), "dist");
}
