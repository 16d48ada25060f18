// A server with Hono. Only `serve` is Node's: any server that hands you a fetch Request works alike.

import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { DecodeError, decodeAsync, encode } from "snugpack";
import { encodeMultiStream } from "snugpack/stream";
import { allOrders, save } from "./orders.js";

const MSGPACK = "application/vnd.msgpack";
const headers = { "Content-Type": MSGPACK };
const app = new Hono();

app.post("/orders", async (c) => {
  if (!c.req.header("Content-Type")?.toLowerCase().startsWith(MSGPACK)) return c.body(null, 415);
  try {
    const order = await decodeAsync(c.req.raw, { maxByteSize: 1_000_000 });
    return c.body(encode(await save(order)), 200, headers);
  } catch (error) {
    if (error instanceof DecodeError) return c.text(error.message, error.code === "LIMIT" ? 413 : 400);
    throw error;
  }
});

app.get("/orders", (c) => c.body(ReadableStream.from(encodeMultiStream(allOrders())), 200, headers));

export const server = serve({ fetch: app.fetch, port: Number(process.env.PORT ?? 3000), hostname: "127.0.0.1" });
