// Changes, format 1: snapshots, and every kind of edit.

import { assertSameGraph } from "../../support/graphs.js";
import { bytes, hex, range } from "../../support/helpers.js";
import { classes, GRAPH_VALUES } from "./graphs.js";
import { casesOf } from "./table.js";

const put = (properties) => (object) => Object.assign(object, properties);
const remove = (key) => (object) => Reflect.deleteProperty(object, key);
const pairs = (keys) => [...keys].map((key, i) => [key, i]);

/** Gives an object or a `Map` these keys, in this order. */
const reorder = (keys) => (target) => {
  for (const key of keys) {
    const value = target instanceof Map ? target.get(key) : target[key];
    if (target instanceof Map) target.delete(key) && target.set(key, value);
    else remove(key)(target) && put({ [key]: value })(target);
  }
};

/** Each row makes a state, and then has the steps that change it in place. */
// biome-ignore format: a table
const HISTORIES = [
  ["no change", () => ({ a: 1 }), () => {}, () => {}],
  ["properties", () => Object.fromEntries(pairs("abcdef")), put({ b: "é", g: undefined, 7: 5n }), remove("c"), reorder("a"), reorder("bdefg"), reorder("baedfg")],
  ["splices", () => range(12), (list) => list.push("a"), (list) => list.splice(2, 3, { b: 1 }), (list) => list.push(...list.splice(0, 6)), (list) => list.reverse()],
  ["holes and names", () => [1, 2, 3], remove(1), put({ name: "a" }), put({ 5000: 4 }), put({ length: 2 }), (list) => list.fill(7)],
  ["a Map", () => new Map(pairs("abcdef")), (map) => map.set("b", [1]).set({ key: 1 }, 2), (map) => map.delete("c"), reorder("a"), reorder("bdef"), reorder("abedf")],
  ["a Set", () => new Set([1, 2, 3]), (set) => set.add({ a: 1 }).delete(2), (set) => set.delete(1) && set.add(1)],
  ["a Date", () => [new Date(5)], ([date]) => date.setTime(-7), ([date]) => date.setTime(Number.NaN)],
  ["a buffer", () => new Uint8Array(40), (view) => view.fill(7, 2, 4).fill(9, 36), (view) => view.fill(1, 0, 1)],
  ["objects that come and go", () => ({ list: [{ id: 1 }, { id: 2 }] }), (root) => root.list.push({ id: 3, root, seen: new Set([root.list[0]]) }), (root) => root.list.shift(), put({ list: null })],
  ["classes", () => new classes.Team(), (team) => team.set("a", Object.assign(new classes.Player(), { team })), (team) => put({ path: classes.Path.of(1) })(team.get("a")), (team) => team.get("a").path.push(2)],
];

/** The data is the first message, a snapshot taken after the second, and then every change. */
function historyCase(make, ...steps) {
  function stateAfter(count) {
    const state = make();
    for (const step of steps.slice(0, count)) step(state);
    return state;
  }
  return {
    write({ graph }) {
      const [encoder, state] = [new graph.ChangeEncoder({ classes }), make()];
      const messages = [encoder.encode(state)];
      for (const step of steps) {
        step(state);
        messages.push(encoder.encode(state));
        if (step === steps[0]) messages.splice(1, 0, encoder.snapshot());
      }
      return messages.map(hex).join(" ");
    },
    check({ graph }, data) {
      const [first, snapshot, ...changes] = data.split(" ").map(bytes);
      const [early, late] = [0, 1].map(() => new graph.ChangeDecoder({ classes }));
      assertSameGraph(early.decode(first), stateAfter(0));
      for (const i of range(steps.length)) {
        assertSameGraph(early.decode(changes[i]), stateAfter(i + 1));
        assertSameGraph(late.decode(i === 0 ? snapshot : changes[i]), stateAfter(i + 1));
      }
    },
  };
}

/** One encoder is given each of these in turn, so the root is replaced each time. */
const ROOTS = GRAPH_VALUES.filter(([name]) => name !== "many nodes").map(([, make]) => make);

export const CHANGES = {
  ...casesOf(HISTORIES, historyCase),
  "every kind of node as a new root": {
    write({ graph }) {
      const encoder = new graph.ChangeEncoder({ classes });
      return ROOTS.map((make) => hex(encoder.encode(make()))).join(" ");
    },
    check({ graph }, data) {
      const decoder = new graph.ChangeDecoder({ classes });
      const messages = data.split(" ").map(bytes);
      for (const [i, make] of ROOTS.entries()) assertSameGraph(decoder.decode(messages[i]), make());
    },
  },
};
