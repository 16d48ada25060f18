// Small pipelined calls over loopback, with both ends in one process. For memory see rpc-memory.js.
// node bench/rpc.js [DIST...]   With the dist folders of other builds, it races only this build and those.

import assert from "node:assert";
import { once } from "node:events";
import { createConnection, createServer } from "node:net";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import Session from "msgpack5rpc";
import { connect, listen } from "snugpack/node";
import { Router } from "snugpack/rpc";
import { race } from "./lib/race.js";
import { printMachine, printTable } from "./lib/report.js";

const CALLS = 20_000;
const IN_FLIGHT = 500;
const each = (count, run) => Promise.all(Array.from({ length: count }, (_, i) => run(i)));

const pipelined = (add) => ({
  calls: () =>
    each(IN_FLIGHT, async (lane) => {
      for (let i = 0; i < CALLS / IN_FLIGHT; i++) assert.equal(await add(lane, i), lane + i);
    }),
});

async function snugpack(build) {
  const server = await build.listen(0, (peer) => peer.handle("add", ([a, b]) => a + b));
  const client = await build.connect(server.address);
  return pipelined((a, b) => client.request("add", [a, b]));
}

async function msgpack5rpc() {
  const attached = (socket) => {
    const session = new Session([]);
    session.attach(socket, socket);
    return session;
  };
  const server = createServer((socket) =>
    attached(socket).on("request", (_, [a, b], response) => response.send(a + b)),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const client = attached(createConnection(server.address().port, "127.0.0.1"));
  return pipelined((a, b) => new Promise((answer) => client.request("add", [a, b], (_, sum) => answer(sum))));
}

const builds = process.argv.slice(2);
const contenders = { snugpack: () => snugpack({ connect, listen }), ...(builds.length === 0 && { msgpack5rpc }) };
for (const dist of builds)
  contenders[dist] = async () => snugpack(await import(pathToFileURL(resolve(dist, "node.js"))));
const { calls } = await race(contenders, { rounds: builds.length > 0 ? 41 : 7, warmRounds: 5 });

/** Every client serves a name of its own and calls a hundred others, checking who answered what. */
async function crowd(count, callsEach) {
  const router = new Router();
  const server = await listen(0, (peer) => router.attach(peer));
  const clients = await each(count, async (id) => {
    const peer = await connect(server.address, { timeout: 60_000 });
    peer.handle(`client${id}`, (params) => [id, ...params]);
    await peer.request("$/register", [`client${id}`]);
    return peer;
  });
  const start = performance.now();
  await each(count, (id) =>
    each(callsEach, async (i) => {
      const target = (id + i * 7 + 1) % count;
      assert.deepEqual(await clients[id].request(`client${target}`, [id, i]), [target, id, i]);
    }),
  );
  const elapsed = performance.now() - start;
  await server.close();
  return (count * callsEach * 1000) / elapsed;
}

const rows = Object.entries(calls).map(([name, elapsed]) => [
  `${name}, ${IN_FLIGHT} in flight`,
  ((CALLS * 1000) / elapsed).toFixed(0),
  (elapsed / calls.snugpack).toFixed(2),
]);
if (builds.length === 0)
  rows.push(["router, 1000 clients, 100,000 calls, every answer checked", (await crowd(1000, 100)).toFixed(0), ""]);
printMachine();
printTable(["case", "calls a second", "snugpack's speed over this"], rows);
