// Keeps every open page in step with a world of moving dots. node examples/live/server.js [PORT]

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { ChangeEncoder } from "snugpack/graph";
import { WebSocketServer } from "ws";

const TICK_MS = 50;
/** A page with more than this waiting gets nothing further, and a snapshot once it has caught up. */
const MAX_UNSENT_BYTES = 1 << 16;

const teams = [{ color: "crimson" }, { color: "steelblue" }];
const world = { tick: 0, dots: new Map() };
let nextId = 0;

function spawn() {
  const id = nextId++;
  world.dots.set(id, { team: teams[id % 2], x: Math.random(), y: Math.random() });
}

function step() {
  const nudge = (value) => Math.min(1, Math.max(0, value + (Math.random() - 0.5) / 20));
  for (const dot of world.dots.values()) {
    if (Math.random() < 0.05) Object.assign(dot, { x: nudge(dot.x), y: nudge(dot.y) });
  }
  if (++world.tick % 10 > 0) return;
  world.dots.delete(world.dots.keys().next().value);
  spawn();
}

/** The page, its script, and the library's own files. */
function fileOf(path) {
  if (path === "/" || path === "/page.js") return new URL(path === "/" ? "index.html" : "page.js", import.meta.url);
  const name = /^\/snugpack\/([\w-]+\.js)$/.exec(path)?.[1];
  return name && new URL(name, import.meta.resolve("snugpack/graph"));
}

const server = createServer(async ({ url }, response) => {
  const file = fileOf(url);
  const content = file && (await readFile(file).catch(() => undefined));
  if (content) response.setHeader("Content-Type", url === "/" ? "text/html" : "text/javascript").end(content);
  else response.writeHead(404).end();
});

/** Any web page may open a WebSocket to any server. Browsers say which page it is; other clients send no origin. */
function verifyClient({ origin }) {
  const { port } = server.address();
  const isOurs = (host) => origin === new URL(`http://${host}:${port}`).origin;
  return origin === undefined || isOurs("127.0.0.1") || isOurs("localhost");
}

const sockets = new WebSocketServer({ server, maxPayload: 100, verifyClient });
/** The pages that have had every message since their snapshot. */
const inStep = new WeakSet();
sockets.on("connection", (socket) => {
  // A page sends a message only to ask for a snapshot.
  socket.on("message", () => inStep.delete(socket)).on("error", () => socket.terminate());
});

while (world.dots.size < 200) spawn();
const encoder = new ChangeEncoder();
setInterval(() => {
  step();
  const change = encoder.encode(world);
  let snapshot;
  for (const socket of sockets.clients) {
    if (socket.bufferedAmount > MAX_UNSENT_BYTES) {
      inStep.delete(socket);
    } else if (inStep.has(socket)) {
      socket.send(change);
    } else {
      snapshot ??= encoder.snapshot();
      socket.send(snapshot);
      inStep.add(socket);
    }
  }
}, TICK_MS);

server.listen(Number(process.argv[2] ?? 8080), "127.0.0.1", () => {
  console.log(`open http://127.0.0.1:${server.address().port}/`);
});
