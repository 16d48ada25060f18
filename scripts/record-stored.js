// Records what a release writes for each case of test/stored/cases/, for `npm test` to read from then on.
//
//   node scripts/record-stored.js NAME SOURCE
//
// writes test/stored/bytes/NAME.json. SOURCE is the release's commit or its dist folder. What the file already holds
// is kept. A case is left out if the release cannot write it, or does not read it back as the case's value.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { distOf } from "../bench/lib/builds.js";
import { CASES, loadEntries } from "../test/stored/cases/index.js";

const [release, source] = process.argv.slice(2);
if (!source) throw new Error("Usage: node scripts/record-stored.js NAME SOURCE");

const entries = await loadEntries(distOf(source));
const file = `test/stored/bytes/${release}.json`;
const stored = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};

for (const [format, cases] of Object.entries(CASES)) {
  for (const [name, { write, check }] of Object.entries(cases)) {
    if (stored[format]?.[name] !== undefined) continue;
    try {
      const data = write(entries);
      check(entries, data);
      stored[format] = { ...stored[format], [name]: data };
    } catch (error) {
      console.log(`Left out: ${format}, ${name}: ${error.message.split("\n")[0]}`);
    }
  }
}
writeFileSync(file, `${JSON.stringify(stored, null, 2)}\n`);
