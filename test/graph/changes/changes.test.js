import { encode } from "snugpack";
import { ChangeDecoder, ChangeEncoder, decodeGraph, encodeGraph } from "snugpack/graph";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { seeded } from "../../../bench/lib/random.js";
import { assertSameGraph } from "../../support/graphs.js";
import { concat, nest, range, thrownBy } from "../../support/helpers.js";
import { link } from "./link.js";

const { int, list, next, word } = seeded(3);
const entity = (id) => ({ id, name: word(), positionX: next(), positionY: next(), tags: [word()] });
const nameless = (i) => ({ name: `unit ${i}`, kind: "orc", x: next(), y: next(), at: { level: 1 } });

describe("message size", () => {
  test("9 bytes when nothing changed, even if everything was copied", () => {
    const state = {
      all: list(50, entity),
      index: new Map([[1, new Set([{}])]]),
      data: Buffer.from("abc"),
      nan: Number.NaN,
    };
    const { send } = link(state);
    expect(send()).toBeLessThan(10);
    expect(send(structuredClone({ ...state, data: Uint8Array.from(state.data) }))).toBeLessThan(10);
  });

  test.each([
    ["in place", (all, i) => Object.assign(all[i], { positionX: next(), positionY: next() })],
    ["by copying", (all, i) => all.splice(i, 1, { ...all[i], positionX: next(), positionY: next() })],
  ])("at most 26 bytes for an entity that moves %s", (_, move) => {
    const all = list(2000, entity);
    const { send } = link(all);
    for (let i = 0; i < 100; i++) move(all, i * 20 + int(0, 19));
    expect(send()).toBeLessThanOrEqual(2600);
  });

  const LISTS = {
    objects: () => ({}),
    "distinct numbers": () => next(),
    "two values": () => int(0, 1),
    words: () => word(),
  };
  /** Each with the number of places that it touches. */
  const EDITS = {
    "shift and push": [2, (items, make) => items.push(make()) && items.shift()],
    "a long shift and a push": [2, (items, make) => items.push(make()) && items.splice(0, 3000)],
    "one insertion": [1, (items, make) => items.splice(7000, 0, make())],
    "a far move": [2, (items) => items.splice(15_000, 0, ...items.splice(100, 1))],
    "a move of a block": [3, (items) => items.splice(12_000, 0, ...items.splice(100, 5000))],
    "scattered replacements": [100, (items, make) => list(100, () => items.splice(int(0, 19_000), 1, make()))],
    "scattered insertions": [100, (items, make) => list(100, () => items.splice(int(0, 19_000), 0, make()))],
    "scattered removals of stretches": [100, (items) => list(100, () => items.splice(int(0, 15_000), int(1, 40)))],
  };
  describe.each(Object.keys(LISTS))("a long array of %s", (kind) => {
    test.each(Object.keys(EDITS))("%s", (name) => {
      const [places, edit] = EDITS[name];
      const items = list(20_000, LISTS[kind]);
      const { send } = link(items);
      edit(items, LISTS[kind]);
      expect(send()).toBeLessThan(25 + places * 30);
    });
  });

  test.each(Object.keys(EDITS).filter((name) => !name.includes("block") && !/stretches|long/.test(name)))(
    "a long Map, Set and dictionary: %s",
    (name) => {
      const [places, edit] = EDITS[name];
      let serial = 0;
      const make = () => `k${serial++}`;
      const keys = list(20_000, make);
      const build = () => [
        new Set(keys),
        new Map(keys.map((key) => [key, 1])),
        Object.fromEntries(keys.map((key) => [key, 1])),
      ];
      const { send } = link(build());
      edit(keys, make);
      expect(send(build())).toBeLessThan(25 + 3 * places * 32);
    },
  );

  test("a few elements of a typed array or a Buffer, changed in place or in a copy", () => {
    const state = { samples: new Float64Array(100_000), bytes: Buffer.alloc(100_000) };
    const ends = link(state);
    const { samples } = ends.copy;
    const { encoder, decoder } = ends;
    for (const copied of [false, true]) {
      if (copied) Object.assign(state, { samples: state.samples.slice(), bytes: Buffer.from(state.bytes) });
      for (const at of [5, 70_000]) state.samples[at] = state.bytes[at] = copied ? 7 : 9;
      const message = encoder.encode(state);
      expect(message.length).toBeLessThan(70);
      expect(decoder.decode(message).samples).toBe(samples);
      expect([samples[70_000], ends.copy.bytes[5]]).toEqual([state.samples[5], state.bytes[5]]);
    }
  });

  test("an array with a class, a hole or a name is still edited by splices", () => {
    class Row extends Array {}
    const row = Object.assign(Row.from(range(5000)), { title: "t" });
    const { send } = link(row, { classes: { Row } });
    row.unshift(-1);
    delete row[9];
    row.splice(100, 1);
    expect(send()).toBeLessThan(45);
  });

  test.each([
    ["an id", entity],
    ["no id", nameless],
  ])("a deep copy of a list that was also shifted and reordered, of items with %s", (_, make) => {
    const all = list(1000, make);
    const ends = link(all);
    const held = ends.copy[500];
    const copy = structuredClone([make(-1), ...all.slice(400), ...all.slice(30, 400)]);
    expect(ends.send(copy)).toBeLessThan(150);
    expect(ends.copy[101]).toBe(held);
  });
});

describe("identity", () => {
  test("an object that moves is not sent again", () => {
    const big = { text: "x".repeat(1000) };
    const state = { here: [big], there: new Map() };
    const { copy, send } = link(state);
    const [held] = copy.here;
    state.there.set("k", { wrapped: state.here.pop() });
    expect(send()).toBeLessThan(60);
    expect(copy.there.get("k").wrapped).toBe(held);
  });

  test("a long string that moves within its array is not sent again", () => {
    const lines = range(30).map((i) => `${i}`.repeat(500));
    const { send } = link(lines);
    lines.push(lines.shift());
    expect(send()).toBeLessThan(40);
  });

  test("an immutable update edits its path in place", () => {
    const state = { users: { ann: { bio: "x".repeat(1000), scores: range(1000) } }, other: {} };
    const ends = link(state);
    const [root, { scores }] = [ends.copy, ends.copy.users.ann];
    const { ann } = state.users;
    expect(ends.send({ ...state, users: { ann: { ...ann, scores: [...ann.scores, 1] } } })).toBeLessThan(30);
    expect(ends.copy).toBe(root);
    expect(root.users.ann.scores).toBe(scores);
  });

  test.each([1, 20])("copies without an id follow their index, though values recur: every %i", (every) => {
    const all = range(200).map((i) => (every === 1 ? { x: i, y: i } : { x: i }));
    const ends = link(all);
    const held = [...ends.copy];
    ends.send(all.map((item, i) => (i % every === 0 ? { ...item, x: item.x + every } : item)));
    expect(ends.copy.every((item, i) => item === held[i])).toBe(true);
  });

  test("a copy does not take the place of an object that is still reachable", () => {
    const state = { current: { n: 1 }, history: [] };
    const { copy, send } = link(state);
    const held = copy.current;
    state.history.push(state.current);
    state.current = { n: 2 };
    send();
    expect([copy.history[0] === held, held]).toEqual([true, { n: 1 }]);
  });

  test.each([
    ["with another id, in its place", entity, (all) => all.splice(3, 1, entity(99))],
    ["at the other end of a queue", nameless, (all) => all.push(nameless(99)) && all.shift()],
  ])("a removed item does not turn into a new one %s", (_, make, edit) => {
    const all = list(10, make);
    const { copy, send } = link(all);
    const [held, before] = [[...copy], structuredClone(copy)];
    edit(all);
    send();
    expect(held).toEqual(before);
  });

  test("ids count in a list where some items have none, or share one", () => {
    const rows = [{ id: 1, n: 1 }, { id: 2, n: 2 }, { id: 3, n: 3 }, { title: "t" }, { id: 0 }, { id: 0 }];
    const { copy, send } = link(rows);
    const held = [...copy];
    send([{ id: 2, n: 1 }, { id: 1, n: 2 }, { id: 4, n: 3 }, { title: "t" }]);
    expect(copy.map((row) => held.indexOf(row))).toEqual([1, 0, -1, 3]);
  });

  test("an object whose class or size changes is replaced wherever it is held", () => {
    class Cat {}
    class Dog {}
    const pet = new Cat();
    const buffer = new ArrayBuffer(4, { maxByteLength: 16 });
    const state = { a: [pet], b: { pet }, view: new Uint8Array(buffer), deep: [[new DataView(buffer, 0, 2)]] };
    const { copy, send } = link(state, { classes: { Cat, Dog } });
    Object.setPrototypeOf(pet, Dog.prototype);
    buffer.resize(8);
    send();
    expect([copy.a[0] instanceof Dog, copy.a[0] === copy.b.pet, copy.view.length]).toEqual([true, true, 8]);
  });

  test("depth is unlimited", () => {
    const [encoder, decoder] = [new ChangeEncoder(), new ChangeDecoder({ maxDepth: 33 })];
    const build = (leaf) => nest(100_000, (inner) => ({ next: inner === 1 ? leaf : inner }));
    let node = decoder.decode(encoder.encode(build("old")));
    const message = encoder.encode(build("new"));
    decoder.decode(message);
    while (typeof node === "object") node = node.next;
    expect([node, message.length < 30, decoder.decode(encoder.encode(null))]).toEqual(["new", true, null]);
  });
});

describe("messages out of order", () => {
  test("lost, repeated, late and foreign ones are refused with the reason, and change nothing", () => {
    const state = { n: 0 };
    const [encoder, other, decoder] = [new ChangeEncoder(), new ChangeEncoder(), new ChangeDecoder()];
    const first = encoder.encode(state);
    const early = encoder.snapshot();
    const [one, idle, two] = [1, 1, 2].map((n) => encoder.encode(Object.assign(state, { n })));
    const refuses = (message, words) =>
      expect(thrownBy(() => decoder.decode(message))).toMatchObject({
        name: "DecodeError",
        code: "OUT_OF_SYNC",
        message: expect.stringContaining(words),
      });
    refuses(one, "no state yet");
    const copy = decoder.decode(first);
    refuses(first, "repeated");
    refuses(two, "2 earlier messages are missing");
    refuses(other.encode({ n: 0 }), "another encoder");
    refuses(other.encode({ n: 1 }), "another encoder");
    expect(copy).toEqual({ n: 0 });
    decoder.decode(one);
    refuses(one, "repeated");
    refuses(early, "late");
    refuses(two, "1 earlier message is missing");
    decoder.decode(idle);
    refuses(idle, "repeated");
    expect(decoder.decode(two)).toEqual({ n: 2 });
  });

  test("encoders differ although Math.random is seeded, and on a host without crypto", () => {
    onTestFinished(() => {
      vi.unstubAllGlobals();
      vi.restoreAllMocks();
    });
    const foreignChange = () => {
      const [own, other] = [link({ n: 1 }), link({ n: 1 })];
      return thrownBy(() => own.decoder.decode(other.encoder.encode({ n: 2 }))).code;
    };
    const random = vi.spyOn(Math, "random").mockReturnValue(0.5);
    expect(foreignChange()).toBe("OUT_OF_SYNC");
    random.mockRestore();
    vi.stubGlobal("crypto", undefined);
    expect(foreignChange()).toBe("OUT_OF_SYNC");
  });

  test("the error for other input says what it is", () => {
    const { encoder, decoder } = link({ x: 0.5 });
    const [message, idle] = [encoder.encode({ x: 0.25 }), encoder.encode({ x: 0.25 })];
    const altered = (at, byte) => message.map((old, i) => (i === at ? byte : old));
    const inputs = [
      encode({}),
      encodeGraph({}),
      altered(3, 2),
      altered(message.length - 7, 1),
      concat([message, idle]),
    ];
    expect(inputs.map((input) => thrownBy(() => decoder.decode(input)).code)).toEqual([
      ...["WRONG_KIND", "WRONG_KIND", "UNKNOWN_VERSION", "CORRUPT", "TRAILING_BYTES"],
    ]);
    expect(thrownBy(() => decodeGraph(message)).message).toContain("ChangeDecoder");
    decoder.decode(message);
    expect(thrownBy(() => decoder.decode(concat([idle, idle]))).code).toBe("TRAILING_BYTES");
    expect(decoder.decode(idle)).toEqual({ x: 0.25 });
  });
});

describe("snapshots", () => {
  test("hold the state as of the last encode", () => {
    const state = { list: [1], bytes: Uint8Array.of(1), at: new Date(1) };
    const { encoder, send } = link(state);
    const before = structuredClone(state);
    state.list.push(2);
    state.bytes[0] = state.at.setTime(2);
    const late = new ChangeDecoder();
    assertSameGraph(late.decode(encoder.snapshot()), before);
    send();
    expect(thrownBy(() => new ChangeEncoder().snapshot())).toMatchObject({
      name: "EncodeError",
      code: "INVALID_ARGUMENT",
    });
  });

  test("from another encoder give a reader new objects", () => {
    const { decoder, copy } = link({ n: 1 });
    const { encoder } = link({ n: 2 });
    expect([decoder.decode(encoder.snapshot()), copy]).toEqual([{ n: 2 }, { n: 1 }]);
    expect(decoder.decode(encoder.encode({ n: 3 }))).toEqual({ n: 3 });
  });

  test.each([
    ["froze an object", (copy) => Object.freeze(copy.b)],
    ["shortened an array", (copy) => copy.list.pop()],
    ["detached a buffer", ({ bytes: { buffer } }) => structuredClone(buffer, { transfer: [buffer] })],
  ])("mend a reader whose user %s", (_, meddle) => {
    const state = { a: 1, b: { n: 1 }, list: [1], bytes: Uint8Array.of(1) };
    const { encoder, decoder, copy } = link(state);
    meddle(copy);
    state.a = state.b.n = state.list[0] = state.bytes[0] = 2;
    expect([thrownBy(() => decoder.decode(encoder.encode(state))).code, copy.a]).toEqual(["INVALID_ARGUMENT", 1]);
    expect(decoder.decode(encoder.snapshot())).toBe(copy);
    assertSameGraph(copy, state);
  });
});

describe("the user's code", () => {
  test.each([
    ["a function", "UNSUPPORTED_TYPE", () => ({ value: () => {} })],
    ["a WeakMap", "UNSUPPORTED_TYPE", () => ({ value: new WeakMap() })],
    ["a getter that throws", "EXTENSION", () => ({ get: () => JSON.parse("") })],
    ["a getter that calls encode", "EXTENSION", (encoder) => ({ get: () => encoder.encode(1) })],
  ])("after %s the encoder goes on, with nothing lost", (_, code, descriptorFor) => {
    const state = { n: 1, gone: { x: 1 }, deep: new Map([["k", [{}]]]) };
    const { encoder, send } = link(state);
    const [holder] = state.deep.get("k");
    Object.assign(state, { n: 2, gone: null, added: { y: 1 } });
    Object.defineProperty(holder, "bad", { ...descriptorFor(encoder), enumerable: true, configurable: true });
    expect(thrownBy(() => encoder.encode(state))).toMatchObject({
      name: "EncodeError",
      code,
      path: ["deep", "k", 0, "bad"],
    });
    expect(new ChangeDecoder().decode(encoder.snapshot()).n).toBe(1);
    delete holder.bad;
    send();
  });

  test("the path of a failure leads through getters, keys and views", () => {
    const pathOf = (state) => thrownBy(() => new ChangeEncoder().encode(state)).path;
    const made = {
      get inner() {
        return [new Map([[{ bad() {} }, 1]])];
      },
    };
    expect(pathOf({ made })).toEqual(["made", "inner", 0, 0, "bad"]);
    const shared = new Int32Array(new SharedArrayBuffer(4));
    expect(pathOf(Object.assign([], { 99: shared }))).toEqual([99, "buffer"]);
  });

  test("a getter runs once for each encode, and may make objects or take a snapshot", () => {
    const [encoder, decoder] = [new ChangeEncoder(), new ChangeDecoder()];
    let calls = 0;
    const state = {
      get made() {
        if (calls > 0) encoder.snapshot();
        return { calls: ++calls };
      },
    };
    for (const count of [1, 2, 3]) expect(decoder.decode(encoder.encode(state))).toEqual({ made: { calls: count } });
  });

  test("the reader runs no setter or method of a registered class", () => {
    let calls = 0;
    class Counted extends Map {
      set() {
        calls++;
      }
      set label(_) {
        calls++;
      }
    }
    class Row extends Array {
      static get [Symbol.species]() {
        calls++;
        return Array;
      }
    }
    const state = [new Counted(), new Row()];
    const { send } = link(state, { classes: { Counted, Row } });
    Map.prototype.set.call(state[0], 1, 2);
    Object.defineProperty(state[0], "label", { value: 1, enumerable: true });
    state[1].push(1);
    send();
    expect(calls).toBe(0);
  });
});
