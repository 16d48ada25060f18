// Every public call against every option of the codec. A call honours the option, or refuses it as INVALID_ARGUMENT.

import { readFileSync } from "node:fs";
import { createCodec, decode, ExtensionCodec, encode, encodedLength, RawString, Timestamp } from "snugpack";
import { ChangeDecoder, ChangeEncoder, decodeGraph, encodeGraph } from "snugpack/graph";
import { compress, decompress } from "snugpack/lz4";
import { connect, createDecodeStream, listen, spawnPeer } from "snugpack/node";
import * as s from "snugpack/schema";
import { encodeChunks } from "snugpack/stream";
import { toJson, toText } from "snugpack/text";
import { validate } from "snugpack/wire";
import { describe, expect, test } from "vitest";
import { DECODERS, ENCODERS, outcomeOf } from "../support/calls.js";
import { ENTRIES } from "../support/entries.js";
import { bytes, hex, nest } from "../support/helpers.js";

class Marker {}

const extensionCodec = new ExtensionCodec();
extensionCodec.registerClass(Marker, {
  type: 9,
  encode: (_, context) => Uint8Array.of(context === null ? 2 : 1),
  decode: (_, __, context) => ({ context }),
});

const pair = s.struct({ a: s.u8 }, { layout: "array" });
const keyDecoder = { canBeCached: () => true, decode: (input, at) => (input[at] === 0x61 ? "z" : "m") };
const long = "x".repeat(40);
const REFUSED = { code: "INVALID_ARGUMENT" };

/** The option under test comes last. Each case has another outcome without it. */
const ENCODING_CASES = [
  [{ extensionCodec }, new Marker(), "d40901"],
  [{ extensionCodec, context: null }, new Marker(), "d40902"],
  [{ schema: pair }, { a: 1 }, "9101"],
  [{ framing: "u16be" }, 1, "000101"],
  [{ useBigInt64: true }, 1n, "cf0000000000000001"],
  [{ maxDepth: 5 }, nest(6), { code: "MAX_DEPTH" }],
  [{ canonical: true }, new Set([2, 1]), "920102"],
  [{ compatibilityMode: true }, Uint8Array.of(1), "a101"],
  [{ useToJSON: true }, { toJSON: () => 1 }, "01"],
  [{ sortKeys: true }, { b: 1, a: 2 }, "82a16102a16201"],
  [{ forceFloat32: true }, 0.5, "ca3f000000"],
  [{ forceIntegerToFloat: true }, 1, "cb3ff0000000000000"],
  [{ ignoreUndefined: true }, { a: undefined }, "80"],
].map(([options, input, wanted]) => caseOf(options, input, wanted.code ? wanted : { result: wanted }));

const DECODING_CASES = [
  [{ extensionCodec }, "d40901", { result: { context: undefined } }],
  [{ extensionCodec, context: null }, "d40901", { result: { context: null } }],
  [{ schema: pair }, "9101", { result: { a: 1 } }],
  [{ framing: "u16be" }, "000105", { result: 5 }],
  [{ useBigInt64: true }, "cf0000000000000001", { result: 1n }],
  [{ preferMap: true }, "81a16101", { result: new Map([["a", 1]]) }],
  [{ protoAction: "remove" }, hex(encode(new Map([["__proto__", 1]]))), { result: {} }],
  [{ invalidUtf8: "bytes" }, "a1ff", { result: RawString.of(0xff) }],
  [{ timestamps: "exact" }, "d6ff00000001", { result: new Timestamp(1) }],
  [{ rawStrings: true }, "a161", { result: Uint8Array.of(0x61) }],
  [{ shortestFloat32: true }, "ca41accccd", { result: 21.6 }],
  [{ mapKeyConverter: (key) => `_${key}` }, "81a16101", { result: { _a: 1 } }],
  [{ keyDecoder }, "81a16101", { result: { z: 1 } }],
  [{ rejectDuplicateKeys: true }, "82a16101a16102", { code: "DUPLICATE_KEY" }],
  [{ maxDepth: 5 }, hex(encode(nest(6))), { code: "MAX_DEPTH" }],
  [{ maxByteSize: 30 }, hex(encode(long)), { code: "LIMIT" }],
  [{ maxMemory: 2000 }, hex(encode(Array.from({ length: 100 }, () => ({})))), { code: "LIMIT" }],
  [{ maxStrLength: 30 }, hex(encode(long)), { code: "LIMIT" }],
  [{ maxBinLength: 30 }, hex(encode(new Uint8Array(40))), { code: "LIMIT" }],
  [{ maxExtLength: 3 }, "d7ff0000000400000001", { code: "LIMIT" }],
  [{ maxArrayLength: 30 }, hex(encode([...long])), { code: "LIMIT" }],
  [{ maxMapLength: 30 }, hex(encode({ ...[...long] })), { code: "LIMIT" }],
].map(([options, input, wanted]) => caseOf(options, bytes(input), wanted));

/** These change speed and memory, but no result. */
const HARMLESS = { pool: true, jit: false, initialBufferSize: 16, copyBuffers: true, copyStrings: true };

function caseOf(options, input, wanted) {
  return { name: Object.keys(options).at(-1), options, input, wanted };
}

const namesOf = (cases) => cases.map(({ name }) => name);
const ALL = [...new Set(namesOf([...ENCODING_CASES, ...DECODING_CASES]))];
const allBut = (...taken) => ALL.filter((name) => !taken.includes(name));

/** What each call refuses. It honours everything else. */
const REFUSALS = [
  [/^mini /, allBut("extensionCodec", "context", "maxDepth", "maxMemory")],
  [/^msgpackr decodeMultiStream/, ["schema", "rawStrings", "mapKeyConverter", "keyDecoder"]],
  [/^msgpackr /, ["schema", "framing", "rawStrings", "mapKeyConverter", "keyDecoder"]],
  [/^schema |^Peer/, ["schema", "framing"]],
  [/^(Writer|Reader|getIn|encodeChunks)$/, ["schema", "framing"]],
  [/decodeArrayStream$/, ["framing"]],
  [/Stream$|decodeAsync$|PushDecoder/, []],
  [/./, ["framing"]],
];

function wantedOf(call, { name, wanted }) {
  const [, refused] = REFUSALS.find(([pattern]) => pattern.test(call));
  return refused.includes(name) ? REFUSED : wanted;
}

/** The options as the getters of a class, which are inherited and not enumerable. `reads` counts their calls. */
function asGetters(options, reads = {}) {
  class Options {}
  for (const [name, value] of Object.entries(options)) {
    const get = () => {
      reads[name] = (reads[name] ?? 0) + 1;
      return value;
    };
    Object.defineProperty(Options.prototype, name, { get });
  }
  return new Options();
}

/** Node's streams turn their chunks into Buffers, and so the bins. */
const withoutBuffer = (value) => (Buffer.isBuffer(value) ? Uint8Array.from(value) : value);
const encodeWith = (call) => (input, options) => outcomeOf(async () => hex(await ENCODERS[call](input, options)));
const decodeWith = (call) => (input, options) =>
  outcomeOf(async () => withoutBuffer(await DECODERS[call](input.slice(), options)));
const optionsOf = (cases) => Object.assign({}, ...cases.map(({ options }) => options));
const without = (options, names) => Object.fromEntries(Object.entries(options).filter(([key]) => !names.includes(key)));

describe.each([
  ...Object.keys(ENCODERS).map((call) => [call, encodeWith(call), ENCODING_CASES, DECODING_CASES, [1], "9101"]),
  ...Object.keys(DECODERS).map((call) => [call, decodeWith(call), DECODING_CASES, ENCODING_CASES, bytes("9101"), [1]]),
])("%s", (call, run, cases, otherDirection, input, result) => {
  test.each(cases)("honours or refuses $name", async (each) => {
    expect(await run(each.input, { ...each.options })).toEqual(wantedOf(call, each));
  });

  // Mini has no list of the options that it lacks, so it sees those only where they are enumerable.
  const seen = call.startsWith("mini") ? cases.filter((each) => wantedOf(call, each) !== REFUSED) : cases;
  test.each(seen)("reads $name once, when it is the getter of a class", async (each) => {
    const reads = {};
    const wanted = wantedOf(call, each);
    expect(await run(each.input, asGetters(each.options, reads))).toEqual(wanted);
    if (wanted !== REFUSED) expect(reads[each.name]).toBe(1);
  });

  // Mini refuses every key that it does not know.
  test.skipIf(call.startsWith("mini"))("takes keys that are not ours, and the other direction's options", async () => {
    const others = without(optionsOf(otherDirection), namesOf(cases));
    expect(await run(input, { ...others, ...HARMLESS, timeToLive: 5 })).toEqual({ result });
  });
});

test.each(ENCODING_CASES)("encodedLength honours or refuses $name", async (each) => {
  const { result, code } = wantedOf("encodedLength", each);
  const outcome = await outcomeOf(() => encodedLength(each.input, asGetters(each.options)));
  expect(outcome).toEqual(code ? { code } : { result: result.length / 2 });
});

test.each(Object.keys(DECODERS))("a bin from %s owns its memory", async (call) => {
  const input = bytes("c40107");
  const value = await DECODERS[call](input, {});
  input.fill(0);
  expect([hex(value), value.buffer.byteLength]).toEqual(["07", 1]);
});

// The dialect gives a Map there, as msgpackr does.
test.each(Object.keys(DECODERS).filter((call) => !call.startsWith("msgpackr")))(
  "%s refuses two keys that would become one",
  async (call) => {
    expect(await decodeWith(call)(bytes("82 01 a161 a131 a162"), {})).toEqual({ code: "DUPLICATE_KEY" });
  },
);

describe.each([
  ...Object.keys(ENCODERS).map((call) => [call, encodeWith(call), 1]),
  ...Object.keys(DECODERS).map((call) => [call, decodeWith(call), bytes("01")]),
])("%s refuses a misspelled value", (_, run, input) => {
  test.each([
    { preferMap: "Auto" },
    { useToJSON: "no" },
    { sortKeys: "false" },
    { copyBuffers: "false" },
    { timestamps: true },
    { maxMemory: "1G" },
  ])("%o", async (options) => expect(await run(input, options)).toEqual(REFUSED));
});

test("a flag of one entry refuses a misspelled value", () => {
  expect(() => validate(bytes("01"), { contents: "no" })).toThrow("contents must be true or false");
  expect(() => createDecodeStream({ wrap: "no" })).toThrow("wrap must be true or false");
});

describe("calls that give no value honour or refuse every check", () => {
  const checks = DECODING_CASES.filter(({ name, wanted }) => wanted.code && name !== "maxMemory");
  const mismatch = caseOf({ schema: pair }, bytes("a161"), { code: "SCHEMA_MISMATCH" });
  const framed = caseOf({ framing: "u16be" }, bytes("000501"), { code: "TRUNCATED" });
  describe.each(Object.entries({ validate, toJson, toText }))("%s", (_, call) => {
    test.each([...checks, mismatch, framed])("$name", async ({ options, input, wanted }) => {
      expect([wanted, REFUSED]).toContainEqual(await outcomeOf(() => call(input, asGetters(options))));
    });
  });
});

describe.each([
  ["encodeGraph and decodeGraph", encodeGraph, decodeGraph],
  [
    "ChangeEncoder and ChangeDecoder",
    (value, options) => new ChangeEncoder(options).encode(value),
    (input, options) => new ChangeDecoder(options).decode(input),
  ],
])("%s, which have a format of their own", (_, write, read) => {
  // That format is flat, and its writer repeats no key. test/graph has the cases for extensions.
  const applies = ({ name }) => !["maxDepth", "rejectDuplicateKeys", "extensionCodec", "context"].includes(name);

  test.each(ENCODING_CASES.filter(applies))("the writer refuses $name", async ({ options }) => {
    expect(await outcomeOf(() => write([1], asGetters(options)))).toEqual(REFUSED);
  });

  test.each(DECODING_CASES.filter(applies))(
    "the reader honours or refuses $name",
    async ({ name, options, input, wanted }) => {
      const isHonoured = name.startsWith("max") || name === "protoAction";
      const message = write(isHonoured ? [decode(input, { protoAction: "keep" })] : [1]);
      const outcome = await outcomeOf(() => read(message, asGetters(options))[0]);
      expect(outcome).toEqual(isHonoured ? wanted : REFUSED);
    },
  );
});

describe("peers over sockets and pipes", () => {
  const ECHO = ["-e", "process.stdin.pipe(process.stdout)"];

  test.each([{ schema: pair }, { framing: "u16be" }])("refuse %o", async (options) => {
    const listener = await listen(0, () => {});
    expect(await outcomeOf(() => listen(0, () => {}, asGetters(options)))).toEqual(REFUSED);
    expect(await outcomeOf(() => connect(listener.address, asGetters(options)))).toEqual(REFUSED);
    expect(await outcomeOf(() => spawnPeer(process.execPath, ECHO, asGetters(options)))).toEqual(REFUSED);
    await listener.close();
  });

  test("honour the getters of a class", async () => {
    const options = asGetters({ preferMap: true });
    const answer = (peer) => peer.handle("m", ([map]) => ({ size: map.size }));
    const listener = await listen(0, answer, options);
    const child = spawnPeer(process.execPath, ECHO, options);
    answer(child);
    for (const peer of [await connect(listener.address, options), child]) {
      expect(await peer.request("m", [{ a: 1 }])).toEqual(new Map([["size", 1]]));
      await peer.close();
    }
    await listener.close();
  });
});

test.each([
  [{ name: "mine" }, (options) => createCodec(options).name],
  [{ indent: 1 }, (options) => toJson(bytes("9101"), options)],
  [{ contents: true }, (options) => validate(bytes("a1ff"), options)],
  [{ chunkSize: 64 }, (options) => [...encodeChunks(long.repeat(9), options)].length],
  [{ minLength: 9999 }, (options) => compress(encode(long.repeat(9)), options).length],
  [{ maxByteSize: 9 }, (options) => decompress(compress(encode(long.repeat(9))), options).length],
  [{ classes: { Marker } }, (options) => encodeGraph(new Marker(), options).length],
  [{ int64AsType: "string" }, (options) => DECODERS["msgpackr decode"](bytes("cf0000000000000001"), options)],
  [{ signal: AbortSignal.abort({ code: "ABORTED" }) }, (options) => DECODERS.decodeAsync(bytes("01"), options)],
  [
    { signal: AbortSignal.abort({ code: "ABORTED" }) },
    (options) => DECODERS["Decoder#decodeAsync"](bytes("01"), options),
  ],
])("a call's own option %o works as the getter of a class", async (options, run) => {
  const outcome = await outcomeOf(() => run(asGetters(options)));
  expect(outcome).toEqual(await outcomeOf(() => run(options)));
  expect(outcome).not.toEqual(await outcomeOf(() => run(undefined)));
});

describe("this file is complete", () => {
  const surfaceOf = (entry) => readFileSync(`test/package/api/${entry}.txt`, "utf8");

  test("each option of the codec has a case", () => {
    const declared = /^type CodecOptions: (.*)$/m.exec(surfaceOf("index"))[1].split(" ");
    const covered = [...ALL, ...Object.keys(HARMLESS), "name", "onEvent"];
    expect(declared.filter((name) => !covered.includes(name))).toEqual([]);
  });

  test.each(ENTRIES)("each export of %s that encodes or decodes is called", (entry) => {
    const calls = [...Object.keys({ ...ENCODERS, ...DECODERS }).flatMap((call) => call.split(/[ #]/))];
    calls.push("encodedLength", "encodeGraph", "decodeGraph", "ChangeEncoder", "ChangeDecoder");
    const exported = surfaceOf(entry).match(/(?<=^value )\w*(en|de)code\w*/gim) ?? [];
    // Errors and the timestamp helpers take no options.
    expect(exported.filter((name) => !calls.includes(name) && !/Error|Time/.test(name))).toEqual([]);
  });
});
