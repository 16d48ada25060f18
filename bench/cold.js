// Import and the first call on twitter.json, in fresh processes. node bench/cold.js FOLDER

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { encode } from "snugpack";
import { corpusValues, median, printMachine, printTimes } from "./lib/report.js";

const folder = mkdtempSync(join(tmpdir(), "snugpack-cold-"));
const { value } = corpusValues().find(({ name }) => name === "twitter");
writeFileSync(join(folder, "decode"), encode(value));
writeFileSync(join(folder, "encode"), JSON.stringify(value));

function once(library, operation, load) {
  const source = `import { readFileSync } from "node:fs"; import { createRequire } from "node:module";
    const require = createRequire(process.cwd() + "/");
    const file = readFileSync(${JSON.stringify(join(folder, operation))});
    const input = ${operation === "encode" ? "JSON.parse(file)" : "file"};
    const start = performance.now();
    (await ${load}("${library}")).${operation}(input);
    console.log(performance.now() - start);`;
  return Number(execFileSync(process.execPath, ["--input-type=module", "-e", source]));
}

const times = {};
for (const load of ["import", "require"]) {
  for (const operation of ["decode", "encode"]) {
    const rounds = Array.from({ length: 21 }, () =>
      ["snugpack", "msgpackr"].map((library) => once(library, operation, load)),
    );
    times[`${load} and ${operation}`] = {
      snugpack: median(rounds.map(([ours]) => ours)),
      msgpackr: median(rounds.map(([, theirs]) => theirs)),
    };
  }
}
rmSync(folder, { recursive: true });
printMachine();
printTimes("µs", times, [["snugpack", "msgpackr"]]);
