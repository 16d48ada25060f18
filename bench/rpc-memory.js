// What a reader that never reads costs a peer and a router, with the smallest messages. Each case runs in a process of its
// own, and the run fails if one takes more than four times maxUnsentBytes. node bench/rpc-memory.js [MEBIBYTES]

import assert from "node:assert";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createConnection, createServer } from "node:net";
import { setImmediate as tick } from "node:timers/promises";
import { encode } from "snugpack";
import { connect, listen } from "snugpack/node";
import { Peer, Router, webSocketTransport } from "snugpack/rpc";
import { WebSocket, WebSocketServer } from "ws";
import { printMachine, printTable } from "./lib/report.js";

const MIB = 2 ** 20;
const ALLOWED_FACTOR = 4;
const SAMPLE_MILLISECONDS = 200;
const maxUnsentBytes = Number(process.argv[2] ?? 4) * MIB;
const ignore = () => {};

/** Buffers are counted too, since they lie outside the JavaScript heap. */
function memory() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

async function rawSocket({ address }) {
  const socket = createConnection(Number(address.split(":")[1]), "127.0.0.1").on("error", ignore);
  await once(socket, "connect");
  return socket;
}

async function peerOfDeafSocket() {
  const server = createServer({ pauseOnConnect: true });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return connect(server.address().port, { maxUnsentBytes });
}

async function peerOfDeafWebSocket() {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 }).on("connection", (socket) => socket.pause());
  await once(server, "listening");
  const socket = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
  await once(socket, "open");
  return new Peer(webSocketTransport(socket), { maxUnsentBytes });
}

async function notifyUntilRefused(peer, perTick) {
  try {
    for (; ; await tick()) for (let i = 0; i < perTick; i++) assert(peer.notify("n"));
  } catch (error) {
    assert.equal(error.code, "LIMIT");
  }
}

/** Writes numbered messages until `isDone`, or until the socket has taken none for a second. */
async function flood(socket, messageOf, isDone) {
  for (let id = 0; !isDone(); await tick()) {
    const batch = Buffer.concat(Array.from({ length: 2000 }, () => encode(messageOf(id++))));
    if (socket.write(batch)) continue;
    const hasDrained = await once(socket, "drain", { signal: AbortSignal.timeout(1000) }).catch(ignore);
    if (!hasDrained) return;
  }
}

/** A router with a client that serves "n" and never reads, a flooder, and two others that call each other throughout. */
async function floodedRouter(attack) {
  const router = new Router();
  const state = { isFull: false };
  const onError = ({ code }) => (state.isFull ||= code === "LIMIT");
  const server = await listen(0, (peer) => router.attach(peer), { maxUnsentBytes, onError });
  const [deaf, flooder] = [await rawSocket(server), await rawSocket(server)];
  deaf.write(encode([0, 0, "$/register", ["n"]]));
  await once(deaf, "readable");
  const [provider, caller] = [await connect(server.address), await connect(server.address)];
  provider.handle("double", ([n]) => n * 2);
  await provider.request("$/register", ["double"]);
  return async () => {
    let isOver = false;
    let served = 0;
    const flooding = attack(flooder, state).then(() => (isOver = true));
    for (; !isOver; served++) assert.equal(await caller.request("double", [served]), served * 2);
    await flooding;
    assert.equal(await caller.request("double", [1]), 2);
    return served;
  };
}

/** Each sets itself up, and returns what is measured. */
const CASES = {
  async "peer, a notification each tick"() {
    const peer = await peerOfDeafSocket();
    return () => notifyUntilRefused(peer, 1);
  },
  async "peer, notifications in one tick"() {
    const peer = await peerOfDeafSocket();
    return () => notifyUntilRefused(peer, Infinity);
  },
  async "peer, notifications on a WebSocket"() {
    const peer = await peerOfDeafWebSocket();
    return () => notifyUntilRefused(peer, 100);
  },
  async "peer, answering"() {
    const socket = await rawSocket(await listen(0, (peer) => peer.handle("n", () => null), { maxUnsentBytes }));
    return () =>
      flood(
        socket,
        () => [0, 0, "n", []],
        () => socket.destroyed,
      );
  },
  "router, notifications": () =>
    floodedRouter((flooder, state) =>
      flood(
        flooder,
        () => [2, "n", []],
        () => state.isFull,
      ),
    ),
  "router, requests": () =>
    floodedRouter((flooder) =>
      flood(
        flooder,
        (id) => [0, id, "n", []],
        () => flooder.destroyed,
      ),
    ),
};

if (process.env.CASE) {
  const run = await CASES[process.env.CASE]();
  const before = memory();
  let used = 0;
  const sample = () => (used = Math.max(used, memory() - before));
  // The pause starts after each sample. Collecting a large heap can outlast it, which would leave the case no time to run.
  const sampler = setTimeout(() => {
    sample();
    setImmediate(() => sampler.refresh());
  }, SAMPLE_MILLISECONDS);
  const served = await run();
  sample();
  await tick();
  sample();
  // Naming `run` keeps the connections alive until they have been measured.
  process.stdout.write(JSON.stringify({ used, served, run }), () => process.exit());
} else {
  const results = Object.keys(CASES).map((name) => {
    const args = ["--expose-gc", ...process.argv.slice(1)];
    return { name, ...JSON.parse(execFileSync(process.execPath, args, { env: { ...process.env, CASE: name } })) };
  });
  printMachine();
  printTable(
    [
      `never read, maxUnsentBytes ${maxUnsentBytes / MIB} MiB`,
      "most MiB held",
      "× the limit",
      "others' calls served meanwhile",
    ],
    results.map(({ name, used, served }) => [
      name,
      (used / MIB).toFixed(1),
      (used / maxUnsentBytes).toFixed(2),
      served ?? "",
    ]),
  );
  if (results.some(({ used }) => used > ALLOWED_FACTOR * maxUnsentBytes)) process.exitCode = 1;
}
