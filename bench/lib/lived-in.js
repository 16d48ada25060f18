// Gives a contender the values of a real program before it is timed. Parsed JSON holds only a few of an engine's kinds
// of string, array and object. Once a call site has met the others too, it stays slower on all later data.

import { seeded } from "./random.js";

class Account {
  constructor(id, name) {
    this.id = id;
    this.name = name;
  }
}

function valueMakers({ chars, int, list, next, pick, word }) {
  const alphabet = () =>
    next() < 0.7 ? "abcdefghijklmnopqrstuvwxyz " : pick(["aeiouéüñ ", "абвгдежз ", "東京日本語ab"]);
  const flat = () => chars(alphabet(), 10, 100);
  const strings = [
    flat,
    word,
    () => flat() + flat(),
    () => `${word()}-${int(0, 1e6)}-${chars(alphabet(), 10, 20)}`,
    () => flat().slice(1, int(8, 60)),
    () => Object.keys({ [flat()]: 0 })[0],
    () => {
      // Using a string as a key makes V8 turn it into a pointer to its interned copy.
      const key = chars(alphabet(), 10, 30) + word();
      return { [key]: key }[key];
    },
  ];
  const string = () => pick(strings)();
  const number = () => pick([int(0, 100), int(-70_000, 70_000), next() * 1e3, 2 ** 40 + int(0, 9)]);
  const item = () => pick([() => int(0, 1000), next, number, string, () => list(2, next), () => ({ id: int(0, 9) })]);
  const arrays = [
    () => Array.from({ length: int(1, 20) }, item()),
    () => Object.freeze(list(int(1, 20), item())),
    () => new Array(int(1, 20)).fill(0).map(item()),
    () => list(int(1, 20), item()).filter(() => true),
    () => {
      const [items, make] = [new Array(int(1, 20)), item()];
      for (let i = 0; i < items.length; i++) items[i] = make();
      return items;
    },
    () => [int(0, 9), int(0, 300)],
    () => [next(), next()],
    () => [string(), number(), null, true],
    () => [],
  ];
  const array = () => pick(arrays)();
  const objects = [
    () => new Account(number(), string()),
    () => Object.freeze({ kind: string(), size: number() }),
    () => ({ ...new Account(1, string()), [pick(["x", "y", "z"])]: array() }),
    () => {
      const object = { temporary: 0, title: string(), done: next() < 0.5 };
      delete object.temporary;
      return object;
    },
  ];
  return { string, number, array, object: () => pick(objects)() };
}

/** Each of a few thousand messages is encoded, decoded, and encoded again. */
export function liveIn({ encode, decode, needsBuffer }) {
  const random = seeded(21);
  const { string, number, array, object } = valueMakers(random);
  for (let i = 0; i < 5000; i++) {
    const data = new Uint8Array(random.int(1, 40));
    const message = { id: number(), name: string(), note: string(), list: array(), rows: [array(), array()] };
    Object.assign(message, { owner: object(), data: i % 2 ? data : received(data) });
    const bytes = new Uint8Array(encode(message));
    encode(decode(i % 2 && !needsBuffer ? bytes : received(bytes)));
  }
}

/**
 * The same for a codec of one type, whose generated code has call sites of its own. It gets `messages` with strings and
 * lists of every kind in place of their own, which changes them.
 */
export function liveInType({ encode, decode, toNative = (value) => value, toInput = received }, type, messages) {
  const random = seeded(22);
  const { string } = valueMakers(random);
  const strings = random.list(500, string);
  const listKinds = [(items) => items, Object.freeze, (items) => Object.assign(new Array(items.length), items)];
  const vary = ({ kind, item, fields, variants }, value) => {
    if (value === null) return value;
    if (kind === "string") return random.pick(strings);
    if (kind === "optional" || kind === "nullable") return vary(item, value);
    if (kind === "list") return value.map((each) => vary(item, each));
    if (kind === "union") return vary(variants[value.type], value);
    if (kind === "struct") for (const key in fields) if (key in value) value[key] = vary(fields[key], value[key]);
    return value;
  };
  // This follows `toNative`, which makes new lists.
  const varyLists = (value) => {
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return random.pick(listKinds)(value.map(varyLists));
    for (const key in value) value[key] = varyLists(value[key]);
    return value;
  };
  for (const message of messages) encode(decode(toInput(encode(varyLists(toNative(vary(type, message)))))));
}

/** A copy of `bytes`, as a program on this host would get them from the network. */
export function received(bytes) {
  return globalThis.Buffer?.from(bytes) ?? new Uint8Array(bytes);
}
