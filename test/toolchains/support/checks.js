// What each entry must do on every host. This file runs there, so it uses nothing but the language.

const kindOf = (value) => Object.prototype.toString.call(value).slice(8, -1);

function show(value) {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || value === null) return Object.is(value, -0) ? "-0" : String(value);
  const kind = kindOf(value);
  if (kind === "Date") return `Date(${value.getTime()})`;
  if (kind === "RegExp") return String(value);
  return `${kind}(${Array.from(kind === "Object" ? Object.entries(value) : value, show).join()})`;
}

function same(actual, expected) {
  const [got, wanted] = [show(actual), show(expected)];
  if (got !== wanted) throw new Error(`got ${got.slice(0, 300)}, wanted ${wanted.slice(0, 300)}`);
}

async function refuses(Class, code, action) {
  try {
    await action();
  } catch (error) {
    if (error instanceof Class && error.code === code) return error;
    throw new Error(`wanted ${code}, got ${error.code}: ${error}`);
  }
  throw new Error(`wanted ${code}, got no error`);
}

async function collect(source) {
  const values = [];
  for await (const value of source) values.push(value);
  return values;
}

const bytes = (hex) => Uint8Array.from(hex.match(/\w\w/g), (pair) => Number.parseInt(pair, 16));
const BIG = BigInt("1152921504606846977");
/** Hermes 0.12 turns this into -1 where it is passed to `Number`. */
const MAX_UINT64 = BigInt("18446744073709551615");
/** And it crashes on this one. */
const MAX_UINT128 = BigInt(`0x${"f".repeat(32)}`);
const MAX_UINT64_BYTES = bytes("cf ffffffffffffffff");
const ROWS = Array.from({ length: 400 }, (_, id) => ({
  id,
  text: ["plain", "é😀", "\ufeffmark"][id % 3].repeat(id),
  big: BIG,
  at: new Date(id * 1001),
  ratio: id / 7,
  data: Uint8Array.of(id % 256),
}));

/** The main entry and mini share these. */
function codecChecks(entry) {
  return {
    "writes the shortest form"({ [entry]: { encode } }) {
      same(encode([1, -0, { a: "é" }, null]), bytes("94 01 cb8000000000000000 81a161a2c3a9 c0"));
      same(encode(new Map([[1, new Set([true])]])), bytes("81 01 91c3"));
      same(encode("\ud800".padEnd(300)).subarray(0, 7), bytes("da012e efbfbd 20"));
    },
    "keeps the largest integers"({ [entry]: { encode, decode } }) {
      same([encode(MAX_UINT64), decode(MAX_UINT64_BYTES)], [MAX_UINT64_BYTES, MAX_UINT64]);
    },
    async "refuses larger integers"({ [entry]: { encode }, index: { EncodeError } }) {
      await refuses(EncodeError, "OUT_OF_RANGE", () => encode(MAX_UINT128));
    },
    "round-trips records"({ [entry]: { encode, decode } }) {
      same(decode(encode(ROWS)), ROWS);
      same(decode(encode("é".repeat(300_000)).buffer).length, 300_000);
    },
    async "throws its own classes"({ [entry]: { encode, decode }, index: { DecodeError, EncodeError, MsgpackError } }) {
      const truncated = await refuses(DecodeError, "TRUNCATED", () => decode(bytes("92 01")));
      same([truncated instanceof MsgpackError, truncated instanceof EncodeError], [true, false]);
      await refuses(DecodeError, "TRAILING_BYTES", () => decode(bytes("7b 22 61 22 3a 31 7d")));
      await refuses(DecodeError, "INVALID_UTF8", () => decode(bytes(`da0400${"ff".repeat(1024)}`)));
      await refuses(DecodeError, "PROTO_KEY", () => decode(bytes("81 a9 5f5f70726f746f5f5f 01")));
      same((await refuses(EncodeError, "UNSUPPORTED_TYPE", () => encode({ a: [/x/] }))).path, ["a", 0]);
      const cycle = [];
      cycle.push(cycle);
      await refuses(EncodeError, "CYCLE", () => encode(cycle));
    },
    async "nests up to the limit, and survives a full stack"({ [entry]: { encode, decode }, index: { DecodeError } }) {
      const nested = (depth) => new Uint8Array(depth + 1).fill(0x91, 0, depth);
      same(encode(decode(nested(1000))).length, 1001);
      await refuses(DecodeError, "MAX_DEPTH", () => decode(nested(1001)));
      await refuses(DecodeError, "MAX_DEPTH", () => decode(nested(1e6), { maxDepth: Infinity }));
    },
    async "runs extensions"({ [entry]: { encode, decode }, index: { DecodeError, ExtData, ExtensionCodec } }) {
      class Point {}
      const cause = new Error("no");
      const extensionCodec = new ExtensionCodec();
      extensionCodec.registerClass(Point, { type: 1, encode: () => bytes("07"), decode: () => new Point() });
      extensionCodec.register({
        type: 2,
        decode() {
          throw cause;
        },
      });
      same(decode(encode(new Point(), { extensionCodec }), { extensionCodec }) instanceof Point, true);
      same(decode(bytes("d4 03 07")) instanceof ExtData, true);
      const error = await refuses(DecodeError, "EXTENSION", () => decode(bytes("d4 02 07"), { extensionCodec }));
      same(error.cause === cause, true);
    },
  };
}

const CHECKS = {
  index: {
    ...codecChecks("index"),
    "follows its options"({ index: { encode, decode, RawString } }) {
      same(encode({ b: 1, a: new Set([2, 1]) }, { canonical: true, pool: true }), bytes("82 a161 920102 a162 01"));
      same(decode(bytes("92 810102 81a16103"), { preferMap: "auto" }), [new Map([[1, 2]]), { a: 3 }]);
      same(decode(bytes("82 a16101 a16202"), { rejectDuplicateKeys: true }), { a: 1, b: 2 });
      same(decode(bytes("a2 61ff"), { invalidUtf8: "replace" }), "a\ufffd");
      same(decode(bytes("d6ff 00000001"), { timestamps: "exact" }).seconds, BigInt(1));
      const raw = decode(bytes("a2 61ff"), { invalidUtf8: "bytes" });
      same([raw instanceof RawString, encode([raw, raw.slice(1)])], [true, bytes("92 a261ff c401ff")]);
    },
    "has codec objects"({ index: { createCodec, Decoder, Encoder, decodeMulti, float32, Raw } }) {
      const events = [];
      const codec = createCodec({ onEvent: ({ operation }) => events.push(operation) });
      same(
        [codec.decode(codec.encode([float32(1), new Raw(bytes("02"))])), events],
        [
          [1, 2],
          ["encode", "decode"],
        ],
      );
      same(new Decoder().decode(new Encoder().encodeSharedRef(ROWS)), ROWS);
      same([...decodeMulti(bytes("01 02"))], [1, 2]);
    },
    async "decodes chunks"({ index: { encode, decodeAsync, decodeArrayStream, decodeMultiStream, DecodeError } }) {
      const whole = encode(ROWS);
      async function* chunks() {
        for (let start = 0; start < whole.length; start += 9973) yield whole.subarray(start, start + 9973);
      }
      same(await decodeAsync(chunks()), ROWS);
      same(await collect(decodeArrayStream(chunks())), ROWS);
      same(await collect(decodeMultiStream([bytes("01 92"), bytes("02 03")])), [1, [2, 3]]);
      await refuses(DecodeError, "TRUNCATED", () => decodeAsync([bytes("92 01")]));
    },
    async "stops on an abort"({ index: { decodeAsync } }) {
      const controller = new AbortController();
      const decoding = decodeAsync([bytes("92"), bytes("01"), bytes("02")], { signal: controller.signal });
      controller.abort();
      same(await decoding.catch((error) => error?.name), "AbortError");
    },
  },

  mini: codecChecks("mini"),

  wire: {
    "reads and writes pieces"({ wire: { Reader, Writer } }) {
      const reader = new Reader(new Writer().beginArray().string("é").integer(BIG).float(0.5, 32).end().toBytes());
      same([reader.arrayHeader(), reader.string(), reader.bigint(), reader.float()], [3, "é", BIG, 0.5]);
    },
    "keeps the largest integers"({ wire: { Reader, Writer } }) {
      same(new Writer().integer(MAX_UINT64).toBytes(), MAX_UINT64_BYTES);
      same(new Reader(bytes("cf 8000000000000000")).float(), 2 ** 63);
    },
    async "walks bytes"({ wire: { getIn, tokens, validate }, index: { encode, DecodeError } }) {
      same(getIn(encode(ROWS), [399, "id"]), 399);
      same(
        [...tokens(bytes("91 cd0001"))].map(({ format }) => format),
        ["fixarray", "uint16"],
      );
      validate(encode(ROWS));
      await refuses(DecodeError, "TRUNCATED", () => validate(bytes("92 01")));
    },
  },

  stream: {
    "pushes chunks"({ stream: { encodeChunks, PushDecoder } }) {
      const decoder = new PushDecoder();
      same(
        [...encodeChunks(ROWS, { chunkSize: 1000 })].flatMap((chunk) => decoder.push(chunk)),
        [ROWS],
      );
      decoder.end();
    },
    async "frames many values"({ stream: { encodeMultiStream, PushDecoder }, index: { decodeMultiStream } }) {
      same(await collect(decodeMultiStream(encodeMultiStream([1, "é"]))), [1, "é"]);
      const [frame] = await collect(encodeMultiStream([1], { framing: "u16be" }));
      same([frame, new PushDecoder({ framing: "u16be" }).push(frame)], [bytes("0001 01"), [1]]);
    },
  },

  schema: {
    "round-trips structs"({ schema: s }) {
      const fields = { id: s.u32, text: s.string, big: s.u64, at: s.date, ratio: s.f64, data: s.bytes };
      for (const layout of ["map", "array"]) {
        const Rows = s.array(s.struct(fields, { layout }));
        same(s.decode(Rows, s.encode(Rows, ROWS)), ROWS);
      }
    },
    "keeps the largest integers"({ schema: s }) {
      same([s.encode(s.u64, MAX_UINT64), s.decode(s.u64, MAX_UINT64_BYTES)], [MAX_UINT64_BYTES, MAX_UINT64]);
      same(s.decode(s.f64, bytes("cf 8000000000000000")), 2 ** 63);
    },
    "has unions, records and versions"({ schema: s }) {
      const Shape = s.taggedUnion("kind", {
        dot: s.struct({ toString: s.u8, at: s.record(s.union([s.u8, s.string])) }),
      });
      const Saved = s.versioned(1, s.u8).upgrade(2, Shape, (x) => ({ kind: "dot", toString: 1, at: { x } }));
      const shape = s.decode(Saved, bytes("92 01 05"));
      same(s.decode(Saved, s.encode(Saved, shape), { rejectDuplicateKeys: true }).at, { x: 5 });
    },
    async "says where a value does not fit"({ schema: s, index: { DecodeError } }) {
      const error = await refuses(DecodeError, "SCHEMA_MISMATCH", () => s.decode(s.array(s.u8), bytes("91 c3")));
      same([error.path, s.safeDecode(s.array(s.u8), bytes("92 01")).error.code], [[0], "TRUNCATED"]);
    },
  },

  graph: {
    "keeps built-in values"({ graph: { encodeGraph, decodeGraph } }) {
      const values = [ROWS, new Map([[1, new Set([2])]]), /a/gi, Float32Array.of(0.5), undefined, "\ud800", BIG * BIG];
      same(decodeGraph(encodeGraph(values)), values);
      const error = decodeGraph(encodeGraph(Object.assign(new TypeError("no"), { code: 1 })));
      same([error instanceof TypeError, error.message, error.code], [true, "no", 1]);
    },
    "sends changes"({ graph: { ChangeEncoder, ChangeDecoder } }) {
      const [encoder, decoder] = [new ChangeEncoder(), new ChangeDecoder()];
      const state = { list: [1, 2, 3], seen: new Set([1]), byId: new Map([[1, { x: 0 }]]), data: new Uint8Array(9) };
      same(decoder.decode(encoder.encode(state)), state);
      state.list.splice(1, 1, MAX_UINT64, "é");
      state.seen.add(2).delete(1);
      state.byId.get(1).x = 0.5;
      state.data[4] = 7;
      same(decoder.decode(encoder.encode(state)), state);
      same(new ChangeDecoder().decode(encoder.snapshot()), state);
    },
    "keeps classes and cycles"({ graph: { encodeGraph, decodeGraph } }) {
      class Friends extends Set {}
      class Person {}
      const classes = { Friends, Person };
      const ann = Object.assign(new Person(), { friends: new Friends() });
      ann.friends.add(ann);
      const copy = decodeGraph(encodeGraph(ann, { classes }), { classes });
      same([copy instanceof Person, copy.friends instanceof Friends, copy.friends.has(copy)], [true, true, true]);
    },
  },

  lz4: {
    "round-trips both forms"({ lz4: { compress, decompress }, index: { encode, decode } }) {
      for (const mode of ["block", "blockArray"]) {
        const packed = compress(encode(ROWS), { mode });
        same([packed.length < 30_000, decode(decompress(packed))], [true, ROWS]);
      }
    },
  },

  text: {
    "converts both ways"({ text: { fromJson, fromText, inspect, toJson, toText }, index: { encode, decode } }) {
      same(decode(fromText(toText(encode(ROWS)))), ROWS);
      same(
        toJson(fromJson('{"é": [18446744073709551615, 2.5, "\\u202e"]}')),
        '{"é":[18446744073709551615,2.5,"\\u202e"]}',
      );
      same(toJson(bytes("c4 02 00ff")), '{"$bin":"AP8="}');
      same(inspect(bytes("91 cd0001")).includes("uint16"), true);
    },
    async "says what is wrong"({ text: { fromText }, index: { MsgpackError } }) {
      await refuses(MsgpackError, "SYNTAX", () => fromText("[1,\n é]"));
      await refuses(MsgpackError, "OUT_OF_RANGE", () => fromText(`uint8(${MAX_UINT128})`));
      await refuses(MsgpackError, "OUT_OF_RANGE", () => fromText(`ext(${MAX_UINT64}, h"00")`));
    },
  },

  ext: {
    "registers its types"({ ext, index: { encode, decode, ExtensionCodec, Timestamp } }) {
      const extensionCodec = new ExtensionCodec();
      ext.registerEventTime(extensionCodec);
      ext.registerBigInt(extensionCodec, 1);
      ext.registerTypedArrays(extensionCodec, 2);
      const values = [BIG * BIG, -BIG * BIG, Float64Array.of(0.5), BigInt64Array.of(BIG), new Timestamp(1, 2)];
      same(decode(encode(values, { extensionCodec }), { extensionCodec }), values);
    },
    "carries numpy arrays"({ ext: { fromNumpy, toNumpy }, index: { encode, decode } }) {
      const { data, shape, dtype } = fromNumpy(decode(encode(toNumpy({ data: Int16Array.of(1, -2), shape: [2, 1] }))));
      same([data, shape, dtype], [Int16Array.of(1, -2), [2, 1], "<i2"]);
    },
  },

  msgpackr: {
    "reads records"({ msgpackr: { decode, decodeMulti } }) {
      same(decode(bytes("92 d47240 91a161 01 40 02")), [{ a: 1 }, { a: 2 }]);
      same([...decodeMulti(bytes("4001 4002"), { structures: [["b"]] })], [{ b: 1 }, { b: 2 }]);
    },
    "reads its other types"({ msgpackr: { decode } }) {
      same(decode(MAX_UINT64_BYTES, { int64AsType: "number" }), 2 ** 64);
      const expected = [undefined, new Set([1]), /a/g, Float32Array.of(0.5), BIG * BIG];
      same(
        decode(bytes("95d40000d473009101d4780092a161a167c70574070000003fd84201000000000000002000000000000001")),
        expected,
      );
      const cycle = decode(
        bytes("d66900000001d4724092a56572726f72a473656c66d4650093a9547970654572726f72a178d40000d67000000001"),
      );
      same([cycle.self === cycle, cycle.error instanceof TypeError], [true, true]);
      same(decode(bytes("92d66200000008c10ac1f6abc3a920616e64206d6f7265aa706c61696e2074657874")), [
        "plain text",
        "é and more",
      ]);
    },
  },

  rpc: {
    async "calls both ways"({ rpc: { Peer, RpcError }, index: { MsgpackError } }) {
      const receivers = [];
      const [server, client] = [0, 1].map(
        (side) =>
          new Peer({
            open: (receiver) => receivers.push(receiver),
            write: (chunk) => receivers[1 - side].data(chunk),
            close: () => receivers[1 - side].end(),
          }),
      );
      server.handle("greet", async ([word], { peer }) => `${word}, ${await peer.request("name")}`);
      server.handle("wait", async (_, { signal }) => {
        await new Promise((resolve) => signal.addEventListener("abort", resolve));
      });
      client.handle("name", () => "Ann");
      same(await client.request("greet", ["Hello"]), "Hello, Ann");
      await refuses(RpcError, "RPC", () => client.request("unknown"));

      const controller = new AbortController();
      const aborted = client.request("wait", [], { signal: controller.signal }).catch((error) => error?.name);
      controller.abort();
      same(await aborted, "AbortError");
      same(await client.request("wait", [], { signal: controller.signal }).catch((error) => error?.name), "AbortError");
      same(await client.request("wait", [], { timeout: 1 }).catch((error) => error.name), "TimeoutError");

      const pending = refuses(MsgpackError, "CLOSED", () => client.request("wait"));
      await server.close();
      await pending;
    },
  },

  node: {
    async "serves a socket"({ node: { connect, listen } }) {
      const server = await listen(0, (peer) => peer.handle("echo", ([value]) => value));
      try {
        same(await (await connect(server.address)).request("echo", [ROWS]), ROWS);
      } finally {
        await server.close();
      }
    },
    async "has Node streams"({ node: { createDecodeStream, createEncodeStream } }) {
      same(await collect(createEncodeStream().end(ROWS).pipe(createDecodeStream())), [ROWS]);
    },
  },
};

/** Runs the checks of each module in `{ index, wire, ... }`, and gives the failures of each. */
export async function check(modules) {
  const failures = {};
  for (const entry of Object.keys(modules)) {
    failures[entry] = CHECKS[entry] ? [] : ["This entry has no checks"];
    for (const [name, run] of Object.entries(CHECKS[entry] ?? {})) {
      try {
        await run(modules);
      } catch (error) {
        failures[entry].push(`${name}: ${error.message}`);
      }
    }
  }
  return failures;
}
