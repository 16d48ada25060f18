// The values, extensions and schemas of one copy of the library, given to the calls of another. The other copy is the
// CommonJS build, or the build in the folder that SNUGPACK_OTHER_DIST names, such as a release's.

import { existsSync } from "node:fs";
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

const isSameVersion = !process.env.SNUGPACK_OTHER_DIST;

/** Undefined if that build lacks the entry. */
function otherEntry(name) {
  const path = resolve(process.env.SNUGPACK_OTHER_DIST ?? "dist", `${name}.cjs`);
  return existsSync(path) ? createRequire(import.meta.url)(path) : undefined;
}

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

/** Copies of one version must work together. Between versions, a refusal will do. */
function expectWorks(outcome, wanted, mayRefuse = !isSameVersion) {
  if (!(mayRefuse && outcome.code)) expect(outcome).toEqual(wanted);
}

test("the two copies are distinct", () => {
  expect(other.ExtData).not.toBe(main.ExtData);
});

describe.each(VALUES)("%s", (name, make, wanted) => {
  test.each(Object.keys(ENCODERS))("of the other copy is written by %s", async (call) => {
    const outcome = await hexOf(() => ENCODERS[call]([make(other)], {}));
    // Mini knows a RawString by a method that the first release's lacks.
    const isBin = name === "RawString" && call.startsWith("mini") && !make(other).snugpackBytes;
    expectWorks(outcome, { result: `91${isBin ? "c401ff" : wanted}` }, !isSameVersion && call.startsWith("mini"));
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
    "mini encode": otherEntry("mini")?.encode,
  }).filter(([, call]) => call);

  test.each(otherEncoders)("is written or refused by the other copy's %s", async (call, run) => {
    // Version 0.1.0 calls every `toJSON` that it does not know.
    if (name === "Timestamp" && !isSameVersion && call.endsWith("useToJSON")) {
      return expect(main.decode(run(make(main)))).toBe("1970-01-01T00:00:01.000000002Z");
    }
    // Version 0.1.0 takes any Uint8Array but its own RawString for a bin.
    const isBin = name === "RawString" && !isSameVersion && !call.startsWith("mini");
    expectWorks(await hexOf(() => run([make(main)])), { result: `91${isBin ? "c401ff" : wanted}` });
  });

  test.each([
    ["a graph", (value) => decodeGraph(encodeGraph(value))],
    ["a change", (value) => new ChangeDecoder().decode(new ChangeEncoder().encode(value))],
  ])("of the other copy does not become a plain object in %s", async (_, copy) => {
    const { result, code } = await outcomeOf(() => copy([make(other)]));
    if (code) expect(code).toBe("UNSUPPORTED_TYPE");
    else expect(Object.getPrototypeOf(result[0])).not.toBe(Object.prototype);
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
    expectWorks(await hexOf(() => ENCODERS[call]({ x: 1 }, options)), { result: "9101" });
    const { code } = await hexOf(() => ENCODERS[call]({ x: "1" }, options));
    expect(["SCHEMA_MISMATCH", !isSameVersion && "INVALID_ARGUMENT"]).toContain(code);
  });

  test.each(takers(DECODERS))("%s takes the other copy's as its schema option", async (call) => {
    const options = { schema: point(otherSchema) };
    expectWorks(await outcomeOf(() => DECODERS[call](bytes("9101"), options)), { result: { x: 1 } });
    const { code } = await outcomeOf(() => DECODERS[call](bytes("91a161"), options));
    expect(["SCHEMA_MISMATCH", !isSameVersion && "INVALID_ARGUMENT"]).toContain(code);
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
      expectWorks(outcome, { result: value });
    });
  });
});

test("a fault in the other copy's wrapper keeps its code", async () => {
  const value = [other.float32(1e40)];
  expect(await hexOf(() => main.encode(value))).toEqual(await hexOf(() => other.encode(value)));
});

describe.each(["encode", "mini encode", "encodeChunks"])("%s is not fooled", (call) => {
  const fields = { type: 1, data: Uint8Array.of(9), seconds: 1n, nanoseconds: 2, bytes: Uint8Array.of(1), bits: 32 };
  const marks = (name) => ({ constructor: { name }, snugpackWrite: true, snugpackBytes: true, toDate: true });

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
      seconds = 1;
      nanoseconds = 2;
      toDate() {}
    }
    class ExtData {
      type = "photo";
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
