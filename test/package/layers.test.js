import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";

const ROWS = [
  ["format"],
  ["codec", "mini"],
  ["wire"],
  ["stream"],
  ["schema", "graph", "lz4", "text", "ext", "msgpackr"],
  ["rpc", "detect"],
  ["node", "viewer"],
  ["cli"],
];
const rowOf = (folder) => ROWS.findIndex((row) => row.includes(folder));

const folders = readdirSync("src").filter((name) => !name.endsWith(".ts"));

test.each(folders)("%s imports only from below", (folder) => {
  const files = readdirSync(join("src", folder), { recursive: true }).filter((name) => name.endsWith(".ts"));
  const imports = files.flatMap((name) => {
    const sources = [
      ...readFileSync(join("src", folder, name), "utf8").matchAll(/^(?:import|export|\})[^"\n]* from "(.+)";$/gm),
    ];
    return sources.map(([, source]) => ({ name, source, target: join(folder, dirname(name), source).split(sep)[0] }));
  });
  const isAllowed = ({ source, target }) =>
    source.startsWith(".")
      ? target === folder || (rowOf(target) >= 0 && rowOf(target) < rowOf(folder))
      : source.startsWith("node:") && ["node", "cli"].includes(folder);
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter((each) => !isAllowed(each))).toEqual([]);
});
