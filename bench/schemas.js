// Each kind of schema, with and without generated code, beside no schema on the same values. node bench/schemas.js

import assert from "node:assert";
import { createCodec } from "snugpack";
import * as s from "snugpack/schema";
import { liveIn, received } from "./lib/lived-in.js";
import { race } from "./lib/race.js";
import { seeded } from "./lib/random.js";
import { printMachine, printTimes } from "./lib/report.js";
import { parsed } from "./lib/workloads.js";

const { int, list, next, pick, word } = seeded(5);
const keyed = (count, entryAt) => Object.fromEntries(list(count, entryAt));

/** A record in the array layout with three fields of one kind. */
const thrice = (field, make) => [
  s.struct({ id: s.u32, a: field, b: field, c: field }, { layout: "array" }),
  () => ({ id: int(0, 1e6), a: make(), b: make(), c: make() }),
];

const withDefaults = (layout) => [
  s.struct(
    { name: s.string, retries: s.withDefault(s.u8, 0), muted: s.withDefault(s.boolean, false) },
    { layout, omitDefaults: true },
  ),
  () => ({ name: word(), retries: int(0, 1), muted: next() < 0.3 }),
];

const tagged = (count) => [
  s.taggedUnion(
    "type",
    keyed(count, (i) => [`event${i}`, s.struct({ id: s.u32, name: s.string })]),
  ),
  () => parsed({ type: `event${int(0, count - 1)}`, id: int(0, 1e5), name: word() }),
];

const sparse = (count) => [
  s.struct(keyed(count * 2, (i) => [`field${i}`, i % 2 ? s.optional(s.u32) : s.u32])),
  () => parsed(keyed(count * 2, (i) => [`field${i}`, i % 2 && next() < 0.2 ? undefined : int(0, 1e5)])),
];

/** A schema, and a function that makes one value of it. */
const KINDS = {
  dates: thrice(s.date, () => new Date(1.7e12 + int(0, 1e9))),
  bytes: thrice(s.bytes, () => new Uint8Array(16)),
  "float 32s": thrice(s.f32, () => Math.fround(next())),
  bigints: thrice(s.i64, () => BigInt(int(0, 1e9)) * 1_000_003n),
  "lists of pairs": thrice(s.array(s.tuple([s.number, s.number])), () => list(6, () => [next(), next()])),
  "nullable floats": thrice(s.array(s.nullable(s.f64)), () => list(8, () => (next() < 0.2 ? null : next()))),
  "100 times": [s.array(s.int), () => list(100, () => 1.7e12 + int(0, 1e9))],
  records: thrice(s.record(s.u32), () => parsed(keyed(int(1, 8), () => [word(), int(0, 999)]))),
  "defaults in a map": withDefaults("map"),
  "defaults in an array": withDefaults("array"),
  "4 optional fields": sparse(4),
  "12 optional fields": sparse(12),
  "a rest field": [
    s.struct({ id: s.u32, more: s.rest(s.record(s.string)) }),
    () => ({ id: int(0, 1e5), more: { zone: word(), app: word() } }),
  ],
  "4 tagged variants": tagged(4),
  "30 tagged variants": tagged(30),
  "untagged scalars": thrice(s.union([s.string, s.number]), () => pick([word(), int(0, 999)])),
  "untagged structs": thrice(s.union([s.struct({ x: s.f64 }), s.struct({ text: s.string })]), () =>
    pick([{ x: next() }, { text: word() }]),
  ),
};

const contender = (jit, hasSchema) => () => {
  const plain = createCodec({ pool: true, jit });
  liveIn(plain);
  const tasks = {};
  for (const [name, [schema, make]] of Object.entries(KINDS)) {
    const { encode, decode } = hasSchema ? plain.with({ schema }) : plain;
    const values = list(1000, make);
    const messages = values.map((value) => received(encode(value)));
    // Loosely, since without a schema a small bigint comes back as a number.
    assert.deepEqual(messages.map(decode), values);
    tasks[`encode ${name}`] = () => values.map(encode);
    tasks[`decode ${name}`] = () => messages.map(decode);
  }
  return tasks;
};

const contenders = { none: contender(false, false), nojit: contender(false, true), jit: contender(true, true) };
const times = await race(contenders, { rounds: 11, warmRounds: 4 });
printMachine();
printTimes("ns a value", times, [
  ["nojit", "none"],
  ["jit", "none"],
]);
