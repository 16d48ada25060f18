import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as peer from "@msgpack/msgpack";
import { Level } from "level";
import * as lib from "snugpack";
import { describe, expect, test } from "vitest";
import { bytes, hex, thrownBy } from "../../support/helpers.js";

const { encode, decode, createCodec, Decoder, ExtData, ExtensionCodec, Timestamp } = lib;

function codecWith(...extensions) {
  const extensionCodec = new ExtensionCodec();
  for (const extension of extensions) extensionCodec.register({ encode: () => null, decode: () => null, ...extension });
  return { extensionCodec };
}

test("exports all that @msgpack/msgpack does", () => {
  expect(Object.keys(lib)).toEqual(
    expect.arrayContaining(Object.keys(peer).filter((name) => !/default|module/i.test(name))),
  );
});

test("extensions come first for all but nil, booleans, numbers and strings", () => {
  const options = codecWith({ type: 1, encode: () => bytes("00") });
  for (const value of [1n, new Map(), new Set(), new Date(0), {}, [], bytes("00"), () => {}, Symbol()]) {
    expect(hex(encode(value, options))).toBe("d40100");
  }
  for (const value of [null, undefined, true, 1, "a"]) expect(encode(value, options)).toEqual(encode(value));
});

test("registerClass takes the nearest class, and later registrations count", () => {
  class Animal {}
  class Dog extends Animal {}
  class Puppy extends Dog {}
  const extensionCodec = new ExtensionCodec();
  const encoder = new lib.Encoder({ extensionCodec });
  extensionCodec.registerClass(Animal, { type: 1, encode: () => bytes("00"), decode: () => new Animal() });
  extensionCodec.registerClass(Dog, { type: 2, encode: () => bytes("00"), decode: () => new Dog() });
  const encoded = encoder.encode([new Animal(), new Puppy(), {}]);
  expect(hex(encoded)).toBe("93d40100d4020080");
  expect(decode(encoded, { extensionCodec })).toStrictEqual([new Animal(), new Dog(), {}]);
});

test("the context reaches both directions", () => {
  const options = codecWith({
    type: 4,
    encode: (_, context) => Uint8Array.of(context.byte),
    decode: (data, type, context) => [data[0], type, context.byte],
  });
  expect(decode(encode({}, { ...options, context: { byte: 7 } }), { ...options, context: { byte: 8 } })).toEqual([
    7, 4, 8,
  ]);
});

test("an extension may call the same decoder", () => {
  const decoder = new Decoder(codecWith({ type: 3, decode: (data) => decoder.decode(data) }));
  expect(decoder.decode(bytes("92 d4 03 07 08"))).toEqual([7, 8]);
});

test("a position callback sees what it sees in @msgpack/msgpack", () => {
  const value = { a: ["x".repeat(40), new ExtData(1, (pos) => Uint8Array.of(pos))] };
  const expected = peer.encode({ a: [value.a[0], new peer.ExtData(1, value.a[1].data)] });
  expect(encode(value)).toEqual(expected);
  for (const _ of [1, 2]) expect(encode(value, { pool: true })).toEqual(expected);
  const target = new Uint8Array(10);
  expect(target[lib.encodeInto(value.a[1], target, 3) - 1]).toBe(9);
});

test("any object with the two methods is a codec, and so is a subclass", () => {
  class Shouting extends ExtensionCodec {
    decode(data, type, context) {
      return ["!", super.decode(data, type, context)];
    }
  }
  expect(decode(encode(new Date(0)), { extensionCodec: new Shouting() })).toEqual(["!", new Date(0)]);
  const extensionCodec = new peer.ExtensionCodec();
  extensionCodec.register({
    type: 0,
    encode: (v) => (v instanceof RegExp ? encode(v.source) : null),
    decode: (d) => RegExp(decode(d)),
  });
  expect(decode(encode([/a/, new Date(5)], { extensionCodec }), { extensionCodec })).toEqual([/a/, new Date(5)]);
});

test("what an extension throws is the cause", () => {
  const cause = new RangeError("mine");
  const fail = () => {
    throw cause;
  };
  const options = codecWith({ type: 1, encode: fail, decode: fail });
  expect(thrownBy(() => encode({}, options))).toMatchObject({ name: "EncodeError", code: "EXTENSION", cause });
  expect(thrownBy(() => decode(bytes("91 d40100"), options))).toMatchObject({
    code: "EXTENSION",
    cause,
    path: [0],
    offset: 1,
  });
});

test("an extension that never stops nesting is an error", () => {
  const options = codecWith({ type: 1, encode: (value) => encode(value, options) });
  expect(thrownBy(() => encode({}, options))).toBeInstanceOf(lib.EncodeError);
});

test("bad registrations are refused", () => {
  expect(() => codecWith({ type: 128 })).toThrow(/-128 to 127/);
  expect(() => ExtensionCodec.defaultCodec.register({ type: 1, encode() {}, decode() {} })).toThrow(/shared/);
});

describe("timestamps", () => {
  test("type -1 can be replaced", () => {
    expect(decode(encode(new Date(1001)), codecWith({ type: -1, decode: lib.decodeTimestampToTimeSpec }))).toEqual({
      sec: 1,
      nsec: 1e6,
    });
  });

  test.each([0, 1, -1, 1000, 2 ** 32 * 1000, 2 ** 34 * 1000, 8.64e15, -8.64e15])(
    "the helpers match the peer's at %d",
    (time) => {
      const date = new Date(time);
      const data = peer.encodeTimestampExtension(date);
      expect(lib.encodeDateToTimeSpec(date)).toEqual(peer.encodeDateToTimeSpec(date));
      expect(lib.encodeTimestampExtension(date)).toEqual(data);
      expect(lib.decodeTimestampToTimeSpec(data)).toEqual(peer.decodeTimestampToTimeSpec(data));
      expect(lib.decodeTimestampExtension(data)).toEqual(date);
      expect(ExtensionCodec.defaultCodec.tryToEncode(date)).toEqual(new ExtData(-1, data));
      expect(Timestamp.fromDate(date).toDate()).toEqual(date);
    },
  );

  test.each([
    [0.5, 0],
    [2n ** 63n, 0],
    [0, 1e9],
    [0, -1],
  ])("Timestamp refuses %s, %s", (seconds, nanoseconds) => {
    expect(thrownBy(() => new Timestamp(seconds, nanoseconds)).code).toBe("INVALID_TIMESTAMP");
  });
});

describe("createCodec", () => {
  test("is frozen, derives others and reports each call", () => {
    const events = [];
    const codec = createCodec({ onEvent: (event) => events.push(event) });
    expect(Object.isFrozen(codec)).toBe(true);
    expect(codec.with({ preferMap: true }).decode(codec.encode({ a: 1 }))).toEqual(new Map([["a", 1]]));
    const error = thrownBy(() => codec.decode(bytes("c1")));
    const duration = expect.any(Number);
    expect(events).toEqual([
      { operation: "encode", bytes: 4, duration },
      { operation: "decode", bytes: 4, duration },
      { operation: "decode", bytes: 1, duration, error },
    ]);
  });

  test.each([false, true])("is the value encoding of a Level database (pool: %s)", async (pool) => {
    const folder = mkdtempSync(join(tmpdir(), "snugpack-level-"));
    const database = new Level(folder, { valueEncoding: createCodec({ pool }) });
    const values = [{ id: 2n ** 60n, at: new Date(5) }, ["text", 0.5]];
    await database.batch(values.map((value, i) => ({ type: "put", key: `k${i}`, value })));
    expect(await database.values().all()).toEqual(values);
    await database.put("bad", bytes("c1"), { valueEncoding: "view" });
    await expect(database.get("bad")).rejects.toMatchObject({
      code: "LEVEL_DECODE_ERROR",
      cause: { code: "INVALID_DATA" },
    });
    await database.close();
    rmSync(folder, { recursive: true });
  });
});

test("a type that writes one class cannot be taken for another", () => {
  class A {}
  class B {}
  const extension = { type: 1, encode: () => Uint8Array.of(1) };
  const extensionCodec = new ExtensionCodec();
  extensionCodec.registerClass(A, extension);
  extensionCodec.registerClass(A, extension);
  expect(thrownBy(() => extensionCodec.registerClass(B, extension)).code).toBe("INVALID_ARGUMENT");
  expect(thrownBy(() => extensionCodec.register(extension)).code).toBe("INVALID_ARGUMENT");
  expect(hex(encode(new A(), { extensionCodec }))).toBe("d40101");
});
