import { once } from "node:events";
import { createConnection } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough, Writable } from "node:stream";
import { decode, encode } from "snugpack";
import { connect, duplexTransport, listen, spawnPeer } from "snugpack/node";
import { Peer } from "snugpack/rpc";
import { expect, test, vi } from "vitest";
import { concat, range } from "../support/helpers.js";
import { untilAborted } from "../support/links.js";

const echo = (peer) => peer.handle("echo", ([value]) => value);
const rawSocket = ({ address }) => createConnection(Number(address.split(":")[1]), "127.0.0.1");

test.each([0, "0", "127.0.0.1:0", join(tmpdir(), `snugpack-${process.pid}.sock`)])("listens on %s", async (address) => {
  const server = await listen(address, echo);
  expect(server.address).toMatch(/^127\.0\.0\.1:[1-9]|\.sock$/);
  const client = await connect(server.address);
  expect(await client.request("echo", [1n << 60n])).toBe(1n << 60n);
  await server.close();
  expect(await client.closed).toBeUndefined();
  await expect(connect(server.address)).rejects.toMatchObject({ code: expect.stringMatching(/ECONNREFUSED|ENOENT/) });
});

test("large calls in both directions at once do not deadlock", async () => {
  const flood = (peer) =>
    Promise.all(range(40).map(async () => (await peer.request("echo", [new Uint8Array(1e6)])).length));
  let fromServer;
  const server = await listen(0, (peer) => {
    echo(peer);
    fromServer = flood(peer);
  });
  const client = await connect(server.address);
  echo(client);
  expect([await flood(client), await fromServer]).toEqual(range(2).map(() => range(40).fill(1e6)));
  await server.close();
});

test("a socket cut at every byte, or sending noise, harms no other", async () => {
  const closings = [];
  const server = await listen(
    0,
    (peer) => {
      echo(peer);
      peer.handle("wait", untilAborted());
      closings.push(peer.closed);
    },
    { closeTimeout: 100 },
  );
  const client = await connect(server.address);
  const exchange = concat([encode([0, 1, "wait", []]), encode([0, 2, "echo", [1]]), Uint8Array.of(0xc1)]);
  for (const cut of range(exchange.length + 1)) {
    await once(
      rawSocket(server)
        .end(exchange.subarray(0, cut))
        .on("error", () => {})
        .resume(),
      "close",
    );
  }
  expect(await Promise.all(closings.slice(1))).toHaveLength(exchange.length + 1);
  expect(await client.request("echo", ["still here"])).toBe("still here");
  await server.close();
});

test("a client that half-closes still gets its answer", async () => {
  const server = await listen(0, echo);
  const chunks = await rawSocket(server)
    .end(encode([0, 1, "echo", [5]]))
    .toArray();
  expect(decode(concat(chunks))).toEqual([1, 1, null, 5]);
  await server.close();
});

test("a server reads each option once, even from the getters of a class", async () => {
  const reads = [];
  class Options {
    get maxStrLength() {
      reads.push("maxStrLength");
      return 5;
    }
    get closeTimeout() {
      reads.push("closeTimeout");
      return 1e6;
    }
  }
  const server = await listen(0, echo, new Options());
  for (const _ of range(2))
    await expect((await connect(server.address)).request("echo", ["too long"])).rejects.toThrow(/maxStrLength/);
  expect(reads.sort()).toEqual(["closeTimeout", "maxStrLength"]);
  await server.close();
});

test("admit refuses a connection before it is served", async () => {
  const verdicts = [false, true];
  const server = await listen(0, echo, { admit: async () => verdicts.shift() });
  await expect((await connect(server.address)).request("echo", [1])).rejects.toMatchObject({ code: "CLOSED" });
  expect(await (await connect(server.address)).request("echo", [1])).toBe(1);
  await server.close();
});

test.each([70_000, "", "tcp://localhost:1", `./${"y".repeat(120)}`])("the address %j is refused", async (address) => {
  await expect(listen(address, echo)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
});

test("spawnPeer calls a child over its stdio", async () => {
  const program = `import { duplexTransport } from "snugpack/node"; import { Peer } from "snugpack/rpc";
    new Peer(duplexTransport(process.stdin, process.stdout)).handle("pid", () => process.pid);`;
  const peer = spawnPeer(process.execPath, ["--input-type=module", "-e", program]);
  expect(await peer.request("pid")).toBe(peer.child.pid);
  await peer.close();
  expect(peer.child.exitCode).toBe(0);
});

test("a child that cannot start rejects its calls with the cause", async () => {
  await expect(spawnPeer("./no-such-program").request("m")).rejects.toMatchObject({
    code: "CLOSED",
    cause: { code: "ENOENT" },
  });
});

test("a call to a child that dies rejects with its exit code", async () => {
  await expect(spawnPeer(process.execPath, ["-e", "process.exit(3)"]).request("m")).rejects.toThrow(/exit code 3/);
});

test("of a burst of large answers, only those past the limit fail", async () => {
  const serve = (peer) => {
    peer.handle("big", async () => new Uint8Array(1e5));
    peer.handle("small", async () => "done");
  };
  const server = await listen(0, serve, { maxUnsentBytes: 1e6, onError() {} });
  const client = await connect(server.address);
  const outcomeOf = (method) => client.request(method).catch(({ message }) => message);
  const outcomes = await Promise.all([...range(100).map(() => outcomeOf("big")), outcomeOf("small")]);
  expect(outcomes.slice(0, 40).map(({ length }) => length)).toEqual(Array(40).fill(1e5));
  expect(outcomes.slice(40)).toEqual([...Array(60).fill(expect.stringMatching(/maxUnsentBytes/)), "done"]);
  expect(await client.request("big")).toHaveLength(1e5);
  await server.close();
});

test("the body of an HTTP request is not run", async () => {
  const wipe = vi.fn();
  let closed;
  const server = await listen(0, (peer) => {
    peer.handle("wipe", wipe);
    closed = peer.closed;
  });
  const request = concat([Buffer.from("POST / HTTP/1.1\r\nContent-Length: 9\r\n\r\n"), encode([0, 1, "wipe", []])]);
  await new Promise((resolve) => rawSocket(server).end(request).on("error", resolve).on("close", resolve).resume());
  expect((await closed).message).toMatch(/looks like text, "POST \/ HTTP/);
  expect(wipe).not.toHaveBeenCalled();
  await server.close();
});

test("a close that loses bytes reports an error", async () => {
  const peer = new Peer(duplexTransport(new PassThrough(), new Writable({ write() {} })), { closeTimeout: 50 });
  peer.notify("lost");
  await peer.close();
  expect((await peer.closed).message).toMatch(/last bytes/);
});
