// What every encoder does, with no options, with class instances, errors and awkward arrays.

import { runInNewContext } from "node:vm";
import { ObjectId } from "bson";
import dayjs from "dayjs";
import { decode, encode, toMsgpack } from "snugpack";
import { describe, expect, test } from "vitest";
import { ENCODERS, outcomeOf } from "../../support/calls.js";
import { range, thrownBy } from "../../support/helpers.js";

class User {
  name = "ada";
  passwordHash = "secret";
  toJSON() {
    return { name: this.name };
  }
}

class Private {
  #cents = 5;
  get cents() {
    return this.#cents;
  }
}

const withHook = (Class, name, hook) => Object.defineProperty(new (class extends Class {})(), name, { value: hook });
const id = "507f1f77bcf86cd799439011";
const boom = { name: "Error", message: "boom" };

describe.each(Object.keys(ENCODERS))("%s", (call) => {
  const sent = (value) => outcomeOf(async () => decode(await ENCODERS[call]([value], {}))[0]);

  test.each([
    ["a class that hides a field", new User(), { name: "ada" }],
    ["the same from another realm", runInNewContext(`new (${User})()`), { name: "ada" }],
    ["an instance that toJSON returns", withHook(Private, "toJSON", () => new User()), { name: "ada" }],
    ["toMsgpack before toJSON", withHook(User, toMsgpack, () => 1), 1],
    ["bson's ObjectId", new ObjectId(id), id],
    ["dayjs", dayjs(0), "1970-01-01T00:00:00.000Z"],
    ["a URL", new URL("https://example.com/a"), "https://example.com/a"],
    ["private state with a hook", withHook(Private, toMsgpack, () => 5), 5],
    ["a class with nothing in it", new (class Ping {})(), {}],
    ["a class with a getter and a field", Object.assign(new Private(), { a: 1 }), { a: 1 }],
    ["a Date", new Date(5), new Date(5)],
    ["an array with toJSON", withHook(Array, "toJSON", () => 1), []],
    ["a Map with toJSON", withHook(Map, "toJSON", () => 1), {}],
    ["a bare error", new Error("boom"), boom],
    ["an error with a code", Object.assign(new Error("boom"), { code: 7 }), { ...boom, code: 7 }],
    [
      "an error with an enumerable stack",
      Object.defineProperty(new Error("boom"), "stack", { enumerable: true }),
      boom,
    ],
    ["an error from another realm", runInNewContext('new Error("boom")'), boom],
    [
      "an error with a cause",
      new TypeError("a", { cause: new Error("boom") }),
      { name: "TypeError", message: "a", cause: boom },
    ],
    [
      "an AggregateError",
      new AggregateError([new Error("boom")], "a"),
      { name: "AggregateError", message: "a", errors: [boom] },
    ],
    ["a DOMException", new DOMException("a", "AbortError"), { name: "AbortError", message: "a" }],
    ["an error with toJSON", withHook(Error, "toJSON", () => "hidden"), "hidden"],
  ])("writes %s", async (_, value, result) => {
    expect(await sent(value)).toStrictEqual({ result });
  });

  test("writes a copy that toJSON makes of its own class", async () => {
    class Account {
      constructor(fields) {
        Object.assign(this, fields);
      }
      toJSON() {
        return new Account({ name: this.name });
      }
    }
    expect(await sent(new Account({ name: "ada", hash: "x" }))).toEqual({ result: { name: "ada" } });
  });

  const ownCause = new Error("a");
  ownCause.cause = ownCause;

  test.each(
    [
      ["private state", new Private(), "UNSUPPORTED_TYPE"],
      ["inherited private state", new (class extends Private {})(), "UNSUPPORTED_TYPE"],
      ["an invalid Date", new Date(Number.NaN), "INVALID_TIMESTAMP"],
      ["an error that causes itself", ownCause, "CYCLE"],
      ["a hopeless sparse array", Object.assign([], { 3000000000: 1 }), "LIMIT"],
    ].filter(([, , code]) => code !== "LIMIT" || call !== "encodeChunks"),
  )("refuses %s", async (_, value, code) => {
    expect(await sent(value)).toEqual({ code });
  });

  test.each([
    ["a short array", () => [1, 2]],
    ["a long array of numbers, then text", () => [...range(40), "a"]],
    ["a long array of rows", () => range(40).map((i) => [i, "a"])],
  ])("runs each getter of %s once", async (_, make) => {
    let extraReads = 0;
    const watched = (items) => {
      items.forEach((item, index) => {
        let isRead = false;
        const value = Array.isArray(item) ? watched(item) : item;
        const get = () => {
          if (isRead) extraReads++;
          isRead = true;
          return value;
        };
        Object.defineProperty(items, index, { get });
      });
      return items;
    };
    expect([await sent(watched(make())), extraReads]).toEqual([{ result: make() }, 0]);
  });
});

test("useToJSON: false calls none", () => {
  expect(decode(encode(new User(), { useToJSON: false }))).toEqual({ name: "ada", passwordHash: "secret" });
});

test("the error for private state names a remedy that works", () => {
  expect(thrownBy(() => encode({ a: new Private() })).message).toMatch(/state is private.*toMsgpack at \$\.a/);
});

test.each([{ ignoreUndefined: true }, { sortKeys: true }, { canonical: true }])(
  "the rules hold under %o",
  (options) => {
    const value = { user: new User(), error: new Error("boom") };
    expect(decode(encode(value, options))).toEqual({ user: { name: "ada" }, error: boom });
  },
);
