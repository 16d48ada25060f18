// A body that was cut off or read before must not look like a complete run of values.

import { once } from "node:events";
import * as http from "node:http";
import * as http2 from "node:http2";
import * as net from "node:net";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { decodeMultiStream } from "snugpack";
import { describe, expect, onTestFinished, test } from "vitest";
import { bytes, collect } from "../../support/helpers.js";

const HOST = "127.0.0.1";
const ignore = () => {};

async function listening(server) {
  await once(server.listen(0, HOST), "listening");
  onTestFinished(() => server.close());
  return server.address().port;
}

/** An HTTP/2 client and server, and a function that ends their connection without a goodbye. */
async function connected() {
  const server = http2.createServer();
  const port = await listening(server);
  const sockets = [];
  const relay = net.createServer((client) => {
    sockets.push(client.on("error", ignore), net.connect(port, HOST).on("error", ignore));
    client.pipe(sockets[1]).pipe(client);
  });
  const client = http2.connect(`http://${HOST}:${await listening(relay)}`).on("error", ignore);
  const cut = () => {
    for (const socket of sockets) socket.end();
  };
  onTestFinished(() => client.destroy());
  return { server, client, cut };
}

/** Each gives the two ends of a body. */
const HTTP2_BODIES = {
  async "a client's response"({ server, client }) {
    const body = client.request();
    const [writer] = await once(server, "stream");
    writer.respond();
    return { writer, body };
  },
  async "a server's stream"({ server, client }) {
    const writer = client.request({ ":method": "POST" });
    return { writer, body: (await once(server, "stream"))[0] };
  },
  async "a server's request"({ server, client }) {
    const writer = client.request({ ":method": "POST" });
    return { writer, body: (await once(server, "request"))[0] };
  },
};

describe.each(Object.entries(HTTP2_BODIES))("HTTP/2: %s", (_, open) => {
  async function started() {
    const connection = await connected();
    const { writer, body } = await open(connection);
    writer.on("error", ignore).write(bytes("01"));
    return { writer, body, cut: connection.cut, stream: body.stream ?? body };
  }

  test.each([
    ["before the answer", ignore],
    ["after an early answer", (stream) => stream.respond?.({}, { endStream: true })],
  ])("fails if the connection dies between two values, %s", async (_, answer) => {
    const { body, stream, cut } = await started();
    const values = decodeMultiStream(body);
    expect((await values.next()).value).toBe(1);
    answer(stream);
    cut();
    expect((await collect(values)).error.code).toMatch(/TRUNCATED|PREMATURE_CLOSE/);
  });

  test("fails if the connection died before the body was read", async () => {
    const { body, stream, cut } = await started();
    await once(body, "readable");
    cut();
    await once(stream, "close");
    expect((await collect(decodeMultiStream(body))).error.code).toMatch(/TRUNCATED|PREMATURE_CLOSE/);
  });

  test("ends cleanly if the connection dies only after the whole body", async () => {
    const { writer, body, stream, cut } = await started();
    const values = decodeMultiStream(body);
    await values.next();
    writer.end(bytes("02"));
    const ended = once(stream, "end");
    const closed = once(stream, "close");
    expect((await values.next()).value).toBe(2);
    await ended;
    cut();
    await closed;
    expect(await collect(values)).toEqual({ values: [] });
  });

  test("fails if it has been read already", async () => {
    const { writer, body } = await started();
    writer.end();
    await once(body.resume(), "end");
    expect((await collect(decodeMultiStream(body))).error.message).toContain("already been read");
  });
});

test.each([
  ["fails", "0102", { values: [], error: { code: "TRUNCATED", message: expect.stringContaining("body parser") } }],
  ["has no values if it was empty", "", { values: [], error: undefined }],
])("a request that a body parser has read %s", async (_, input, expected) => {
  const server = http.createServer();
  const upload = http.request({ host: HOST, port: await listening(server), method: "POST", agent: false });
  upload.on("response", (response) => response.resume()).end(bytes(input));
  const [request, response] = await once(server, "request");
  await buffer(request);
  expect({ error: undefined, ...(await collect(decodeMultiStream(request))) }).toMatchObject(expected);
  response.end();
});

test("a polyfill's body that has been read fails, even if it is not marked as used", async () => {
  const response = { body: Readable.from([bytes("01")]), bodyUsed: false, status: 200, arrayBuffer() {} };
  expect(await collect(decodeMultiStream(response))).toEqual({ values: [1] });
  expect((await collect(decodeMultiStream(response))).error.message).toContain("already been read");
});

test("a plain stream whose header was taken off may have no values left", async () => {
  const stream = Readable.from([Buffer.from("header")]);
  await stream.toArray();
  expect(await collect(decodeMultiStream(stream))).toEqual({ values: [] });
});
