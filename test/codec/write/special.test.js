// Hooks, timestamps as text, and the values that cannot be written.

import { File } from "node:buffer";
import { decode, ExtensionCodec, encode, Timestamp, toMsgpack } from "snugpack";
import { describe, expect, test, vi } from "vitest";
import { ENCODERS, outcomeOf } from "../../support/calls.js";
import { hex, range, thrownBy } from "../../support/helpers.js";

const WITH_OPTIONS = Object.keys(ENCODERS).filter((call) => call !== "mini encode");

describe.each(WITH_OPTIONS)("%s under ignoreUndefined", (call) => {
  const options = { ignoreUndefined: true, useToJSON: true };
  const run = async (value, more) => hex(await ENCODERS[call](value, { ...options, ...more }));
  const nothing = { toJSON() {} };

  test("leaves out an entry whose hook returns undefined, and keeps such an item as nil", async () => {
    const chained = { [toMsgpack]: () => nothing };
    const value = { a: nothing, b: { [toMsgpack]() {} }, c: chained, d: [nothing], e: new Map([["f", nothing]]) };
    for (const canonical of [false, true]) expect(await run(value, { canonical })).toBe("82a16491c0a16580");
  });

  test("writes the shortest head for the entries that remain", async () => {
    expect(await run(new Map(range(16).map((key) => [key, key ? nothing : 1])))).toBe("810001");
  });
});

describe("ignoreUndefined", () => {
  const options = { ignoreUndefined: true, useToJSON: true };

  test("calls a hook once, and an extension once and before it", () => {
    const toJSON = vi.fn(() => 5);
    const claimed = { toJSON };
    const offered = [];
    const extensionCodec = new ExtensionCodec();
    extensionCodec.register({
      type: 1,
      encode: (value) => (offered.push(value) && value === claimed ? Uint8Array.of(9) : null),
    });
    const value = { a: { toJSON }, b: claimed };
    expect(hex(encode(value, { ...options, extensionCodec }))).toBe("82a16105a162d40109");
    expect(toJSON).toHaveBeenCalledOnce();
    expect(offered).toEqual([value, value.a, claimed]);
  });

  test("names the entry whose hook throws, or never ends", () => {
    const endless = () => ({ toJSON: endless });
    const broken = { toJSON: () => JSON.parse("") };
    expect(thrownBy(() => encode({ a: { b: broken } }, options))).toMatchObject({
      code: "EXTENSION",
      path: ["a", "b"],
    });
    expect(thrownBy(() => encode({ a: endless() }, options))).toMatchObject({ code: "MAX_DEPTH", path: ["a"] });
  });
});

describe("a Timestamp", () => {
  test.each([
    [1, 6, "1970-01-01T00:00:01.000000006Z"],
    [-1, 999_999_999, "1969-12-31T23:59:59.999999999Z"],
    [253_402_300_800, 0, "+010000-01-01T00:00:00.000000000Z"],
    [2n ** 63n - 1n, 5, "Timestamp(9223372036854775807, 5)"],
  ])("of %s s and %s ns is the text %s", (seconds, nanoseconds, text) => {
    const time = new Timestamp(seconds, nanoseconds);
    expect([`${time}`, JSON.stringify(time)]).toEqual([text, `"${text}"`]);
  });

  test.each(WITH_OPTIONS)("is never written as text by %s", async (call) => {
    const write = (options) => outcomeOf(async () => hex(await ENCODERS[call]({ a: new Timestamp(1) }, options)));
    expect(await write({ useToJSON: true, ignoreUndefined: true })).toEqual({ result: "81a161d6ff00000001" });
    expect(await write({ useToJSON: true, compatibilityMode: true })).toEqual({ code: "UNSUPPORTED_TYPE" });
  });
});

describe("a built-in whose properties are not its contents", () => {
  const values = [new Blob(["x"]), new File(["x"], "a.txt"), new Response("x"), Promise.resolve(1), /a/];

  test.each(Object.keys(ENCODERS))("is refused by %s, even with a property of its own", async (call) => {
    for (const value of values) {
      const outcome = await outcomeOf(() => ENCODERS[call]([Object.assign(value, { preview: "p" })], {}));
      expect(outcome).toEqual({ code: "UNSUPPORTED_TYPE" });
    }
  });

  test("does not include a user's class with the same tag", () => {
    class Upload {
      size = 1;
      [Symbol.toStringTag] = "File";
    }
    expect(decode(encode(new Upload()))).toEqual({ size: 1 });
  });
});

describe("the advice for what cannot be written", () => {
  class Model {
    state = { owner: this };
    toJSON = () => ({ id: 1 });
  }
  class Decimal {
    format = () => "1.5";
    toJSON() {
      return this.format();
    }
  }

  test.each([
    ["a Blob", new Blob([]), "await blob.arrayBuffer()"],
    ["a Promise", Promise.resolve(), "await it"],
    ["a function", { run() {} }, "leave it out"],
  ])("suits %s", (_, value, advice) => {
    const { message } = thrownBy(() => encode(value));
    expect(message).toContain(advice);
    expect(message).not.toContain("useToJSON");
  });

  test.each([
    ["a URL", new URL("https://example.com")],
    ["a model with a cycle", new Model()],
    ["an instance that holds a function", new Decimal()],
    ["a plain object", { toJSON: () => 1 }],
  ])("names useToJSON for %s with toJSON, which then works", (_, value) => {
    expect(thrownBy(() => encode({ a: [value] }, { useToJSON: false })).message).toContain("set useToJSON");
    expect(decode(encode(value, { useToJSON: true }))).toEqual(value.toJSON());
  });
});
