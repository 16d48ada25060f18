import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { decodeMulti, encode } from "snugpack";
import { spawnPeer } from "snugpack/node";
import { expect, onTestFinished, test } from "vitest";
import { concat, hex, range } from "../support/helpers.js";

/** Longer than a test may take, so a test that waits for it fails. */
const PATIENT = { closeTimeout: 1e9 };
const HASTY = { closeTimeout: 100 };
const argumentsFor = (program) => ["--input-type=module", "-e", program];
const start = (program, options) => spawnPeer(process.execPath, argumentsFor(program), options);
const print = (message) => `process.stdout.write(Buffer.from("${hex(encode(message))}", "hex"))`;
const heard = (peer, method) => new Promise((resolve) => peer.on(method, resolve));
const SERVE = `import { duplexTransport } from "snugpack/node"; import { Peer } from "snugpack/rpc";
  const peer = new Peer(duplexTransport(process.stdin, process.stdout), ${JSON.stringify(PATIENT)});`;
const LINGER = "setInterval(() => {}, 1000);";

/** A child whose own child, which does nothing, shares its pipes. */
async function startWithGrandchild() {
  const peer = start(
    `${SERVE} import { spawn } from "node:child_process";
    const idle = spawn(process.execPath, ["-e", "setTimeout(() => {}, 200_000)"], { stdio: [0, 1, "ignore"] });
    idle.unref();
    peer.handle("pid", () => idle.pid);
    peer.handle("fail", () => process.exit(3));`,
    PATIENT,
  );
  const pid = await peer.request("pid");
  onTestFinished(() => process.kill(pid));
  return peer;
}

test("a child that fails is noticed though its own child keeps the pipes open", async () => {
  const peer = await startWithGrandchild();
  await expect(peer.request("fail")).rejects.toThrow(/exit code 3/);
  expect((await peer.closed).code).toBe("CLOSED");
});

test("a close ends with the child's exit though its own child keeps the pipes open", async () => {
  const peer = await startWithGrandchild();
  await peer.close();
  expect([await peer.closed, peer.child.exitCode]).toEqual([undefined, 0]);
});

test("calls go on after a launcher has exited with 0 and left its pipes to the server", async () => {
  const server = JSON.stringify(argumentsFor(`${SERVE} peer.handle("echo", ([value]) => value);`));
  const peer = start(
    `import { spawn } from "node:child_process"; spawn(process.execPath, ${server}, { stdio: "inherit" }).unref();`,
    PATIENT,
  );
  const early = peer.request("echo", ["before"]);
  const stdinAtExit = await new Promise((resolve) => peer.child.on("exit", () => resolve(peer.child.stdin)));
  expect([await early, await peer.request("echo", ["after"]), stdinAtExit.writable]).toEqual(["before", "after", true]);
  await peer.close();
  expect(await peer.closed).toBeUndefined();
});

test("a child that exits with 0 and leaves no process behind closes the connection", async () => {
  const peer = start(`${SERVE} peer.handle("exit", () => process.exit(0));`, PATIENT);
  await expect(peer.request("exit")).rejects.toMatchObject({ code: "CLOSED" });
  expect(await peer.closed).toBeUndefined();
});

test("a close over a process's own stdio does not wait for a parent that keeps the pipes", async () => {
  const program = `${SERVE} peer.notify("bye"); await peer.close(); process.exitCode = (await peer.closed) ? 1 : 7;`;
  const child = spawn(process.execPath, argumentsFor(program), { stdio: "pipe" });
  const [chunks, [code]] = await Promise.all([child.stdout.toArray(), once(child, "exit")]);
  expect([[...decodeMulti(concat(chunks))], code]).toEqual([[[2, "bye", []]], 7]);
});

test("what a child wrote before it died still arrives, while we go on writing", async () => {
  const peer = start(`${SERVE} peer.handle("last", () => {
    setImmediate(() => peer.drained().then(() => process.exit(3)));
    return new Uint8Array(2e6);
  });`);
  const call = peer.request("last");
  const timer = setInterval(() => peer.notify("beat"), 1);
  onTestFinished(() => clearInterval(timer));
  expect(await call).toHaveLength(2e6);
  expect(await peer.closed).toBeInstanceOf(Error);
});

test("the exit code of a child that fails while closing is the close's error", async () => {
  const peer = start(`process.stdin.resume().on("end", () => process.exit(4))`, PATIENT);
  peer.notify("save");
  await peer.close();
  expect((await peer.closed).message).toMatch(/exit code 4/);
});

test("a child that reads late gets everything", async () => {
  const peer = start(
    `setTimeout(async () => process.exit(Buffer.concat(await process.stdin.toArray()).length > 5e6 ? 0 : 1), 300)`,
    PATIENT,
  );
  peer.notify("large", [new Uint8Array(5e6)]);
  await peer.close();
  expect([await peer.closed, peer.child.exitCode]).toEqual([undefined, 0]);
});

test.each([10, 5e6])("killing a child that has not read %i bytes is a failure", async (size) => {
  const peer = start(`process.on("SIGTERM", () => {}); ${LINGER} ${print([2, "ready", []])}`, HASTY);
  await heard(peer, "ready");
  peer.notify("unread", [new Uint8Array(size)]);
  await peer.close();
  expect([(await peer.closed).message, peer.child.signalCode]).toEqual([
    expect.stringMatching(/last bytes/),
    "SIGKILL",
  ]);
});

test("killing a child that has closed in turn, or answered our last message, is no failure", async () => {
  const polite = start(`${SERVE} ${LINGER}`, PATIENT);
  polite.notify("read");
  const deaf = start(`${LINGER} process.stdin.once("data", () => ${print([1, 1, null, 7])})`, HASTY);
  expect(await deaf.request("m")).toBe(7);
  for (const peer of [polite, deaf]) {
    await peer.close();
    expect([await peer.closed, peer.child.signalCode]).toEqual([undefined, "SIGTERM"]);
  }
});

test("a child whose input has ended answers all that it was asked", async () => {
  const program = `${SERVE} peer.handle("slow", ([id]) => new Promise((resolve) => setTimeout(resolve, id, id)));`;
  const child = spawn(process.execPath, argumentsFor(program), { stdio: ["pipe", "pipe", "inherit"] });
  child.stdin.end(concat(range(200).map((id) => encode([0, id, "slow", [id]]))));
  const [chunks, [code]] = await Promise.all([child.stdout.toArray(), once(child, "exit")]);
  expect([[...decodeMulti(concat(chunks))].filter(([, id, , result]) => id === result).length, code]).toEqual([200, 0]);
});

test.each(["größe", "ready\n", "\x1b[32mok", "Čekám", "مرحبا"])(
  "a child that logs %j to its output fails the call, and is told apart",
  async (text) => {
    const peer = start(`${LINGER} process.stdout.write(${JSON.stringify(text)})`, PATIENT);
    await expect(peer.request("m")).rejects.toMatchObject({
      code: "CLOSED",
      message: expect.stringMatching(/looks like text.*logging to the connection/),
    });
    expect((await peer.closed).code).toBe("INVALID_DATA");
  },
);

test.skipIf(process.platform === "win32")("running out of file descriptors fails the calls, not the process", () => {
  const program = `import { openSync, writeSync } from "node:fs"; import { spawnPeer } from "snugpack/node";
    try { for (;;) openSync("/dev/null"); } catch {}
    const [calling, closing] = [spawnPeer("cat"), spawnPeer("cat")];
    closing.close();
    const { code, cause } = await calling.request("m").catch((error) => error);
    writeSync(1, [code, cause.code, (await calling.closed).code, (await closing.closed).code].join());`;
  const limited = ["-c", 'ulimit -n 128 && exec "$@"', "sh", process.execPath, ...argumentsFor(program)];
  expect(execFileSync("sh", limited, { encoding: "utf8", detached: true })).toBe("CLOSED,EMFILE,EMFILE,EMFILE");
});

test("a close waits for a child that is still reading one large message", async () => {
  const peer = start(
    `${print([2, "ready", []])};
    for await (const _ of process.stdin) await new Promise((resolve) => setTimeout(resolve, 10));`,
    { closeTimeout: 2000 },
  );
  await heard(peer, "ready");
  peer.notify("data", [new Uint8Array(30_000_000)]);
  await peer.close();
  expect([await peer.closed, peer.child.exitCode]).toEqual([undefined, 0]);
});
