import { readdirSync, readFileSync } from "node:fs";
import { defineConfig, type Options } from "tsup";

const LAYERS = ["wire", "stream", "schema", "graph", "lz4", "text", "rpc"];
const portable = { index: "src/index.ts", ...Object.fromEntries(LAYERS.map((name) => [name, `src/${name}/index.ts`])) };
const entry = { ...portable, node: "src/node/index.ts" };

/**
 * Has every entry reach the whole codec, which puts the codec in one chunk. Spread over several it loads later and
 * runs slower, since V8 cannot treat an imported binding as a constant. Bundlers still drop what a program leaves unused.
 */
const oneCodecChunk: NonNullable<Options["esbuildPlugins"]>[number] = {
  name: "one-codec-chunk",
  setup(build) {
    build.onLoad({ filter: /src[\\/]\w+[\\/]index\.ts$/ }, ({ path }) => ({
      contents: `${readFileSync(path, "utf8")}\nimport "whole-codec";`,
      loader: "ts",
    }));
    build.onResolve({ filter: /^whole-codec$/ }, () => ({ path: `${process.cwd()}/src/index.ts`, sideEffects: true }));
  },
};

/** esbuild turns top-level `const` into `var`. V8 folds only a `const` into optimized code, which is worth about 10%. */
const restoreConst: NonNullable<Options["plugins"]>[number] = {
  name: "restore-const",
  renderChunk(code) {
    const files = readdirSync("src", { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));
    const source = files.map((name) => readFileSync(`src/${name}`, "utf8")).join("\n");
    const variables = new Set(source.match(/(?<=^(export )?let )\w+/gm));
    // esbuild adds digits to a name that two files use.
    const isVariable = (name: string) => variables.has(name) || variables.has(name.replace(/\d+$/, ""));
    return { code: code.replace(/^var (\w+) =/gm, (line, name) => (isVariable(name) ? line : `const ${name} =`)) };
  },
};

/** Properties that never leave the library. A user's minifier cannot know that, so the browser build shortens them. */
const INTERNAL_PROPERTIES =
  `ancestors capacity content decoderFor extensions follower hash input last magnitude ordinary
  origin plain plainKeys plainNumbers pos rank scratch seesPlainValues settings slab slabUsed snugpackRegistry
  snugpackWrite trail unclaimed view window windowEnd windowStart words`.split(/\s+/);

const shared: Options = {
  target: "es2022",
  // Shared chunks, in CommonJS too, keep each class one object across entries.
  splitting: true,
  removeNodeProtocol: false,
  esbuildPlugins: [oneCodecChunk],
};

export default defineConfig([
  {
    ...shared,
    entry,
    format: ["esm", "cjs"],
    dts: true,
    define: { BROWSER_BUILD: "false" },
    plugins: [restoreConst],
  },
  {
    ...shared,
    entry: portable,
    outDir: "dist/browser",
    format: "esm",
    platform: "browser",
    define: { BROWSER_BUILD: "true" },
    minifySyntax: true,
    esbuildOptions(options) {
      options.mangleProps = new RegExp(`^(${INTERNAL_PROPERTIES.join("|")})$`);
    },
  },
  // The command shares no objects with a user's code, so it is one file of its own.
  {
    entry: { cli: "src/cli/main.ts" },
    target: "es2022",
    format: "esm",
    splitting: false,
    removeNodeProtocol: false,
    define: { BROWSER_BUILD: "false" },
    plugins: [restoreConst],
  },
]);
