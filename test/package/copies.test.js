// The values, extensions and schemas of one copy of the library, given to the calls of another: the CommonJS build.

import { createRequire } from "node:module";
import { resolve } from "node:path";
import * as main from "snugpack";
import { registerEventTime } from "snugpack/ext";
import { ChangeDecoder, ChangeEncoder, decodeGraph, encodeGraph } from "snugpack/graph";
import * as s from "snugpack/schema";
import { Writer } from "snugpack/wire";
import { describe, expect, test } from "vitest";
import { DECODERS, ENCODERS, outcomeOf } from "../support/calls.js";
import { bytes, concat, hex } from "../support/helpers.js";

const otherEntry = (name) => createRequire(import.meta.url)(resolve("dist", `${name}.cjs`));
const other = otherEntry("index");
const otherSchema = otherEntry("schema");

/** How to make each value with a copy, and its bytes. */
const VALUES = [
  ["ExtData", (lib) => new lib.ExtData(1, Uint8Array.of(9)), "d40109"],
  ["a subclass of ExtData", (lib) => new (class extends lib.ExtData {})(1, Uint8Array.of(9)), "d40109"],
  ["Timestamp", (lib) => new lib.Timestamp(1, 2), "d7ff0000000800000001"],
  ["RawString", (lib) => lib.RawString.of(0xff), "a1ff"],
  ["Raw", (lib) => new lib.Raw(bytes("cc01")), "cc01"],
  ["float32", (lib) => lib.float32(1), "ca3f800000"],
  ["float64", (lib) => lib.float64(1), "cb3ff0000000000000"],
];

const hexOf = (run) => outcomeOf(async () => hex(await run()));

test("the two copies are distinct", () => {
  expect(other.ExtData).not.toBe(main.ExtData);
});

describe.each(VALUES)("%s", (_, make, wanted) => {
  test.each(Object.keys(ENCODERS))("of the other copy is written by %s", async (call) => {
    expect(await hexOf(() => ENCODERS[call]([make(other)], {}))).toEqual({ result: `91${wanted}` });
  });

  test.each([
    { useToJSON: true },
    { canonical: true, ignoreUndefined: true },
    { extensionCodec: new main.ExtensionCodec() },
  ])("of the other copy is written under %o", (options) =>
    expect(hex(main.encode({ a: make(other) }, options))).toBe(`81a161${wanted}`),
  );

  const otherEncoders = Object.entries({
    encode: other.encode,
    "encode with useToJSON": (value) => other.encode(value, { useToJSON: true }),
    encodeChunks: (value) => concat([...otherEntry("stream").encodeChunks(value)]),
    "schema encode": (value) => otherSchema.encode(otherSchema.any, value),
    "mini encode": otherEntry("mini").encode,
  });

  test.each(otherEncoders)("is written by the other copy's %s", (_, run) => {
    expect(hex(run([make(main)]))).toBe(`91${wanted}`);
  });

  test.each([
    ["a graph", (value) => decodeGraph(encodeGraph(value))],
    ["a change", (value) => new ChangeDecoder().decode(new ChangeEncoder().encode(value))],
  ])("of the other copy gives what this copy's does in %s", async (_, copy) => {
    expect(await outcomeOf(() => copy([make(other)]))).toEqual(await outcomeOf(() => copy([make(main)])));
  });
});

test.each([
  ["s.timestamp", "Timestamp", (value) => s.encode(s.timestamp, value)],
  [
    "a union with s.timestamp",
    "Timestamp",
    (value) => s.encode(s.union([s.record(s.string, s.any), s.timestamp]), value),
  ],
  ["s.raw", "Raw", (value) => s.encode(s.raw, value)],
  ["Writer#timestamp", "Timestamp", (value) => new Writer().timestamp(value).toBytes()],
  ["encodeTimestampExtension", "Timestamp", (value) => concat([bytes("d7ff"), main.encodeTimestampExtension(value)])],
])("%s takes the other copy's %s", (_, name, write) => {
  const [, make, wanted] = VALUES.find(([each]) => each === name);
  expect(hex(write(make(other)))).toBe(wanted);
});

describe("extensions", () => {
  class Point {}
  const codecOf = (lib) => {
    const extensionCodec = new lib.ExtensionCodec();
    extensionCodec.registerClass(Point, { type: 3, encode: () => Uint8Array.of(7), decode: () => new Point() });
    return { extensionCodec };
  };

  test.each(Object.keys(ENCODERS))("%s takes the other copy's ExtensionCodec", async (call) => {
    const value = [new Point(), new main.ExtData(1, Uint8Array.of(9)), new main.Timestamp(1)];
    expect(hex(await ENCODERS[call](value, codecOf(other)))).toBe("93d40307d40109d6ff00000001");
  });

  test.each(Object.keys(DECODERS))("%s takes the other copy's ExtensionCodec", async (call) => {
    expect(await DECODERS[call](bytes("d40307"), codecOf(other))).toBeInstanceOf(Point);
  });

  test("the other copy takes this one's ExtensionCodec", () => {
    expect(other.decode(other.encode(new Point(), codecOf(main)), codecOf(main))).toBeInstanceOf(Point);
  });

  test("a registration of Timestamp matches the other copy's too", () => {
    const extensionCodec = new main.ExtensionCodec();
    registerEventTime(extensionCodec);
    expect(hex(main.encode(new other.Timestamp(1, 2), { extensionCodec }))).toBe("d7000000000100000002");
  });
});

describe("schemas", () => {
  const point = (lib) => lib.struct({ x: lib.u8 }, { layout: "array" });
  const TAKE_SCHEMAS =
    /^(en|de)code$|^(Encoder|Decoder|createCodec)#|^(en|de)code(Into|First|Multi|Async|Buffer)|^(create)?(En|De)codeStream|Push/;
  const takers = (calls) => Object.keys(calls).filter((call) => TAKE_SCHEMAS.test(call));

  test.each(takers(ENCODERS))("%s takes the other copy's as its schema option", async (call) => {
    const options = { schema: point(otherSchema) };
    expect(await hexOf(() => ENCODERS[call]({ x: 1 }, options))).toEqual({ result: "9101" });
    const { code } = await hexOf(() => ENCODERS[call]({ x: "1" }, options));
    expect(code).toBe("SCHEMA_MISMATCH");
  });

  test.each(takers(DECODERS))("%s takes the other copy's as its schema option", async (call) => {
    const options = { schema: point(otherSchema) };
    expect(await outcomeOf(() => DECODERS[call](bytes("9101"), options))).toEqual({ result: { x: 1 } });
    const { code } = await outcomeOf(() => DECODERS[call](bytes("91a161"), options));
    expect(code).toBe("SCHEMA_MISMATCH");
  });

  describe.each([
    ["the other copy's inside this one's", s, otherSchema],
    ["this copy's inside the other's", otherSchema, s],
  ])("%s", (_, outer, inner) => {
    const wide = { x: 1, y: 2 };
    const [narrowStruct, wideStruct] = [inner.struct({ x: inner.u8 }), inner.struct({ x: inner.u8, y: inner.u8 })];
    const variant = (type) => inner.struct({ type: inner.literal(type), x: inner.u8 });

    test.each([
      ["alone", () => wideStruct, wide],
      ["in an array", () => outer.array(wideStruct), [wide]],
      ["as a field", () => outer.struct({ a: wideStruct, b: inner.optional(inner.u8) }), { a: wide }],
      ["in a union", () => outer.union([narrowStruct, wideStruct]), wide],
      ["in a tagged union", () => outer.taggedUnion("type", { a: variant("a"), b: variant("b") }), { type: "b", x: 1 }],
    ])("%s", async (_, define, value) => {
      const outcome = await outcomeOf(() => outer.decode(define(), outer.encode(define(), value)));
      expect(outcome).toEqual({ result: value });
    });
  });
});

test("a fault in the other copy's wrapper keeps its code", async () => {
  const value = [other.float32(1e40)];
  expect(await hexOf(() => main.encode(value))).toEqual(await hexOf(() => other.encode(value)));
});

describe.each(["encode", "mini encode", "encodeChunks"])("%s is not fooled", (call) => {
  const fields = { type: 1, data: Uint8Array.of(9), seconds: 1n, nanoseconds: 2, bytes: Uint8Array.of(1), bits: 32 };
  const marks = (name) => ({
    constructor: { name },
    snugpackBrand: `snugpack.${name}`,
    snugpackBytes: true,
    toDate: true,
  });

  test.each(["ExtData", "Timestamp", "Raw"])("by data that poses as %s, with any keys and prototype", async (name) => {
    const wanted = hex(main.encode(fields));
    const inherited = Object.assign(Object.create(marks(name)), fields);
    expect(hex(await ENCODERS[call](inherited))).toBe(wanted);
    const own = { ...fields, ...marks(name) };
    expect(hex(await ENCODERS[call](Object.assign(Object.create(null), own)))).toBe(hex(main.encode(own)));
    expect(main.decode(await ENCODERS[call](own))).toHaveProperty("constructor", { name });
  });

  test("by a user's class of the same name or the same fields", async () => {
    class Timestamp {
      seconds = 1n;
      nanos = 2;
      toDate() {}
    }
    class ExtData {
      type = 1;
      data = Uint8Array.of(9);
    }
    class Packet {
      type = 1;
      data = Uint8Array.of(9);
    }
    class Raw {
      bytes = Uint8Array.of(1);
    }
    for (const Class of [Timestamp, ExtData, Packet, Raw]) {
      expect(hex(await ENCODERS[call](new Class()))).toBe(hex(main.encode({ ...new Class() })));
    }
    expect(hex(await ENCODERS[call](new (class RawString extends Uint8Array {})(1)))).toBe("c40100");
  });
});
