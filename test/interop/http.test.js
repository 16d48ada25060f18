// Runs the recipes in examples/http, and checks the claims of docs/http.md, against the real libraries and browsers.

import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { Agent, createServer, request } from "node:http";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { decode, decodeAsync, decodeMultiStream, encode } from "snugpack";
import { encodeBuffer } from "snugpack/node";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { WebSocket as NodeWebSocket } from "ws";
import { BROWSERS, launch } from "../support/browsers.js";
import { bytes, collect, range } from "../support/helpers.js";
import { emptyProject } from "../support/install.js";

const MSGPACK = "application/vnd.msgpack";
const LIMIT = 1_000_000;
const PATIENCE = { timeout: 60_000 };

const recipes = readdirSync("examples/http")
  .filter((file) => file !== "orders.js")
  .map((file) => [file.slice(0, -".js".length), readFileSync(join("examples/http", file), "utf8")]);

const SERVERS = [
  { name: "node:http", recipe: "node" },
  { name: "Express 4", recipe: "express", express: "express4" },
  { name: "Express 5", recipe: "express" },
  { name: "Koa", recipe: "koa" },
  { name: "Fastify", recipe: "fastify" },
  { name: "Hono", recipe: "hono" },
];
const CLIENTS = ["fetch", "axios"];
const SOCKETS = { server: "ws", bytes: "websocket", blobs: "websocket-blob" };

test("every recipe in examples/http is run here", () => {
  const tested = new Set([...SERVERS.map(({ recipe }) => recipe), ...CLIENTS, ...Object.values(SOCKETS)]);
  expect(recipes.map(([name]) => name).sort()).toEqual([...tested].sort());
});

/** The application behind the recipes. An order with `plan` sets what the next listing does. */
const ORDERS = `
  const state = { count: 0, fails: false, made: 0, open: 0 };
  export async function save(order) {
    if (order?.plan) return Object.assign(state, order.plan);
    if (order === "crash") throw new Error("The database is down");
    return { saved: order };
  }
  export async function* allOrders() {
    state.open++;
    try {
      for (state.made = 0; state.made < state.count; state.made++) {
        if (state.made % 100 === 0) await new Promise(setImmediate);
        yield { id: state.made, note: "x".repeat(1000) };
      }
      if (state.fails) throw new Error("The cursor is lost");
    } finally {
      state.open--;
    }
  }`;
const START = `
  const { server } = await import("./" + process.argv[2] + ".js");
  if (!server.address()) await new Promise((resolve) => server.once("listening", resolve));
  process.on("disconnect", () => process.exit()).send(server.address().port);`;

const folders = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true });
});

/** A project in which each recipe is a file, and its imports lead to the real packages. */
function project(express = "express") {
  const folder = emptyProject();
  folders.push(folder);
  const links = { snugpack: ".", ws: "node_modules/ws", express: `test/interop/node_modules/${express}` };
  for (const name of ["axios", "koa", "fastify", "hono", "@hono"]) links[name] = `test/interop/node_modules/${name}`;
  mkdirSync(join(folder, "node_modules"));
  for (const [name, target] of Object.entries(links)) symlinkSync(resolve(target), join(folder, "node_modules", name));
  for (const [name, code] of [...recipes, ["orders", ORDERS], ["start", START]])
    writeFileSync(join(folder, `${name}.js`), code);
  return folder;
}

/** A process of its own, so that an error which a recipe leaves unhandled fails the tests that follow. */
async function startServer(recipe, express, origin) {
  const env = { ...process.env, PORT: "0", ORIGIN: origin };
  const child = fork(join(project(express), "start.js"), [recipe], { env, execArgv: [], silent: true });
  let log = "";
  child.stdout.resume();
  child.stderr.on("data", (text) => (log += text));
  const port = await new Promise((resolve, reject) => {
    child.on("message", resolve).on("close", () => reject(new Error(`${recipe} ended:\n${log}`)));
  });
  return { host: `127.0.0.1:${port}`, stop: () => child.kill() };
}

async function listening(handler) {
  const server = createServer(handler);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => server.close().closeAllConnections();
  return { origin: `http://127.0.0.1:${server.address().port}`, stop };
}

const clients = {};
beforeAll(async () => {
  // axios would send even a request for the loopback address to a proxy that the environment names.
  process.env.no_proxy = process.env.NO_PROXY = "127.0.0.1";
  const folder = project();
  for (const name of CLIENTS) clients[name] = await import(pathToFileURL(join(folder, `${name}.js`)).href);
});

const order = { id: 7, at: new Date(1e12), note: "é😀", big: 2n ** 60n, lines: [1.5, null] };

describe.each(SERVERS)("$name", ({ recipe, express }) => {
  let server;
  let url;
  beforeAll(async () => {
    server = await startServer(recipe, express);
    url = `http://${server.host}/orders`;
  });
  afterAll(() => server?.stop());

  const send = (body, headers) =>
    fetch(url, { method: "POST", body, headers: { "Content-Type": MSGPACK, ...headers } });
  const plan = (changes) => clients.fetch.post(url, { plan: changes });

  test.each(CLIENTS)("answers %s", async (name) => {
    expect(await clients[name].post(url, order)).toEqual({ saved: order });
    const data = Uint8Array.from(range(300_000));
    expect(Buffer.compare((await clients[name].post(url, data)).saved, data)).toBe(0);
    for (const value of [null, 0, ""]) expect(await clients[name].post(url, value)).toEqual({ saved: value });
    await expect(clients[name].post(url, "crash")).rejects.toThrow("500");
  });

  test("labels what it sends, and refuses other media types", async () => {
    await plan({ count: 1, fails: false });
    for (const response of [await send(encode(1)), await fetch(url)]) {
      expect([response.status, response.headers.get("content-type")]).toEqual([200, MSGPACK]);
      await response.arrayBuffer();
    }
    expect((await send(encode(1), { "Content-Type": "image/png" })).status).toBe(415);
  });

  test.each([
    ["an unassigned byte", bytes("91 c1"), "0xc1"],
    ["half a value", bytes("92 01"), "ends inside"],
    ["no bytes", bytes(""), /empty|ends inside/],
    ["JSON", '{"id":7}', "looks like JSON"],
    ["markup", "<b>hello</b>", "looks like HTML"],
  ])("gives a 400 for %s", async (_, body, reason) => {
    const response = await send(body);
    expect([response.status, response.headers.get("content-type")]).toEqual([400, expect.not.stringMatching("html")]);
    expect(await response.text()).toMatch(reason);
  });

  test("takes a body at the limit, and gives a 413 for one byte more", async () => {
    const ofSize = (size) => encode(new Uint8Array(size - 5));
    expect((await decodeAsync(await send(ofSize(LIMIT)))).saved).toHaveLength(LIMIT - 5);
    // A server may hang up on the rest of such a body, so only its start is sent. Express waits for all of it.
    const headers = { "Content-Type": MSGPACK, "Content-Length": LIMIT + 1 };
    const upload = request(url, { method: "POST", headers, agent: false }).on("error", () => {});
    upload.write(ofSize(LIMIT + 1).subarray(0, recipe === "express" ? undefined : 100));
    const [response] = await once(upload, "response");
    upload.destroy();
    expect(response.statusCode).toBe(413);
  });

  // Hono hangs up if the rest takes over half a second, as it can on a busy machine.
  test("gives a 400 for a body that goes wrong long before its end, and serves on", { retry: 3 }, async () => {
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    const statusOf = async (body) => {
      const upload = request(url, { method: "POST", headers: { "Content-Type": MSGPACK }, agent });
      const [response] = await once(upload.end(body), "response");
      await once(response.resume(), "end");
      return response.statusCode;
    };
    expect([await statusOf(Buffer.alloc(900_000, 0xc1)), await statusOf(encode(1))]).toEqual([400, 200]);
    agent.destroy();
  });

  test.each(CLIENTS)("streams a long response to %s", async (name) => {
    await plan({ count: 5000, fails: false });
    const { values, error } = await collect(clients[name].list(url));
    expect([values.map(({ id }) => id), error]).toEqual([range(5000), undefined]);
  });

  test.each(CLIENTS)("keeps pace with %s, and closes the source when that leaves", async (name) => {
    await plan({ count: Infinity, fails: false });
    const values = clients[name].list(url);
    expect((await values.next()).value.id).toBe(0);
    let before;
    const hasStalled = async () => {
      const { made } = await plan({});
      const stalled = made === before;
      before = made;
      return stalled;
    };
    await expect.poll(hasStalled, { ...PATIENCE, interval: 100 }).toBe(true);
    expect((await plan({})).open).toBe(1);
    await values.return();
    await expect.poll(async () => (await plan({})).open, PATIENCE).toBe(0);
  });

  test.each(CLIENTS)("does not let %s take a failed listing for a whole one", async (name) => {
    await plan({ count: 1000, fails: true });
    expect((await collect(clients[name].list(url))).error).toBeDefined();
    expect((await plan({})).open).toBe(0);
  });

  if (recipe === "express") {
    test("inflates a body under the same limit", async () => {
      const statusOf = async (value) => (await send(gzipSync(encode(value)), { "Content-Encoding": "gzip" })).status;
      expect([await statusOf(order), await statusOf(new Uint8Array(LIMIT))]).toEqual([200, 413]);
    });
  }
});

describe("what docs/http.md warns of", () => {
  const load = createRequire(import.meta.url);

  test.each([
    ["Express 4", () => load("express4")().use((_, res) => res.send(encode({ a: 1 })))],
    ["Koa", () => new (load("koa"))().use((ctx) => (ctx.body = encode({ a: 1 }))).callback()],
  ])("%s sends a plain Uint8Array as JSON, and the error says so", async (_, handlerOf) => {
    const { origin, stop } = await listening(handlerOf());
    await expect(decodeAsync(await fetch(origin))).rejects.toThrow("bytes that were turned into JSON");
    stop();
  });

  test("axios sends the whole slab of a pooled Uint8Array, but only the message of a Buffer", async () => {
    const { origin, stop } = await listening((req, res) => {
      req.resume().on("end", () => res.end(req.headers["content-length"]));
    });
    const sent = async (body) => (await load("axios").post(origin, body)).data;
    expect([await sent(encode([1], { pool: true })), await sent(encodeBuffer([1], { pool: true }))]).toEqual([
      65_536, 2,
    ]);
    stop();
  });

  test("an error page is named, by the readers of one value and of many", async () => {
    const { origin, stop } = await listening(load("express")());
    const message = expect.stringMatching(/looks like HTML.*status 404 and the type "text\/html"/);
    await expect(decodeAsync(await fetch(origin))).rejects.toMatchObject({ message });
    expect(await collect(decodeMultiStream(await fetch(origin)))).toMatchObject({ values: [], error: { message } });
    stop();
  });

  test.each(CLIENTS)("%s limits the answer", async (name) => {
    const { origin, stop } = await listening((_, res) => res.end(encode(new Uint8Array(10_000_000))));
    await expect(clients[name].post(origin, 1)).rejects.toThrow(/maxByteSize|maxContentLength/);
    stop();
  });
});

describe("the bodies of other clients", () => {
  const load = createRequire(import.meta.url);

  test("undici's is read as the stream that it is, and only once", async () => {
    const { origin, stop } = await listening((_, res) => res.end(encode(order)));
    const { body } = await load("undici").request(origin);
    expect(await decodeAsync(body)).toEqual(order);
    expect((await collect(decodeMultiStream(body))).error.message).toContain("already been read");
    stop();
  });

  test("node-fetch's is read only once, though it is not marked as used", async () => {
    const { origin, stop } = await listening((_, res) => res.end(encode(order)));
    const response = await (await import("node-fetch")).default(origin);
    expect([await decodeAsync(response), response.bodyUsed]).toEqual([order, false]);
    expect((await collect(decodeMultiStream(response))).error.message).toContain("already been read");
    stop();
  });

  test.each([
    ...CLIENTS.map((name) => [name, (url) => clients[name].list(url)]),
    ["node-fetch", async (url) => decodeMultiStream(await (await import("node-fetch")).default(url))],
    ["undici's fetch", async (url) => decodeMultiStream(await load("undici").fetch(url))],
  ])("%s gets no integers from a page of text", async (_, list) => {
    const { origin, stop } = await listening((_, res) => res.setHeader("Content-Type", "text/csv").end("a,b"));
    const error = { message: expect.stringContaining('status 200 and the type "text/csv"') };
    expect(await collect(await list(origin))).toMatchObject({ values: [], error });
    stop();
  });
});

describe("WebSockets", () => {
  let server;
  beforeAll(async () => {
    server = await startServer(SOCKETS.server);
  });
  afterAll(() => server?.stop());

  async function opened() {
    const socket = new NodeWebSocket(`ws://${server.host}`);
    await once(socket, "open");
    return socket;
  }

  test.each([
    ["text", "hello", 1003],
    ["bad input", bytes("c1"), 1007],
    ["too long a message", new Uint8Array(LIMIT + 1), 1009],
    ["a failure of its own", encode("crash"), 1011],
  ])("ws closes on %s, and serves on", async (_, message, code) => {
    const refused = await opened();
    refused.send(message);
    expect((await once(refused, "close"))[0]).toBe(code);
    const socket = await opened();
    socket.send(encode(order, { pool: true }));
    expect(decode((await once(socket, "message"))[0])).toEqual({ saved: order });
    socket.close();
  });

  describe.each(BROWSERS)("in %s", (name) => {
    let browser;
    let page;
    let site;
    let api;
    let sockets;
    beforeAll(async () => {
      api = await startServer("node");
      const scripts = new Map(recipes.map(([recipe, code]) => [`/${recipe}.js`, code]));
      site = await listening((req, res) => {
        const { url, method, headers } = req;
        if (url === "/orders") {
          const relay = (answer) => answer.pipe(res.writeHead(answer.statusCode, answer.headers));
          return req.pipe(request(`http://${api.host}/orders`, { method, headers }, relay));
        }
        const script = dirname(url) === "/dist" ? readFileSync(url.slice(1)) : scripts.get(url);
        if (script) return res.setHeader("Content-Type", "text/javascript").end(script);
        const imports = JSON.stringify({ imports: { snugpack: "/dist/index.js" } });
        res.setHeader("Content-Type", "text/html").end(`<!doctype html><script type="importmap">${imports}</script>`);
      });
      sockets = await startServer(SOCKETS.server, undefined, site.origin);
      browser = await launch(name);
      page = await browser.newPage();
      await page.goto(site.origin);
    });
    afterAll(async () => {
      await browser?.close();
      site?.stop();
      api?.stop();
      sockets?.stop();
    });

    /** Runs `program(recipe, snugpack, socketUrl)`. Its source is sent as text, so it cannot say `import`. */
    const inPage = (recipe, program) =>
      page.evaluate(
        `(async () => (${program})(await import("/${recipe}.js"), await import("/dist/index.js"), "ws://${sockets.host}"))()`,
      );

    test("with binaryType, values go both ways", async () => {
      const answer = await inPage(SOCKETS.bytes, ({ connect }, _, url) => {
        return new Promise((resolve) => connect(url, resolve).then((send) => send({ id: 7, note: "é" })));
      });
      expect(answer).toEqual({ saved: { id: 7, note: "é" } });
    });

    test("without it, Blobs are read in their order", async () => {
      const outcome = await inPage(SOCKETS.blobs, async ({ listen }, { encode, decode }, url) => {
        const socket = new WebSocket(url);
        const sizes = [];
        const first = new Promise((resolve) => socket.addEventListener("message", ({ data }) => resolve(data)));
        socket.onopen = () => {
          for (const size of [900_000, 1, 500_000, 2]) socket.send(encode(new Uint8Array(size)));
        };
        await new Promise((resolve, reject) => {
          listen(socket, ({ saved }) => sizes.push(saved.length) === 4 && resolve(), reject);
        });
        return { sizes, refusal: await first.then(decode).catch((error) => error.message) };
      });
      expect(outcome).toEqual({ sizes: [900_000, 1, 500_000, 2], refusal: expect.stringContaining("Blob") });
    });

    test("the fetch recipe works too, as does a Request", async () => {
      const outcome = await inPage("fetch", async ({ post, list }, { decodeAsync, encode }) => {
        await post("/orders", { plan: { count: 2000 } });
        let count = 0;
        for await (const { id } of list("/orders")) if (id === count) count++;
        const request = new Request("/", { method: "POST", body: encode([1]) });
        const reasonOf = (source) => decodeAsync(source).catch((error) => error.message);
        const outcomes = [await reasonOf(request), await reasonOf(request), await reasonOf(await fetch("/missing"))];
        return [await post("/orders", "é"), count, ...outcomes];
      });
      const reasons = ["already been read", "looks like HTML"].map((words) => expect.stringContaining(words));
      expect(outcome).toEqual([{ saved: "é" }, 2000, [1], ...reasons]);
    });
  });
});
