// Which of the reader's objects a copy at the writer's side takes over, and which objects a message reports as changed.

import assert from "node:assert";
import { ChangeDecoder, ChangeEncoder } from "snugpack/graph";
import { describe, expect, test } from "vitest";
import { seeded } from "../../../bench/lib/random.js";
import { assertSameGraph, objectsOf } from "../../support/graphs.js";
import { range, thrownBy } from "../../support/helpers.js";
import { link } from "./link.js";
import { classes, Model } from "./model.js";

const firstSeed = Number(process.env.SEED ?? 0);
const player = (id) => ({ id, score: 0, at: { x: id } });

describe("ids", () => {
  test.each([
    ["a property", (one) => one],
    ["a Map", (one) => new Map([["key", one]])],
    ["a Set", (one) => new Set([one])],
    ["a sparse array", (one) => Object.assign([], { 999: one })],
  ])("selecting another player through %s leaves each player's object alone", (_, hold) => {
    const [ann, bob] = [player(1), player(2)];
    const { copy, send } = link({ selected: hold(ann), game: { players: [ann, bob] } });
    const held = [...copy.game.players];
    const players = structuredClone([ann, bob]);
    send({ selected: hold(players[1]), game: { players } });
    expect(copy.game.players.map((each) => held.indexOf(each))).toEqual([0, 1]);
  });

  test("a root with another id is a new object, and what it holds is not sent again", () => {
    const state = { id: 1, players: range(100).map(player) };
    const ends = link(state);
    const old = ends.copy;
    expect(ends.send({ ...structuredClone(state), id: 2 })).toBeLessThan(50);
    expect([old.id, ends.copy.players === old.players]).toEqual([1, true]);
  });

  test("an object without an id may get a new one, but not that of another object", () => {
    const { copy, send } = link({ draft: {}, selected: {}, players: [player(1)] });
    const { draft, selected, players } = copy;
    const [ann] = players;
    const next = player(1);
    send({ draft: { id: 2 }, selected: next, players: [next] });
    expect([copy.draft === draft, copy.selected === ann, selected]).toEqual([true, true, {}]);
  });

  test("an object does not lose its id", () => {
    const { copy, send } = link({ selected: player(1) });
    const { selected } = copy;
    send({ selected: { score: 0 } });
    expect(selected).toEqual(player(1));
  });
});

/** Players that are in a list, and may also be selected, in a Map, a Set or a dictionary, or another's target. */
class Game {
  constructor(seed) {
    this.random = seeded(seed);
    this.nextId = 0;
    const players = this.random.list(6, () => player(this.nextId++));
    this.root = { selected: {}, byRole: new Map(), online: new Set(), seats: {}, world: { players } };
  }

  step() {
    const { int, pick } = this.random;
    if (int(0, 2) > 0) this.root = this.copyOf(this.root, pick([0.3, 0.7, 1]), new Map());
    const { root } = this;
    const { players } = root.world;
    const any = () => pick(players);
    const edits = [
      () => any().score++,
      () => any().at.x++,
      () => Object.assign(any(), { target: any() }),
      () => Object.assign(root, { selected: pick([any(), any(), null, {}, player(this.nextId++)]) }),
      () => root.byRole.set(int(0, 2), any()),
      () => root.online.delete(any()) || root.online.add(any()),
      () => Object.assign(root.seats, { [pick(["left", "right"])]: any() }),
      () => players.splice(int(0, players.length), 0, player(this.nextId++)),
      () => players.length > 2 && players.splice(int(0, players.length - 1), 1),
      () => players.reverse(),
    ];
    for (let left = int(0, 4); left > 0; left--) pick(edits)();
    return root;
  }

  /** Copies about `share` of the objects. All that held an original hold its copy. */
  copyOf(value, share, copies) {
    if (Object(value) !== value || copies.has(value)) return copies.get(value) ?? value;
    const copy = this.random.next() < share ? new value.constructor() : value;
    copies.set(value, copy);
    const entries = value instanceof Map || value instanceof Set ? [...value.entries()] : Object.entries(value);
    copy.clear?.();
    for (const [key, child] of entries) {
      const item = this.copyOf(child, share, copies);
      if (copy instanceof Map) copy.set(key, item);
      else if (copy instanceof Set) copy.add(item);
      else copy[key] = item;
    }
    return copy;
  }
}

test("under random mutable and immutable updates, a player keeps its object and no object takes another's id", () => {
  for (let seed = firstSeed; seed < firstSeed + 40; seed++) {
    const [game, encoder, decoder] = [new Game(seed), new ChangeEncoder(), new ChangeDecoder()];
    const idOf = new Map();
    let [listed, oldObjects, oldIds] = [new Map(), new Set(), new Set()];
    for (let tick = 0; tick < 40; tick++) {
      const where = `seed ${seed}, tick ${tick}`;
      const root = game.step();
      const message = encoder.encode(root);
      const copy = decoder.decode(tick % 7 === 6 ? encoder.snapshot() : message);
      assertSameGraph(copy, root);
      const players = objectsOf(copy).filter((object) => "id" in object);
      for (const each of players.filter((object) => !idOf.has(object))) {
        assert(!(oldObjects.has(each) && oldIds.has(each.id)), `an object took another's id: ${where}`);
        idOf.set(each, each.id);
      }
      for (const [object, id] of idOf) assert.strictEqual(object.id, id, where);
      for (const each of copy.world.players) assert((listed.get(each.id) ?? each) === each, `a new object: ${where}`);
      listed = new Map(copy.world.players.map((each) => [each.id, each]));
      oldObjects = new Set(objectsOf(copy));
      oldIds = new Set(players.map(({ id }) => id));
    }
  }
});

describe("changed", () => {
  test("has the objects that were edited, and not those that were created", () => {
    const state = { a: { n: 1 }, b: { n: 1 }, list: [], samples: Uint8Array.of(1) };
    const { decoder, copy, send } = link(state);
    expect(decoder.changed.size).toBe(0);
    state.a = { n: 2 };
    state.list.push({});
    state.samples[0] = 2;
    send();
    const { changed } = decoder;
    expect([changed.size, ...[copy.a, copy.list, copy.samples.buffer].map((each) => changed.has(each))]).toEqual([
      ...[3, true, true, true],
    ]);
    thrownBy(() => decoder.decode(Uint8Array.of(1)));
    expect(decoder.changed).toBe(changed);
    send();
    expect([decoder.changed.size, changed.size]).toEqual([0, 3]);
  });

  /** One level of an object, by which two states of it can be told apart. */
  function shallowState(object) {
    if (object instanceof ArrayBuffer) return [...new Uint8Array(object)];
    const entries = Object.entries(object).filter(([key]) => !ArrayBuffer.isView(object) || !/^\d/.test(key));
    const contents = object instanceof Map || object instanceof Set ? [...object.entries()].flat() : [];
    const size = object instanceof Date ? Date.prototype.getTime.call(object) : Array.isArray(object) && object.length;
    return [size, contents.length, ...contents, ...entries.flat()];
  }

  test.each(["changes", "snapshots"])("is exactly the objects that differ afterwards, for random %s", (kind) => {
    for (let seed = firstSeed; seed < firstSeed + 15; seed++) {
      const [model, encoder, decoder] = [
        new Model(seed),
        new ChangeEncoder({ classes }),
        new ChangeDecoder({ classes }),
      ];
      let copy = decoder.decode(encoder.encode(model.root));
      for (let tick = 0; tick < 40; tick++) {
        const before = objectsOf(copy).map((object) => [object, shallowState(object)]);
        const message = encoder.encode(model.step());
        copy = decoder.decode(kind === "changes" ? message : encoder.snapshot());
        const differing = before.filter(([object, old]) => {
          const now = shallowState(object);
          return now.length !== old.length || now.some((part, i) => !Object.is(part, old[i]));
        });
        const { changed } = decoder;
        const isExact = changed.size === differing.length && differing.every(([object]) => changed.has(object));
        assert(isExact, `seed ${seed}, tick ${tick}`);
      }
    }
  });
});
