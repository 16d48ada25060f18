// What the files in ../bytes mean. Those files never change, so neither may the meaning of a case.
//
// A case has two functions, which take the entries of any release:
// - `write(entries)` gives the data to store, as hex or text.
// - `check(entries, data, writer)` reads the data, and throws unless it is the case's value. `writer` names the release
//   that wrote it, and is missing when a release reads its own data.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ENTRIES } from "../../support/entries.js";
import { CHANGES } from "./changes.js";
import { EXT_PAYLOADS } from "./ext.js";
import { GRAPHS } from "./graphs.js";
import { LAYOUTS, LEGACY_LAYOUTS } from "./layouts.js";
import { SCHEMAS, STANDARD_SCHEMAS, VERSIONED } from "./schemas.js";
import { TEXTS } from "./text.js";

export const CASES = {
  schemas: SCHEMAS,
  "standard schemas": STANDARD_SCHEMAS,
  "versioned schemas": VERSIONED,
  "struct layouts": LAYOUTS,
  "legacy struct layouts": LEGACY_LAYOUTS,
  graphs: GRAPHS,
  changes: CHANGES,
  text: TEXTS,
  "ext payloads": EXT_PAYLOADS,
};

/** `{ index, schema, graph, ... }`: the entries that the build in `dist` has. */
export async function loadEntries(dist) {
  const entries = {};
  for (const name of ENTRIES) {
    const file = join(dist, `${name}.js`);
    if (existsSync(file)) entries[name] = await import(pathToFileURL(file).href);
  }
  return entries;
}
