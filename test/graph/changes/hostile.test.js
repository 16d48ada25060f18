import { decode } from "snugpack";
import { ChangeDecoder, ChangeEncoder } from "snugpack/graph";
import { expect, test } from "vitest";
import { assertSameGraph } from "../../support/graphs.js";
import { range, thrownBy } from "../../support/helpers.js";
import { change, hole, ref, snapshot, stampAfter } from "./craft.js";

/** A reader that has `state`, whose objects are numbered in the order of their first mention. */
function readerOf(state, options) {
  const decoder = new ChangeDecoder(options);
  const first = new ChangeEncoder(options).encode(state);
  let stamp = stampAfter(decode(first));
  const send = (...parts) => {
    const root = decoder.decode(change(stamp, ...parts));
    stamp = (stamp + 1) % 2 ** 32;
    return root;
  };
  return { decoder, copy: decoder.decode(first), send, refusal: (...parts) => thrownBy(() => send(...parts)).code };
}

const bin = Uint8Array.of(1, 2);
const proto = JSON.parse('{"__proto__":{"polluted":1}}');

test.each([
  ["an edit to no object", [[9, {}]]],
  ["a reference to no object", [[0, { a: ref(9) }]]],
  ["a node that never comes", [[0, { a: ref(6) }]]],
  ["a node that nothing mentions", [[], [], [0, {}]]],
  ["a position past the properties", [[0, { a: 1 }, 0, [{}, [0, 0, []], 5]]]],
  ["a hole outside an array", [[0, { a: hole }]]],
  ["a bin as a value", [[0, { a: bin }]]],
  ["the removal of a missing key", [[0, [[{}, ["z"]]]]]],
  ["a key removed twice", [[0, [[{}, ["n", "n"]]]]]],
  ["a move of a missing key", [[0, [[{}, [], ["z"]]]]]],
  ["a move in front of a key that moves", [[0, [[{}, [], [], [["n", "n"]]]]]]],
  ["a splice past the end", [[1, [{}, [1, 2, []]]]]],
  ["a copy from past the end", [[1, [{}, [0, 2, new Map([[1, 2]])]]]]],
  ["a copy that doubles an array", [[1, [{}, [0, 0, new Map([[0, 2]])]]]]],
  ["an array's length as a property", [[1, [{ length: 1e9 }, []]]]],
  ["an element as a property", [[1, [{ 4000000000: 1 }, []]]]],
  ["a property that hides a Map's method", [[2, { get: 1 }]]],
  ["a time for an object", [[0, [{}, 5]]]],
  ["a patch past the end", [[5, [{}, [1, bin]]]]],
  ["a view of a view", [[0, { a: ref(6) }], [], [[10, null, "Uint8Array", ref(3), 0, 1], {}]]],
  ["a view past its buffer", [[0, { a: ref(6) }], [], [[10, null, "Uint8Array", ref(5), 0, 9], {}]]],
  ["a drop of the root", [[], [], [], [0, 1]]],
  ["a drop of an object in use", [[0, { n: 2 }], [], [], [1, 1]]],
  ["a drop of a buffer that has a view", [[], [], [], [5, 1]]],
  ["a drop of ids that do not exist", [[], [], [], [6, 2 ** 50]]],
  ["two roots", [[], [1, 2]]],
])("refuses %s, and goes on", (_, parts) => {
  const state = { n: 1, list: [1, 2], map: new Map(), view: bin, other: {} };
  const { copy, send, refusal } = readerOf(state);
  expect(refusal(...parts)).toBe("CORRUPT");
  assertSameGraph(copy, state);
  // This passes only if the counts of references are as they were.
  expect(send([], [null], [], [0, 6])).toBe(null);
});

test.each([
  ["too few ids", [[{}], [], [0, 1], 2]],
  ["endless ids", [{}, [], [0, 2 ** 50], 2 ** 50]],
  ["an id twice", [[{}], [], [0, 1, -1, 1], 2]],
  ["an id that is yet to be given", [{}, [], [5, 1], 5]],
])("refuses a snapshot with %s", (_, parts) => {
  expect(thrownBy(() => new ChangeDecoder().decode(snapshot(1, 1, ...parts))).code).toBe("CORRUPT");
});

test.each([
  ["gets shorter", [[], 50]],
  ["becomes listed", [[]]],
])("a keyed array that %s has to name the elements that it loses", (_, rest) => {
  const { copy, send, refusal } = readerOf(Object.assign([], { 99: 1 }));
  expect([refusal([0, [{}, ...rest]]), copy[99]]).toEqual(["CORRUPT", 1]);
  send([0, [[{}, ["99"]], ...rest]]);
  expect([copy.length, Object.keys(copy)]).toEqual([rest[1] ?? 0, []]);
});

test("no message touches a prototype or names another class", () => {
  const { refusal } = readerOf({});
  expect([refusal([0, proto]), refusal([0, { a: proto }])]).toEqual(["PROTO_KEY", "PROTO_KEY"]);
  expect(refusal([0, { a: ref(1) }], [], [[0, "Function"], {}])).toBe("UNSUPPORTED_TYPE");
  for (const [protoAction, keys] of [
    ["keep", ["__proto__"]],
    ["remove", []],
  ]) {
    const { copy, send } = readerOf({}, { protoAction });
    send([0, proto]);
    expect([Object.keys(copy), copy.polluted, {}.polluted]).toEqual([keys, undefined, undefined]);
    send([0, { a: proto }]);
    expect([Object.keys(copy.a), copy.a.polluted]).toEqual([keys, undefined]);
  }
});

test("an array with a property named constructor is still spliced", () => {
  const { copy, send } = readerOf([1]);
  send([0, [{ constructor: 1 }, []]]);
  send([0, [{}, [0, 0, [0]]]]);
  expect([...copy]).toEqual([0, 1]);
});

test.each([
  ["items", { maxArrayLength: 50 }, [], () => [0, [{}, [0, 0, [1]]]]],
  ["members", { maxArrayLength: 50 }, new Set(), (i) => [0, [{}, [[i]]]]],
  ["entries", { maxMapLength: 50 }, new Map(), (i) => [0, [{}, [[i, i]]]]],
  ["properties", { maxMapLength: 50 }, {}, (i) => [0, { [`k${i}`]: i }]],
  ["objects that are never dropped", { maxByteSize: 500 }, {}, () => [0, { a: { text: "12345" } }]],
])("%s cannot be piled up past the limit", (_, options, state, editAt) => {
  const { send, refusal } = readerOf(state, options);
  for (const i of range(50 - (options.maxByteSize ? 1 : 0))) send(editAt(i));
  expect(refusal(editAt(50))).toBe("LIMIT");
});

test("empty objects that nothing holds cannot be piled up past the limit", () => {
  const { send, refusal } = readerOf({}, { maxByteSize: 50 });
  for (const _ of range(49)) send([0, { a: {} }]);
  expect(refusal([0, { a: {} }])).toBe("LIMIT");
});

test("each copy of a bigint counts, and stops counting when it goes", () => {
  const large = -(2n ** 8200n);
  const { copy, send, refusal } = readerOf([large, ...range(9)], { maxByteSize: 3000 });
  const copies = (count) => [0, [{}, [1, count, [], ...range(count).flatMap(() => [0, 0, new Map([[0, 1]])])]]];
  expect(refusal(copies(2))).toBe("LIMIT");
  for (const _ of range(3)) send(copies(1));
  expect(copy.slice(0, 3)).toEqual([large, large, 1]);
});

test("without options the state is limited to about a gibibyte", () => {
  const { refusal } = readerOf([]);
  expect(refusal([0, [{}, [0, 0, new Array(2 ** 21 + 1).fill({})]]])).toBe("LIMIT");
});

test("both sides let go of cycles, so constant churn stays within a small limit", () => {
  const [encoder, decoder] = [new ChangeEncoder(), new ChangeDecoder({ maxByteSize: 300 })];
  const ring = [];
  for (let id = 0; id < 20_000; id++) {
    const entity = { id, parts: new Set() };
    entity.parts.add(entity);
    if (ring.push(entity) > 3) ring.shift();
    decoder.decode(encoder.encode(ring));
  }
  assertSameGraph(decoder.decode(encoder.snapshot()), ring);
});

test.each([
  ["shifting a huge array", () => new Array(2_500_000).fill(0), [0, [{}, [0, 0, [1]]]], (list) => list.unshift(1)],
  [
    "reordering a huge Set",
    () => new Set(range(160_000)),
    [0, [{}, [[], [], [], [[0, 5]]]]],
    (set) => {
      const members = [5, ...set];
      set.clear();
      for (const member of members) set.add(member);
    },
  ],
])("%s needs padding, which the writer adds", (_, make, edit, mutate) => {
  const state = make();
  expect(readerOf(state).refusal(edit)).toBe("LIMIT");
  const [encoder, decoder] = [new ChangeEncoder(), new ChangeDecoder()];
  decoder.decode(encoder.encode(state));
  mutate(state);
  const message = encoder.encode(state);
  const [first] = decoder.decode(message);
  expect([first, message.length > 300, message.length < 500]).toEqual([[...state][0], true, true]);
});
