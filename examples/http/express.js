// A server with Express 4 or 5. `express.raw` answers 413 by itself, and inflates a body under the same limit.

import { pipeline } from "node:stream/promises";
import express from "express";
import { DecodeError, decode } from "snugpack";
import { encodeBuffer } from "snugpack/node";
import { encodeMultiStream } from "snugpack/stream";
import { allOrders, save } from "./orders.js";

const MSGPACK = "application/vnd.msgpack";
const app = express();

app.post("/orders", express.raw({ type: MSGPACK, limit: 1_000_000 }), async (req, res, next) => {
  if (!Buffer.isBuffer(req.body)) return res.sendStatus(415);
  try {
    const answer = encodeBuffer(await save(decode(req.body)));
    res.type(MSGPACK).send(answer);
  } catch (error) {
    if (error instanceof DecodeError) res.status(400).type("text").send(error.message);
    else next(error);
  }
});

app.get("/orders", (_req, res, next) => {
  pipeline(encodeMultiStream(allOrders()), res.type(MSGPACK)).catch(next);
});

export const server = app.listen(process.env.PORT ?? 3000, "127.0.0.1");
