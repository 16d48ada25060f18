// Races graphs against msgpackr's structuredClone mode and v8.serialize: node bench/graph.js FOLDER

import assert from "node:assert";
import v8 from "node:v8";
import { Packr } from "msgpackr";
import { decodeGraph, encodeGraph } from "snugpack/graph";
import { liveIn } from "./lib/lived-in.js";
import { race } from "./lib/race.js";
import { seeded } from "./lib/random.js";
import { corpusValues, printMachine, printTimes } from "./lib/report.js";

function makeGraphs() {
  const { int, list, pick, word, words } = seeded(10);
  const authors = list(200, (id) => ({ id, name: words(2, 2), joined: new Date(int(0, 2e9) * 1000) }));
  const posts = list(5000, (id) => ({
    id,
    title: words(3, 8),
    author: pick(authors),
    likedBy: list(int(0, 4), () => pick(authors)),
  }));
  const grow = (parent, depth) => {
    const node = { name: word(), parent, children: [] };
    if (depth > 0) node.children = list(4, () => grow(node, depth - 1));
    return node;
  };
  const index = new Map(
    list(2000, (id) => [`key${id}`, { id, tags: new Set(list(3, word)), at: new Date(id * 1000) }]),
  );
  const trees = corpusValues().filter(({ name }) => name === "twitter" || name === "citm_catalog");
  return {
    "shared authors": posts,
    "tree with parents": grow(null, 6),
    "Maps and Sets": index,
    ...Object.fromEntries(trees.map(({ name, value }) => [name, value])),
  };
}

function tasksOf(write, read) {
  liveIn({ encode: write, decode: read, needsBuffer: true });
  const tasks = Object.entries(makeGraphs()).flatMap(([name, graph]) => {
    const bytes = Buffer.from(write(graph));
    // Encoding is repeatable and sees identity, so equal bytes mean an equal graph.
    assert(Buffer.from(encodeGraph(read(bytes))).equals(encodeGraph(graph)), name);
    return [
      [`encode ${name}`, () => write(graph)],
      [`decode ${name}`, () => read(bytes)],
    ];
  });
  return Object.fromEntries(tasks);
}

const times = await race(
  {
    snugpack: () => tasksOf(encodeGraph, decodeGraph),
    msgpackr() {
      const packr = new Packr({ structuredClone: true });
      return tasksOf(
        (value) => packr.pack(value),
        (bytes) => packr.unpack(bytes),
      );
    },
    "v8.serialize": () => tasksOf(v8.serialize, v8.deserialize),
  },
  { rounds: 13 },
);

printMachine();
printTimes("µs", times, [
  ["snugpack", "msgpackr"],
  ["snugpack", "v8.serialize"],
]);
