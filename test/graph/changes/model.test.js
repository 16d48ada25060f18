import assert from "node:assert";
import * as peer from "@msgpack/msgpack";
import fc from "fast-check";
import { DecodeError } from "snugpack";
import { ChangeDecoder, ChangeEncoder, decodeGraph } from "snugpack/graph";
import { expect, test } from "vitest";
import { seeded } from "../../../bench/lib/random.js";
import { assertSameGraph, graphs, objectsOf } from "../../support/graphs.js";
import { range, thrownBy } from "../../support/helpers.js";
import { classes, Model } from "./model.js";
import { ReferenceReader } from "./reference-reader.js";

const firstSeed = Number(process.env.SEED ?? 0);

/** Every object that the writer has had all along is the same object at the reader as when it was last looked at. */
function assertIdentities(pairs, earlier, survivors) {
  for (const object of survivors) assert(pairs.get(object) === earlier.get(object), "an object lost its identity");
}

/**
 * For each view in a state, how much of its buffer is sent. All of the model's views start at one byte. A view is a new
 * object when this changes.
 */
function extentsOf(objects) {
  const views = objects.filter(ArrayBuffer.isView);
  const longest = (buffer) => Math.max(...views.map((view) => (view.buffer === buffer ? view.byteLength : 0)));
  return new Map(views.map((view) => [view, objects.includes(view.buffer) ? "all" : longest(view.buffer)]));
}

test.each(range(8))("after random edits every reader equals the writer, and keeps its objects: batch %i", (batch) => {
  for (let seed = firstSeed + batch * 12, end = seed + 12; seed < end; seed++) {
    const model = new Model(seed);
    const encoder = new ChangeEncoder({ classes });
    const follow = () => ({ decoder: new ChangeDecoder({ classes }), pairs: new Map(), survivors: [] });
    const [steady, lagging] = [follow(), follow()];
    let extents = new Map();
    for (let tick = 0; tick < 80; tick++) {
      const root = model.step();
      const objects = objectsOf(root, { throughViews: false });
      const message = encoder.encode(root);
      const deliver = (reader, bytes) => {
        const pairs = assertSameGraph(reader.decoder.decode(bytes), root);
        assertIdentities(pairs, reader.pairs, reader.survivors);
        Object.assign(reader, { pairs, survivors: objects });
      };
      const earlier = extents;
      extents = extentsOf(objects);
      const present = new Set(objects.filter((each) => extents.get(each) === earlier.get(each)));
      for (const reader of [steady, lagging]) reader.survivors = reader.survivors.filter((each) => present.has(each));
      try {
        peer.decode(message, { mapKeyConverter: String });
        deliver(steady, message);
        if (tick % 10 === 3) deliver(lagging, encoder.snapshot());
        else if (tick % 10 > 3 && tick % 10 < 7) deliver(lagging, message);
        else if (tick % 10 === 9) expect(thrownBy(() => lagging.decoder.decode(message)).code).toBe("OUT_OF_SYNC");
      } catch (error) {
        error.message += ` (seed ${seed}, tick ${tick})`;
        throw error;
      }
    }
  }
});

test("a reader written from the description of the format follows the same messages", () => {
  for (let seed = firstSeed; seed < firstSeed + 25; seed++) {
    const [model, encoder, reader] = [new Model(seed), new ChangeEncoder({ classes }), new ReferenceReader()];
    for (let tick = 0; tick < 60; tick++) {
      const root = model.step();
      reader.read(encoder.encode(root));
      if (tick % 10 === 5) reader.read(encoder.snapshot());
      const copy = decodeGraph(reader.toGraph(), { classes });
      assertSameGraph(copy, root);
      assert.strictEqual(reader.objects.size, objectsOf(copy).length, "an object was not dropped");
    }
  }
});

test("a reader's account of its state is exact, so it never drifts towards the limit", () => {
  for (let seed = firstSeed; seed < firstSeed + 20; seed++) {
    const model = new Model(seed);
    const encoder = new ChangeEncoder({ classes });
    const decoder = new ChangeDecoder({ classes, maxByteSize: 100_000 });
    for (let tick = 0; tick < 100; tick++) decoder.decode(encoder.encode(model.step()));
    // An item counts 1, and each character 1.
    const halves = ["x".repeat(49_999)];
    decoder.decode(encoder.encode(halves));
    halves.push("y".repeat(49_999));
    decoder.decode(encoder.encode(halves));
    halves.push(0);
    expect(thrownBy(() => decoder.decode(encoder.encode(halves))).code).toBe("LIMIT");
  }
});

test("any graph turns into any other", () => {
  fc.assert(
    fc.property(fc.array(graphs, { minLength: 2, maxLength: 4 }), (states) => {
      const [encoder, decoder] = [new ChangeEncoder(), new ChangeDecoder({ protoAction: "keep" })];
      for (const state of states) assertSameGraph(decoder.decode(encoder.encode(state)), state);
    }),
    { numRuns: 200 },
  );
});

test("edits to long lists of few or many values", () => {
  const { int, list, pick } = seeded(firstSeed);
  for (let round = 0; round < 150; round++) {
    const [spread, period] = [pick([0, 1, 5, 1e6]), pick([0, 0, 3, 50])];
    const items = list(int(0, 1500), (i) => (period ? i % period : int(0, spread)));
    const [encoder, decoder] = [new ChangeEncoder(), new ChangeDecoder()];
    for (let tick = 0; tick < 4; tick++) {
      assert.deepStrictEqual(decoder.decode(encoder.encode(items)), items);
      for (let edits = int(1, 30); edits > 0; edits--) {
        const cut = items.splice(int(0, items.length), int(0, pick([1, 10, 200])));
        items.splice(
          int(0, items.length),
          0,
          ...pick([cut, [], [...cut, ...cut], list(int(0, 40), () => int(0, spread))]),
        );
      }
    }
  }
});

test("every flipped bit and every cut is refused, and leaves the reader as it was", () => {
  const model = new Model(firstSeed + 1);
  const [encoder, decoder] = [new ChangeEncoder({ classes }), new ChangeDecoder({ classes })];
  const witness = new ChangeDecoder({ classes });
  const first = encoder.encode(model.root);
  let [state, expected] = [decoder.decode(first), witness.decode(first)];
  for (let tick = 0; tick < 12; tick++) {
    const message = encoder.encode(model.step(tick % 4));
    for (let at = 0; at < Math.min(message.length, 60); at++) {
      expect(thrownBy(() => decoder.decode(message.subarray(0, at))).code).toBe("TRUNCATED");
      for (let bit = 0; bit < 8; bit++) {
        const damaged = message.slice();
        damaged[at] ^= 1 << bit;
        assert(thrownBy(() => decoder.decode(damaged)) instanceof DecodeError);
      }
    }
    assertSameGraph(state, expected);
    [state, expected] = [decoder.decode(message), witness.decode(message)];
    assertSameGraph(state, model.root);
  }
});
