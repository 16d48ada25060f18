// Other builds of snugpack, to race beside the checkout's.

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join, resolve } from "node:path";

/** The `dist` folder of `source`, which is such a folder already or a commit. A commit is built once. */
export function distOf(source) {
  if (existsSync(join(source, "index.js"))) return resolve(source);
  const commit = execFileSync("git", ["rev-parse", "--verify", `${source}^{commit}`], { encoding: "utf8" }).trim();
  const folder = resolve("node_modules/.cache/builds", commit);
  if (!existsSync(join(folder, "dist/index.js"))) {
    mkdirSync(folder, { recursive: true });
    execFileSync("tar", ["-x", "-C", folder], {
      input: execFileSync("git", ["archive", commit], { maxBuffer: 2 ** 28 }),
    });
    execFileSync("npm", ["run", "--silent", "build"], { cwd: folder, stdio: "inherit" });
  }
  return join(folder, "dist");
}
