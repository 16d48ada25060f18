// A server with node:http alone. It takes one value at POST /orders, and streams many from GET /orders.

import { createServer } from "node:http";
import { pipeline } from "node:stream/promises";
import { DecodeError, decodeAsync, encode } from "snugpack";
import { encodeMultiStream } from "snugpack/stream";
import { allOrders, save } from "./orders.js";

const MSGPACK = "application/vnd.msgpack";

async function handle(req, res) {
  if (req.url !== "/orders") return res.writeHead(404).end();
  if (req.method === "GET") return pipeline(encodeMultiStream(allOrders()), res.setHeader("Content-Type", MSGPACK));
  if (!req.headers["content-type"]?.toLowerCase().startsWith(MSGPACK)) return res.writeHead(415).end();
  const order = await decodeAsync(req, { maxByteSize: 1_000_000 });
  const answer = encode(await save(order));
  res.setHeader("Content-Type", MSGPACK).end(answer);
}

export const server = createServer((req, res) => {
  handle(req, res).catch((error) => {
    if (res.headersSent) return res.destroy();
    if (!(error instanceof DecodeError)) return res.writeHead(500).end();
    res.writeHead(error.code === "LIMIT" ? 413 : 400, { "Content-Type": "text/plain" }).end(error.message);
  });
}).listen(process.env.PORT ?? 3000, "127.0.0.1");
