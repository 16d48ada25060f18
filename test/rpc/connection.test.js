// The time bounds and the limits of a connection, on a clock that the test moves.

import { encode } from "snugpack";
import { Peer, Router } from "snugpack/rpc";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { concat, range, tick } from "../support/helpers.js";
import { pair, probe, untilAborted } from "../support/links.js";

beforeEach(() => void vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] }));
afterEach(() => void vi.useRealTimers());

const outcomeSoFar = (peer) => Promise.race([peer.closed, tick().then(() => "open")]);

describe("after the end of input", () => {
  test("our calls end at once, and each answer renews the time for the others", async () => {
    const wire = probe();
    const answers = [];
    wire.peer.handle("slow", () => new Promise((resolve) => answers.push(resolve)));
    const call = wire.peer.request("m");
    wire.send(...range(3).map((id) => [0, id, "slow", []]));
    wire.inputEnded();
    for (const each of [call, wire.peer.request("m")]) await expect(each).rejects.toMatchObject({ code: "CLOSED" });
    for (const answer of answers) {
      vi.advanceTimersByTime(4000);
      expect(await outcomeSoFar(wire.peer)).toBe("open");
      answer("done");
      await tick();
    }
    expect((await wire.received()).slice(1)).toEqual(range(3).map((id) => [1, id, null, "done"]));
    expect([await wire.peer.closed, vi.getTimerCount()]).toEqual([undefined, 0]);
  });

  test("our own notifications do not renew closeTimeout", async () => {
    const wire = probe();
    wire.peer.handle("wait", untilAborted());
    wire.send([0, 1, "wait", []]);
    wire.inputEnded();
    for (const _ of range(5)) {
      expect(wire.peer.notify("beat")).toBe(true);
      await tick();
      vi.advanceTimersByTime(1000);
    }
    expect((await wire.peer.closed).message).toMatch(/closeTimeout \(5000 ms\)/);
  });

  test("the router cancels the calls that run out of time, and answers them with code 3", async () => {
    const router = new Router();
    const [provider, caller] = [probe(), probe()];
    for (const { peer } of [provider, caller]) router.attach(peer);
    provider.send([0, 0, "$/register", ["m"]]);
    caller.send([0, 7, "m", []]);
    caller.inputEnded();
    vi.advanceTimersByTime(5000);
    expect((await provider.received())[2]).toEqual([2, "$/cancelRequest", [1]]);
    expect(await caller.received()).toEqual([[1, 7, [3, expect.any(String)], null]]);
  });
});

describe("a close", () => {
  test("lasts as long as a slow reader makes progress", async () => {
    const wire = probe();
    wire.stalled = true;
    for (const _ of range(5)) wire.peer.notify("n", [new Uint8Array(1e5)]);
    wire.peer.close();
    for (const release of wire.release) {
      vi.advanceTimersByTime(4000);
      expect(await outcomeSoFar(wire.peer)).toBe("open");
      release();
      await tick();
    }
    expect([wire.release.length, await wire.peer.closed]).toEqual([5, undefined]);
  });

  test("waits for the transport's close as long again as the sending took, on top of closeTimeout", async () => {
    const releases = [];
    const write = () => new Promise((resolve) => releases.push(resolve));
    const close = vi.fn(() => new Promise(() => {}));
    const peer = new Peer({ open() {}, write, close });
    for (const _ of range(2)) peer.notify("n", [new Uint8Array(1e5)]);
    peer.close();
    for (const release of releases) {
      vi.advanceTimersByTime(4000);
      release();
      await tick();
    }
    vi.advanceTimersByTime(12_500);
    expect(close).toHaveBeenCalledTimes(1);
    vi.advanceTimersByTime(500);
    expect(close).toHaveBeenLastCalledWith(expect.objectContaining({ code: "CLOSED" }));
  });

  test("fails with a write that rejects after a transport's close has returned", async () => {
    const failure = new Error("lost");
    const heard = [];
    const transport = { open() {}, write: () => tick().then(() => Promise.reject(failure)), close() {} };
    const peer = new Peer(transport, { onError: (error) => heard.push(error) });
    peer.notify("last");
    await peer.close();
    expect([await peer.closed, heard]).toEqual([failure, [failure]]);
  });

  test("of a transport that is merely slow is interrupted, and still decides whether the end is clean", async () => {
    const calls = [];
    let finish;
    const close = (error) => calls.push(error?.code) === 1 && new Promise((resolve) => (finish = resolve));
    const peer = new Peer({ open() {}, write() {}, close });
    peer.notify("last");
    peer.close();
    await tick();
    vi.advanceTimersByTime(9000);
    expect([calls, await outcomeSoFar(peer)]).toEqual([[undefined, "CLOSED"], "open"]);
    finish();
    expect([await peer.closed, vi.getTimerCount()]).toEqual([undefined, 0]);
  });

  test.each([
    ["asked for", (peer) => peer.close(), /told to give up/],
    ["caused by a failure", (_, receiver) => receiver.end(new Error("reset")), /reset/],
  ])("that is %s ends even if the transport's never does", async (_, end, message) => {
    let receiver;
    const peer = new Peer({ open: (given) => (receiver = given), write() {}, close: () => new Promise(() => {}) });
    end(peer, receiver);
    vi.advanceTimersByTime(10_000);
    expect([(await outcomeSoFar(peer)).message, vi.getTimerCount()]).toEqual([expect.stringMatching(message), 0]);
  });
});

test("a failure ends the wait for a drain, and later ones", async () => {
  const wire = probe();
  wire.stalled = true;
  wire.peer.notify("n");
  const hasDrained = (draining) => Promise.race([draining.then(() => true), tick().then(() => false)]);
  const draining = wire.peer.drained();
  expect(await hasDrained(draining)).toBe(false);
  wire.end(new Error("reset"));
  expect([await hasDrained(draining), await hasDrained(wire.peer.drained())]).toEqual([true, true]);
});

describe("limits", () => {
  test.each([false, true])(
    "a stalled transport (framed: %s) is given few writes, and later the rest",
    async (framed) => {
      const writes = [];
      let resume;
      const stall = new Promise((resolve) => (resume = resolve));
      const transport = { framed, open() {}, write: (bytes) => writes.push(bytes) && stall, close() {} };
      const peer = new Peer(transport, { maxUnsentBytes: 1 << 20 });
      const messages = range(5000).map((n) => [2, "n", [n % 1000 === 999 ? "x".repeat(65_520 + (n >> 8)) : n]]);
      for (const [, method, params] of messages) peer.notify(method, params) && (await Promise.resolve());
      expect(writes.length).toBeLessThanOrEqual(256);
      resume();
      await peer.drained();
      expect(Buffer.concat(writes).equals(concat(messages.map((message) => encode(message))))).toBe(true);
      expect(writes.length === 5000).toBe(framed);
      expect(writes.every((bytes) => bytes.length === bytes.buffer.byteLength)).toBe(true);
    },
  );

  test.each([
    [300_000, {}],
    [3000, { maxUnsentBytes: 1 << 20, timeout: 1e6 }],
  ])("a program may have %i requests pending at once, with the options %j", async (count, options) => {
    const [client, server] = pair(options);
    server.handle("echo", ([n]) => n);
    const results = await Promise.all(range(count).map((n) => client.request("echo", [n])));
    expect(results.findIndex((result, n) => result !== n)).toBe(-1);
  });

  test("one chunk of the smallest messages pauses the transport, and does not close it", async () => {
    const wire = probe({ maxCallsInFlight: 1, maxUnsentBytes: 1000 });
    wire.peer.on("n", () => new Promise(() => {}));
    wire.data(concat(Array(30_000).fill(encode([2, "n", []]))));
    expect([wire.paused, await outcomeSoFar(wire.peer)]).toEqual([true, "open"]);
  });

  test.each([
    [[2, "n", []], /^This side's listeners are too slow/],
    [[0, 1, "none", []], /^The other side goes on calling without reading/],
  ])("where reading cannot pause, an overflow of %j names the slow side", async (message, blame) => {
    let receiver;
    const transport = { open: (given) => (receiver = given), write: () => new Promise(() => {}), close() {} };
    const peer = new Peer(transport, { maxCallsInFlight: 1, maxUnsentBytes: 1000 });
    peer.on("n", () => new Promise(() => {}));
    receiver.data(concat(Array(30_000).fill(encode(message))));
    expect(await peer.closed).toMatchObject({ code: "LIMIT", message: expect.stringMatching(blame) });
  });
});
