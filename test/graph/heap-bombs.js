// Messages that take far more heap than bytes, built from their parts.

import { reseal } from "./changes/craft.js";

const bytes = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const { concat } = Buffer;
const uint32 = (lead, value) => Uint8Array.of(lead, value >> 24, value >> 16, value >> 8, value);
const arrayHead = (count) => uint32(0xdd, count);
const repeat = (text, count) => Buffer.alloc(bytes(text).length * count, bytes(text));
const list = (text, count) => concat([arrayHead(count), repeat(text, count)]);

/** Heads, each with a body. */
const NODES = {
  objects: ["00", "80"],
  "objects with an index": ["00", "81 a3393939 00"],
  instances: ["9200a141", "80"],
  "instances with an index": ["9200a141", "81 a130 00"],
  arrays: ["01", "91 80"],
  "arrays with holes": ["9302c010", "80"],
  "sparse arrays": ["9302c07f", "81 a130 00"],
  Maps: ["03", "9180"],
  "Maps with entries": ["03", "9b80 0000 0100 0200 0300 0400"],
  Sets: ["04", "9180"],
  Dates: ["9305c000", "80"],
  RegExps: ["9406c0a0a0", "80"],
  errors: ["9307c0a54572726f72", "80"],
  boxes: ["9308c000", "80"],
  buffers: ["9309c0c400", "80"],
  leaves: ["940bc001c400", "80"],
  DOMExceptions: ["940cc0a0a0", "80"],
};

const VALUES = {
  "inline objects": "80",
  "inline arrays": "90",
  "nested arrays": "919191919100",
  "nested objects": "81a081a081a081a000",
  "inline Dates": "d6ff00000000",
  bigints: "d5030001",
};

const graph = (...parts) => concat([bytes("94 d44701"), ...parts]);

/** `objects` is how many it introduces. */
function snapshot(root, nodes, objects) {
  const ids = [bytes("92 00"), uint32(0xce, objects), uint32(0xce, objects)];
  return reseal(concat([bytes("98 d44901 07 c0"), root, nodes, ...ids, new Uint8Array(5)]));
}

function references(count, first) {
  const all = repeat("d601 00000000", count);
  for (let i = 0; i < count; i++) all.writeUInt32BE(first + i, i * 6 + 2);
  return concat([arrayHead(count), all]);
}

const OBJECTS_IN = { "nested arrays": 5, "nested objects": 4, bigints: 0 };

export const classes = { A: class {} };

/** By name: functions from a count to a graph, and to a snapshot. */
export const BOMBS = Object.fromEntries([
  ...Object.entries(NODES).map(([name, [head, body]]) => [
    name,
    {
      graph: (count) => graph(list(head, count), list(body, count), references(count, 0)),
      snapshot: (count) =>
        snapshot(references(count, 1), concat([arrayHead(count * 2), repeat(head + body, count)]), count + 1),
    },
  ]),
  ...Object.entries(VALUES).map(([name, value]) => [
    name,
    {
      graph: (count) => graph(bytes("90 90"), list(value, count)),
      snapshot: (count) => snapshot(list(value, count), bytes("90"), count * (OBJECTS_IN[name] ?? 1) + 1),
    },
  ]),
]);
