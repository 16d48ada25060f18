import { once } from "node:events";
import { encode } from "snugpack";
import { Peer, portTransport, streamTransport, webSocketTransport } from "snugpack/rpc";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { bytes, range, tick } from "../support/helpers.js";
import { until, untilAborted, untilRefused } from "../support/links.js";

const PATIENT = { closeTimeout: 100_000 };
const HASTY = { closeTimeout: 100 };

describe("Web streams", () => {
  const failure = new Error("disk full");
  const over = (sink, source, options = PATIENT) =>
    new Peer(streamTransport({ readable: new ReadableStream(source), writable: new WritableStream(sink) }), options);

  test.each(["write", "close"])("a sink whose %s rejects fails the close", async (step) => {
    const peer = over({ [step]: () => tick().then(() => Promise.reject(failure)) });
    peer.notify("last");
    await peer.close();
    expect(await peer.closed).toBe(failure);
  });

  test.each(["write", "close"])(
    "a sink whose %s never ends fails the close, and the source is released",
    async (step) => {
      const reasons = [];
      const peer = over({ [step]: () => new Promise(() => {}) }, { cancel: (reason) => reasons.push(reason) }, HASTY);
      peer.notify("last");
      await peer.close();
      expect([await peer.closed, ...reasons]).toMatchObject([{ code: "CLOSED" }, { code: "CLOSED" }]);
    },
  );

  test.each([failure, undefined])("a source that fails with %s is no clean end", async (reason) => {
    expect(await over({}, { pull: (controller) => controller.error(reason) }).closed).toBeInstanceOf(Error);
  });

  test("requests are still answered after the source has ended", async () => {
    const written = [];
    const source = {
      start(controller) {
        controller.enqueue(encode([0, 1, "slow", []]));
        controller.close();
      },
    };
    const peer = over({ write: (chunk) => written.push(chunk) }, source);
    peer.handle("slow", () => tick().then(() => 5));
    expect([await peer.closed, written]).toEqual([undefined, [encode([1, 1, null, 5])]]);
  });

  test.each([
    ["an answer", (peer) => peer.handle("m", () => 1), undefined],
    ["a notification", (peer) => peer.notify("n"), "CLOSED"],
  ])("when the other side cancels its reading with %s unsent, only a notification is a loss", async (_, send, code) => {
    const output = new TransformStream();
    const readable = new ReadableStream({ start: (controller) => controller.enqueue(encode([0, 1, "m", []])) });
    const peer = new Peer(streamTransport({ readable, writable: output.writable }), PATIENT);
    send(peer);
    await tick();
    await output.readable.cancel();
    expect((await peer.closed)?.code).toBe(code);
  });

  test("a sink that outlasts closeTimeout still gets the rest", async () => {
    const sizes = [];
    const peer = over({ write: (chunk) => sizes.push(chunk.length) && peer.closed }, {}, HASTY);
    for (const _ of range(3)) peer.notify("n", [new Uint8Array(1e5)]);
    await peer.close();
    await until(() => sizes.length === 3);
    expect((await peer.closed).message).toMatch(/closeTimeout/);
  });

  test("what is buffered when the other side leaves still reaches a listener that has fallen behind", async () => {
    const [there, back] = range(2).map(() => new TransformStream({}, {}, { highWaterMark: 1000 }));
    const client = new Peer(streamTransport({ readable: back.readable, writable: there.writable }));
    const server = new Peer(streamTransport({ readable: there.readable, writable: back.writable }), {
      maxCallsInFlight: 1,
      maxUnsentBytes: 100,
    });
    const heard = [];
    server.on("n", ([n]) => heard.push(n) && server.closed);
    for (const n of range(20)) client.notify("n", [n]) && (await client.drained());
    await client.close();
    expect([await client.closed, await server.closed, heard]).toEqual([undefined, undefined, range(20)]);
  });
});

describe("a ws socket", () => {
  async function serve() {
    const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
    await once(server, "listening");
    onTestFinished(() => {
      for (const socket of server.clients) socket.terminate();
      server.close();
    });
    return { server, url: `ws://127.0.0.1:${server.address().port}` };
  }

  async function link(options = PATIENT) {
    const { server, url } = await serve();
    const ours = new WebSocket(url);
    const [[theirs]] = await Promise.all([once(server, "connection"), once(ours, "open")]);
    return { peer: new Peer(webSocketTransport(ours), options), ours, theirs };
  }

  test.each([
    [(socket) => socket.terminate(), { code: 1006, reason: "" }, /code 1006$/],
    [(socket) => socket.close(1008, "no\x1b[2J"), { code: 1008, reason: "no\x1b[2J" }, /code 1008: no[ -~]+$/],
  ])("an abnormal close is an error with its code and reason, on pending calls too", async (end, cause, message) => {
    const { peer, theirs } = await link();
    theirs.once("message", () => end(theirs));
    const error = await peer.request("m").catch((thrown) => thrown);
    expect(error).toMatchObject({ code: "CLOSED", message: expect.stringMatching(message), cause: { cause } });
    expect(await peer.closed).toBe(error.cause);
  });

  test("a text frame fails the connection, and is named as the cause", async () => {
    const { peer, theirs } = await link();
    theirs.send("{}");
    expect((await peer.closed).message).toMatch(/frames must be binary/);
  });

  test("a frame that holds no array is skipped", async () => {
    const { peer, theirs } = await link();
    theirs.once("message", () => [null, [1, 1, null, "fine"]].map((value) => theirs.send(encode(value))));
    expect(await peer.request("m")).toBe("fine");
  });

  test.each([undefined, 1000, 1001])("a close with code %s is clean", async (code) => {
    const { peer, theirs } = await link();
    theirs.close(code);
    expect(await peer.closed).toBeUndefined();
  });

  test("a notification for a socket that has started to close is not dropped silently", async () => {
    const { peer, ours } = await link();
    ours.close(1000);
    peer.notify("late");
    expect((await peer.closed).message).toMatch(/before our last bytes/);
  });

  test("what is sent while connecting is delivered by a close", async () => {
    const { server, url } = await serve();
    const heard = [];
    const served = once(server, "connection").then(([socket]) => {
      const other = new Peer(webSocketTransport(socket));
      other.on("n", ([n]) => heard.push(n));
      return other.closed;
    });
    const peer = new Peer(webSocketTransport(new WebSocket(url)), { ...PATIENT, maxUnsentBytes: 1e5 });
    for (const n of range(1000)) peer.notify("n", [n]);
    await peer.close();
    expect([await peer.closed, await served, heard]).toEqual([undefined, undefined, range(1000)]);
  });

  test("a close while connecting fails only if something is lost", async () => {
    const { server, url } = await serve();
    server.shouldHandle = () => false;
    const [idle, busy] = range(2).map(() => new Peer(webSocketTransport(new WebSocket(url)), PATIENT));
    busy.notify("lost");
    await Promise.all([idle.close(), busy.close()]);
    expect([await idle.closed, (await busy.closed).message]).toEqual([undefined, expect.stringMatching(/400/)]);
  });

  test("a reader that never reads meets the limit, and fails the close", async () => {
    const { peer, ours, theirs } = await link({ ...HASTY, maxUnsentBytes: 2e6 });
    theirs.pause();
    expect(await untilRefused(() => peer.notify("n", [new Uint8Array(5000)]))).toMatchObject({ code: "LIMIT" });
    expect(ours.bufferedAmount).toBeLessThan(6e5);
    await peer.close();
    expect((await peer.closed).message).toMatch(/last bytes/);
    await until(() => ours.readyState === WebSocket.CLOSED);
  });

  test("a client that closes with a request out is an ordinary end for the server", async () => {
    const onError = vi.fn();
    const { peer, ours, theirs } = await link({ ...PATIENT, onError });
    peer.handle("m", () => until(() => ours.readyState !== WebSocket.OPEN));
    peer.handle("now", () => 1);
    // Both requests and the close frame arrive in one chunk.
    ours.pause();
    const client = new Peer(webSocketTransport(theirs), PATIENT);
    const calls = Promise.allSettled([client.request("m"), client.request("now")]);
    client.close();
    await until(() => theirs.readyState !== WebSocket.OPEN && theirs.bufferedAmount === 0);
    ours.resume();
    await calls;
    expect([await client.closed, await peer.closed, onError.mock.calls]).toEqual([undefined, undefined, []]);
  });

  test("a close goes on while the other side reads, however long that takes in all", async () => {
    const { peer, ours, theirs } = await link({ closeTimeout: 5000 });
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => void vi.useRealTimers());
    let count = 0;
    // The clock moves a second for each 3 MB that is read, and so by 20 s in all.
    theirs.on("message", () => ++count % 150 === 0 && vi.advanceTimersByTime(500));
    for (const _ of range(6000)) peer.notify("n", [new Uint8Array(1e4)]);
    peer.close();
    expect(ours.bufferedAmount).toBeLessThan(3e5);
    expect([await peer.closed, count]).toEqual([undefined, 6000]);
  });

  test("a reader that outlasts closeTimeout fails the close, but still gets everything", async () => {
    const { peer, theirs } = await link(HASTY);
    let count = 0;
    theirs.on("message", () => count++).pause();
    for (const _ of range(1400)) peer.notify("n", [new Uint8Array(1e4)]);
    await peer.close();
    theirs.resume();
    const [code] = await once(theirs, "close");
    expect([(await peer.closed).code, code, count]).toEqual(["CLOSED", 1005, 1400]);
  });

  test("a slow listener pauses the socket, and misses nothing", async () => {
    const { peer, ours, theirs } = await link({ maxCallsInFlight: 1, maxUnsentBytes: 1000 });
    const paused = until(() => ours.isPaused);
    let count = 0;
    peer.on("n", () => paused.then(() => count++));
    for (const _ of range(30_000)) theirs.send(encode([2, "n", []]));
    await Promise.race([until(() => count === 30_000), peer.closed]);
    await peer.close();
    expect([count, await peer.closed]).toEqual([30_000, undefined]);
  });

  test("the other side is told of a failure", async () => {
    const { theirs } = await link();
    theirs.send(bytes("c1"));
    expect((await once(theirs, "close")).map(String)).toEqual(["4000", "INVALID_DATA"]);
  });
});

test("a worker's error ends the connection only until it has been heard from", async () => {
  const [dead, alive] = range(2).map(() => Object.assign(new EventTarget(), { postMessage() {} }));
  const calls = [dead, alive].map((worker) => new Peer(portTransport(worker)).request("m").catch(({ code }) => code));
  const say = (data) => alive.dispatchEvent(new MessageEvent("message", { data }));
  say(encode([2, "ready", []]));
  for (const worker of [dead, alive]) worker.dispatchEvent(new Event("error"));
  say(encode([1, 1, null, "fine"]));
  expect(await Promise.all(calls)).toEqual(["CLOSED", "fine"]);
});

test("over a port, the other side is told of a failure", async () => {
  const { port1, port2 } = new MessageChannel();
  const client = new Peer(portTransport(port1));
  const server = new Peer(portTransport(port2), { maxByteSize: 100 });
  server.handle("wait", untilAborted());
  await expect(client.request("wait", ["x".repeat(200)])).rejects.toThrow(/after an error/);
  expect([(await client.closed).code, (await server.closed).code]).toEqual(["CLOSED", "LIMIT"]);
});
