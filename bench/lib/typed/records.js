// The typed workloads: records with a description of their type, from which each contender builds its own schema.

import { seeded } from "../random.js";
import { parsed, parseFile } from "../workloads.js";

/** `int` is any safe integer. */
const [boolean, string, u8, u16, u32, i32, int, f64] = "boolean string u8 u16 u32 i32 int f64"
  .split(" ")
  .map((kind) => ({ kind }));
const oneOf = (names) => ({ kind: "enum", names });
const optional = (item) => ({ kind: "optional", item });
const nullable = (item) => ({ kind: "nullable", item });
const listOf = (item) => ({ kind: "list", item });
const struct = (fields) => ({ kind: "struct", fields });
/** The variants are structs, and a value names its own under `type`. */
const union = (variants) => ({ kind: "union", variants });

const RECORD_COUNT = 1000;
const BATCH_SIZE = 100;
const SIDES = ["buy", "sell"];
const ROLES = ["user", "editor", "admin"];
const STATES = ["open", "paid", "shipped", "returned"];
const COUNTRIES = ["DE", "FR", "GB", "JP", "PT", "US"];
const EVENTS = ["page", "cart", "user", "video", "ad", "search"].flatMap((subject) =>
  ["view", "click", "open", "close", "submit"].map((verb) => `${subject}_${verb}`),
);
const CITIES = ["Berlin", "München", "Lyon", "Leeds", "東京", "São Paulo", "Portland", "San Francisco"];

const timeOf = (random) => 1_700_000_000_000 + random.int(0, 1e10);
const priceOf = (random) => random.int(100, 99_999) / 100;
const maybe = (random, chance, value) => (random.next() < chance ? value : undefined);

/** `record` makes one record from a seeded generator. Properties that are `undefined` are left out. */
const GENERATED = {
  trades: {
    type: struct({ id: u32, symbol: string, side: oneOf(SIDES), price: f64, size: u16, at: int }),
    record: (random) => ({
      id: random.int(0, 5e6),
      symbol: random.chars("ABCDEFGHIKLMNOPRSTUVXZ", 2, 4),
      side: random.pick(SIDES),
      price: priceOf(random),
      size: random.int(1, 900),
      at: timeOf(random),
    }),
  },
  actions: {
    type: struct({
      player: u32,
      tick: u32,
      action: union({
        move: struct({ x: f64, y: f64, running: boolean }),
        say: struct({ text: string, to: nullable(u32) }),
        trade: struct({ partner: u32, items: listOf(u16), gold: i32, note: optional(string) }),
      }),
    }),
    record: (random) => ({
      player: random.int(0, 1e6),
      tick: random.int(0, 1e7),
      action: random.pick([
        { type: "move", x: random.next() * 500, y: random.next() * 500, running: random.next() < 0.3 },
        { type: "say", text: random.words(2, 9), to: maybe(random, 0.4, random.int(0, 1e6)) ?? null },
        {
          type: "trade",
          partner: random.int(0, 1e6),
          items: random.list(random.int(1, 6), () => random.int(0, 3000)),
          gold: random.int(-5000, 5000),
          note: maybe(random, 0.3, random.words(1, 3)),
        },
      ]),
    }),
  },
  users: {
    type: struct({
      id: u32,
      name: string,
      email: string,
      age: optional(u8),
      active: boolean,
      score: f64,
      role: oneOf(ROLES),
      tags: listOf(string),
      manager: nullable(u32),
      balance: i32,
    }),
    record: (random) => ({
      id: random.int(0, 2e9),
      name: random.words(2, 2),
      email: `${random.word()}@example.com`,
      age: maybe(random, 0.7, random.int(18, 90)),
      active: random.next() < 0.8,
      score: random.next() * 100,
      role: random.pick(ROLES),
      tags: random.list(random.int(0, 3), random.word),
      manager: maybe(random, 0.7, random.int(0, 1e5)) ?? null,
      balance: random.int(-1e5, 1e5),
    }),
  },
  orders: {
    type: struct({
      id: string,
      placed: int,
      state: oneOf(STATES),
      address: struct({ name: string, street: string, city: string, country: oneOf(COUNTRIES), floor: optional(u8) }),
      lines: listOf(struct({ sku: string, quantity: u16, price: f64, gift: boolean })),
      coupon: nullable(string),
      note: optional(string),
    }),
    record: (random) => ({
      id: random.chars("0123456789abcdef", 32, 32),
      placed: timeOf(random),
      state: random.pick(STATES),
      address: {
        name: random.words(2, 2),
        street: `${random.int(1, 200)} ${random.words(1, 3)}`,
        city: random.pick(CITIES),
        country: random.pick(COUNTRIES),
        floor: maybe(random, 0.3, random.int(0, 20)),
      },
      lines: random.list(random.int(1, 8), () => ({
        sku: random.chars("ABCDEFGH0123456789", 8, 10),
        quantity: random.int(1, 12),
        price: priceOf(random),
        gift: random.next() < 0.1,
      })),
      coupon: maybe(random, 0.2, random.word()) ?? null,
      note: maybe(random, 0.25, random.words(3, 12)),
    }),
  },
  clicks: {
    type: struct({ user: u32, event: oneOf(EVENTS), country: oneOf(COUNTRIES), at: int, duration: u16 }),
    record: (random) => ({
      user: random.int(0, 1e7),
      event: random.pick(EVENTS),
      country: random.pick(COUNTRIES),
      at: timeOf(random),
      duration: random.int(0, 9000),
    }),
  },
  readings: {
    type: struct({ sensor: u16, at: int, values: listOf(f64), steps: listOf(i32) }),
    record: (random) => ({
      sensor: random.int(0, 999),
      at: timeOf(random),
      values: random.list(random.int(3, 16), () => random.next() * 40),
      steps: random.list(random.int(3, 20), () => random.int(-500, 500)),
    }),
  },
  words: {
    type: struct({ subject: string, verb: string, object: string, place: string, mood: optional(string), count: u32 }),
    record: (random) => ({
      subject: random.word(),
      verb: random.word(),
      object: random.word(),
      place: random.word(),
      mood: maybe(random, 0.5, random.word()),
      count: random.int(0, 1e4),
    }),
  },
};

/** `records` picks them from the values in a file of simdjson-data. */
const FROM_FILES = {
  concerts: {
    fileName: "citm_catalog.json",
    type: struct({
      description: nullable(string),
      id: u32,
      logo: nullable(string),
      name: string,
      subTopicIds: listOf(u32),
      subjectCode: nullable(string),
      subtitle: nullable(string),
      topicIds: listOf(u32),
    }),
    records: ([{ events }]) => Object.values(events),
  },
  builds: {
    fileName: "apache_builds.json",
    type: struct({
      name: string,
      url: string,
      color: oneOf(["blue", "red", "yellow", "grey", "aborted", "disabled"].flatMap((each) => [each, `${each}_anime`])),
    }),
    records: ([{ jobs }]) => jobs,
  },
  people: {
    fileName: "random.json",
    type: struct({
      id: u32,
      avatar: string,
      age: u8,
      admin: boolean,
      name: string,
      company: string,
      phone: string,
      email: string,
      birthDate: string,
      friends: listOf(struct({ id: u32, name: string, phone: string })),
      field: string,
    }),
    records: ([{ result }]) => result,
  },
  phones: {
    fileName: "amazon_cellphones.ndjson",
    type: struct({
      asin: string,
      brand: string,
      title: string,
      url: string,
      image: string,
      rating: f64,
      reviewUrl: string,
      totalReviews: u32,
      prices: string,
    }),
    records: ([keys, ...rows]) => rows.map((row) => Object.fromEntries(keys.map((key, i) => [key, row[i]]))),
  },
};

function inBatches(records) {
  const count = Math.ceil(records.length / BATCH_SIZE);
  return Array.from({ length: count }, (_, i) => ({ items: records.slice(i * BATCH_SIZE, (i + 1) * BATCH_SIZE) }));
}

/** Each kind of record, one to a message and in batches. Those whose file is not among `files` are left out. */
export function typedWorkloads(files) {
  const generated = Object.entries(GENERATED).map(([name, { type, record }], index) => {
    const make = () => {
      const random = seeded(30 + index);
      return random.list(RECORD_COUNT, () => record(random));
    };
    return { name, type, make };
  });
  const fromFiles = Object.entries(FROM_FILES).flatMap(([name, { fileName, type, records }]) => {
    const file = files.find((each) => each.name === fileName);
    let picked;
    return file ? [{ name, type, file, make: () => (picked ??= records(parseFile(file))) }] : [];
  });
  return [...generated, ...fromFiles].flatMap(({ name, type, file, make }) => [
    { group: "records", name, file, type, make: () => parsed(make()) },
    {
      group: "records",
      name: `${name} batch`,
      file,
      type: struct({ items: listOf(type) }),
      make: () => parsed(inBatches(make())),
      recordsIn: ({ items }) => items.length,
    },
  ]);
}
