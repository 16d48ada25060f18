import fc from "fast-check";
import { ChangeDecoder, ChangeEncoder, decodeGraph, encodeGraph } from "snugpack/graph";
import { expect, test } from "vitest";
import { assertSameGraph } from "../support/graphs.js";
import { hex } from "../support/helpers.js";
import { link } from "./changes/link.js";

const SIZE = 64;
const CLASSES = [Uint8Array, DataView, Int16Array, Uint32Array, BigUint64Array];

/** `[class, first element, elements]` makes a view, and null stands for the buffer itself. */
const parts = fc.option(fc.tuple(fc.constantFrom(...CLASSES), fc.nat(SIZE), fc.nat(12)), { freq: 15 });

function partOf(buffer, part) {
  if (!part) return buffer;
  const [Class, first, count] = part;
  const size = Class.BYTES_PER_ELEMENT ?? 1;
  const start = (first * size) % SIZE;
  return new Class(buffer, start, Math.min(count, (SIZE - start) / size));
}

/** Each byte tells its place, and none is 0. */
const newBuffer = () => Uint8Array.from({ length: SIZE }, (_, i) => i + 1).buffer;

function expectOnlyShownBytes(copy, state) {
  const shown = state.flatMap((each) => [...new Uint8Array(each.buffer ?? each, each.byteOffset, each.byteLength)]);
  const buffers = [...new Set(copy.map((each) => each.buffer ?? each))];
  const stored = buffers.flatMap((buffer) => [...new Uint8Array(buffer)]).filter((byte) => byte !== 0);
  expect(stored.sort()).toEqual([...new Set(shown)].sort());
}

test("a graph holds each byte that a view shows once, and no other", () => {
  fc.assert(
    fc.property(fc.array(parts, { maxLength: 6 }), (list) => {
      const buffer = newBuffer();
      const state = list.map((part) => partOf(buffer, part));
      const copy = decodeGraph(encodeGraph(state));
      assertSameGraph(copy, state);
      expectOnlyShownBytes(copy, state);
      expect(hex(encodeGraph(copy))).toBe(hex(encodeGraph(state)));
    }),
    { numRuns: 500 },
  );
});

test("so do changes and snapshots, as views come, go and move", () => {
  const steps = fc.array(fc.tuple(fc.nat(4), fc.nat(2), fc.array(parts, { maxLength: 2 })), {
    size: "medium",
    maxLength: 12,
  });
  fc.assert(
    fc.property(steps, (list) => {
      const [buffer, state] = [newBuffer(), []];
      const [encoder, decoder] = [new ChangeEncoder(), new ChangeDecoder()];
      for (const [at, remove, added] of list) {
        state.splice(at, remove, ...added.map((part) => partOf(buffer, part)));
        new Uint8Array(buffer).reverse();
        for (const copy of [decoder.decode(encoder.encode(state)), new ChangeDecoder().decode(encoder.snapshot())]) {
          assertSameGraph(copy, state);
          expectOnlyShownBytes(copy, state);
        }
        expect(encoder.encode(state).length).toBeLessThan(10);
        decoder.decode(encoder.snapshot());
      }
    }),
    { numRuns: 300 },
  );
});

test("two floats in Node's pool bring none of it along", () => {
  const [secret, own] = [Buffer.from("hunter2!"), Buffer.from("12345678")];
  expect(own.buffer).toBe(secret.buffer);
  const floats = new Float32Array(own.buffer, own.byteOffset, 2);
  for (const message of [encodeGraph(floats), new ChangeEncoder().encode(floats)]) {
    expect(Buffer.from(message).includes(secret)).toBe(false);
    expect(message.length).toBeLessThan(70);
  }
});

test("a Buffer shares with the views that overlap it, and ends at a length of its own", () => {
  const buffer = Buffer.from("abcdefgh");
  const [whole, part] = decodeGraph(encodeGraph([buffer, buffer.subarray(2, 3)]));
  part[0] = 0;
  expect([whole[2], whole.buffer.byteLength]).toEqual([0, 8]);
  const reused = Object.defineProperty(Buffer.alloc(100, 7), "length", { value: 2 });
  expect(decodeGraph(encodeGraph(reused)).buffer.byteLength).toBe(2);
});

test("a reader's view stays the same object while others come and go beside it or within it", () => {
  const all = new Float64Array(1000);
  const state = { held: all.subarray(100, 200) };
  const ends = link(state);
  const { held } = ends.copy;
  for (const other of [all.subarray(200, 202), all.subarray(150, 152), all.subarray(0, 2), undefined]) {
    state.other = other;
    all[100]++;
    expect(ends.send()).toBeLessThan(120);
    expect([ends.copy.held === held, held[0], ends.decoder.changed.has(held.buffer)]).toEqual([true, all[100], true]);
  }
  all[500] = 1;
  expect(ends.send()).toBeLessThan(10);
});

test("a buffer of a registered class comes back behind a view of all of it", () => {
  class Frame extends ArrayBuffer {}
  const options = { classes: { Frame } };
  const view = new Uint8Array(new Frame(2));
  expect(decodeGraph(encodeGraph(view, options), options).buffer).toBeInstanceOf(Frame);
  expect(link(view, options).copy.buffer).toBeInstanceOf(Frame);
});
