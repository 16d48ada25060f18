// Runs the recipes and differences of docs/migrating.md against the libraries that they replace.
// test/toolchains/replacing.test.js covers the section on other people's packages.

import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import * as original from "@msgpack/msgpack";
import fc from "fast-check";
import msgpack5 from "msgpack5";
import * as msgpackr from "msgpackr";
import * as snugpack from "snugpack";
import { decodeGraph, encodeGraph } from "snugpack/graph";
import * as dialect from "snugpack/msgpackr";
import { createDecodeStream, createEncodeStream, encodeBuffer } from "snugpack/node";
import * as s from "snugpack/schema";
import { describe, expect, test } from "vitest";
import { bytes, collect, hex, nest, thrownBy } from "../support/helpers.js";

const page = readFileSync("docs/migrating.md", "utf8");
const { ExtData, ExtensionCodec } = snugpack;

function evaluate(code) {
  const scope = { ...snugpack, encodeBuffer };
  return new Function(...Object.keys(scope), code)(...Object.values(scope));
}

const [, PACK_RECIPE] = page.match(/^## From msgpackr.*?^```js\n(.*?)^console\.log/ms);
const forMsgpackr = evaluate(`${PACK_RECIPE.replace(/^import.*/gm, "")} return { encode: pack, decode: unpack };`);
const forMsgpack5 = evaluate(`return ${page.match(/`msgpack5\(\)` is `(.*?)`/)[1]}`);

const FAILS = "an error";
function outcomeOf(run, library) {
  try {
    return run(library);
  } catch {
    return FAILS;
  }
}
const writing = (value, options) => (library) => hex(library.encode(value, options).slice());
const reading = (text, options) => (library) => library.decode(Buffer.from(bytes(text)), options);

class Money {
  #cents = 5;
  get cents() {
    return this.#cents;
  }
}

class User {
  password = "secret";
  toJSON() {
    return ["ann"];
  }
}

/** Each row has a name, what to run, the other library's outcome and ours. */
function testDifferences(theirs, ours, rows) {
  test.each(rows)("differs for %s", (_, run, before, now) => {
    expect([outcomeOf(run, theirs), outcomeOf(run, ours)]).toEqual([before, now]);
    expect(before).not.toEqual(now);
  });
  test.each([
    ["an invalid Date", writing(new Date(Number.NaN))],
    ["a RegExp", writing(/a/)],
    ["private state", writing(new Money())],
    ["malformed UTF-8", reading("a2c328")],
  ])("refuses %s, which the other library accepts", (_, run) => {
    expect([outcomeOf(run, theirs) === FAILS, outcomeOf(run, ours)]).toEqual([false, FAILS]);
  });
  test("keeps the sign of -0, and an Error's name and message", () => {
    expect([theirs, ours].map(writing(-0))).toEqual(["00", "cb8000000000000000"]);
    const error = Object.assign(new Error("a"), { code: 1 });
    expect(ours.decode(ours.encode(error))).toEqual({ name: "Error", message: "a", code: 1 });
  });
  test("copies a bin, where the other library gives a view", () => {
    const afterReuse = ({ decode }) => {
      const input = Buffer.from("c40107", "hex");
      const bin = decode(input);
      input.fill(0);
      return bin[0];
    };
    expect([theirs, ours].map(afterReuse)).toEqual([0, 7]);
  });
}

const keys = fc.string().filter((key) => !(key in {}) && key !== "toJSON");
const { ordinary } = fc.letrec((tie) => ({
  ordinary: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, 0.1, 1e300),
    fc.integer({ min: -214_748_364 }),
    fc.maxSafeInteger().filter((each) => each >= 0 || each < -(2 ** 31)),
    fc.string({ unit: "grapheme", maxLength: 40 }),
    fc.uint8Array().map((data) => Buffer.from(data)),
    fc.date({ min: new Date(0), max: new Date(4e12), noInvalidDate: true }),
    fc.array(tie("ordinary")),
    fc.dictionary(keys, tie("ordinary"), { noNullPrototype: true }),
  ),
}));

function testSameBytes(theirs, ours) {
  test("gives the same bytes and values for ordinary data", () => {
    fc.assert(
      fc.property(ordinary, (value) => {
        const [before, now] = [theirs, ours].map(writing(value));
        expect(now).toBe(before);
        expect(reading(before)(ours)).toEqual(reading(before)(theirs));
      }),
    );
  });
}

const piped = (values, ...streams) => streams.reduce((from, to) => from.pipe(to), Readable.from(values));

describe("replacing @msgpack/msgpack", () => {
  const withExtension = (encode, value) => (library) => {
    const extensionCodec = new library.ExtensionCodec();
    extensionCodec.register({ type: 1, encode, decode: () => 0 });
    return hex(library.encode(value, { extensionCodec }));
  };
  const sharedTwice = ({ Encoder }) => {
    const encoder = new Encoder();
    return hex([encoder.encodeSharedRef(1), encoder.encodeSharedRef(2)][0]);
  };
  const failure = new Error("mine");
  const throwing = () => {
    throw failure;
  };

  testSameBytes(original, snugpack);
  test("its ExtData is an instance like any other, so every import has to change", () => {
    const theirs = new original.ExtData(1, bytes("09"));
    expect(snugpack.decode(snugpack.encode(theirs))).toEqual({ type: 1, data: bytes("09") });
  });
  test("every export keeps its name", () => {
    expect(Object.keys(original).filter((name) => !(name in snugpack))).toEqual([]);
  });
  testDifferences(original, snugpack, [
    ["an integer past 2^53", reading("cf0020000000000001"), 2 ** 53, 2n ** 53n + 1n],
    ["a bigint", writing(5n), FAILS, "05"],
    ["a bigint past 64 bits", writing(2n ** 64n, { useBigInt64: true }), "cf0000000000000000", FAILS],
    ["a Map", writing(new Map([[1, 2]])), "80", "810102"],
    ["a Set", writing(new Set([1])), "80", "9101"],
    ["an ArrayBuffer", writing(new ArrayBuffer(1)), "80", "c40100"],
    ["a URL", writing(new URL("a:b")), "80", "a3613a62"],
    ["toJSON", (library) => library.decode(library.encode(new User())), { password: "secret" }, ["ann"]],
    ["two keys with one name", reading("82 0101 a13102"), { 1: 2 }, FAILS],
    ["a Promise", writing(Promise.resolve()), "80", FAILS],
    ["a lone surrogate", writing("\ud800"), "a3eda080", "a3efbfbd"],
    ["a leading U+FEFF", (library) => reading(`d9ff efbbbf ${"61".repeat(252)}`)(library).length, 252, 253],
    ["a fraction of a millisecond", (library) => +reading("d7ff ee6b27fc 65000000")(library) % 1000, 0, 999],
    ["a bin key", reading("81 c40161 01"), FAILS, { a: 1 }],
    ["a bigint key", reading("81 cf0000000000000005 01", { useBigInt64: true }), FAILS, { 5: 1 }],
    ["writing 200 levels", writing(nest(200)), FAILS, `${"91".repeat(200)}01`],
    ["reading 1001 levels", (library) => reading(`${"91".repeat(1001)}01`)(library).length, 1, FAILS],
    [
      "maxStrLength under rawStrings",
      reading("a26162", { rawStrings: true, maxStrLength: 1 }),
      Buffer.from("ab"),
      FAILS,
    ],
    ["the buffer of encode's result", ({ encode }) => encode(1).buffer.byteLength, 2048, 1],
    ["encodeSharedRef", sharedTwice, "02", "01"],
    ["an extension for Date", withExtension(() => Uint8Array.of(7), new Date(0)), "d6ff00000000", "d40107"],
    [
      "an extension's error",
      (library) => thrownBy(() => withExtension(throwing, {})(library)).cause,
      undefined,
      failure,
    ],
    ["an extension that returns an array", withExtension(() => [7], {}), "d40107", FAILS],
    ["illegal nanoseconds", (library) => +reading("d7ff fffffffc 00000000")(library), 1073, FAILS],
    ["an illegal ext type", (library) => writing(new library.ExtData(257, bytes("07")))(library), "d40107", FAILS],
    ["a string as input", ({ decode }) => decode("5"), 5, FAILS],
    ["an object from mapKeyConverter", reading("810102", { mapKeyConverter: () => ["a"] }), { a: 2 }, FAILS],
  ]);

  test("a cut stream is an error, and a bin from a stream is a copy", async () => {
    const chunk = bytes("c40101 92");
    const read = (library) => collect(library.decodeMultiStream(Readable.from([chunk])));
    const facts = ({ values, error }) => [values[0].buffer === chunk.buffer, error?.code];
    expect(facts(await read(original))).toEqual([true, undefined]);
    expect(facts(await read(snugpack))).toEqual([false, "TRUNCATED"]);
  });
});

describe("replacing msgpackr", () => {
  const theirs = { encode: (value) => msgpackr.pack(value), decode: (data) => msgpackr.unpack(data) };
  const shortMaps = new msgpackr.Packr({ useRecords: false, variableMapSize: true });
  const rows = [{ a: 1 }, { a: 100 }];

  testSameBytes({ ...theirs, encode: (value) => shortMaps.pack(value) }, forMsgpackr);
  test.each([[new User()], [new URL("a:b")], [new Set([1])], [new Map([[1, 2]])], [Float32Array.of(1)], [-5n]])(
    "gives the same bytes for %o",
    (value) => expect(writing(value)(forMsgpackr)).toBe(writing(value)(theirs)),
  );
  test("returns a Buffer, and reads undefined and bigints as msgpackr wrote them", () => {
    expect(Buffer.isBuffer(forMsgpackr.encode(1))).toBe(true);
    expect(forMsgpackr.decode(msgpackr.pack([undefined, 5n, 2 ** 40]))).toEqual([undefined, 5n, 2 ** 40]);
  });
  testDifferences(theirs, forMsgpackr, [
    ["a small object", writing({ a: 1 }), "de0001a16101", "81a16101"],
    ["a positive bigint", writing(5n), "d30000000000000005", "cf0000000000000005"],
    ["undefined", writing(undefined), "d40000", "c0"],
    ["two keys with one name", reading("82 0101 a13102"), { 1: 2 }, FAILS],
    ["a function", writing(() => {}), "d40000", FAILS],
    ["a __proto__ key", reading("81 a95f5f70726f746f5f5f 01"), { __proto_: 1 }, FAILS],
    ["a null key", reading("81c001"), { null: 1 }, FAILS],
    ["a boolean key", reading("81c301"), { true: 1 }, FAILS],
    ["an unknown ext", reading("d40501"), FAILS, new ExtData(5, Buffer.of(1))],
  ]);

  test("decodeMulti, preferMap and the dialect's decode read what unpackMultiple and Unpackr read", () => {
    const plain = Buffer.concat(rows.map((row) => msgpackr.pack(row)));
    expect([...snugpack.decodeMulti(plain)]).toEqual(msgpackr.unpackMultiple(plain));
    const map = bytes("810102");
    expect(snugpack.decode(map, { preferMap: true })).toEqual(
      new msgpackr.Unpackr({ mapsAsObjects: false }).unpack(map),
    );
    const records = new msgpackr.Packr().pack(rows);
    expect(dialect.decode(records)).toEqual(new msgpackr.Unpackr().unpack(records));
  });

  test("decodeMultiStream reads what UnpackrStream reads, and both read createEncodeStream's output", async () => {
    for (const writer of [new msgpackr.PackrStream(), createEncodeStream()]) {
      const data = await buffer(piped(rows, writer));
      const unpacked = await collect(piped([data], new msgpackr.UnpackrStream({ mapsAsObjects: true })));
      expect([unpacked, await collect(dialect.decodeMultiStream([data]))]).toEqual([
        { values: rows },
        { values: rows },
      ]);
    }
    expect(await collect(piped(rows, createEncodeStream(), createDecodeStream()))).toEqual({ values: rows });
  });

  test("an ExtensionCodec writes addExtension's bytes", () => {
    class Point {}
    msgpackr.addExtension({ Class: Point, type: 9, pack: () => Buffer.of(7), unpack: () => new Point() });
    const extensionCodec = new ExtensionCodec();
    extensionCodec.registerClass(Point, { type: 9, encode: () => Uint8Array.of(7) });
    expect(writing(new Point(), { extensionCodec })(snugpack)).toBe(writing(new Point())(theirs));
  });

  test("an array layout is as short as a shared record, and a graph keeps what structuredClone keeps", () => {
    const record = new msgpackr.Packr({ structures: [] }).pack({ a: 1, b: 2 });
    const Row = s.struct({ a: s.u8, b: s.u8 }, { layout: "array" });
    expect([hex(record), hex(s.encode(Row, { a: 1, b: 2 }))]).toEqual(["400102", "920102"]);
    const value = { set: new Set([1]), pattern: /a/g, floats: Float32Array.of(1) };
    value.self = value;
    const packr = new msgpackr.Packr({ structuredClone: true });
    expect(decodeGraph(encodeGraph(value))).toEqual(packr.unpack(packr.pack(value)));
  });
});

describe("replacing msgpack5", () => {
  const theirs = msgpack5();
  const withOptions = (options, run) => (library) =>
    run(library === theirs ? msgpack5(options) : forMsgpack5.with(options));

  testSameBytes(theirs, forMsgpack5);
  test.each([
    ["an undefined property", {}, writing({ a: undefined })],
    ["a key that is not a string", {}, reading("810102")],
    ["sortKeys", { sortKeys: true }, writing({ b: 1, a: 2, 10: 3, 9: 4 })],
    ["preferMap", { preferMap: true }, reading("81a16101")],
    ["compatibilityMode", { compatibilityMode: true }, writing(["x".repeat(32), Buffer.of(1)])],
  ])("gives the same result for %s", (_, options, run) => {
    expect(withOptions(options, run)(forMsgpack5)).toEqual(withOptions(options, run)(theirs));
  });
  testDifferences(theirs, forMsgpack5, [
    [
      "sortKeys on a Map",
      withOptions({ sortKeys: true }, writing(new Map().set(2, 0).set(1, 0))),
      "8202000100",
      "8201000200",
    ],
    [
      "a Date in compatibilityMode",
      withOptions({ compatibilityMode: true }, writing(new Date(0))),
      "d6ff00000000",
      FAILS,
    ],
    ["trailing bytes", reading("0102"), 1, FAILS],
    ["a float that fits 32 bits", writing(1.5), "ca3fc00000", "cb3ff8000000000000"],
    ["an integer past 2^53", reading("cf0020000000000001"), 2 ** 53, 2n ** 53n + 1n],
    ["the lowest 32-bit integers", writing(-214_748_365), "d3fffffffff3333333", "d2f3333333"],
    ["a Set", writing(new Set([1])), "80", "9101"],
    ["a typed array", writing(Int8Array.of(1)), "81a13001", "c40101"],
    ["toJSON", (library) => library.decode(library.encode(new User())), { password: "secret" }, ["ann"]],
    ["a method", writing({ a() {} }), "80", FAILS],
    ["a bigint", writing(5n), FAILS, "05"],
    ["undefined", writing(undefined), FAILS, "c0"],
    ["200 levels", (library) => reading(`${"91".repeat(200)}01`)(library).length, FAILS, 1],
    ["an unknown ext", reading("d40501"), FAILS, new ExtData(5, Buffer.of(1))],
  ]);

  test("float32, decodeFirst and the code TRUNCATED stand in for its behaviour", () => {
    expect(writing(snugpack.float32(1.5))(forMsgpack5)).toBe(writing(1.5)(theirs));
    expect(snugpack.decodeFirst(bytes("0102")).value).toBe(reading("0102")(theirs));
    expect(thrownBy(() => reading("91")(theirs))).toBeInstanceOf(theirs.IncompleteBufferError);
    expect(thrownBy(() => reading("91")(forMsgpack5)).code).toBe("TRUNCATED");
  });

  test('protoAction "keep" makes an own property, where "ignore" sets the prototype', () => {
    const read = reading("81 a95f5f70726f746f5f5f 81a16101");
    expect(read(msgpack5({ protoAction: "ignore" })).a).toBe(1);
    expect(Object.entries(read(forMsgpack5.with({ protoAction: "keep" })))).toEqual([["__proto__", { a: 1 }]]);
  });

  test("registerClass writes and reads register's bytes", () => {
    class Point {}
    const [encode, decode] = [() => Buffer.of(7), () => new Point()];
    const extensionCodec = new ExtensionCodec();
    extensionCodec.registerClass(Point, { type: 9, encode, decode });
    for (const library of [msgpack5().register(9, Point, encode, decode), forMsgpack5.with({ extensionCodec })]) {
      expect(writing(new Point())(library)).toBe("d40907");
      expect(reading("d40907")(library)).toBeInstanceOf(Point);
    }
  });

  test("the streams read each other's output, with wrap", async () => {
    const values = [{ value: null }, { value: { a: 1 } }];
    const wrap = { wrap: true };
    expect(await collect(piped(values, theirs.encoder(wrap), createDecodeStream(wrap)))).toEqual({ values });
    expect(await collect(piped(values, createEncodeStream(wrap), theirs.decoder(wrap)))).toEqual({ values });
  });
});
