// Other JavaScript runtimes, fetched from npm the first time that they are needed.
// `node test/support/runtimes.js NAME` prints the path of one.

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const system = `${process.platform}-${process.arch}`;

/** The package that holds each one's executable for this system, and its version. */
export const RUNTIMES = {
  node20: [`node-${system}`, "20.20.2", "bin/node"],
  // Its `utf8Write` is broken.
  node22: [`node-${system}`, "22.7.0", "bin/node"],
  node24: [`node-${system}`, "24.24.0", "bin/node"],
  bun: [`@oven/bun-${system.replace("arm64", "aarch64")}`, "1.5.0", "bin/bun"],
};

export function runtimePath(name) {
  const [source, version, executable] = RUNTIMES[name];
  const folder = fileURLToPath(new URL(`../../node_modules/.cache/${name}-${version}`, import.meta.url));
  const path = join(folder, "node_modules", source, executable);
  if (!existsSync(path)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), "{}");
    const quiet = ["--no-audit", "--no-fund", "--loglevel=error"];
    execFileSync("npm", ["install", "--prefix", folder, ...quiet, `${source}@${version}`], { stdio: ["ignore", 2, 2] });
  }
  return path;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(runtimePath(process.argv[2]));
