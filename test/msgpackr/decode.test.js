import { addExtension, Packr, pack } from "msgpackr";
import { DecodeError, decode as decodeStandard, ExtData, ExtensionCodec, encode, Timestamp } from "snugpack";
import { decode, decodeMulti } from "snugpack/msgpackr";
import * as s from "snugpack/schema";
import { describe, expect, test } from "vitest";
import { bytes, concat, hex, range, thrownBy } from "../support/helpers.js";
import { assertSame } from "./same.js";

const packed = (value, options) => Uint8Array.from(new Packr(options).pack(value));

describe("records", () => {
  test("are defined once and then named by one byte", () => {
    const message = bytes("93 d47240 91a161 01 40 cc64 d47241 91a162 40 cc46");
    expect(decode(message)).toStrictEqual([{ a: 1 }, { a: 100 }, { b: { a: 70 } }]);
  });

  test("keep their keys when a field reuses their id", () => {
    expect(decode(bytes("d47240 92a161a162 d47240 91a178 01 40 02"))).toStrictEqual({ a: { x: 1 }, b: { x: 2 } });
  });

  test("take shared structures, and leave them as they are", () => {
    const structures = Object.freeze([Object.freeze(["a", "b"])]);
    expect(decode(bytes("40 01 d47240 91a178 cc40"), { structures })).toStrictEqual({ a: 1, b: { x: 64 } });
    expect(decode(bytes("40 01 cc40"), { structures })).toStrictEqual({ a: 1, b: 64 });
  });

  test("load shared structures with the writer's own getStructures", () => {
    let saved;
    const options = {
      structures: [],
      getStructures: () => saved && decode(saved),
      saveStructures(structures) {
        saved = packed([...structures]);
      },
    };
    const values = [{}, { a: 1 }, { b: { a: 100 } }];
    const writer = new Packr({ ...options, structures: [] });
    const messages = values.map((value) => Uint8Array.from(writer.pack(value)));
    expect(messages.map((message) => decode(message, options))).toStrictEqual(values);
    expect([...decodeMulti(concat(messages), options)]).toStrictEqual(values);
  });

  test("keep the given structures if getStructures has none, and report its failure", () => {
    expect(decode(bytes("40 01"), { structures: [["a"]], getStructures: () => [] })).toStrictEqual({ a: 1 });
    const error = thrownBy(() => decode(bytes("40 01"), { getStructures: () => JSON.parse("") }));
    expect(error).toBeInstanceOf(DecodeError);
    expect(error).toMatchObject({ code: "EXTENSION", cause: expect.any(SyntaxError) });
  });

  test("follow a change to the structures", () => {
    const structures = [["a"]];
    expect(decode(bytes("40 01"), { structures })).toStrictEqual({ a: 1 });
    structures[0][0] = "b";
    structures.push(["c"]);
    expect(decode(bytes("40 41 01"), { structures })).toStrictEqual({ b: { c: 1 } });
  });

  test("use shared structures under useRecords: false too, as in msgpackr", () => {
    const options = () => ({ useRecords: false, structures: [["a"]] });
    const message = bytes("93 40 01 41 81a16202");
    expect(new Packr(options()).unpack(message)).toStrictEqual([{ a: 1 }, 65, { b: 2 }]);
    expect(decode(message, options())).toStrictEqual([{ a: 1 }, 65, { b: 2 }]);
    expect([...decodeMulti(bytes("40 01 41"), options())]).toStrictEqual([{ a: 1 }, 65]);
    expect(decode(packed([64, 1], options()), options())).toStrictEqual([64, 1]);
    expect(thrownBy(() => decode(bytes("92 40"), options())).path).toEqual([0, "a"]);
  });

  test("have ids of two bytes past 32 shared structures", () => {
    const structures = range(8160).map((i) => [`k${i}`]);
    expect(decode(bytes("93 5f01 600002 7ffd03"), { structures })).toStrictEqual([
      { k31: 1 },
      { k32: 2 },
      { k8159: 3 },
    ]);
  });

  test("carry over in decodeMulti, and not from call to call", () => {
    expect([...decodeMulti(bytes("d47240 91a161 01 40 02"))]).toStrictEqual([{ a: 1 }, { a: 2 }]);
    expect(decode(bytes("40"))).toBe(64);
  });

  test("without their structures, say what is missing", () => {
    expect(thrownBy(() => decode(bytes("40 01 02"))).message).toMatch("pass the shared structures");
    const error = thrownBy(() => decode(bytes("40 41 01"), { structures: [["a"]] }));
    expect(error).toMatchObject({ code: "INVALID_DATA", path: ["a"], offset: 1 });
    expect(error.message).toMatch("latest structures");
  });

  test.each([true, false])("give the same values and errors once they are hot, with jit %s", (jit) => {
    const names = ['"];throw 1;//', "\u2028", "\\", "", "`", "index"];
    const rows = range(5000).map((i) => Object.fromEntries(names.map((name) => [name, i])));
    const message = packed(rows);
    assertSame(decode(message, { jit }), rows);
    expect(thrownBy(() => decode(message.subarray(0, -1), { jit }))).toMatchObject({ path: [4999, "index"] });
    expect(thrownBy(() => decode(message, { jit, maxDepth: 1 })).code).toBe("MAX_DEPTH");
    expect(thrownBy(() => decode(message, { jit, maxMapLength: 5 })).code).toBe("LIMIT");
    rows[0].index = rows[0];
    assertSame(decode(packed(rows, { structuredClone: true }), { jit }), rows);
  });
});

describe("maps", () => {
  const map = new Map([["a", 1]]);
  const numbered = new Map([[1, 2]]);

  test.each([
    ["after a record", packed({ map }), { map }],
    ["before a record", packed([map, {}]), [map, {}]],
    ["with a key that is no string", packed([map, numbered]), [map, numbered]],
    ["with __proto__, before a record", packed([new Map([["__proto__", 1]]), {}]), [new Map([["__proto__", 1]]), {}]],
    ["beside an object of pack", pack([numbered, { a: 1 }]), [{ 1: 2 }, { a: 1 }]],
    ["with nothing to show how it was written", packed(map), { a: 1 }],
    ["of standard data", encode({ a: { b: 100 } }), { a: { b: 100 } }],
  ])("are read as msgpackr would: a map %s", (_, message, expected) => {
    assertSame(decode(message), expected);
  });

  test("are Maps given shared structures, and for the rest of a stream that has had a record", () => {
    assertSame(decode(packed(map), { structures: [["x"]] }), map);
    assertSame([...decodeMulti(concat([packed({}), packed(map)]))], [{}, map]);
  });

  test.each([{ structures: [] }, { getStructures: () => undefined }])(
    "are Maps before any is shared: %o",
    (options) => {
      const message = packed([map, 100], { structures: [] });
      assertSame(decode(message, options), new Packr({ ...options }).unpack(message));
      assertSame(decode(message, options), [map, 100]);
    },
  );

  test("are Maps under preferMap, whatever useRecords says", () => {
    assertSame(decode(pack({ a: 1 }), { preferMap: true, useRecords: false }), map);
  });

  test("follow useRecords and mapsAsObjects", () => {
    assertSame(decode(packed(map), { useRecords: true }), map);
    assertSame(decode(pack(new Map([[1, 64]])), { useRecords: false, structures: [["x"]] }), { 1: 64 });
    assertSame(decode(packed(map), { mapsAsObjects: false }), map);
    assertSame(decode(packed({ numbered }), { mapsAsObjects: true }), { numbered: { 1: 2 } });
    const error = thrownBy(() => decode(packed(new Map([[[1], 2]])), { mapsAsObjects: true }));
    expect([error.code, error.message]).toEqual(["INVALID_KEY", expect.stringContaining("mapsAsObjects: false")]);
  });
});

describe("structured clones", () => {
  test.each([true, false])("keep cycles through every container, with useRecords %s", (useRecords) => {
    const root = { list: [], set: new Set(), error: new TypeError("loop"), date: new Date(5) };
    root.list.push(root, root.list, root.set, root.date);
    root.set.add(root.set).add(root.error);
    root.error.cause = root.error;
    if (useRecords) {
      root.map = new Map();
      root.map.set(root.map, root);
    }
    assertSame(decode(packed(root, { structuredClone: true, useRecords })), root);
  });

  test("give one value two ids where toJSON returns an object that occurs again", () => {
    const data = { a: 1 };
    const model = Object.create({ toJSON: () => data, constructor: class {} });
    const message = packed([model, model, data], { structuredClone: true });
    expect(hex(message)).toMatch(/(d669.{8}){2}/);
    assertSame(decode(message), [data, data, data]);
  });

  test("have ids that last for one message", () => {
    const error = thrownBy(() => [...decodeMulti(bytes("d66900000001 90 d67000000001"))]);
    expect(error.message).toMatch("unknown id 1");
  });
});

test("reads strings from many bundles, and the value after them", () => {
  const texts = range(300).map((i) => (i % 3 === 0 ? "é😀" : "ab").repeat(i * 7));
  const message = packed({ texts }, { bundleStrings: true });
  expect([...decodeMulti(concat([message, message]))]).toEqual([{ texts }, { texts }]);
});

test("copyBuffers: false makes bins views, and leaves typed arrays copies", () => {
  const message = packed([Float64Array.of(1), Buffer.of(2)], { moreTypes: true });
  const isView = (options) => decode(message, options).map(({ buffer }) => buffer === message.buffer);
  expect([isView({ copyBuffers: false }), isView()]).toEqual([
    [false, true],
    [false, false],
  ]);
});

test("reads the short Errors of older versions", () => {
  assertSame(decode(bytes("d46500 92 a9547970654572726f72 a161")), new TypeError("a"));
});

test.each([{ int64AsNumber: true }, { int64AsNumber: true, int64AsType: "string" }, { int64AsNumber: false }])(
  "64-bit integers follow %j",
  (options) => {
    const message = packed([-5n, 2n ** 63n]);
    expect(decode(message, options)).toStrictEqual(new Packr({ ...options }).unpack(message));
  },
);

test.each([
  ["d47240 91a161 01 40 02", "Bytes follow the value; use decodeMulti (byte 7)"],
  ["d47240 92a161a162 01", "The input ends inside a value at $.b (byte 9)"],
  ["92 c1 d47240 90", "No value starts with 0xc1 at $[0] (byte 1)"],
  ["7b 7d", "Bytes follow the value. The input looks like JSON; read it with JSON.parse (byte 1)"],
])("the error for %s says what the input looks like, unless that is records", (text, message) => {
  expect(thrownBy(() => decode(bytes(text))).message).toBe(message);
});

test("32-bit floats are rounded only if asked", () => {
  const message = packed(7.99, { useFloat32: 4 });
  expect([decode(message), decode(message, { useFloat32: 4 })]).toEqual([Math.fround(7.99), 7.99]);
  expect(decode(bytes("ca7f800000"), { useFloat32: 3 })).toBe(Infinity);
});

test("takes the main entry's options for timestamps and bad text", () => {
  expect(decode(packed([new Date(1500)]), { timestamps: "exact" })).toEqual([new Timestamp(1, 5e8)]);
  for (const message of [bytes("a461eda080"), bytes("d66200000006 c1fc a461eda080 a0")]) {
    expect(thrownBy(() => decode(message)).code).toBe("INVALID_UTF8");
    expect(decode(message, { invalidUtf8: "replace" })).toBe("a\ufffd\ufffd\ufffd");
  }
});

describe("extensions", () => {
  class Packed {}
  class Written {}
  addExtension({ Class: Packed, type: 11, pack: () => Buffer.of(7), unpack: () => 0 });
  addExtension({ Class: Written, type: 12, write: () => ({ inner: 100 }), read: () => 0 });

  test("that pack bytes go to extensionCodec", () => {
    const extensionCodec = new ExtensionCodec();
    extensionCodec.register({ type: 11, decode: (data, _, context) => data[0] + context });
    const message = packed({ a: new Packed() });
    expect(decode(message, { extensionCodec, context: 1 })).toEqual({ a: 8 });
    expect(decode(message)).toEqual({ a: new ExtData(11, bytes("07")) });
  });

  test("that write a value go to readExtensions", () => {
    const message = packed({ a: new Written(), b: 2 });
    expect(decode(message, { readExtensions: { 12: ({ inner }) => inner } })).toEqual({ a: 100, b: 2 });
    expect(thrownBy(() => decode(message)).message).toMatch("pass readExtensions for ext 12");
    const error = thrownBy(() => decode(message, { readExtensions: { 12: (value) => value.no.such } }));
    expect(error).toMatchObject({ code: "EXTENSION", path: ["a"], cause: expect.any(TypeError) });
  });

  test("that write a value may have a type from 128 to 255", () => {
    for (const type of [200, -56]) expect(decode(bytes("d4c800 01"), { readExtensions: { [type]: String } })).toBe("1");
    expect(thrownBy(() => decode(bytes("d4c800 01"))).message).toMatch("pass readExtensions for ext 200");
  });

  test("that write a value may be part of a cycle, with msgpackr's result", () => {
    class Link {}
    const read = ([next]) => Object.assign(new Link(), { next });
    addExtension({ Class: Link, type: 13, write: ({ next }) => [next], read });
    const [loop, end] = [new Link(), new Link()];
    loop.next = { loop, twice: [end, end] };
    const message = packed(loop, { structuredClone: true });
    const value = decode(message, { readExtensions: { 13: read } });
    assertSame(value, new Packr({ structuredClone: true }).unpack(message));
    expect(value.next.loop).toBe(value);
    expect(value.next.twice[1]).toBeInstanceOf(Link);
    const error = thrownBy(() => decode(message, { readExtensions: { 13: (items) => new Set(items) } }));
    expect(error.code).toBe("UNSUPPORTED_TYPE");
  });

  test("that are registered win over msgpackr's own, but a codec that takes every type does not", () => {
    const extensionCodec = new ExtensionCodec();
    extensionCodec.register({ type: 0x42, decode: () => "mine" });
    expect(decode(bytes("d44201"), { extensionCodec })).toBe("mine");
    expect(decode(bytes("d44201"), { extensionCodec: { tryToEncode: () => null, decode: () => "any" } })).toBe(1n);
  });

  test.each(["d7000000000100000002", "d47201", "d47301", "d474ff", "d56900 01", "c70042"])(
    "%s has a type of msgpackr's but not its form, and stays an ExtData",
    (text) => {
      expect(decode(bytes(text))).toStrictEqual(decodeStandard(bytes(text)));
    },
  );
});

test.each([
  [{ structures: "a" }, "structures must be"],
  [{ structures: ["a"] }, "structures[0] must be"],
  [{ structures: [[1]] }, "structures[0] must be"],
  [{ structures: { named: [], typed: [] } }, "randomAccessStructure"],
  [{ getStructures: async () => [] }, "result of getStructures must be"],
  [{ int64AsType: "long" }, "int64AsType must be"],
  [{ maxDepth: -1 }, "maxDepth must be"],
  [{ rawStrings: true }, "rawStrings does not apply"],
  [{ preferMap: "auto" }, "mapsAsObjects"],
  [{ schema: s.u8 }, "schema"],
  [{ framing: "varint" }, "decodeMultiStream"],
])("refuses the options %j", (options, words) => {
  const error = thrownBy(() => decode(bytes("4001"), options));
  expect(error).toBeInstanceOf(DecodeError);
  expect([error.code, error.message]).toEqual(["INVALID_ARGUMENT", expect.stringContaining(words)]);
});

test.each([true, false])("reads each option once, if it is a getter with enumerable %s", (enumerable) => {
  const reads = [];
  const given = { structures: [["a", "b"]], int64AsType: "string", useFloat32: 3, mapsAsObjects: true, maxDepth: 2 };
  const options = {};
  for (const [name, value] of Object.entries(given))
    Object.defineProperty(options, name, { enumerable, get: () => reads.push(name) && value });
  expect(decode(bytes("92 40 d30000000000000005 ca40ffae14 80"), options)).toStrictEqual([{ a: "5", b: 7.99 }, {}]);
  expect(reads.sort()).toEqual(Object.keys(given).sort());
});

test("calls getStructures as a method of the options", () => {
  class Store {
    #structures = [["a"]];
    getStructures() {
      return this.#structures;
    }
  }
  expect(decode(bytes("40 01"), new Store())).toEqual({ a: 1 });
});

test("reads only the part of a reused Buffer that its own length marks", () => {
  const reused = Object.defineProperty(Buffer.alloc(5000, 0xc1), "length", { value: 7 });
  reused.set(bytes("d47240 91a161 01"));
  expect([decode(reused), ...decodeMulti(reused)]).toEqual([{ a: 1 }, { a: 1 }]);
});

test("what it reads, the main entry writes as standard MessagePack", () => {
  expect(hex(encode(decode(packed([{ a: 100 }, { a: 2 }]))))).toBe("9281a1616481a16102");
});
