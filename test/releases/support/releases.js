// The built entries of each release, and of today's package in the same form.

import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { buildCommit, RELEASED_COMMITS } from "../../../scripts/releases.js";

/** `{ index, schema, graph, ... }`: the modules of the package in `folder`. */
async function entriesOf(folder) {
  const entries = {};
  for (const path of Object.keys(JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).exports)) {
    if (path === "./package.json") continue;
    const name = path.slice(2) || "index";
    entries[name] = await import(pathToFileURL(join(folder, "dist", `${name}.js`)).href);
  }
  return entries;
}

export const TODAY = await entriesOf(resolve("."));

/** Oldest first. */
export const RELEASES = [];
for (const commit of RELEASED_COMMITS) RELEASES.push({ commit, entries: await entriesOf(buildCommit(commit)) });
