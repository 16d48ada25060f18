// Each target has `seeds`, an arbitrary of valid inputs, and `check`, which throws if an input brings out a fault.

import assert from "node:assert";
import fc from "fast-check";
import * as lib from "snugpack";
import { decodeGraph, encodeGraph } from "snugpack/graph";
import { compress, decompress } from "snugpack/lz4";
import { Peer, Router } from "snugpack/rpc";
import * as s from "snugpack/schema";
import { PushDecoder } from "snugpack/stream";
import { fromJson, fromText, inspect, toJson, toText } from "snugpack/text";
import { getIn, Reader, tokens, validate } from "snugpack/wire";
import { exactValue } from "../support/arbitraries.js";
import { wellFormed } from "../support/encodings.js";
import { graphs } from "../support/graphs.js";
import { assertDecodesLikeReference } from "../support/oracle.js";
import { schemaWithValue } from "../support/schemas.js";

/** The outcome of `run`. An error that is not a DecodeError, or that wraps a stray exception, is a fault of ours. */
function attempt(run) {
  try {
    return { ok: true, value: run() };
  } catch (error) {
    if (!(error instanceof lib.DecodeError) || error.code === "EXTENSION") throw error;
    return { ok: false, code: error.code };
  }
}

const LOSSLESS = { preferMap: true, invalidUtf8: "bytes", timestamps: "exact" };
const repeated = exactValue(lib)
  .map((value) => lib.encode(new Array(20).fill(value)))
  .filter(({ length }) => length < 4000);
const values = fc.oneof(
  wellFormed,
  exactValue(lib).map((value) => lib.encode(value)),
  repeated,
);
const bare = (arbitrary) => arbitrary.map((input) => ({ input }));
const utf8 = (text) => Uint8Array.from(Buffer.from(text));

const Variants = s.array(
  s.union([
    s.taggedUnion("t", {
      A: s.struct({ x: s.withDefault(s.bytes, new Uint8Array()) }),
      B: s.struct({ y: s.optional(s.raw) }),
    }),
    s.versioned(1, s.u8).upgrade(2, s.pairUnion({ 1: s.set(s.timestamp), 2: null }), () => ({ type: "2" })),
    s.namedUnion({ Unit: null }),
  ]),
);
const variants = [
  { t: "A" },
  { t: "B", y: new lib.Raw([1]) },
  { type: "1", value: new Set([new lib.Timestamp(5)]) },
  { type: "Unit" },
];
const message = fc
  .tuple(
    fc.nat(3),
    fc.constantFrom("m", "$/register", "$/cancel", "$/reset", "r"),
    fc.array(fc.oneof(fc.constantFrom("r", 1), exactValue(lib)), { maxLength: 2 }),
  )
  .chain(([id, method, params]) =>
    fc.constantFrom([0, id, method, params], [2, method, params], [1, id, null, params]),
  );

export const TARGETS = {
  decode: {
    seeds: bare(values),
    check(input) {
      for (const options of [{}, LOSSLESS, { invalidUtf8: "replace", protoAction: "keep", jit: false }])
        assertDecodesLikeReference(lib, input, options);
    },
  },
  stream: {
    seeds: bare(fc.array(values, { maxLength: 3 }).map((parts) => Uint8Array.from(Buffer.concat(parts)))),
    check(input) {
      const size = 1 + ((input[0] ?? 0) % 17);
      const decoder = new PushDecoder(LOSSLESS);
      const [pushed, whole] = [[], []];
      const streamed = attempt(() => {
        for (let pos = 0; pos < input.length; pos += size)
          pushed.push(...decoder.push(input.subarray(pos, pos + size)));
        decoder.end();
      });
      const direct = attempt(() => {
        for (const value of lib.decodeMulti(input, LOSSLESS)) whole.push(value);
      });
      assert.deepStrictEqual([streamed.ok, lib.encode(pushed)], [direct.ok, lib.encode(whole)]);
    },
  },
  wire: {
    seeds: bare(values),
    check(input) {
      const valid = attempt(() => validate(input)).ok;
      assert.equal(attempt(() => new Reader(input).skip().done).value === true, valid);
      assert(attempt(() => [...tokens(input)]).ok || !valid);
      assert(!attempt(() => getIn(input, [0, "a", 1], LOSSLESS)).ok || valid);
      for (const method of ["float", "bigint", "string", "binary", "ext", "timestamp", "mapHeader", "extHeader"])
        attempt(() => new Reader(input)[method]());
    },
  },
  schema: {
    seeds: fc.oneof(
      schemaWithValue.map(([{ schema }, value]) => ({ schema, input: s.encode(schema, value) })),
      fc.subarray(variants).map((value) => ({ schema: Variants, input: s.encode(Variants, value) })),
    ),
    check(input, { schema }) {
      const [fast, slow] = [true, false].map((jit) =>
        attempt(() => s.decode(schema, input, { jit, protoAction: "keep" })),
      );
      assert.deepStrictEqual(fast, slow);
      if (fast.ok) s.encode(schema, fast.value);
    },
  },
  graph: {
    seeds: bare(graphs.map((graph) => encodeGraph(graph))),
    check(input) {
      const { ok, value } = attempt(() => decodeGraph(input));
      if (ok) decodeGraph(encodeGraph(value));
    },
  },
  lz4: {
    seeds: bare(
      fc
        .tuple(values, fc.constantFrom("block", "blockArray"))
        .map(([input, mode]) => compress(input, { mode, minLength: 0, blockSize: 200 })),
    ),
    check(input) {
      attempt(() => decompress(input));
      assert.deepStrictEqual(decompress(compress(input, { minLength: 0 })), input);
    },
  },
  printers: {
    seeds: bare(values),
    check(input) {
      const { ok, value } = attempt(() => toText(input));
      assert.equal(inspect(input).includes("  <-- error: "), !ok && input.length > 0);
      if (!ok) return;
      assert.deepStrictEqual(fromText(value), input);
      for (const line of toJson(input).split("\n")) JSON.parse(line);
    },
  },
  parsers: {
    seeds: bare(
      fc
        .oneof(
          fc.json(),
          wellFormed.map((input) => toText(input, { indent: 0 })),
        )
        .map(utf8),
    ),
    check(input) {
      const text = Buffer.from(input).toString();
      const [json, exact] = [fromJson, fromText].map((parse) => attempt(() => parse(text)));
      if (json.ok) assert.deepStrictEqual(exact, json);
      if (exact.ok) assert.deepStrictEqual(fromText(toText(exact.value)), exact.value);
    },
  },
  rpc: {
    seeds: bare(
      fc
        .array(message, { maxLength: 6 })
        .map((list) => Uint8Array.from(Buffer.concat(list.map((each) => lib.encode(each))))),
    ),
    async check(input) {
      let receiver;
      const written = [];
      const peer = new Peer({
        open: (given) => (receiver = given),
        write: (bytes) => void written.push(bytes),
        close() {},
      });
      new Router().attach(peer);
      peer.handle("m", async (params) => params);
      const call = peer.request("out").catch((error) => assert(error instanceof lib.MsgpackError));
      receiver.data(input);
      await Promise.resolve();
      receiver.end();
      await call;
      const cause = await peer.closed;
      assert(cause === undefined || (cause instanceof lib.DecodeError && cause.code !== "EXTENSION"), cause);
      for (const bytes of written) toText(bytes);
    },
  },
};
