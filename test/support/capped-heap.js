import { execFileSync } from "node:child_process";

/** Runs a module's `source` in a process with a heap of 512 MB and `gc()`, and parses the JSON that it prints. */
export function runWithCappedHeap(source) {
  const flags = ["--max-old-space-size=512", "--expose-gc", "--input-type=module", "--eval", source];
  return JSON.parse(execFileSync(process.execPath, flags, { encoding: "utf8" }));
}
