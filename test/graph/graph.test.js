import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import * as peer from "@msgpack/msgpack";
import fc from "fast-check";
import { DecodeError, ExtData, encode, float32, Raw, Timestamp } from "snugpack";
import { ChangeDecoder, ChangeEncoder, decodeGraph, encodeGraph } from "snugpack/graph";
import { describe, expect, test } from "vitest";
import { damaged } from "../support/arbitraries.js";
import { assertSameGraph, graphs } from "../support/graphs.js";
import { bytes, hex, nest, thrownBy } from "../support/helpers.js";

const copy = (value, options) => decodeGraph(encodeGraph(value, options), options);
const crafted = (heads, bodies, root, version = 1) =>
  encode([new ExtData(0x47, Uint8Array.of(version)), heads, bodies, root]);
const ref = (node) => new ExtData(1, Uint8Array.of(node));

class Point {
  x = 1;
}
const tagged = (Base, tag = "Custom") =>
  class extends Base {
    get [Symbol.toStringTag]() {
      return tag;
    }
  };
const deepPattern = new RegExp(`${"([)]".repeat(1001)}\\1${")".repeat(1001)}`);
const ring = {};
ring.self = ring;
const error = new TypeError("m", { cause: 1 });
delete error.stack;
const date = new Date(1000);
const aborted = new DOMException("m", "AbortError");
delete aborted.stack;

// Version 1 of the format. These bytes must open in every later release.
test.each([
  [{ a: [1, "b"] }, "90 90 81a161 9201a162"],
  [[undefined, -256n, "\ud800", date], "90 90 94 d40200 c70303010100 d504d800 d6ff00000001"],
  [ring, "9100 91 81a473656c66d40100 d40100"],
  [[date, date], "91 9305c0cd03e8 9180 92d40100d40100"],
  [new Map([[1, new Set([2])]]), "920304 92 938001d40101 928002 d40100"],
  [Object.assign(new Array(3), { 1: 7 }), "91 9302c003 91 81a13107 d40100"],
  [/a/g, "91 9406c0a161a167 9180 d40100"],
  [Object(true), "91 9308c0c3 9180 d40100"],
  [error, "91 9507c0a9547970654572726f72a76d657373616765a56361757365 91 82a76d657373616765a16da5636175736501 d40100"],
  [Int16Array.of(1), "92 9309c0c4020100 960ac0aa496e7431364172726179d401000001 928080 d40101"],
  [Uint8Array.of(1, 2, 3).subarray(1, 2), "92 9309c0c40102 960ac0aa55696e74384172726179d401000001 928080 d40101"],
  [new ExtData(1, Uint8Array.of(7)), "91 940bc001c40107 9180 d40100"],
  [aborted, "91 940cc0aa41626f72744572726f72a16d 9180 d40100"],
  [new Point(), "91 9200a5506f696e74 91 81a17801 d40100"],
])("golden bytes of %o", (value, body) => {
  const golden = bytes(`94 d44701 ${body}`);
  expect(hex(encodeGraph(value, { classes: { Point } }))).toBe(hex(golden));
  expect(decodeGraph(golden, { classes: { Point } })).toStrictEqual(value);
});

test("copies what structuredClone does, identity included, in bytes that another library parses", () => {
  let compared = 0;
  fc.assert(
    fc.property(graphs, (graph) => {
      const encoded = encodeGraph(graph);
      assertSameGraph(decodeGraph(encoded), graph);
      expect(peer.decode(encoded, { mapKeyConverter: String })).toHaveLength(4);
      let clone;
      try {
        clone = structuredClone(graph);
      } catch {
        // Node 20 cannot clone an error whose cause leads back to it.
        return;
      }
      assertSameGraph(decodeGraph(encoded), clone);
      compared++;
    }),
    { numRuns: 800 },
  );
  expect(compared).toBeGreaterThan(600);
});

test("damaged input gives a value or a DecodeError", () => {
  fc.assert(
    fc.property(damaged(graphs.map((graph) => encodeGraph(graph))), (input) => {
      try {
        decodeGraph(input);
      } catch (thrown) {
        expect([thrown instanceof DecodeError, thrown.cause]).toEqual([true, undefined]);
      }
    }),
    { numRuns: 1000 },
  );
});

test("a linked list of a million nodes", () => {
  let length = 0;
  for (let node = copy(nest(1e6, (next) => ({ next }))); node !== 1; node = node.next) length++;
  expect(length).toBe(1e6);
});

test("registered classes come back, inside cycles too, and none of their code runs", () => {
  let calls = 0;
  class Team extends Map {
    label = `team ${calls++}`;
  }
  class Member {
    team = new Team();
  }
  class Failure extends RangeError {
    code = 5;
  }
  const member = new Member();
  member.team.set("lead", member).set("why", new Failure("no"));
  Object.defineProperty(Member.prototype, "team", { set: () => calls++ });
  const result = copy(member, { classes: { Team, Member, Failure } });
  expect([result.constructor, result.team.constructor, result.team.label, calls]).toEqual([Member, Team, "team 0", 1]);
  expect(result.team.get("lead")).toBe(result);
  expect(result.team.get("why")).toBeInstanceOf(Failure);
  expect(result.team.get("why")).toMatchObject({ message: "no", code: 5 });
  expect(copy(new Point())).toStrictEqual({ x: 1 });
});

/** A subclass whose tag, getters and methods all mislead. */
function disguised(Base) {
  const Class = tagged(Base);
  const names = ["entries", "values", "forEach", "size", "getTime", "valueOf", "source", "flags", "global", "buffer"];
  for (const name of [...names, "byteOffset", "byteLength", Symbol.iterator]) {
    Object.defineProperty(Class.prototype, name, { get: () => expect.unreachable(`${String(name)} was read`) });
  }
  return Class;
}

const { buffer } = Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8);
const SUBCLASSED = [
  [Map, [new Map([[1, 2]])]],
  [Set, [new Set([1])]],
  [Array, [1, 2]],
  [Date, [5]],
  [RegExp, ["a+", "gi"]],
  [RangeError, ["message"]],
  [Number, [1.5]],
  [String, ["text"]],
  [Boolean, [true]],
  [ArrayBuffer, [3]],
  [Float32Array, [buffer, 4, 1]],
  [DataView, [buffer, 1, 2]],
];

test.each(SUBCLASSED.map(([Base, parameters]) => [Base.name, Base, parameters]))(
  "a subclass of %s keeps its state and its properties, whatever it overrides",
  (_, Base, parameters) => {
    const classes = { Sub: disguised(Base) };
    const value = Object.assign(new (Base === Map || Base === Set ? Base : classes.Sub)(...parameters), { own: [1] });
    Object.setPrototypeOf(value, classes.Sub.prototype);
    const encoder = new ChangeEncoder({ classes });
    const results = [copy(value, { classes }), new ChangeDecoder({ classes }).decode(encoder.encode(value))];
    for (const result of results) expect(Object.getPrototypeOf(result) === classes.Sub.prototype).toBe(true);
    for (const each of [value, ...results]) Object.setPrototypeOf(each, Base.prototype);
    for (const result of results) assertSameGraph(result, value);
  },
);

test("a registered class comes back whatever built-in it is named after", () => {
  class Odd extends Error {}
  Odd.prototype.name = "TypeError";
  const classes = { Odd, Map, Table: tagged(Object, "Map"), Problem: tagged(Object, "Error") };
  const value = [
    new Odd("m"),
    new Map([[1, 2]]),
    ...[classes.Table, classes.Problem].map((Class) => Object.assign(new Class(), { a: 1 })),
  ];
  assertSameGraph(copy(value, { classes }), value);
});

test("built-ins of another realm, and a Map behind a proxy, are read", () => {
  const foreign = runInNewContext("[new Map([[1, 2]]), new Set([1]), new Date(1), /a/g, Object(1), Int8Array.of(1)]");
  const proxy = new Proxy(new Map([[1, 2]]), { get: (map, key) => map[key]?.bind?.(map) ?? map[key] });
  assertSameGraph(copy([foreign, proxy]), [structuredClone(foreign), new Map([[1, 2]])]);
});

class Samples extends Float32Array {}
class Amount extends Number {}

// Earlier writers left out the properties of these, and wrote the last two as ordinary objects.
test.each([
  [Samples.of(1), "92 9309c0c4040000803f 960aa753616d706c6573ac466c6f617433324172726179d401000001 928080 d40101"],
  [new Amount(2), "91 9308a6416d6f756e7402 9180 d40100"],
  [Object.assign(Object.create(Amount.prototype), { a: 1 }), "91 9200a6416d6f756e74 9181a16101 d40100"],
  [Object.assign(Object.create(RangeError.prototype), { a: 1 }), "91 9200a74661696c757265 9181a16101 d40100"],
])("older bytes of a subclass still open: %#", (value, body) => {
  const result = decodeGraph(bytes(`94 d44701 ${body}`), { classes: { Samples, Amount, Failure: RangeError } });
  expect(Object.getPrototypeOf(result)).toBe(Object.getPrototypeOf(value));
  expect(hex(encodeGraph(result))).toBe(hex(encodeGraph(value)));
});

test("a deep RegExp opens under a higher maxDepth, and a long flat one always", () => {
  const flat = new RegExp("(a)[(]\\(".repeat(2000));
  expect([copy(deepPattern, { maxDepth: 1001 }), copy(flat, { maxDepth: 5 })]).toEqual([deepPattern, flat]);
});

test("a Buffer brings none of its pool along", () => {
  expect(copy(Buffer.from("a")).buffer.byteLength).toBe(1);
});

test.each([
  ["a dangling reference", crafted([], [], [ref(0)]), "CORRUPT"],
  ["a newer version", crafted([], [], 1, 2), "UNKNOWN_VERSION"],
  ["plain MessagePack", encode({}), "WRONG_KIND"],
  ["an unregistered class", crafted([[0, "constructor"]], [{}], ref(0)), "UNSUPPORTED_TYPE"],
  [
    "a global for a view",
    crafted(
      [
        [9, null, bytes("")],
        [10, null, "Function", ref(0), 0, 0],
      ],
      [{}, {}],
      1,
    ),
    "CORRUPT",
  ],
  ["a view with a length but no buffer", crafted([[10, null, "Uint8Array", 1e9, 0, 0]], [{}], 1), "CORRUPT"],
  [
    "a buffer made from a view",
    bytes("94 d44701 93 9309c0c40101 960ac0aa55696e74384172726179d401000001 9309c0d40101 93808080 c0"),
    "CORRUPT",
  ],
  [
    "a view of a look-alike",
    crafted(
      [
        [0, "Fake"],
        [10, null, "Uint8Array", ref(0), 0, 0],
      ],
      [{}, {}],
      1,
    ),
    "CORRUPT",
  ],
  ["a hidden key listed twice", crafted([[7, null, "Error", "stack", "stack"]], [{}], 1), "CORRUPT"],
  ["a detail too many", crafted([[5, null, 0, 0]], [{}], 1), "CORRUPT"],
  ["a container as a detail", crafted([[8, null, [1]]], [{}], 1), "CORRUPT"],
  ["an index past an array's length", crafted([[2, null, 1]], [{ 1: 0 }], 1), "CORRUPT"],
  [
    "an element of a view as a property",
    crafted(
      [
        [9, null, bytes("00")],
        [10, "Octets", "Uint8Array", ref(0), 0, 1],
      ],
      [{}, { 0: {} }],
      1,
    ),
    "CORRUPT",
  ],
  ["a class on another built-in", crafted([[3, "Point"]], [[{}]], 1), "CORRUPT"],
  ["a built-in's subclass on an object", crafted([[0, "Table"]], [{}], 1), "CORRUPT"],
  ["a hidden method", crafted([3], [[{ get: 1 }]], 1), "CORRUPT"],
  ["a RegExp of a thousand and one levels", encodeGraph(deepPattern), "MAX_DEPTH"],
  ["an endless array", crafted([[2, null, 4e9]], [{}], 1), "LIMIT"],
  ["__proto__", encodeGraph(JSON.parse('{"__proto__":1}')), "PROTO_KEY"],
  ["__proto__ on a node", crafted([[0, "Point"]], [JSON.parse('{"__proto__":1}')], 1), "PROTO_KEY"],
])("refuses %s", (_, input, code) => {
  const classes = {
    Point,
    Table: class extends Map {},
    Octets: class extends Uint8Array {},
    Fake: tagged(Object, "ArrayBuffer"),
  };
  expect(thrownBy(() => decodeGraph(input, { classes }))).toMatchObject({
    name: "DecodeError",
    code,
  });
});

test("what cannot be stored is named with its path", () => {
  for (const bad of [() => {}, Symbol(), new WeakMap(), new SharedArrayBuffer(1)]) {
    const value = { a: [new Map([["k", new Set([{ bad }])]])] };
    expect(thrownBy(() => encodeGraph(value))).toMatchObject({
      code: "UNSUPPORTED_TYPE",
      path: ["a", 0, "k", 0, "bad"],
    });
  }
});

describe.each([
  ["a graph", copy],
  ["a change", (value, options) => new ChangeDecoder(options).decode(new ChangeEncoder(options).encode(value))],
])("in %s", (_, send) => {
  class Overlay extends Map {
    #base = new Map([["a", { n: 1 }]]);
    get size() {
      return this.#base.size + super.size;
    }
    keys() {
      return [...this.#base.keys(), ...super.keys()].values();
    }
    values() {
      return [...this.#base.values(), ...super.values()].values();
    }
  }
  class Digits extends Set {
    *[Symbol.iterator]() {
      yield* [1, 2];
    }
  }

  test("a subclass that keeps its contents elsewhere gives what encode writes", () => {
    const value = [new Overlay(), new Overlay([["b", 2]]), new Digits()];
    expect(hex(encode(send(value)))).toBe(hex(encode(value)));
  });

  test("a registered subclass gets back only what its slot held", () => {
    const result = send(new Digits(), { classes: { Digits } });
    expect([[...result], result.size]).toEqual([[1, 2], 0]);
  });

  test("a Timestamp is a plain object, unless its class is registered", () => {
    const other = createRequire(import.meta.url)("../../dist/index.cjs");
    expect(send(new Timestamp(1, 2))).toStrictEqual({ seconds: 1n, nanoseconds: 2 });
    const time = new other.Timestamp(1, 2);
    expect(send(time, { classes: { Timestamp: other.Timestamp } })).toStrictEqual(time);
    expect(send(time, { classes: { Timestamp } })).toStrictEqual(new Timestamp(1, 2));
    expect(send(time)).toStrictEqual({ seconds: 1n, nanoseconds: 2 });
  });

  test.each([
    ["a float32", float32(1)],
    ["a Raw", new Raw(bytes("01"))],
    ["a Blob that has a property", Object.assign(new Blob(["a"]), { preview: "url" })],
  ])("%s is refused", (_, value) => {
    expect(thrownBy(() => send({ value }))).toMatchObject({ code: "UNSUPPORTED_TYPE", path: ["value"] });
  });
});

test("rejectDuplicateKeys covers objects and Maps", () => {
  for (const input of [bytes("94 d44701 90 90 82 a16101 a16102"), crafted([3], [[{}, 1, 1, 1, 2]], ref(0))]) {
    decodeGraph(input);
    expect(thrownBy(() => decodeGraph(input, { rejectDuplicateKeys: true })).code).toBe("DUPLICATE_KEY");
  }
});
