import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path/posix";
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

const files = readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => name.replaceAll("\\", "/"));

/** Every import and re-export, with paths from src/. A package has no `target`. */
const imports = files.flatMap((file) =>
  Array.from(
    readFileSync(join("src", file), "utf8").matchAll(/^(?:import|export|\})[^"\n]* from "(.+)";$/gm),
    ([, source]) => ({
      file,
      source,
      target: source.startsWith(".") ? join(dirname(file), source).replace(/\.js$/, ".ts") : undefined,
    }),
  ),
);

/** The main entry counts as part of the codec. */
const layerOf = (path) => (path === "index.ts" ? "codec" : path.split("/")[0]);

test.each(ROWS.flat())("%s imports only from below", (layer) => {
  const isAllowed = ({ source, target }) =>
    target
      ? layerOf(target) === layer || rowOf(layerOf(target)) < rowOf(layer)
      : source.startsWith("node:") && ["node", "cli"].includes(layer);
  const own = imports.filter(({ file }) => layerOf(file) === layer);
  expect(own.length).toBeGreaterThan(0);
  expect(own.filter((each) => !isAllowed(each))).toEqual([]);
});

test("every folder of src/ has a row", () => {
  expect(files.filter((file) => rowOf(layerOf(file)) < 0)).toEqual([]);
});

test("the layers above reach the codec only through the main entry and internal.ts", () => {
  const isIntrusion = ({ file, target }) =>
    layerOf(file) !== "codec" && target?.startsWith("codec/") && target !== "codec/internal.ts";
  expect(imports.filter(isIntrusion)).toEqual([]);
});

/** The nodes from which the `edges` lead back to themselves. */
function inCircles(edges) {
  return [...new Set(edges.map(([from]) => from))].filter((start) => {
    const reached = new Set(edges.filter(([from]) => from === start).map(([, to]) => to));
    for (const node of reached) for (const [from, to] of edges) if (from === node) reached.add(to);
    return reached.has(start);
  });
}

/** The files and subfolders that lie directly in `folder`, as edges for the imports between them. */
function edgesIn(folder) {
  const childOf = (path) => path.slice(folder.length).replace(/\/.*/, "/");
  return imports
    .filter(({ file, target }) => file.startsWith(folder) && target?.startsWith(folder))
    .map(({ file, target }) => [childOf(file), childOf(target)])
    .filter(([from, to]) => from !== to);
}

const folders = [...new Set(files.map((file) => `${dirname(file)}/`))].filter((folder) => folder !== "./");

test.each(folders)("no subfolder of %s is part of a circle", (folder) => {
  expect(inCircles(edgesIn(folder)).filter((node) => node.endsWith("/"))).toEqual([]);
});

test("no files of the codec and the format import each other in a circle", () => {
  const core = imports.filter(({ file }) => ["codec", "format"].includes(layerOf(file)));
  expect(inCircles(core.map(({ file, target }) => [file, target]))).toEqual([]);
});
