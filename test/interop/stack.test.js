// The code of docs/stack.md, with the real packages and a Redis server on loopback.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join, resolve } from "node:path";
import KeyvRedis from "@keyv/redis";
import { createTRPCClient, createWSClient, httpBatchLink, httpLink, wsLink } from "@trpc/client";
import { initTRPC, TRPCError } from "@trpc/server";
import { createHTTPHandler } from "@trpc/server/adapters/standalone";
import { applyWSSHandler } from "@trpc/server/adapters/ws";
import { Queue, QueueEvents, Worker } from "bullmq";
import Redis from "ioredis";
import Keyv from "keyv";
import * as snugpack from "snugpack";
import { encodeGraph } from "snugpack/graph";
import { Server } from "socket.io";
import { io } from "socket.io-client";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { emptyProject } from "../support/install.js";

const host = "127.0.0.1";
const page = readFileSync("docs/stack.md", "utf8");
const project = emptyProject();
symlinkSync(resolve("test/interop/node_modules"), join(project, "node_modules"));
afterAll(() => rmSync(project, { recursive: true }));

/** What the code under a heading exports. */
async function recipe(heading) {
  const section = page.split(/^## /m).find((text) => text.startsWith(heading));
  const exported = {};
  for (const [i, [, code]] of [...section.matchAll(/^```mjs\n(.*?)^```/gms)].entries()) {
    const file = join(project, `${heading}-${i}.js`);
    writeFileSync(file, code);
    Object.assign(exported, await import(file));
  }
  return exported;
}

const ROW = {
  at: new Date(1_700_000_000_123),
  byId: new Map([[1, new Set(["é😀"])]]),
  missing: undefined,
  list: [undefined, null, Number.NaN],
  counts: [5n, 2n ** 70n],
  data: Uint8Array.from({ length: 256 }, (_, i) => i),
  samples: Float32Array.of(0.5),
};
const VALUES = [ROW, undefined, null, 0, "", false, 5n];

/** Listens until the test ends, and returns the port. */
async function listen(server) {
  await once(server.listen(0, host), "listening");
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return server.address().port;
}

describe("tRPC", () => {
  function routerWith(options) {
    const { router, procedure } = initTRPC.create(options);
    const taking = procedure.input((input) => input);
    return router({
      read: taking.query(({ input }) => input),
      write: taking.mutation(({ input }) => input),
      watch: taking.subscription(async function* ({ input }) {
        yield input;
      }),
      fail: procedure.query(() => Promise.reject(new TRPCError({ code: "FORBIDDEN", message: "no" }))),
    });
  }

  async function expectEchoes(client, values) {
    expect(await Promise.all(values.map((value) => client.read.query(value)))).toStrictEqual(values);
    expect(await Promise.all(values.map((value) => client.write.mutate(value)))).toStrictEqual(values);
    await expect(client.fail.query()).rejects.toMatchObject({ message: "no", data: { code: "FORBIDDEN" } });
  }

  async function overWebSocket(experimental_encoder, options) {
    const server = createServer();
    applyWSSHandler({ wss: new WebSocketServer({ server }), router: routerWith(options), experimental_encoder });
    const client = createWSClient({ url: `ws://${host}:${await listen(server)}`, WebSocket, experimental_encoder });
    onTestFinished(() => client.close());
    return createTRPCClient({ links: [wsLink({ client, ...options })] });
  }

  test.each([
    ["httpLink", httpLink],
    ["httpBatchLink", httpBatchLink],
  ])("the transformer, through %s", async (_, link) => {
    const { transformer } = await recipe("tRPC");
    const port = await listen(createServer(createHTTPHandler({ router: routerWith({ transformer }) })));
    const client = createTRPCClient({ links: [link({ url: `http://${host}:${port}`, transformer })] });
    await expectEchoes(client, VALUES);
    const large = new Uint8Array(500_000).fill(200);
    expect(Buffer.compare((await client.write.mutate({ large })).large, large)).toBe(0);
  });

  test.each([
    ["alone", false],
    ["beside the transformer", true],
  ])("the WebSocket encoder, %s", async (_, transforms) => {
    const { encoder, transformer } = await recipe("tRPC");
    const client = await overWebSocket(encoder, transforms ? { transformer } : {});
    await expectEchoes(client, VALUES);
    expect(await new Promise((onData, onError) => client.watch.subscribe(ROW, { onData, onError }))).toStrictEqual(ROW);
  });

  test("the WebSocket encoder for plain MessagePack", async () => {
    const [, code] = page.match(/`(createCodec\(.*?\))`/);
    const client = await overWebSocket(new Function("createCodec", `return ${code}`)(snugpack.createCodec));
    await expectEchoes(client, [{ at: ROW.at, list: [1, "é"] }, undefined, null]);
  });
});

describe("with Redis", () => {
  let server;
  let port;
  beforeAll(async () => {
    // Redis cannot pick a free port itself.
    const probe = createServer();
    await once(probe.listen(0, host), "listening");
    port = probe.address().port;
    await once(probe.close(), "close");

    server = spawn("redis-server", ["--bind", host, "--port", port, "--save", ""], { cwd: project });
    let log = "";
    await new Promise((ready, fail) => {
      server.on("error", fail).on("exit", () => fail(new Error(`Redis ended:\n${log}`)));
      server.stdout.on("data", (chunk) => {
        log += chunk;
        if (log.includes("Ready to accept connections")) ready();
      });
    });
  });
  afterAll(() => server.kill());

  test.each([
    ["Redis", () => new KeyvRedis(`redis://${host}:${port}`)],
    ["memory", () => new Map()],
  ])("keyv, in %s", async (_, makeStore) => {
    const { options } = await recipe("keyv");
    const keyv = new Keyv(makeStore(), options);
    onTestFinished(() => keyv.disconnect());
    for (const value of VALUES) {
      await keyv.set("row", value);
      expect(await keyv.get("row")).toStrictEqual(value);
    }
    await keyv.set("row", ROW, 600_000);
    expect(await keyv.getMany(["row", "absent"])).toStrictEqual([ROW, undefined]);
    expect((await keyv.getRaw("row")).expires).toBeGreaterThan(Date.now());
  });

  test("ioredis", async () => {
    const { save, load } = await recipe("ioredis");
    const redis = new Redis({ host, port });
    onTestFinished(() => redis.quit());
    for (const value of VALUES) {
      await save(redis, "row", value);
      expect(await load(redis, "row")).toStrictEqual(value);
    }
    expect(await load(redis, "absent")).toBeUndefined();
  });

  test("BullMQ", async () => {
    const { pack, unpack, processor } = await recipe("BullMQ");
    const options = { connection: { host, port } };
    const queue = new Queue("rows", options);
    const events = new QueueEvents("rows", options);
    const handle = async (data, job) => ({ data, name: job.name });
    const worker = new Worker("rows", processor(handle), options);
    onTestFinished(() => Promise.all([worker, events, queue].map((each) => each.close())));
    await events.waitUntilReady();
    for (const data of VALUES) {
      const job = await queue.add("echo", pack(data));
      expect(unpack(await job.waitUntilFinished(events))).toStrictEqual({ data, name: "echo" });
      expect(unpack((await queue.getJob(job.id)).returnvalue)).toStrictEqual({ data, name: "echo" });
    }
  });
});

describe.each(["websocket", "polling"])("socket.io over %s", (transport) => {
  async function connect() {
    const { parser } = await recipe("socket.io");
    const http = createServer();
    const server = new Server(http, { parser });
    server.on("connection", (socket) => {
      socket.on("echo", (value, reply) => reply(value));
      socket.on("announce", () => server.emit("news", socket.handshake.auth));
    });
    const url = `http://${host}:${await listen(http)}`;
    const client = io(url, { parser, transports: [transport], reconnection: false, auth: ROW });
    onTestFinished(() => {
      client.close();
      return server.close();
    });
    const next = (event) => new Promise((resolve) => client.once(event, resolve));
    await next("connect");
    return { client, next };
  }

  test("carries events, replies, broadcasts and the handshake", async () => {
    const { client, next } = await connect();
    for (const value of VALUES) expect(await client.emitWithAck("echo", value)).toStrictEqual(value);
    client.emit("announce");
    expect(await next("news")).toStrictEqual(ROW);
  });

  const event = (data) => encodeGraph({ type: 2, nsp: "/", id: 99, data });

  test.each([
    ["text", '2["echo"]'],
    ["damaged bytes", Uint8Array.of(0xc1)],
    ["no packet", encodeGraph(null)],
    ["arguments that are no array", event({ length: 1 })],
    ["a reserved event", event(["disconnect"])],
  ])("drops a client that sends %s", async (_, data) => {
    const { client, next } = await connect();
    client.io.engine.write(data);
    expect(await next("disconnect")).toMatch(/^transport (close|error)$/);
  });

  test("ignores properties that hide the methods of the arguments' array", async () => {
    const { client } = await connect();
    client.io.engine.write(event(Object.assign(["echo", 1], { push: 0 })));
    expect(await client.emitWithAck("echo", 2)).toBe(2);
  });
});
