// A million small messages in 64 KiB chunks, bare, behind length prefixes and as the items of an array, and one late
// field of twitter.json. node bench/streams.js FOLDER

import assert from "node:assert";
import { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import * as peer from "@msgpack/msgpack";
import { UnpackrStream } from "msgpackr";
import { decode, decodeArrayStream, decodeMultiStream, encode } from "snugpack";
import { createDecodeStream } from "snugpack/node";
import { getIn } from "snugpack/wire";
import { race } from "./lib/race.js";
import { seeded } from "./lib/random.js";
import { corpusValues, printMachine, printTimes } from "./lib/report.js";

const COUNT = 1_000_000;

const inFrame = (bytes) => Buffer.concat([Buffer.of(0, 0, 0, bytes.length), bytes]);

function makeChunks(wrap = (bytes) => bytes) {
  const { int, pick, word } = seeded(8);
  const message = (id) => ({
    id,
    type: pick(["click", "view", "scroll"]),
    user: word(),
    value: int(0, 1e5) / 100,
    ok: id % 3 > 0,
  });
  const all = Buffer.concat(Array.from({ length: COUNT }, (_, id) => wrap(encode(message(id), { pool: true }))));
  return Array.from({ length: Math.ceil(all.length / 65536) }, (_, i) => all.subarray(i * 65536, (i + 1) * 65536));
}

function contender(makeTransform, iterate, chunks = makeChunks()) {
  const tasks = {};
  const check = (sum) => assert.equal(sum, (COUNT * (COUNT - 1)) / 2);
  if (makeTransform) {
    tasks["Node transform"] = async () => {
      let sum = 0;
      await finished(
        Readable.from(chunks)
          .pipe(makeTransform())
          .on("data", ({ id }) => (sum += id)),
      );
      check(sum);
    };
  }
  if (iterate) {
    tasks.decodeMultiStream = async () => {
      let sum = 0;
      for await (const { id } of iterate(Readable.from(chunks))) sum += id;
      check(sum);
    };
  }
  return tasks;
}

/** The messages as an array at the top, and as `rows` between two values that are each a tenth of its size. */
function arrayTasks() {
  const array = [Buffer.from(`dd${COUNT.toString(16).padStart(8, "0")}`, "hex"), ...makeChunks()];
  const other = Buffer.from(encode(Array.from({ length: COUNT / 10 }, (_, id) => ({ id, text: "x".repeat(40) }))));
  const nested = [Buffer.of(0x83), encode("before"), other, encode("rows"), ...array, encode("after"), other];
  const task = (chunks, options) => async () => {
    let count = 0;
    for await (const _ of decodeArrayStream(Readable.from(chunks), options)) count++;
    assert.equal(count, COUNT);
  };
  return { topLevel: task(array), atPath: task(nested, { path: ["rows"] }) };
}

const times = await race(
  {
    snugpack() {
      const { value } = corpusValues().find(({ name }) => name === "twitter");
      const bytes = encode(value);
      const path = ["statuses", 99, "user", "screen_name"];
      assert.equal(getIn(bytes, path), value.statuses[99].user.screen_name);
      return {
        ...contender(createDecodeStream, decodeMultiStream),
        ...arrayTasks(),
        getIn: () => getIn(bytes, path),
        decode: () => decode(bytes),
      };
    },
    u32be() {
      const options = { framing: "u32be" };
      return contender(
        () => createDecodeStream(options),
        (source) => decodeMultiStream(source, options),
        makeChunks(inFrame),
      );
    },
    msgpackr: () => contender(() => new UnpackrStream({ useRecords: false })),
    "@msgpack/msgpack": () => contender(undefined, peer.decodeMultiStream),
  },
  { rounds: 9, warmRounds: 2 },
);

printMachine();
const { getIn: part, decode: whole, topLevel, atPath, ...streams } = times;
printTimes(
  "a million messages, ms",
  streams,
  [
    ["snugpack", "msgpackr"],
    ["snugpack", "@msgpack/msgpack"],
    ["u32be", "snugpack"],
  ],
  1000,
);
printTimes(
  "a million items, ms",
  { decodeArrayStream: { "at a path": atPath.snugpack, "top-level": topLevel.snugpack } },
  [["at a path", "top-level"]],
  1000,
);
printTimes("twitter, µs", { "statuses[99].user.screen_name": { getIn: part.snugpack, decode: whole.snugpack } }, [
  ["getIn", "decode"],
]);
