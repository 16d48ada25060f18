// What tsup.config.ts adds to tsup.

import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { entries } from "./entries.js";

/**
 * esbuild makes a chunk for each set of entries that share a module, so the codec would be over a dozen files, which
 * load more slowly. If every entry but mini imports all of the codec, it is two: what mini shares, and the rest. A user's
 * bundler still drops what is unused.
 *
 * @type {import("esbuild").Plugin}
 */
export const codecInOneChunk = {
  name: "codec-in-one-chunk",
  setup(build) {
    const { mini, ...others } = entries;
    const files = Object.values(others).map((file) => resolve(file));
    const imports = [others.index, "src/codec/internal.ts"].map(
      (file) => `export {} from ${JSON.stringify(resolve(file))};`,
    );
    build.onLoad({ filter: /index\.ts$/ }, ({ path }) => {
      if (!files.includes(path)) return undefined;
      return { contents: `${imports.join("")}\n${readFileSync(path, "utf8")}`, loader: "ts" };
    });
  },
};

const letNames = readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .flatMap((name) => readFileSync(`src/${name}`, "utf8").match(/(?<=^let )\w+/gm) ?? []);
/** esbuild adds digits to a name that two modules use. */
const MUTABLE = new RegExp(`^(${letNames.join("|")})\\d*$`);

/**
 * esbuild makes a `var` of every top-level `const`, and V8 folds only a `const`. That costs Node 20 a sixth of its speed
 * in encoding long strings. This undoes it for all but the names that the source declares with `let`.
 */
export const keepConst = {
  name: "keep-const",
  renderChunk(source) {
    return { code: source.replace(/^var (\w+) =/gm, (line, name) => (MUTABLE.test(name) ? line : `const ${name} =`)) };
  },
};

/**
 * Turns the imports and exports of esbuild's ES chunks into CommonJS, since esbuild splits no other format. tsup's own
 * conversions are slower to run: Sucrase makes each `?.` a helper call, and Rollup puts getters on the entries. Here an
 * import is a `const`, which V8 folds. That is sound because chunks form no circle, and no export is ever reassigned.
 */
export const toCommonJs = {
  name: "to-commonjs",
  renderChunk(source, { path }) {
    const importing = (_, names, file) => `const {${names.replaceAll(" as ", ": ")}} = require(${file});`;
    const exporting = (_, names) =>
      Array.from(
        names.matchAll(/([\w$]+)(?: as ([\w$]+))?/g),
        ([, local, name = local]) => `exports.${name} = ${local};`,
      ).join("\n");
    const body = source
      .replace(/^import \{([^}]*)\} from (".*");$/gm, importing)
      .replace(/^import (".*");$/gm, "require($1);")
      .replace(/^export \{([^}]*)\};$/gm, exporting);
    const [unconverted] = body.match(/^(import|export)\b.*/m) ?? [];
    if (unconverted) throw new Error(`Only named imports and exports become CommonJS, but ${path} has: ${unconverted}`);
    return { code: `"use strict";\nObject.defineProperty(exports, "__esModule", { value: true });\n${body}` };
  },
};
