// A server with Fastify, which answers 413 and 415 by itself. The route goes on taking JSON too.

import { Readable } from "node:stream";
import Fastify from "fastify";
import { decode } from "snugpack";
import { encodeBuffer } from "snugpack/node";
import { encodeMultiStream } from "snugpack/stream";
import { allOrders, save } from "./orders.js";

const MSGPACK = "application/vnd.msgpack";
const app = Fastify({ bodyLimit: 1_000_000 });

app.addContentTypeParser(MSGPACK, { parseAs: "buffer" }, async (_request, body) => {
  try {
    return decode(body);
  } catch (error) {
    throw Object.assign(error, { statusCode: 400 });
  }
});

app.post("/orders", async (request, reply) => {
  const answer = encodeBuffer(await save(request.body));
  return reply.type(MSGPACK).send(answer);
});

app.get("/orders", (_request, reply) => reply.type(MSGPACK).send(Readable.from(encodeMultiStream(allOrders()))));

await app.listen({ port: Number(process.env.PORT ?? 3000), host: "127.0.0.1" });
export const { server } = app;
