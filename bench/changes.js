// The size and time of a tick of changes, beside JSON Patch, Colyseus and the whole state: node bench/changes.js FOLDER

import assert from "node:assert";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Decoder, Encoder, schema, t } from "@colyseus/schema";
import jsonPatch from "fast-json-patch";
import { decode, encode } from "snugpack";
import { ChangeDecoder, ChangeEncoder } from "snugpack/graph";
import { seeded } from "./lib/random.js";
import { corpusValues, median, printMachine, printTable } from "./lib/report.js";

const SHARE_MOVING = 0.05;
const ROUNDS = 7;

/** Each follows one state. `send` gives a message, and `apply` the reader's state after it. */
const CONTENDERS = {
  snugpack(state) {
    const [encoder, decoder] = [new ChangeEncoder(), new ChangeDecoder()];
    decoder.decode(encoder.encode(state));
    return { send: (next) => encoder.encode(next), apply: (bytes) => decoder.decode(bytes) };
  },
  // Only `compare` is timed. Keeping its old copy up to date and making the JSON are left out.
  "fast-json-patch"(state, { immutable }) {
    let old = immutable ? state : structuredClone(state);
    const copy = structuredClone(state);
    return {
      send: (next) => jsonPatch.compare(old, next),
      finish(patch, next) {
        const text = JSON.stringify(patch);
        old = immutable ? next : jsonPatch.applyPatch(old, JSON.parse(text)).newDocument;
        return Buffer.from(text);
      },
      apply: (bytes) => jsonPatch.applyPatch(copy, JSON.parse(bytes)).newDocument,
    };
  },
  "whole state": () => ({ send: (next) => encode(next), apply: (bytes) => decode(bytes) }),
};

const Entity = schema({
  id: t.uint32(),
  name: t.string(),
  x: t.float64(),
  y: t.float64(),
  health: t.uint8(),
  alive: t.boolean(),
});
const World = schema({ entities: t.array(Entity) });

function colyseus(state) {
  const [encoder, decoder] = [new Encoder(state), new Decoder(new World())];
  decoder.decode(encoder.encodeAll());
  encoder.discardChanges();
  return {
    send() {
      const bytes = encoder.encode().slice();
      encoder.discardChanges();
      return bytes;
    },
    apply(bytes) {
      decoder.decode(bytes);
      return decoder.state;
    },
  };
}

/** A workload gives a state, and a `step` that changes it and returns its root. */
function entities(count, moving, { immutable = false, tracked = false }) {
  const { int, list, next, word } = seeded(1);
  const all = list(count, (id) => ({ id, name: word(), x: next() * 1e3, y: next() * 1e3, health: 100, alive: true }));
  let state = { entities: all };
  if (tracked) {
    state = new World();
    for (const entity of all) state.entities.push(new Entity().assign(entity));
  }
  const step = () => {
    if (immutable) state = { entities: [...state.entities] };
    for (let i = 0; i < moving; i++) {
      const index = (i * count) / moving + int(0, count / moving - 1);
      if (immutable) state.entities[index] = { ...state.entities[index] };
      state.entities[index].x += next();
      state.entities[index].y += next();
    }
    return state;
  };
  return { state, step };
}

function timeline(source) {
  const { int, pick, words } = seeded(2);
  const state = JSON.parse(JSON.stringify(source));
  const { statuses } = state;
  const step = () => {
    for (let i = 0; i < 5; i++) pick(statuses).retweet_count++;
    pick(statuses).user.followers_count++;
    pick(statuses).text = words(5, 15);
    const { hashtags } = pick(statuses).entities;
    if (hashtags.length > 2) hashtags.shift();
    else hashtags.push({ text: words(1, 1), indices: [int(0, 60), int(61, 120)] });
    return state;
  };
  return { state, step };
}

/** Runs the contenders in alternating rounds. The time of a tick includes the edits, which tracking makes slower. */
function measure(label, ticks, makeWorkload, options = {}) {
  const contenders = { ...CONTENDERS, ...(options.colyseus && { "@colyseus/schema": colyseus }) };
  const runs = Object.entries(contenders).map(([name, start]) => {
    const { state, step } = makeWorkload({ ...options, tracked: start === colyseus });
    return { name, step, link: start(state, options), sizes: [], sends: [], applies: [] };
  });
  for (let round = -2; round < ROUNDS; round++) {
    for (const run of runs) {
      for (let tick = 0; tick < ticks; tick++) {
        const start = performance.now();
        run.state = run.step();
        const result = run.link.send(run.state);
        const sent = performance.now();
        const bytes = run.link.finish?.(result, run.state) ?? result;
        const received = performance.now();
        run.copy = run.link.apply(bytes);
        if (round < 0) continue;
        run.applies.push(performance.now() - received);
        run.sends.push(sent - start);
        run.sizes.push(bytes.length);
      }
    }
  }
  for (const { name, copy, state } of runs) assert(JSON.stringify(copy) === JSON.stringify(state), `${label}: ${name}`);
  const figures = runs.map(({ name, sizes, sends, applies }) => ({
    name,
    size: sizes.reduce((sum, size) => sum + size) / sizes.length,
    send: median(sends) * 1000,
    apply: median(applies) * 1000,
  }));
  printTable(
    [label, "bytes", "% of JSON Patch", "tick, µs", "apply, µs"],
    figures.map(({ name, size, send, apply }) => [
      name,
      ...[size, (size / figures[1].size) * 100, send, apply].map((figure) => figure.toFixed(0)),
    ]),
  );
  return figures[0];
}

/** The same change to states of different sizes. */
function applyTime(count, moving) {
  const { state, step } = entities(count, moving, {});
  const { send, apply } = CONTENDERS.snugpack(state);
  const messages = Array.from({ length: 60 }, () => send(step()));
  const times = messages.map((bytes) => {
    const start = performance.now();
    apply(bytes);
    return performance.now() - start;
  });
  return (median(times) * 1000).toFixed(0);
}

function printChurn() {
  const [encoder, decoder] = [new ChangeEncoder(), new ChangeDecoder()];
  const state = { ring: [] };
  const heaps = [];
  for (let tick = 1; tick <= 1e6; tick++) {
    const entity = { id: tick };
    entity.self = entity;
    if (state.ring.push(entity) > 3) state.ring.shift();
    decoder.decode(encoder.encode(state));
    if (tick !== 1e5 && tick !== 1e6) continue;
    globalThis.gc();
    heaps.push([tick.toLocaleString("en"), (process.memoryUsage().heapUsed / 1e6).toFixed(2)]);
  }
  printTable(["ticks, each adding and dropping a cycle", "heap of both sides, MB"], heaps);
}

setFlagsFromString("--expose-gc");
globalThis.gc = runInNewContext("gc");
Encoder.BUFFER_SIZE = 4 << 20;
const twitter = corpusValues().find(({ name }) => name === "twitter").value;

printMachine();
const perEntity = [1000, 10_000].map((count) => {
  const moving = count * SHARE_MOVING;
  const workload = (options) => entities(count, moving, options);
  const label = `${count.toLocaleString("en")} entities`;
  const { size } = measure(label, 50_000 / count + 5, workload, { colyseus: true });
  measure(`${label}, immutable`, 50_000 / count + 5, workload, { immutable: true });
  return [`bytes for each entity that moved, of ${count.toLocaleString("en")}`, (size / moving).toFixed(1)];
});
measure("edits to twitter.json", 20, () => timeline(twitter));
const idle = CONTENDERS.snugpack(twitter).send(twitter);
printTable(["snugpack", "bytes"], [...perEntity, ["bytes when nothing changed", idle.length]]);
printTable(
  ["µs to apply", "50 moved", "500 moved"],
  [1000, 10_000, 50_000].map((count) => [
    `${count.toLocaleString("en")} entities`,
    applyTime(count, 50),
    applyTime(count, 500),
  ]),
);
printChurn();
