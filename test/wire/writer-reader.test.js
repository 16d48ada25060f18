import assert from "node:assert";
import { createRequire } from "node:module";
import fc from "fast-check";
import * as lib from "snugpack";
import { Reader, Writer } from "snugpack/wire";
import { expect, test } from "vitest";
import { exactValue } from "../support/arbitraries.js";
import { bytes, hex, thrownBy } from "../support/helpers.js";

const { encode, ExtData, Timestamp } = lib;

test.each([
  ["nil", [], "c0", "nil", null],
  ["boolean", [true], "c3", "boolean", true],
  ["integer", [-0], "00", "integer", 0],
  ["integer", [300n], "cd012c", "integer", 300],
  ["integer", [1, "uint8"], "cc01", "bigint", 1n],
  ["integer", [-1, "int16"], "d1ffff", "integer", -1],
  ["integer", [1, "int32"], "d200000001", "float", 1],
  ["integer", [-2, "int64"], "d3fffffffffffffffe", "integer", -2],
  ["integer", [2n ** 64n - 1n, "uint64"], "cfffffffffffffffff", "bigint", 2n ** 64n - 1n],
  ["float", [2], "cb4000000000000000", "float", 2],
  ["float", [2, 32], "ca40000000", "float", 2],
  ["string", ["é"], "a2c3a9", "string", "é"],
  ["binary", [bytes("01")], "c40101", "binary", bytes("01")],
  ["ext", [-5, bytes("01")], "d4fb01", "ext", new ExtData(-5, bytes("01"))],
  ["timestamp", [new Date(1000)], "d6ff00000001", "timestamp", new Timestamp(1)],
  ["timestamp", [new Date(1000), 64], "d7ff0000000000000001", "timestamp", new Timestamp(1)],
  ["timestamp", [new Timestamp(1), 96], "c70cff000000000000000000000001", "timestamp", new Timestamp(1)],
  ["value", [{ a: [1] }], "81a1619101", "value", { a: [1] }],
])("Writer#%s(%o) writes %s, which a Reader reads back", (write, parameters, expected, read, value) => {
  expect(hex(new Writer()[write](...parameters).toBytes())).toBe(expected);
  const reader = new Reader(bytes(expected));
  expect([reader[read](), reader.done, reader.peek()]).toEqual([value, true, undefined]);
});

test("a write that fails adds nothing", () => {
  const writer = new Writer().nil();
  expect(thrownBy(() => writer.integer(256, "uint8"))).toMatchObject({ name: "EncodeError", code: "OUT_OF_RANGE" });
  expect(thrownBy(() => writer.timestamp(new Date(1), 32)).code).toBe("OUT_OF_RANGE");
  for (const write of [
    () => writer.integer(0.5),
    () => writer.string(1),
    () => writer.arrayHeader(-1),
    () => writer.end(),
  ]) {
    expect(thrownBy(write).code).toBe("INVALID_ARGUMENT");
  }
  expect(thrownBy(() => writer.value([1, Symbol()])).path).toEqual([1]);
  expect(hex(writer.toBytes())).toBe("c0");
});

test("containers of unknown length, mixed with headers and raw bytes, come out shortest", () => {
  const writer = new Writer();
  fc.assert(
    fc.property(exactValue(lib), fc.infiniteStream(fc.nat(3)), (root, choices) => {
      const write = (value) => {
        const choice = choices.next().value;
        const isArray = Array.isArray(value);
        if (choice === 0 || (!isArray && Object.getPrototypeOf(value ?? 0) !== Object.prototype))
          return writer.raw(encode(value));
        const children = isArray ? value : Object.entries(value).flat();
        if (choice > 1) isArray ? writer.beginArray() : writer.beginMap();
        else isArray ? writer.arrayHeader(children.length) : writer.mapHeader(children.length / 2);
        children.forEach(write);
        return choice > 1 && writer.end();
      };
      writer.reset();
      write(root);
      assert.deepStrictEqual(writer.toBytes(), encode(root));
    }),
  );
});

test("an incomplete container is refused", () => {
  expect(() => new Writer().beginArray().toBytes()).toThrow(/end\(\)/);
  expect(() => new Writer().beginMap().nil().end()).toThrow(/no value/);
  expect(() => new Writer().beginArray().arrayHeader(2).nil().end()).toThrow(/owed/);
  expect(() => new Writer().beginArray().extHeader(1, 2).end()).toThrow(/inside/);
});

test("a Reader peeks, skips, and reads raw bytes and headers", () => {
  const input = new Writer()
    .mapHeader(1)
    .string("k")
    .arrayHeader(2)
    .value({ a: [1] })
    .extHeader(7, 3)
    .raw(bytes("010203"))
    .toBytes();
  const reader = new Reader(input);
  expect([reader.peek(), reader.mapHeader(), reader.skip().offset, reader.arrayHeader()]).toEqual(["map", 1, 3, 2]);
  expect([hex(reader.rawView()), reader.extHeader(), hex(reader.bytesView(3))]).toEqual([
    "81a1619101",
    { type: 7, length: 3 },
    "010203",
  ]);
  expect(reader.reset().skip().done).toBe(true);
});

test.each([
  ["a161", (r) => r.integer(), "WRONG_KIND", /Wanted integer, found string/],
  ["cd0100", (r) => r.integer("uint8"), "OUT_OF_RANGE", /256 does not fit uint8/],
  ["ff", (r) => r.bigint("uint64"), "OUT_OF_RANGE", /-1 does not fit/],
  ["cf0020000000000001", (r) => r.integer(), "OUT_OF_RANGE", /bigint\(\)/],
  ["d40100", (r) => r.timestamp(), "WRONG_KIND", /type 1/],
  ["ddffffffff", (r) => r.arrayHeader(), "TRUNCATED", /ends/],
  ["9201", (r) => r.skip(), "TRUNCATED", /ends/],
  ["c1", (r) => r.peek(), "INVALID_DATA", /0xc1/],
])("reading %s fails and does not move", (input, read, code, message) => {
  const reader = new Reader(bytes(`c0${input}`)).skip();
  expect(thrownBy(() => read(reader))).toMatchObject({ code, offset: 1, message: expect.stringMatching(message) });
  expect(reader.offset).toBe(1);
});

test("a Writer takes the values of the CommonJS copy", () => {
  const other = createRequire(import.meta.url)("snugpack");
  const writer = new Writer().timestamp(new other.Timestamp(1n, 0)).value(new other.ExtData(1, bytes("09")));
  expect(hex(writer.toBytes())).toBe("d6ff00000001d40109");
});

test("a Writer and a Reader keep to a Buffer's own length", () => {
  const reused = Object.defineProperty(Buffer.alloc(100_000, 1), "length", { value: 1 });
  expect(hex(new Writer().binary(reused).raw(reused).ext(2, reused).toBytes())).toBe("c4010101d40201");
  expect(new Reader(reused).skip().done).toBe(true);
});

test.each(["nil", "reset"])("a getter that calls %s() on the Writer that is reading it fails the write", (method) => {
  const writer = new Writer().integer(1);
  const value = Object.defineProperty({}, "a", { enumerable: true, get: () => void writer[method]() });
  expect(thrownBy(() => writer.value(value)).cause.code).toBe("INVALID_ARGUMENT");
  expect(hex(writer.integer(2).toBytes())).toBe("0102");
});

/** Calls `attempt` at every depth from the stack's end upwards, until it returns. */
function fromStackEnd(attempt) {
  try {
    return fromStackEnd(attempt);
  } catch {
    return attempt();
  }
}

test("a call that runs out of stack, wherever that happens, can be made again", () => {
  const value = { a: [1, "é", { b: new Date(0) }] };
  const writer = new Writer();
  const calls = [["beginArray"], ["beginMap"], ["string", "k"], ["value", value], ["end"], ["nil"]];
  for (const [method, argument] of calls) fromStackEnd(() => writer[method](argument));
  const reader = new Reader(writer.end().toBytes());
  const read = ["arrayHeader", "value", "nil"].map((method) => fromStackEnd(() => reader[method]()));
  expect([read, reader.done]).toEqual([[2, { k: value }, null], true]);
});

test("an outermost end() that runs out of stack never leads to wrong bytes", () => {
  const outcomes = new Set();
  const writers = Array.from({ length: 2000 }, () => new Writer().beginArray().beginMap().end().nil());
  let count = 0;
  const endNext = () => writers[count++].end();
  // Compiling a function takes so much stack that its first call would not come near the end.
  endNext();
  fromStackEnd(endNext);
  for (const writer of writers.slice(1, count - 1)) {
    try {
      outcomes.add(hex(writer.end().toBytes()));
    } catch (error) {
      expect(error.message).toContain("reset()");
      outcomes.add(hex(writer.reset().beginArray().beginMap().end().nil().end().toBytes()));
    }
  }
  expect([...outcomes]).toEqual(["9280c0"]);
});
