// A workload is a list of messages, each encoded and decoded by a call of its own.

import { seeded } from "./random.js";

/** Gives values the form that they have in a program that got them from JSON: flat strings, compact objects. */
export const parsed = (value) => JSON.parse(JSON.stringify(value));

function fieldMaker(random) {
  const { int, next, pick, list, word, words, chars } = random;
  return pick([
    () => int(0, 100),
    () => int(0, 5_000_000),
    () => 1_700_000_000_000 + int(0, 1e9),
    () => Math.round(next() * 1e5) / 100,
    () => next() < 0.5,
    () => (next() < 0.3 ? null : word()),
    word,
    () => words(2, 8),
    () => chars("0123456789abcdef", 24, 36),
    () => list(int(0, 4), word),
  ]);
}

function fieldNames(random, count) {
  return random.list(count, () => (random.next() < 0.5 ? random.word() : `${random.word()}_${random.word()}`));
}

function recordMaker(random, names, count, makerOf) {
  const fields = random.list(count, () => [random.pick(names), makerOf(random)]);
  return () => Object.fromEntries(fields.map(([name, make]) => [name, make()]));
}

export function smallMessages(count = 4000) {
  const random = seeded(1);
  const names = fieldNames(random, 150);
  const kinds = random.list(40, () => {
    const type = random.word();
    const body = recordMaker(random, names, random.int(2, 24), fieldMaker);
    return (id) => ({ type, id, at: 1_700_000_000 + random.int(0, 1e7), body: body() });
  });
  return parsed(random.list(count, (id) => random.pick(kinds)(id)));
}

/** Calls, replies, jobs and game inputs of 30 to 100 bytes, where the cost of the call itself shows. */
function tinyMessages() {
  const { chars, int, list, next, pick, word, words } = seeded(8);
  const methods = list(12, () => `${word()}.${word()}`);
  const coordinate = () => Math.round(next() * 1e5) / 100;
  const kinds = [
    (id) => [0, id, pick(methods), [chars("0123456789abcdef", 16, 24), int(0, 500)]],
    (id) => [1, id, null, { ok: true, count: int(0, 5000), cursor: chars("0123456789abcdef", 8, 16) }],
    (id) => ({ seq: id, x: coordinate(), y: coordinate(), keys: int(0, 255), fire: next() < 0.2 }),
    (id) => ({ job: pick(methods), id, attempt: int(0, 3), due: 1_700_000_000_000 + int(0, 1e9) }),
    () => ({ room: word(), from: int(0, 1e6), text: words(3, 6) }),
    () => ({ sensor: `${word()}-${int(0, 99)}`, at: 1_700_000_000 + int(0, 1e7), values: list(3, coordinate) }),
  ];
  return parsed(list(4000, (id) => pick(kinds)(id)));
}

export function apiPayloads(count = 200) {
  const random = seeded(2);
  const { list, int, pick, word, words, next } = random;
  const names = fieldNames(random, 900);
  const url = () => `https://api.example.com/${list(int(2, 7), word).join("/")}`;
  const apiField = () => (next() < 0.4 ? url : next() < 0.05 ? () => words(15, 60) : fieldMaker(random));
  const narrow = list(200, () => recordMaker(random, names, int(4, 20), apiField));
  const wide = list(100, () => recordMaker(random, names, int(85, 100), apiField));
  const endpoints = wide.map((item) => {
    const owner = pick(narrow);
    const links = pick(narrow);
    return () => ({ owner: owner(), links: links(), items: list(int(1, 4), item) });
  });
  return parsed(list(count, () => pick(endpoints)()));
}

function optionalKeys() {
  const random = seeded(3);
  const fields = fieldNames(random, 22).map((name, i) => [name, fieldMaker(random), i < 6 ? 1 : random.next()]);
  const present = () => fields.filter(([, , chance]) => random.next() < chance);
  const record = () => Object.fromEntries(present().map(([name, make]) => [name, make()]));
  return parsed(random.list(50, () => random.list(100, record)));
}

function dictionary() {
  const random = seeded(4);
  const entry = (i) => [`${random.word()}-${random.word()}`, i % 2 ? random.int(0, 1e5) : random.word()];
  return parsed([Object.fromEntries(random.list(6000, entry))]);
}

function shortUnicode() {
  const random = seeded(5);
  const japanese = "あいうえおかきくけこさしすせそたちつてとなにのはまやらわん東京大阪日本語学校電車";
  const cyrillic = "абвгдежзиклмнопрстуфхцчшыэюя  ";
  const record = (id) => ({
    id,
    name: random.chars(japanese, 2, 8),
    city: random.chars(cyrillic, 4, 14),
    note: random.chars(random.pick([japanese, cyrillic]), 5, 30),
  });
  return parsed(random.list(20, () => random.list(200, record)));
}

function integerPairs() {
  const { list, int } = seeded(6);
  return parsed([list(200, () => list(100, () => [int(-2000, 70000), int(0, 300)]))]);
}

function binsAndDates() {
  const { list, int } = seeded(7);
  const bytes = (length) => Uint8Array.from({ length }, () => int(0, 255));
  const date = () => new Date(1_600_000_000_000 + int(0, 1e11));
  const record = (id) => ({ id, created: date(), updated: date(), hash: bytes(32), data: bytes(int(8, 300)) });
  return list(20, () => list(100, record));
}

const OTHERS = {
  "tiny messages": tinyMessages,
  "API payloads": apiPayloads,
  "optional keys": optionalKeys,
  dictionary,
  "short Unicode": shortUnicode,
  "integer pairs": integerPairs,
  "bins and dates": binsAndDates,
};

/** The values in a JSON file. An `.ndjson` file has one a line. */
export function parseFile({ name, text }) {
  const texts = name.endsWith(".ndjson") ? text.split("\n").filter((line) => line.trim()) : [text];
  return texts.map((json) => JSON.parse(json));
}

/** `files` holds the `name` and `text` of each JSON file. `make` gives a new copy of the messages at each call. */
export function plainWorkloads(files) {
  return [
    ...files.map((file) => ({
      group: "headline",
      name: file.name.replace(/\.\w+$/, ""),
      file,
      make: () => parseFile(file),
    })),
    { group: "headline", name: "small messages", make: smallMessages },
    ...Object.entries(OTHERS).map(([name, make]) => ({ group: "others", name, make })),
  ];
}
