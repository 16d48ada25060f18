import assert from "node:assert";
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import * as lib from "snugpack";
import { DecodeStream, EncodeStream, encodeChunks, encodeMultiStream, PushDecoder } from "snugpack/stream";
import { Writer } from "snugpack/wire";
import { describe, expect, test } from "vitest";
import { anyValue } from "../support/arbitraries.js";
import { bytes, collect, concat, hex, range, thrownBy, tick } from "../support/helpers.js";

const { encode } = lib;

describe("PushDecoder", () => {
  test("returns the values that each chunk completes", () => {
    const decoder = new PushDecoder();
    expect(["01 dc00", "", "01", "05 c0"].map((chunk) => decoder.push(bytes(chunk)))).toEqual([
      [1],
      [],
      [],
      [[5], null],
    ]);
    decoder.end();
    expect(thrownBy(() => decoder.push([1])).code).toBe("CLOSED");
  });

  test("delivers the values before bad input, and then stays failed", () => {
    const decoder = new PushDecoder();
    expect(decoder.push(bytes("01 c1 02"))).toEqual([1]);
    expect(decoder.error).toMatchObject({ code: "INVALID_DATA", offset: 1 });
    expect(thrownBy(() => decoder.push([3]))).toBe(decoder.error);
    expect(thrownBy(() => decoder.end())).toBe(decoder.error);
  });

  test.each(["push", "end"])("refuses %s() from one of its own extensions, and loses no value", (method) => {
    const extensionCodec = new lib.ExtensionCodec();
    extensionCodec.register({ type: 1, encode: () => null, decode: () => thrownBy(() => decoder[method]([9])).code });
    const decoder = new PushDecoder({ extensionCodec });
    expect(decoder.push(bytes("92 d40100 01 02"))).toEqual([["INVALID_ARGUMENT", 1], 2]);
  });

  test("reads each option once, from a class's getter too", () => {
    let reads = 0;
    class Options {
      get maxByteSize() {
        reads++;
        return 2;
      }
    }
    expect([thrownBy(() => new PushDecoder(new Options()).push(encode("abc"))).code, reads]).toEqual(["LIMIT", 1]);
  });

  test("an end inside a value is TRUNCATED", () => {
    const decoder = new PushDecoder();
    decoder.push(bytes("01 92 02"));
    expect(thrownBy(() => decoder.end())).toMatchObject({ code: "TRUNCATED", offset: 1 });
  });
});

describe("Web streams", () => {
  test("values survive EncodeStream and then DecodeStream", async () => {
    const values = [1, null, { a: bytes("01") }];
    const result = ReadableStream.from(values).pipeThrough(new EncodeStream()).pipeThrough(new DecodeStream());
    expect(await collect(result)).toEqual({ values });
  });

  test.each([
    ["01 02 03 c1", "INVALID_DATA"],
    ["01 02 03 92", "TRUNCATED"],
  ])("a slow reader of %s gets every value", async (input, code) => {
    const stream = ReadableStream.from([bytes(input)]).pipeThrough(new DecodeStream());
    await tick();
    expect(await collect(stream)).toMatchObject({ values: [1, 2, 3], error: { code } });
  });

  test("a source's error comes after its values", async () => {
    async function* failing() {
      yield bytes("0102");
      throw "gone";
    }
    const stream = ReadableStream.from(failing()).pipeThrough(new DecodeStream());
    await tick();
    expect(await collect(stream)).toEqual({ values: [1, 2], error: "gone" });
  });

  test.each([
    [DecodeStream, bytes("0102")],
    [EncodeStream, 1],
  ])("%o holds backpressure and passes a cancel on", async (Stream, chunk) => {
    let pulled = 0;
    let reason;
    const pull = (controller) => ++pulled < 1000 && controller.enqueue(chunk);
    const reader = new ReadableStream({ pull, cancel: (why) => (reason = why) }).pipeThrough(new Stream()).getReader();
    await reader.read();
    await tick();
    expect(pulled).toBeLessThan(6);
    await reader.cancel("enough");
    await tick();
    expect(reason).toBe("enough");
  });

  test("a small write is not held back", async () => {
    const { readable, writable } = new EncodeStream();
    writable.getWriter().write(1);
    expect(hex((await readable.getReader().read()).value)).toBe("01");
  });
});

test("encodeMultiStream reads a value only when the next chunk is wanted", async () => {
  const source = [1, null, 3].values();
  const chunks = encodeMultiStream(source);
  expect([hex((await chunks.next()).value), source.next().value]).toEqual(["01", null]);
});

describe("encodeChunks", () => {
  test("gives encode's bytes in chunks of the given size", () => {
    const options = fc.record({
      sortKeys: fc.boolean(),
      ignoreUndefined: fc.boolean(),
      chunkSize: fc.integer({ min: 1, max: 70 }),
    });
    fc.assert(
      fc.property(anyValue(lib), options, (value, chosen) => {
        const chunks = [...encodeChunks(value, chosen)];
        assert.deepStrictEqual(concat(chunks), encode(value, chosen));
        assert(chunks.slice(0, -1).every(({ length }) => length === chosen.chunkSize));
      }),
    );
  });

  test("honours hooks, wrappers, positions and canonical order", () => {
    const value = { z: new Set([2, 1]), y: { [lib.toMsgpack]: () => [lib.float32(1), new lib.Raw([1])] } };
    value.x = ["pad".repeat(9), new lib.ExtData(1, (pos) => Uint8Array.of(pos))];
    expect(concat([...encodeChunks(value, { canonical: true, chunkSize: 4 })])).toEqual(
      encode(value, { canonical: true }),
    );
  });

  const tagged = (Base, tag) =>
    class extends Base {
      get [Symbol.toStringTag]() {
        return tag;
      }
    };
  const changed = (object, members) =>
    Object.setPrototypeOf(
      object,
      Object.create(Object.getPrototypeOf(object), Object.getOwnPropertyDescriptors(members)),
    );
  const entries = Object.entries({ b: 1, a: undefined, c: [2] });
  const first = (items) => [...items].slice(0, 1).values();

  test.each([
    ["a Map with its own tag", new (tagged(Map, "Object"))(entries)],
    ["a Set with its own tag", new (tagged(Set, "Object"))([2, 1])],
    ["a Date with its own tag", new (tagged(Date, "Object"))(0)],
    ["an object with its own tag", Object.assign(new (tagged(Object, "Point"))(), { y: 1, x: undefined })],
    ["a Map with its own get and size", changed(new Map(entries), { get: () => "other", size: 9 })],
    ["a Map that lists some entries", changed(new Map(entries), { keys: () => first("b"), values: () => first([1]) })],
    ["a Set with its own iterator", changed(new Set([2, 1]), { [Symbol.iterator]: () => first([5]) })],
    ["an Array with its own iterator", changed([2, 1], { [Symbol.iterator]: () => first([5]) })],
    ["values of another realm", runInNewContext("[new Map([[2, 1], [1, new Set([4, 3])]]), new Date(5)]")],
  ])("agrees with encode on %s", (_, value) => {
    for (const options of [{}, { sortKeys: true }, { canonical: true }, { ignoreUndefined: true }])
      expect(hex(concat([...encodeChunks(value, { ...options, chunkSize: 3 })]))).toBe(hex(encode(value, options)));
  });

  test.each([
    ["Map", (items) => new (tagged(Map, "Registry"))(items.entries())],
    ["Set", (items) => new (tagged(Set, "Bag"))(items)],
    ["object", (items) => Object.assign(new (tagged(Object, "Table"))(), items)],
  ])("writes a %s with its own toStringTag in chunks", (_, containerOf) => {
    let touched = 0;
    const items = range(1000).map(() => ({ [lib.toMsgpack]: () => `${touched++}`.padEnd(99) }));
    encodeChunks(containerOf(items), { chunkSize: 1000 }).next();
    expect(touched).toBe(10);
  });

  test("writes the values of the CommonJS copy as encode writes our own", () => {
    const valuesOf = ({ ExtData, Timestamp, Raw, RawString, float32 }) => [
      new ExtData(1, bytes("09")),
      new Timestamp(1n, 2),
      new Raw(bytes("9101")),
      new RawString([0xff]),
      float32(1),
    ];
    const other = valuesOf(createRequire(import.meta.url)("snugpack"));
    expect(hex(concat([...encodeChunks(other, { chunkSize: 3 })]))).toBe(hex(encode(valuesOf(lib))));
  });

  test.each([{}, { canonical: true }])("leaves out a property whose toJSON gives undefined (%j)", (more) => {
    let calls = 0;
    const hidden = { toJSON: () => undefined };
    const shown = { toJSON: () => ({ calls: ++calls, hidden }) };
    const value = { z: shown, hidden, map: new Map([["hidden", hidden]]), list: [hidden] };
    const chunks = encodeChunks(value, { useToJSON: true, ignoreUndefined: true, chunkSize: 2, ...more });
    expect(lib.decode(concat([...chunks]))).toStrictEqual({ z: { calls: 1 }, map: {}, list: [null] });
  });

  class User {
    name = "Ann";
    passwordHash = "secret";
    toJSON() {
      return { name: this.name };
    }
  }
  class Copying {
    level = 0;
    toJSON() {
      return Object.assign(new Copying(), { level: this.level + 1 });
    }
  }
  class Hidden {
    #count = 5;
    get count() {
      return this.#count;
    }
  }
  const hopeless = Object.assign([], { 3000000000: 1 });

  describe.each([
    ["encodeChunks", (value, options) => concat([...encodeChunks(value, { ...options, chunkSize: 3 })])],
    ["a Writer", (value, options) => new Writer(options).value(value).toBytes()],
  ])("%s follows the rules for values", (_, write) => {
    test.each([
      [new User(), { name: "Ann" }],
      [new Copying(), { level: 1 }],
      [new (class Ping {})(), {}],
      [
        Object.assign(new Error("boom", { cause: 1 }), { code: 7 }),
        { name: "Error", message: "boom", code: 7, cause: 1 },
      ],
    ])("writes %o", (value, expected) => {
      for (const options of [{}, { canonical: true }, { ignoreUndefined: true }]) {
        expect(lib.decode(write([value], options))).toStrictEqual([expected]);
        expect(hex(write([value], options))).toBe(hex(encode([value], options)));
      }
    });

    test("refuses private state and a hopeless array", () => {
      expect(thrownBy(() => write([new Hidden()]))).toMatchObject({ code: "UNSUPPORTED_TYPE", path: [0] });
      expect(thrownBy(() => write([hopeless]))).toMatchObject({ code: "LIMIT", path: [0] });
    });

    test.each([{}, { canonical: true }, { ignoreUndefined: true }])("runs a getter once (%j)", (options) => {
      let calls = 0;
      const counting = (object, key) => Object.defineProperty(object, key, { enumerable: true, get: () => ++calls });
      expect(lib.decode(write([counting([], 0), counting({}, "a")], options))).toEqual([[1], { a: 2 }]);
    });
  });

  test("refuses a Blob that has a property of its own", () => {
    const file = Object.assign(new Blob(["contents"]), { path: "a.txt" });
    expect(thrownBy(() => [...encodeChunks({ file })])).toMatchObject({ code: "UNSUPPORTED_TYPE", path: ["file"] });
  });

  test("fails as encode does", () => {
    const throwing = {
      get a() {
        throw new Error("no");
      },
    };
    const ownKey = new Map();
    ownKey.set(ownKey, 1);
    for (const value of [[new WeakMap()], { f: Object.assign(() => {}, { a: 1 }) }, [throwing], ownKey]) {
      for (const options of [{}, { ignoreUndefined: true }, { canonical: true }]) {
        const { code, path } = thrownBy(() => encode(value, options));
        expect(thrownBy(() => [...encodeChunks(value, options)])).toMatchObject({ code, path });
      }
    }
  });

  test("reads the value only as far as it has been asked to", () => {
    let touched = 0;
    const items = range(1000).map(() => ({ [lib.toMsgpack]: () => `${touched++}`.padEnd(99) }));
    encodeChunks(new Map([["items", items]]), { chunkSize: 1000 }).next();
    expect(touched).toBe(10);
  });

  test("errors have their paths", () => {
    const ring = { a: [] };
    ring.a.push(ring);
    expect(thrownBy(() => [...encodeChunks(ring)])).toMatchObject({
      name: "EncodeError",
      code: "CYCLE",
      path: ["a", 0],
    });
    const growing = range(100);
    const chunks = encodeChunks(growing, { chunkSize: 8 });
    chunks.next();
    growing.push(1);
    expect(() => [...chunks]).toThrow(/changed its size/);
  });
});
