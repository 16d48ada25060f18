// Extensions, hooks, private state and errors, in graphs and in changes.

import * as peer from "@msgpack/msgpack";
import { ObjectId } from "bson";
import dayjs from "dayjs";
import Decimal from "decimal.js";
import { decode, ExtData, ExtensionCodec, encode, Timestamp, toMsgpack } from "snugpack";
import { registerBigInt, registerEventTime, registerTypedArrays } from "snugpack/ext";
import { ChangeDecoder, ChangeEncoder, decodeGraph, encodeGraph } from "snugpack/graph";
import { Temporal } from "temporal-polyfill";
import { describe, expect, test } from "vitest";
import { bytes, hex, range, thrownBy } from "../support/helpers.js";
import { change } from "./changes/craft.js";
import { link } from "./changes/link.js";

function codecFor(...classes) {
  const extensionCodec = new ExtensionCodec();
  for (const [type, Class, parse] of classes)
    extensionCodec.registerClass(Class, {
      type,
      encode: (value) => encode(`${value}`),
      decode: (data) => parse(decode(data)),
    });
  return { extensionCodec };
}

const urlAs = (type) => [type, URL, (text) => new URL(text)];
const options = codecFor(
  urlAs(1),
  [2, Decimal, (text) => new Decimal(text)],
  [3, Temporal.PlainDate, (text) => Temporal.PlainDate.from(text)],
);

class User {
  name = "ann";
  passwordHash = "secret";
  toJSON() {
    return { name: this.name };
  }
}

class Money {
  #cents = 5;
  get cents() {
    return this.#cents;
  }
}

describe.each([
  ["a graph", encodeGraph, decodeGraph],
  [
    "a change",
    (value, given) => new ChangeEncoder(given).encode(value),
    (input, given) => new ChangeDecoder(given).decode(input),
  ],
])("in %s", (_, write, read) => {
  const copy = (value, given) => read(write(value, given), given);

  test("a URL, a Decimal and a Temporal value come back beside cycles, Maps and undefined", () => {
    const [url, price] = [new URL("https://example.com/a"), new Decimal("0.1")];
    const row = {
      url,
      prices: new Map([[url, price]]),
      price,
      day: Temporal.PlainDate.from("2024-02-29"),
      note: undefined,
    };
    row.self = row;
    const result = copy(row, options);
    expect([result.url.href, result.price.plus("0.2").toString(), result.day.add({ days: 1 }).month]).toEqual([
      url.href,
      "0.3",
      3,
    ]);
    expect(result.prices.get(result.url)).toBe(result.price);
    expect([result.self === result, "note" in result, result.note]).toEqual([true, true, undefined]);
  });

  test("no ext type collides with the format's own", () => {
    const own = { none: undefined, big: 5n, lone: "\ud800", date: new Date(5), holes: new Array(2) };
    for (const type of range(256).map((i) => i - 128)) {
      const result = copy([new URL("a:b"), own, own], codecFor(urlAs(type)));
      expect([result[0].href, result[1], result[1] === result[2]]).toStrictEqual(["a:b", own, true]);
    }
  });

  test("an extension is asked once for each value, with the context, and before classes and hooks", () => {
    const calls = [];
    const extensionCodec = new ExtensionCodec();
    extensionCodec.registerClass(User, {
      type: 0,
      encode: (_, context) => Uint8Array.of(calls.push(context)),
      decode: (data, type, context) => ({ type, call: calls.push(context), payload: data[0] }),
    });
    const user = new User();
    const result = copy([user, user], { extensionCodec, context: "given", classes: { User } });
    expect([result[0], result[0] === result[1], calls]).toEqual([
      { type: 0, call: 2, payload: 1 },
      true,
      ["given", "given"],
    ]);
  });

  test("an extension may claim plain objects, functions and symbols, and give back any value", () => {
    const [claimed, given] = [
      [{}, Math.max, Symbol.iterator, []],
      [null, undefined, Symbol.iterator, 0],
    ];
    for (const Codec of [ExtensionCodec, peer.ExtensionCodec]) {
      const extensionCodec = new Codec();
      extensionCodec.register({
        type: 1,
        encode: (value) => (claimed.includes(value) ? Uint8Array.of(claimed.indexOf(value)) : null),
        decode: ([index]) => given[index],
      });
      expect(copy([...claimed, ...claimed, new Date(5)], { extensionCodec })).toEqual([
        ...given,
        ...given,
        new Date(5),
      ]);
    }
  });

  test("the ready-made extensions work, and nothing is a view of the input", () => {
    const extensionCodec = new ExtensionCodec();
    registerEventTime(extensionCodec);
    registerBigInt(extensionCodec, 1);
    registerTypedArrays(extensionCodec, 2);
    const value = [
      new Timestamp(1, 2),
      2n ** 70n,
      Float64Array.of(0.5),
      Uint8Array.of(1),
      new ExtData(9, Uint8Array.of(1)),
    ];
    const input = write(value, { extensionCodec });
    const result = read(input, { extensionCodec });
    input.fill(0);
    expect(result).toStrictEqual(value);
    expect(read(Buffer.from(write(new ExtData(9, Buffer.from("hi"))))).data.toString()).toBe("hi");
  });

  test("a reader without the extension gets an ExtData, which it can pass on", () => {
    const relayed = read(write([new URL("a:b")], options));
    expect(relayed).toStrictEqual([new ExtData(1, encode("a:b"))]);
    expect(read(write(relayed), options)[0].href).toBe("a:b");
  });

  test("an extension's failure and maxExtLength are errors", () => {
    const cause = new Error("no");
    const fail = () => {
      throw cause;
    };
    const extensionCodec = new ExtensionCodec();
    extensionCodec.registerClass(URL, { type: 1, encode: fail, decode: fail });
    const value = { links: [new URL("a:b")] };
    expect(thrownBy(() => write(value, { extensionCodec }))).toMatchObject({
      code: "EXTENSION",
      cause,
      path: ["links", 0],
    });
    expect(thrownBy(() => read(write(value, options), { extensionCodec }))).toMatchObject({ code: "EXTENSION", cause });
    expect(thrownBy(() => read(write(value, options), { maxExtLength: 3 })).code).toBe("LIMIT");
  });

  test("toJSON is called on a class that is not registered", () => {
    const [user, id, day] = [new User(), new ObjectId(), dayjs(0)];
    const result = copy([user, user, id, day, new URL("a:b")]);
    expect(result).toStrictEqual([{ name: "ann" }, { name: "ann" }, id.toHexString(), day.toISOString(), "a:b"]);
    expect(result[0]).toBe(result[1]);
    expect(copy(user, { classes: { User } })).toStrictEqual(user);
    expect(copy(user, { useToJSON: false })).toStrictEqual({ ...user });
  });

  test("toJSON is not called on what the graph has a form for", () => {
    const withToJSON = (Base) =>
      class extends Base {
        toJSON() {
          return "text";
        }
      };
    for (const [Base, ...given] of [[Map], [Set], [Array], [Date, 5], [RegExp, "a"], [Number, 1], [Uint8Array]])
      expect(copy(new (withToJSON(Base))(...given))).toStrictEqual(new Base(...given));
    expect(copy(new (withToJSON(Error))())).toBe("text");
  });

  test("toMsgpack comes first, on any object, and its result may lead back to it", () => {
    class Ring extends User {
      [toMsgpack]() {
        return new Map([["self", this]]);
      }
    }
    const [ring, plain, list] = copy([
      new Ring(),
      { a: 1, [toMsgpack]: () => 2n },
      Object.assign([], { [toMsgpack]: () => new User() }),
    ]);
    expect([ring.get("self") === ring, plain, list]).toEqual([true, 2n, { name: "ann" }]);
  });

  test("hooks that never end, that merge keys or that give what cannot be stored are errors", () => {
    class Endless {
      [toMsgpack]() {
        return new Endless();
      }
    }
    expect(thrownBy(() => write(new Endless())).code).toBe("MAX_DEPTH");
    for (const keys of [
      new Set([dayjs(0), dayjs(0)]),
      new Map([
        [new URL("a:b"), 1],
        ["a:b", 2],
      ]),
    ])
      expect(thrownBy(() => write({ keys }))).toMatchObject({ code: "DUPLICATE_KEY", path: ["keys"] });
    const wrapped = { [toMsgpack]: () => ({ inner: new Set([Math.max]) }) };
    expect(thrownBy(() => write({ wrapped })).path).toEqual(["wrapped", "inner", 0]);
  });

  test("private state is refused, but a class without state is not", () => {
    class Ping {}
    class Circle {
      get kind() {
        return "circle";
      }
    }
    for (const classes of [{}, { Money }])
      expect(thrownBy(() => write([new Money()], { classes }))).toMatchObject({ code: "UNSUPPORTED_TYPE", path: [0] });
    expect(copy(new Ping())).toStrictEqual({});
    expect(copy(new Circle(), { classes: { Circle } }).kind).toBe("circle");
  });

  test("an error keeps a name and a message that its class gives it", () => {
    class Denied extends TypeError {
      #who = "ann";
      get name() {
        return "Denied";
      }
      get message() {
        return `not for ${this.#who}`;
      }
    }
    const [denied, all] = copy([new Denied(), new AggregateError([1], "m")]);
    expect([denied instanceof TypeError, `${denied}`, `${all}`, all.errors]).toEqual([
      true,
      "Denied: not for ann",
      "AggregateError: m",
      [1],
    ]);
  });

  test("a DOMException comes back as one", () => {
    class Timeout extends DOMException {}
    const { reason } = AbortSignal.abort();
    const [result, timeout] = copy([Object.assign(reason, { tries: 2 }), new Timeout("m", "TimeoutError")], {
      classes: { Timeout },
    });
    expect([result instanceof DOMException, timeout instanceof Timeout]).toEqual([true, true]);
    expect([result.name, result.message, result.code, { ...result }]).toEqual([
      "AbortError",
      reason.message,
      20,
      { tries: 2 },
    ]);
    expect(`${timeout}`).toBe("TimeoutError: m");
  });

  test.each([
    ["dense", [undefined, 0]],
    ["with a hole", new Array(3)],
    ["with a hole and a name", Object.assign(new Array(2), { name: undefined })],
    ["sparse", new Array(1000)],
  ])("the getter of an array that is %s runs once, at any depth", (_, array) => {
    for (const depth of [0, 32]) {
      let calls = 0;
      let value = Object.defineProperty(array, 1, { get: () => ++calls, enumerable: true, configurable: true });
      for (let i = 0; i < depth; i++) value = { value };
      let result = copy(value);
      for (let i = 0; i < depth; i++) result = result.value;
      expect([result[1], calls, Object.keys(result)]).toEqual([1, 1, Object.keys(array)]);
    }
  });

  test("an array of three billion holes takes a few bytes, and needs maxArrayLength", () => {
    const message = write(Object.assign([], { 3000000000: 1 }));
    expect(message.length).toBeLessThan(60);
    expect(thrownBy(() => read(message)).code).toBe("LIMIT");
    expect(read(message, { maxArrayLength: Infinity })[3e9]).toBe(1);
  });

  test("a misspelled option value is refused", () => {
    expect(thrownBy(() => write(1, { useToJSON: "no" })).code).toBe("INVALID_ARGUMENT");
    expect(thrownBy(() => read(write(1), { protoAction: "Keep" })).code).toBe("INVALID_ARGUMENT");
  });
});

describe("from one change to the next", () => {
  test("a leaf keeps its identity until its payload changes, through moves, copies and snapshots", () => {
    const state = { home: new URL("https://example.com/"), price: new Decimal(1) };
    const ends = link(state, options);
    const { home, price } = ends.copy;
    state.price = new Decimal(1);
    expect(ends.send()).toBeLessThan(10);
    [state.away, state.home] = [[state.home], null];
    ends.send();
    const copy = ends.decoder.decode(ends.encoder.snapshot());
    expect([copy.away[0] === home, copy.price === price, ends.decoder.changed.size]).toEqual([true, true, 0]);
    state.away[0].pathname = "/b";
    ends.send();
    expect([copy.away[0].pathname, home.pathname, [...ends.decoder.changed]]).toEqual(["/b", "/", [copy.away]]);
  });

  test("an extension that reuses its bytes, declines at times or gives a primitive is followed", () => {
    class Cell {
      n = 0;
    }
    const [scratch, extensionCodec] = [new Uint8Array(1), new ExtensionCodec()];
    extensionCodec.registerClass(Cell, {
      type: 1,
      encode: ({ n }) => (n % 3 ? scratch.fill(n) : null),
      decode: ([n]) => n,
    });
    const state = [new Cell(), Object.assign(new Cell(), { n: 1 })];
    const [encoder, decoder] = [new ChangeEncoder({ extensionCodec }), new ChangeDecoder({ extensionCodec })];
    for (let step = 0; step < 6; step++) {
      const expected = state.map(({ n }) => (n % 3 ? n : { n }));
      expect(decoder.decode(encoder.encode(state))).toEqual(expected);
      expect(decoder.decode(encoder.snapshot())).toEqual(expected);
      for (const cell of state) cell.n++;
    }
  });

  test("the result of toJSON is edited in place, and what it hides is never sent", () => {
    const state = [new User()];
    const ends = link(state);
    const [held] = ends.copy;
    state[0].passwordHash = "other";
    expect(ends.send()).toBeLessThan(10);
    state[0].name = "bob";
    ends.send();
    expect(held).toEqual({ name: "bob" });
  });

  test("a toJSON that gave the instance itself is asked again", () => {
    class Card {
      face = "ace";
      toJSON() {
        return this.isHidden ? "back" : this;
      }
    }
    const state = [new Card()];
    const ends = link(state);
    state[0].isHidden = true;
    ends.send();
    expect(ends.copy).toEqual(["back"]);
  });

  test("a message that an extension refuses changes nothing", () => {
    const state = { n: 1 };
    const ends = link(state, options);
    Object.assign(state, { n: 2, url: new ExtData(1, encode("no URL")) });
    expect(thrownBy(() => ends.decoder.decode(ends.encoder.encode(state))).code).toBe("EXTENSION");
    expect(ends.copy).toEqual({ n: 1 });
  });

  test("a leaf has golden bytes, and takes no edit", () => {
    const golden = "98 d44901 07 c0 91d40101 92 940bc001c404a3613a62 80 920002 02 cecfb6dfc3";
    const first = new ChangeEncoder(options).encode([new URL("a:b")]);
    expect(hex(first)).toContain(hex(bytes(golden.slice(13, -10))));
    const decoder = new ChangeDecoder(options);
    expect(decoder.decode(bytes(golden))[0].href).toBe("a:b");
    expect(thrownBy(() => decoder.decode(change(8, [1, { href: "c:d" }]))).code).toBe("CORRUPT");
  });
});
