// Builds the declarations and the minified browser scripts. rolldown.config.js builds the rest.

import { defineConfig, type Options } from "tsup";
import { entries } from "./scripts/entries.js";

const script: Options = { target: "es2020", format: "iife", platform: "browser", minify: true };

export default defineConfig([
  { entry: entries, format: ["esm", "cjs"], dts: { only: true } },
  // The main entry for a <script> tag.
  { ...script, entry: { snugpack: entries.index }, globalName: "snugpack", outExtension: () => ({ js: ".min.js" }) },
  // The script and the styles that `snugpack view` puts into its page.
  { ...script, entry: { page: "src/viewer/main.ts" }, outDir: "dist/viewer", target: "es2022" },
]);
