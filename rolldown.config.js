// Bundles the entries and the command. Rolldown does this rather than tsup because it keeps a top-level `const`, which
// esbuild turns into `var`: V8 folds only a `const` into optimized code.

import { resolve } from "node:path";
import { defineConfig } from "rolldown";
import { entries } from "./scripts/entries.js";

/** The modules that an entry imports, directly or not. */
function importsOf(entry, graph) {
  const ids = new Set(graph.getModuleInfo(resolve(entry)).importedIds);
  for (const id of ids) for (const imported of graph.getModuleInfo(id).importedIds) ids.add(imported);
  return ids;
}

/** A chunk of the modules that all of these entries import. */
const chunkOf = (name, ...users) => ({
  debugName: name,
  name: (id, graph) => (users.every((entry) => importsOf(entry, graph).has(id)) ? name : null),
});

// The codec stays in one chunk, apart from the little that mini shares with it. Split by which entries use each module,
// it would be a dozen files, which load more slowly. A user's bundler still drops what is unused.
const groups = [{ ...chunkOf("shared", entries.index, entries.mini), priority: 1 }, chunkOf("codec", entries.index)];

const input = { platform: "neutral", external: /^node:/, transform: { target: "es2022" } };
// Doc comments are left out, since editors read them from the declarations.
const output = { dir: "dist", minify: false, comments: { jsdoc: false }, minifyInternalExports: false };

/** Entries share chunks in both formats, so that each class is one object across entries. */
const library = (format, extension) => ({
  ...output,
  format,
  entryFileNames: `[name].${extension}`,
  chunkFileNames: `chunk-[name].${extension}`,
  codeSplitting: { groups },
});

export default defineConfig([
  { ...input, input: entries, output: library("esm", "js") },
  {
    ...input,
    input: entries,
    output: { ...library("cjs", "cjs"), strict: true, esModule: true, generatedCode: { symbols: false } },
  },
  // The command shares no objects with a user's code, so it is one file of its own.
  { ...input, input: { cli: "src/cli/main.ts" }, output },
]);
