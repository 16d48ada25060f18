// Graph format 1: every kind of node and of value.

import { assertSameGraph } from "../../support/graphs.js";
import { bytes, hex, nest, range } from "../../support/helpers.js";
import { casesOf } from "./table.js";

class Player {}
class Team extends Map {}
class Tags extends Set {}
class Path extends Array {}
class Deadline extends Date {}
class Refusal extends Error {}
class Samples extends Float32Array {}
export const classes = { Player, Team, Tags, Path, Deadline, Refusal, Samples };

const VIEWS = [DataView, Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array];
VIEWS.push(Float32Array, Float64Array, BigInt64Array, BigUint64Array);
const ERRORS = [Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];

const bufferOf = (length) => Uint8Array.from(range(length)).buffer;
const withStack = (error) => Object.assign(error, { stack: "at a" });

function cycle() {
  const shared = { at: new Date(5) };
  const root = { list: [shared, shared, shared.at] };
  root.list.push(root, root.list);
  return root;
}

function instances() {
  const player = Object.assign(new Player(), { name: "Ann", tags: new Tags(["a"]), path: Path.of(1, 2) });
  player.team = Object.assign(new Team([["captain", player]]), { city: "Oslo" });
  return player;
}

function sharedViews() {
  const buffer = bufferOf(16);
  return [...VIEWS.map((View) => new View(buffer, 8, 1)), buffer];
}

/** Enough nodes for references of two bytes. */
function manyNodes() {
  const nodes = range(260).map(() => []);
  return [nodes, ...nodes];
}

/** Each makes a new graph. */
// biome-ignore format: a table
export const GRAPH_VALUES = [
  ["a primitive root", () => undefined],
  ["primitives", () => [null, undefined, true, -0, 0.5, Number.NaN, 2 ** 53, "é😀", "a\ud800", 0n, -5n, 2n ** 70n]],
  ["plain data", () => ({ b: [1, { c: null }], 7: new Date(1_700_000_000_123), "\udc00": 1 })],
  ["cycles and shared objects", cycle],
  ["arrays with holes and names", () => [Object.assign(new Array(5), { 1: "a" }), Object.assign([1], { name: "b" })]],
  ["maps and sets", () => new Map([[{ a: 1 }, new Set([1, "1", undefined])], [Number.NaN, new Map()]])],
  ["an invalid date and a RegExp", () => [new Date(Number.NaN), /a+\//giu]],
  ["boxed primitives", () => [true, 1.5, "é", 7n].map(Object)],
  ["errors", () => ERRORS.map((Class) => withStack(new Class("no")))],
  ["an error with a cause and a code", () => Object.assign(withStack(new Error("no", { cause: [1] })), { code: 7 })],
  ["views of one buffer", sharedViews],
  ["a view of part of its buffer", () => new Uint16Array(bufferOf(8), 2, 2)],
  ["classes", instances],
  ["subclasses of a date and an error", () => [Object.assign(new Deadline(5), { hard: true }), withStack(new Refusal("no"))]],
  ["a subclass of a view", () => Samples.of(0.5)],
  ["a subclass of a view, with a property", () => Object.assign(Samples.of(0.5), { rate: 8000 })],
  ["deep nesting", () => nest(70)],
  ["many nodes", manyNodes],
];

export const GRAPHS = casesOf(GRAPH_VALUES, (make) => ({
  write: ({ graph }) => hex(graph.encodeGraph(make(), { classes })),
  check: ({ graph }, data) => assertSameGraph(graph.decodeGraph(bytes(data), { classes }), make()),
}));
