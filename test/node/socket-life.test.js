// How a connection ends over real sockets. The other side is a bare socket, so that it can misbehave.

import { once } from "node:events";
import * as net from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Duplex, PassThrough, Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import * as tls from "node:tls";
import { decodeMulti, encode } from "snugpack";
import { connect, duplexTransport, listen } from "snugpack/node";
import { Peer, Router, streamTransport } from "snugpack/rpc";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { makeCertificate } from "../support/certificate.js";
import { concat, range, tick } from "../support/helpers.js";
import { until, untilAborted, untilRefused } from "../support/links.js";

/** Longer than a test may take, so a test that waits for it fails. */
const PATIENT = { closeTimeout: 1e9 };
const HASTY = { closeTimeout: 100 };
const certificate = makeCertificate();
const ignore = () => {};
let pathsUsed = 0;

async function serve(kind) {
  const server = (kind === "tls" ? tls : net).createServer({
    allowHalfOpen: true,
    pauseOnConnect: kind !== "tls",
    ...certificate,
  });
  const path = join(tmpdir(), `snugpack-life-${process.pid}-${pathsUsed++}.sock`);
  await once(server.listen(kind === "unix" ? { path } : { host: "127.0.0.1", port: 0 }), "listening");
  onTestFinished(() => void server.close());
  return { server, target: kind === "unix" ? { path } : { host: "127.0.0.1", port: server.address().port } };
}

/** Two joined sockets. `ours` has Node's defaults, as a user's would. `reset` makes `theirs` vanish abruptly. */
async function sockets(kind) {
  const { server, target } = await serve(kind);
  const accepted = [once(server, "connection"), once(server, kind === "tls" ? "secureConnection" : "connection")];
  const ours =
    kind === "tls" ? tls.connect({ ...target, servername: "localhost", ca: certificate.cert }) : net.connect(target);
  const [[plain], [theirs]] = await Promise.all(accepted);
  theirs.on("error", ignore);
  // This still runs inside OpenSSL's handshake, and Node crashes if the plain socket is reset from there.
  await tick();
  onTestFinished(() => [ours, theirs].map((socket) => socket.destroy()));
  return { ours, theirs, reset: () => (kind === "unix" ? plain.destroy() : plain.resetAndDestroy()) };
}

/** Unlike `toArray`, it leaves the socket's other direction open. */
async function readAll(socket) {
  const chunks = [];
  await once(socket.on("data", (chunk) => chunks.push(chunk)).resume(), "end");
  return [...decodeMulti(concat(chunks))];
}

const requests = (count, method) => concat(range(count).map((id) => encode([0, id, method, [id]])));

function beat(socket) {
  const timer = setInterval(() => socket.writable && socket.write(encode([2, "beat", []])), 5);
  onTestFinished(() => clearInterval(timer));
}

describe.each(["tcp", "tls", "unix"])("over %s", (kind) => {
  test.each([undefined, false])(
    "a close with a call out is prompt and clean (cancelMethod %s)",
    async (cancelMethod) => {
      const { ours, theirs } = await sockets(kind);
      const options = { ...PATIENT, cancelMethod };
      const [client, server] = [ours, theirs].map((socket) => new Peer(duplexTransport(socket), options));
      const events = [];
      server.handle("wait", untilAborted(events));
      server.on("last", ([data]) => events.push(data.length));
      const call = client.request("wait").catch(({ code }) => code);
      client.notify("last", [new Uint8Array(8e6)]);
      await client.close();
      expect([await call, await client.closed, await server.closed]).toEqual(["CLOSED", undefined, undefined]);
      expect(events).toMatchObject([8e6, { code: "CLOSED" }]);
    },
  );

  test("a client that half-closes gets every answer, and the notifications before them", async () => {
    const { ours, theirs } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), PATIENT);
    peer.handle("slow", async ([id]) => {
      await sleep(id);
      peer.notify("nearly");
      return "x".repeat(30_000);
    });
    const messages = await readAll(theirs.end(requests(200, "slow")));
    expect(new Set(messages.filter(([type, , error]) => type === 1 && !error).map(([, id]) => id)).size).toBe(200);
    expect([messages.length, await peer.closed]).toEqual([400, undefined]);
  });

  test("a client that half-closes gets the answers that had to wait for its reading", async () => {
    const { ours, theirs } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), PATIENT);
    peer.handle("big", () => new Uint8Array(1e5));
    theirs.end(requests(200, "big"));
    await once(ours, "end");
    expect((await readAll(theirs)).map(([, id]) => id)).toEqual(range(200));
    expect(await peer.closed).toBeUndefined();
  });

  test("a handler that outlasts a half-close is aborted, and its request answered", async () => {
    const { ours, theirs } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), HASTY);
    const reasons = [];
    peer.handle("wait", untilAborted(reasons));
    expect(await readAll(theirs.end(requests(1, "wait")))).toEqual([
      [1, 0, expect.stringMatching(/closeTimeout/), null],
    ]);
    expect([await peer.closed, ...reasons]).toMatchObject([{ code: "CLOSED" }, { code: "CLOSED" }]);
  });

  test("a client that has gone is noticed when something is sent to it", async () => {
    const { ours, theirs } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), PATIENT);
    const reasons = [];
    peer.handle("wait", untilAborted(reasons));
    theirs.end(requests(1, "wait"));
    await once(ours, "end");
    await once(theirs.destroy(), "close");
    await until(() => !peer.notify("progress"));
    expect(await peer.closed).toBeInstanceOf(Error);
    expect(reasons).toMatchObject([{ code: "CLOSED" }]);
  });

  test("a reset during the close fails it", async () => {
    const { ours, reset } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), PATIENT);
    peer.notify("large", [new Uint8Array(3e7)]);
    peer.close();
    reset();
    expect(await peer.closed).toMatchObject({ code: expect.stringMatching(/ECONNRESET|EPIPE/) });
  });

  test("a reset after our bytes have left fails the close", async () => {
    const { ours, reset } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), PATIENT);
    peer.notify("unread");
    peer.close();
    await once(ours, "finish");
    reset();
    expect(await peer.closed).toMatchObject({ code: "ECONNRESET" });
  });

  test("a reset fails an open connection", async () => {
    const { ours, reset } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), PATIENT);
    peer.notify("unread");
    await peer.drained();
    reset();
    expect(await peer.closed).toMatchObject({ code: "ECONNRESET" });
  });

  test("a reader that talks first and reads late gets everything", async () => {
    const { ours, theirs } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), PATIENT);
    beat(theirs);
    peer.notify("large", [new Uint8Array(1e6)]);
    peer.close();
    await sleep(200);
    expect((await readAll(theirs))[0][2][0]).toHaveLength(1e6);
    theirs.end();
    expect(await peer.closed).toBeUndefined();
  });

  test("a reader that comes too late makes the close fail", async () => {
    const { ours, theirs } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), HASTY);
    beat(theirs);
    peer.notify("large", [new Uint8Array(1e6)]);
    await peer.close();
    expect((await peer.closed).message).toMatch(/closeTimeout \(100 ms\)/);
    expect(ours.destroyed).toBe(true);
  });

  test("a server that never hangs up is no failure once it has answered our last message", async () => {
    const { ours, theirs } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), HASTY);
    theirs.once("data", () => theirs.write(encode([1, 1, null, "done"]))).resume();
    expect(await peer.request("m")).toBe("done");
    await peer.close();
    expect([await peer.closed, ours.destroyed]).toEqual([undefined, true]);
  });

  test("the user's own data listener sees only what arrives during a close", async () => {
    const { ours, theirs } = await sockets(kind);
    const seen = [];
    const peer = new Peer(duplexTransport(ours.on("data", (chunk) => seen.push(chunk))), PATIENT);
    peer.close();
    await readAll(theirs);
    theirs.write(encode([2, "first", []]));
    await until(() => seen.length > 0);
    theirs.end(encode([2, "second", []]));
    expect(await peer.closed).toBeUndefined();
    expect([...decodeMulti(concat(seen))].map(([, method]) => method)).toEqual(["first", "second"]);
  });

  test("the user's own idle timeout fires on a half-closed socket", async () => {
    const { ours, theirs } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), PATIENT);
    peer.handle("wait", () => once(ours.setTimeout(300), "timeout").then(() => "idle"));
    expect(await readAll(theirs.end(requests(1, "wait")))).toEqual([[1, 0, null, "idle"]]);
  });

  test.each([
    [1, 6e7],
    [6000, 1e4],
  ])("a wrapper's write gets %i whole messages, and the close goes on while they are read", async (count, size) => {
    const { ours, theirs } = await sockets(kind);
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => void vi.useRealTimers());
    const inner = duplexTransport(ours);
    let written = 0;
    const write = (bytes) => {
      written += [...decodeMulti(bytes)].length;
      return inner.write(bytes);
    };
    const peer = new Peer({ ...inner, write }, { closeTimeout: 5000 });
    let received = 0;
    // The clock moves a second for each 3 MB that is read, and so by 20 s in all.
    const read = ({ length }) => {
      received += length;
      vi.advanceTimersByTime(length / 3000);
    };
    theirs.on("data", read).on("end", theirs.end).resume();
    for (const _ of range(count)) peer.notify("n", [new Uint8Array(size)]);
    await peer.close();
    expect([await peer.closed, written, received > 6e7]).toEqual([undefined, count, true]);
    expect(Reflect.ownKeys(inner).sort()).toEqual(["close", "open", "setPaused", "write"]);
  });

  test("destroying the socket under a write is a failure", async () => {
    const { ours } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), PATIENT);
    peer.notify("large", [new Uint8Array(3e7)]);
    await until(() => ours.writableLength > 0);
    ours.destroy();
    expect(await peer.closed).toBeInstanceOf(Error);
  });

  test("what a reader leaves unread waits outside the socket, up to the limit", async () => {
    const { ours } = await sockets(kind);
    const peer = new Peer(duplexTransport(ours), { ...HASTY, maxUnsentBytes: 2e6 });
    expect(await untilRefused(() => peer.notify("n", [new Uint8Array(5000)]))).toMatchObject({ code: "LIMIT" });
    expect(ours.writableLength).toBeLessThan(4e5);
    await peer.close();
  });
});

test("with cancelMethod false a close sends no notification, and an answer to its hang-up confirms it", async () => {
  const { ours, theirs } = await sockets("tcp");
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => void vi.useRealTimers());
  const peer = new Peer(duplexTransport(ours), { cancelMethod: false });
  peer.request("wait").catch(ignore);
  peer.close();
  expect(await readAll(theirs)).toEqual([
    [0, 1, "wait", []],
    [0, 2, "$/hangUp", []],
  ]);
  theirs.write(encode([1, 2, "no such method", null]));
  await once(ours, "data");
  vi.advanceTimersByTime(5000);
  expect(await peer.closed).toBeUndefined();
});

test("a client on Web streams over TCP that closes with a call out aborts its handler at once", async () => {
  const { ours, theirs } = await sockets("tcp");
  const server = new Peer(duplexTransport(theirs), PATIENT);
  const client = new Peer(streamTransport(Duplex.toWeb(ours)), PATIENT);
  const reasons = [];
  server.handle("wait", untilAborted(reasons));
  client.request("wait").catch(ignore);
  client.close();
  expect([await server.closed, reasons]).toMatchObject([undefined, [{ code: "CLOSED" }]]);
});

test("an untrusted certificate fails the close", async () => {
  const { target } = await serve("tls");
  const ours = tls.connect({ ...target, servername: "localhost" });
  const peer = new Peer(duplexTransport(ours), PATIENT);
  peer.notify("secret");
  await peer.close();
  expect(await peer.closed).toMatchObject({ code: "DEPTH_ZERO_SELF_SIGNED_CERT" });
});

test.each(["tcp", "unix"])("the handler of a %s client that has gone is aborted after closeTimeout", async (kind) => {
  const { ours, theirs } = await sockets(kind);
  const peer = new Peer(duplexTransport(ours), HASTY);
  const reasons = [];
  peer.handle("wait", untilAborted(reasons));
  theirs.write(requests(1, "wait"), () => theirs.destroy());
  expect([await peer.closed, ...reasons]).toMatchObject([{ code: "CLOSED" }, { code: "CLOSED" }]);
});

test("a half-close through the router gets every answer, and frees the names at once", async () => {
  const router = new Router();
  const server = await listen(0, (peer) => router.attach(peer), PATIENT);
  const provider = await connect(server.address);
  const caller = net.connect({ port: Number(server.address.split(":")[1]), host: "127.0.0.1" });
  const isFree = () => provider.request("$/register", ["taken"]).catch(() => sleep(2).then(isFree));
  let freed;
  provider.handle("slow", async ([id]) => {
    freed ??= isFree();
    await freed;
    return sleep(id, id);
  });
  await provider.request("$/register", ["slow"]);
  caller.write(encode([0, 999, "$/register", ["taken"]]));
  const [, ...answers] = await readAll(caller.end(requests(200, "slow")));
  expect(answers.map(([, , , result]) => result).sort((a, b) => a - b)).toEqual(range(200));
  await server.close();
});

describe("over two streams", () => {
  test("an output that closes under a write fails the connection, after the answers on their way", async () => {
    const [input, output] = [new PassThrough(), new Writable({ write() {} })];
    const peer = new Peer(duplexTransport(input, output), PATIENT);
    const calls = [peer.request("a"), peer.request("b").catch(({ code }) => code)];
    await until(() => output.writableLength > 0);
    await once(output.destroy(), "close");
    input.write(encode([1, 1, null, "A"]));
    expect(await Promise.all(calls)).toEqual(["A", "CLOSED"]);
    expect((await peer.closed).message).toMatch(/last bytes/);
  });

  test("an output that cannot finish fails the close", async () => {
    const failure = new Error("disk full");
    const output = new Writable({ write: (_, __, done) => done(), final: (done) => done(failure) });
    const peer = new Peer(duplexTransport(new PassThrough(), output), PATIENT);
    await peer.close();
    expect(await peer.closed).toBe(failure);
  });

  test("the error of a stream that had already failed closes the connection", async () => {
    const failure = new Error("broken");
    const stream = new PassThrough().on("error", ignore).destroy(failure);
    expect(await new Peer(duplexTransport(stream)).closed).toBe(failure);
  });

  test("a wrapper that passes on only data and end gets a full close", async () => {
    const input = new PassThrough();
    const inner = duplexTransport(input, new PassThrough());
    const peer = new Peer({ ...inner, open: ({ data, end }) => inner.open({ data, end }) }, PATIENT);
    const reasons = [];
    peer.handle("wait", untilAborted(reasons));
    input.end(requests(1, "wait"));
    expect([await peer.closed, reasons]).toMatchObject([undefined, [{ code: "CLOSED" }]]);
  });
});
