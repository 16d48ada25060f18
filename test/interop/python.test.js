import { execFile, execFileSync } from "node:child_process";
import { promisify } from "node:util";
import fc from "fast-check";
import { decode, ExtData, encode, Timestamp } from "snugpack";
import { compress, decompress } from "snugpack/lz4";
import { connect, listen } from "snugpack/node";
import { Router } from "snugpack/rpc";
import { expect, test } from "vitest";
import { date, jsonLeaves, treeOf, unsafeBigint } from "../support/arbitraries.js";
import { bytes, hex, range } from "../support/helpers.js";

// Debian's modules belong to Debian's interpreter, which need not be the first on the PATH.
const PYTHON = process.env.PYTHON ?? "/usr/bin/python3";
const PRELUDE = "import sys, socket, msgpack, lz4.block\n";
const python = (source, input) => execFileSync(PYTHON, ["-c", PRELUDE + source], { input, maxBuffer: 1e8 });
const WRITE = "sys.stdout.buffer.write";
const READ = "msgpack.unpackb(sys.stdin.buffer.read())";

test("Python re-encodes our values to the same bytes", () => {
  const encoded = encode(fc.sample(treeOf([...jsonLeaves, unsafeBigint, date, fc.uint8Array()]), 500));
  expect(hex(python(`${WRITE}(msgpack.packb(${READ}))`, encoded))).toBe(hex(encoded));
});

test("we read Python's values", () => {
  const written = python(
    `${WRITE}(msgpack.packb([2**64 - 1, -0.0, "é", b"\\xff", {1: None}, msgpack.ExtType(5, b"a"), msgpack.Timestamp(-1, 7)]))`,
  );
  const expected = [
    2n ** 64n - 1n,
    -0,
    "é",
    bytes("ff"),
    new Map([[1, null]]),
    new ExtData(5, bytes("61")),
    new Timestamp(-1, 7),
  ];
  expect(decode(Uint8Array.from(written), { preferMap: true, timestamps: "exact" })).toEqual(expected);
});

const plain = encode(range(20_000).map((i) => ({ id: (i * 7919) % 10_007, note: "ab".repeat(i % 60) })));

test("python3-lz4 reads both of our forms", () => {
  const block = `data = ${READ}.data\n${WRITE}(lz4.block.decompress(data[5:], msgpack.unpackb(data[:5])))`;
  expect(python(block, compress(plain)).equals(plain)).toBe(true);
  const blocks = `head, *blocks = ${READ}\nsizes = msgpack.Unpacker()\nsizes.feed(head.data)\nassert len(blocks) > 3
for block, size in zip(blocks, sizes): ${WRITE}(lz4.block.decompress(block, size))`;
  expect(python(blocks, compress(plain, { mode: "blockArray" })).equals(plain)).toBe(true);
});

test.each(["default", "high_compression"])("we read python3-lz4's %s blocks in both forms", (mode) => {
  const start = `data = sys.stdin.buffer.read()\nsqueeze = lambda part: lz4.block.compress(part, mode="${mode}", store_size=False)\n`;
  const block = `${WRITE}(msgpack.packb(msgpack.ExtType(99, msgpack.packb(len(data)) + squeeze(data))))`;
  const blocks = `parts = [data[i:i + 32768] for i in range(0, len(data), 32768)]
${WRITE}(msgpack.packb([msgpack.ExtType(98, b"".join(msgpack.packb(len(part)) for part in parts)), *map(squeeze, parts)]))`;
  for (const source of [block, blocks])
    expect(Buffer.from(decompress(python(start + source, plain))).equals(plain)).toBe(true);
});

test("a Python provider and a Python client meet through the router", async () => {
  const router = new Router();
  const server = await listen(0, (peer) => router.attach(peer));
  const link = `link = socket.create_connection(("127.0.0.1", ${server.address.split(":")[1]}))
inbox = msgpack.Unpacker(link.makefile("rb", buffering=0), strict_map_key=False)
send = lambda *message: link.sendall(msgpack.packb(message))\n`;
  const start = (source) => promisify(execFile)(PYTHON, ["-c", PRELUDE + link + source]);

  const ours = await connect(server.address);
  const ready = new Promise((resolve) => ours.on("ready", resolve));
  await ours.request("$/register", ["ready"]);
  const provider = start(`send(0, 1, "$/register", ["echo"])
assert next(inbox) == [1, 1, None, True]
send(2, "ready", [])
for kind, id, method, params in inbox:
    if params == ["quit"]: break
    send(1, id, None, params)`);
  await ready;

  expect(await ours.request("echo", [2n ** 63n])).toEqual([2n ** 63n]);
  const client = await start(`for id, params in enumerate([[{1: 2.0}], ["quit"], []]):
    send(0, id, "echo", params)
    _, answered, error, result = next(inbox)
    print(answered, error and error[0], result)`);
  expect(client.stdout).toBe("0 None [{1: 2.0}]\n1 3 None\n2 2 None\n");
  await provider;
  await server.close();
});
