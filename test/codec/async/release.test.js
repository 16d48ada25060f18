import { once } from "node:events";
import { Agent, createServer, get, request } from "node:http";
import * as http2 from "node:http2";
import * as net from "node:net";
import { PassThrough, Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { decodeArrayStream, decodeAsync, decodeMultiStream, encode } from "snugpack";
import { createDecodeStream } from "snugpack/node";
import { DecodeStream, encodeMultiStream } from "snugpack/stream";
import { describe, expect, onTestFinished, test } from "vitest";
import { bytes, collect, tick } from "../../support/helpers.js";

describe("a stream decoder releases its source", () => {
  const sources = {
    web() {
      let cancelled = false;
      const source = new ReadableStream({ start: (c) => c.enqueue(bytes("0102")), cancel: () => (cancelled = true) });
      return { source, released: () => cancelled && !source.locked };
    },
    node() {
      const source = new PassThrough();
      source.write(bytes("0102"));
      return { source, released: () => source.destroyed };
    },
  };

  test.each(Object.keys(sources))("by a break (%s)", async (name) => {
    const { source, released } = sources[name]();
    const values = decodeMultiStream(source);
    for await (const _ of values) break;
    expect([released(), await values.next()]).toEqual([true, { done: true, value: undefined }]);
  });

  test.each(Object.keys(sources))("by an abort during a read (%s)", async (name) => {
    const { source, released } = sources[name]();
    const controller = new AbortController();
    const result = collect(decodeMultiStream(source, { signal: controller.signal }));
    await tick();
    controller.abort("stop");
    expect([await result, released()]).toEqual([{ values: [1, 2], error: "stop" }, true]);
  });

  test("without waiting for the other branch of a tee", async () => {
    await expect(decodeAsync(sources.web().source.tee()[0])).rejects.toMatchObject({ code: "TRAILING_BYTES" });
  });

  test("by an abort between values", async () => {
    const { source, released } = sources.web();
    const controller = new AbortController();
    const values = decodeMultiStream(source, { signal: controller.signal });
    await values.next();
    controller.abort("stop");
    expect(released()).toBe(true);
    await expect(values.next()).rejects.toBe("stop");
  });

  test.each([decodeMultiStream, decodeArrayStream, encodeMultiStream])(
    "by closing %o before its first step",
    async (open) => {
      for (const [name, close] of [
        ["web", "return"],
        ["node", "return"],
        ["web", "throw"],
        ["node", "throw"],
      ]) {
        const { source, released } = sources[name]();
        await open(source)
          [close]()
          .catch(() => {});
        expect(released()).toBe(true);
      }
    },
  );

  test("through a Response", async () => {
    const { source, released } = sources.web();
    await expect(decodeAsync(new Response(source))).rejects.toMatchObject({ code: "TRAILING_BYTES" });
    expect(released()).toBe(true);
  });

  test("when it is the response that a client gets", async () => {
    const port = await listening(createServer((_, res) => res.write(bytes("c1"))));
    const [response] = await once(get({ host: HOST, port }), "response");
    await expect(decodeAsync(response)).rejects.toMatchObject({ code: "INVALID_DATA" });
    expect(response.socket.destroyed).toBe(true);
  });

  test("without an unhandled error event, if the source fails to close", async () => {
    const source = new Readable({
      read: () => source.push(bytes("c1")),
      destroy: (_, done) => done(new Error("stuck")),
    });
    await expect(decodeAsync(source)).rejects.toMatchObject({ code: "INVALID_DATA" });
    await tick();
    expect(source.errored.message).toBe("stuck");
  });
});

const HOST = "127.0.0.1";

async function listening(server) {
  await once(server.listen(0, HOST), "listening");
  onTestFinished(() => {
    server.close();
    server.closeAllConnections?.();
  });
  return server.address().port;
}

describe("releasing a request or a socket leaves its connection usable", () => {
  const rethrow = ({ error }) => Promise.reject(error);
  const READERS = {
    decodeAsync,
    decodeMultiStream: (req) => collect(decodeMultiStream(req)).then(rethrow),
    decodeArrayStream: (req) => collect(decodeArrayStream(req)).then(rethrow),
    "a Request": (req) => decodeAsync(requestOf(Readable.toWeb(req))),
  };
  const PIPES = {
    createDecodeStream: (req) => pipeline(req, createDecodeStream(), (values) => values.toArray()),
    DecodeStream: (req) => collect(Readable.toWeb(req).pipeThrough(new DecodeStream())).then(rethrow),
  };
  const requestOf = (body) => new Request("http://localhost", { method: "POST", body, duplex: "half" });
  const refusing = (read) => (req, res) => read(req).catch((error) => res.writeHead(400).end(error.code ?? error));
  const answerTo = async (upload) => {
    const [response] = await once(upload, "response");
    return [response.statusCode, await text(response)];
  };
  const badStart = bytes("91 c1");

  test.each(Object.entries({ ...READERS, ...PIPES }))(
    "a 400 reaches a client that is still sending (%s)",
    async (_, read) => {
      const upload = request({ host: HOST, port: await listening(createServer(refusing(read))), method: "POST" });
      upload.write(badStart);
      expect(await answerTo(upload)).toEqual([400, "INVALID_DATA"]);
      upload.destroy();
    },
  );

  test.each(Object.entries(READERS))(
    "a long body is sent whole, and the connection serves again (%s)",
    async (_, read) => {
      const port = await listening(createServer(refusing(read)));
      const agent = new Agent({ keepAlive: true, maxSockets: 1 });
      const sockets = new Set();
      for (const size of [12_000_000, 0]) {
        const upload = request({ host: HOST, port, method: "POST", agent });
        upload.on("socket", (socket) => sockets.add(socket)).end(Buffer.concat([badStart, Buffer.alloc(size)]));
        expect((await Promise.all([answerTo(upload), once(upload, "finish")]))[0]).toEqual([400, "INVALID_DATA"]);
      }
      expect(sockets.size).toBe(1);
      agent.destroy();
    },
  );

  test.each([
    ["an abort during a read", (req) => decodeAsync(req, { signal: AbortSignal.timeout(1) }).catch(() => {})],
    ["a return before the first value", (req) => decodeMultiStream(req).return()],
    ["a return from encodeMultiStream", (req) => encodeMultiStream(req).return()],
  ])("the server can answer after %s", async (_, leave) => {
    const port = await listening(
      createServer((req, res) =>
        leave(req)
          .then(tick)
          .then(() => res.end("left")),
      ),
    );
    const upload = request({ host: HOST, port, method: "POST" });
    upload.write(bytes("92"));
    expect(await answerTo(upload)).toEqual([200, "left"]);
    upload.destroy();
  });

  test.each([
    ["request", refusing(decodeAsync)],
    ["stream", (stream) => decodeAsync(stream).catch(() => stream.respond({ ":status": 400 }, { endStream: true }))],
  ])("an HTTP/2 %s can be answered", async (event, handler) => {
    const session = http2.connect(`http://${HOST}:${await listening(http2.createServer().on(event, handler))}`);
    const upload = session.request({ ":method": "POST" });
    upload.end(Buffer.concat([badStart, Buffer.alloc(1_000_000)]));
    const [[headers]] = await Promise.all([once(upload, "response"), once(upload, "finish")]);
    expect(headers[":status"]).toBe(400);
    session.destroy();
  });

  test.each([
    ["that was read to its end", (socket) => socket, encode(7), "7"],
    ["that ended too soon", (socket) => socket, bytes("92"), "TRUNCATED"],
    ["that is kept", (socket) => socket.iterator({ destroyOnReturn: false }), badStart, "INVALID_DATA"],
  ])("a half-closed socket %s can still send the reply", async (_, sourceOf, input, reply) => {
    const server = net.createServer({ allowHalfOpen: true }, async (socket) => {
      socket.end(`${await decodeAsync(sourceOf(socket)).catch(({ code }) => code)}`);
    });
    expect(await text(net.connect(await listening(server), HOST).end(input))).toBe(reply);
  });

  test("an iterable is only asked to return, whatever other methods it has", async () => {
    const calls = [];
    const iterator = { next: () => ({ value: badStart }), return: () => calls.push("return") };
    const client = { [Symbol.asyncIterator]: () => iterator, destroy: () => calls.push("destroy") };
    await expect(decodeAsync(client)).rejects.toMatchObject({ code: "INVALID_DATA" });
    expect(calls).toEqual(["return"]);
  });

  test.each([1, 65_536])(
    "an endless Request in chunks of %i is drained up to a limit, and not cancelled",
    async (size) => {
      const chunk = new Uint8Array(size).fill(0xc1);
      let sent = 0;
      let cancelled = false;
      const pull = (controller) => {
        sent += size;
        controller.enqueue(chunk);
      };
      const body = new ReadableStream({ pull, cancel: () => (cancelled = true) });
      await expect(decodeAsync(requestOf(body))).rejects.toMatchObject({ code: "INVALID_DATA" });
      await tick();
      expect([body.locked, cancelled, sent < 17 * 2 ** 20]).toEqual([false, false, true]);
    },
  );
});
