// A server with Koa. It takes one value at POST /orders, and streams many from GET /orders.

import { Readable } from "node:stream";
import Koa from "koa";
import { DecodeError, decodeAsync } from "snugpack";
import { encodeBuffer } from "snugpack/node";
import { encodeMultiStream } from "snugpack/stream";
import { allOrders, save } from "./orders.js";

const MSGPACK = "application/vnd.msgpack";
const app = new Koa();

app.use(async (ctx, next) => {
  if (ctx.path !== "/orders") return next();
  if (ctx.method === "GET") {
    ctx.body = Readable.from(encodeMultiStream(allOrders()));
  } else {
    if (!ctx.is(MSGPACK)) ctx.throw(415);
    const order = await decodeAsync(ctx.req, { maxByteSize: 1_000_000 }).catch((error) => {
      if (error instanceof DecodeError) ctx.throw(error.code === "LIMIT" ? 413 : 400, error.message);
      throw error;
    });
    ctx.body = encodeBuffer(await save(order));
  }
  ctx.type = MSGPACK;
});

export const server = app.listen(process.env.PORT ?? 3000, "127.0.0.1");
