import { existsSync, readdirSync } from "node:fs";

const folders = readdirSync("src").filter((name) => existsSync(`src/${name}/index.ts`));

/** The source file of each public entry, by its name in dist/. Every folder of src/ with an index.ts is an entry. */
export const entries = {
  index: "src/index.ts",
  ...Object.fromEntries(folders.map((name) => [name, `src/${name}/index.ts`])),
};
