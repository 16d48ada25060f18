import { defineConfig, type Options } from "tsup";
import { entries } from "./scripts/entries.js";
import { codecInOneChunk, keepConst, toCommonJs } from "./scripts/plugins.js";

const modules: Options = {
  format: "esm",
  target: "es2022",
  platform: "neutral",
  external: [/^node:/],
  removeNodeProtocol: false,
};
/** Entries share chunks in both formats, so that each class is one object across entries. */
const library: Options = { ...modules, entry: entries, splitting: true, esbuildPlugins: [codecInOneChunk] };
const script: Options = { target: "es2020", format: "iife", platform: "browser", minify: true };

export default defineConfig([
  { ...library, plugins: [keepConst] },
  { ...library, plugins: [keepConst, toCommonJs], outExtension: () => ({ js: ".cjs" }) },
  { entry: entries, format: ["esm", "cjs"], dts: { only: true } },
  // The command shares no objects with a user's code, so it is one file of its own.
  { ...modules, entry: { cli: "src/cli/main.ts" }, splitting: false },
  // The main entry for a <script> tag.
  { ...script, entry: { snugpack: entries.index }, globalName: "snugpack", outExtension: () => ({ js: ".min.js" }) },
  // The script and the styles that `snugpack view` puts into its page.
  { ...script, entry: { page: "src/viewer/main.ts" }, outDir: "dist/viewer", target: "es2022" },
]);
