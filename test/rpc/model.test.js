// Two peers on a simulated network, under random sends, stalls, half-closes and resets.

import fc from "fast-check";
import { Peer } from "snugpack/rpc";
import { PushDecoder } from "snugpack/stream";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { tick } from "../support/helpers.js";

beforeEach(() => void vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] }));
afterEach(() => void vi.useRealTimers());

/**
 * One end of the network. Its transport does the least that the contract allows: a write succeeds when its bytes have been
 * delivered, and a close returns at once. So it is the peer alone that has to notice a loss.
 */
class End {
  /** Writes on their way to the other end. */
  inTransit = [];
  isStalled = false;
  isPaused = false;
  /** The other end hears no more from this one, though this one does not know. */
  isMuted = false;
  isBroken = false;
  hasClosed = false;
  hasAnnouncedEnd = false;
  closeCalls = 0;
  /** Every message that has reached the other end. */
  delivered = [];
  decoder = new PushDecoder();

  constructor(framed) {
    this.transport = {
      framed,
      open: (receiver) => (this.receiver = receiver),
      write: (bytes) => {
        if (this.isBroken || this.hasClosed) throw new Error("write after the end");
        return new Promise((resolve, reject) => this.inTransit.push({ bytes, resolve, reject }));
      },
      setPaused: (paused) => (this.isPaused = paused),
      close: (error) => {
        this.closeCalls++;
        this.hasClosed = true;
        if (error) this.reset();
      },
    };
  }

  /** Delivers up to `budget` bytes, cut anywhere. */
  deliver(budget) {
    const { other } = this;
    for (let left = budget; left > 0 && this.inTransit.length > 0 && !this.isStalled && !other.isPaused; ) {
      if (this.hasAnnouncedEnd) return this.breakOutput();
      const [write] = this.inTransit;
      const chunk = write.bytes.slice(0, left);
      write.bytes = write.bytes.subarray(left);
      left -= chunk.length;
      if (write.bytes.length === 0) this.inTransit.shift().resolve();
      this.delivered.push(...this.decoder.push(chunk));
      other.receiver.data(chunk);
      chunk.fill(0xc1);
    }
    if ((this.hasClosed || this.isMuted) && this.inTransit.length === 0 && !this.hasAnnouncedEnd) {
      this.hasAnnouncedEnd = true;
      other.receiver.inputEnded();
    }
  }

  breakOutput() {
    this.isBroken = true;
    this.receiver.outputEnded();
    for (const { reject } of this.inTransit.splice(0)) reject(new Error("broken pipe"));
  }

  reset() {
    for (const end of [this, this.other]) {
      end.isBroken = true;
      for (const { reject } of end.inTransit.splice(0)) reject(new Error("reset"));
      end.receiver.end(new Error("reset"));
    }
  }
}

/** A peer, with a record of all that happened to it. */
class Side {
  calls = [];
  served = [];
  notified = [];
  heard = [];
  errors = [];
  /** Handlers and listeners that wait for the test. */
  running = [];
  outcome = "open";
  /** Whether it stopped listening of its own accord, and so may have ignored what arrived. */
  hasHungUp = false;

  constructor({ framed, ...options }) {
    this.end = new End(framed);
    this.peer = new Peer(this.end.transport, { ...options, onError: (error) => this.errors.push(error) });
    this.peer.closed.then((error) => (this.outcome = error));
    const later = () => new Promise((resolve) => this.running.push(resolve));
    this.peer.handle("echo", ([id, isSlow, padding], { signal }) => {
      const call = { id, signal, isDone: !isSlow };
      this.served.push(call);
      if (!isSlow) return [id, padding];
      return later().then(() => {
        call.isDone = true;
        return [id, padding];
      });
    });
    this.peer.on("note", ([id, isSlow]) => this.heard.push(id) && isSlow && later());
  }

  request(isSlow, size) {
    const call = { id: this.calls.length, controller: new AbortController(), endings: [] };
    this.calls.push(call);
    this.peer.request("echo", [call.id, isSlow, new Uint8Array(size)], { signal: call.controller.signal }).then(
      ([id, padding]) => call.endings.push(id === call.id && padding.length === size ? "answered" : "wrong answer"),
      (error) => call.endings.push(error === "cancelled" ? error : error.code),
    );
  }

  notify(isSlow, size) {
    const id = this.notified.length;
    try {
      if (this.peer.notify("note", [id, isSlow, new Uint8Array(size)])) this.notified.push(id);
    } catch (error) {
      expect(error.code).toBe("LIMIT");
    }
  }
}

const SIZES = [0, 0, 0, 40, 3000, 70_000];
const TRAFFIC = {
  request: (side, n) => side.request(n % 2 === 0, SIZES[(n >> 1) % SIZES.length]),
  notify: (side, n) => side.notify(n % 2 === 0, SIZES[(n >> 1) % SIZES.length]),
  deliver: (side, n) => side.end.deliver(n % 2 === 0 ? n : Infinity),
  finish: (side, n) => side.running.splice(n % side.running.length, 1)[0]?.(),
  stall: (side) => (side.end.isStalled = !side.end.isStalled),
};
const MISHAPS = {
  cancel: (side, n) => side.calls[n % side.calls.length]?.controller.abort("cancelled"),
  close(side) {
    side.hasHungUp ||= side.outcome === "open";
    side.peer.close();
  },
  halfClose: (side) => (side.end.isMuted = true),
  breakOutput(side) {
    side.hasHungUp = true;
    side.end.breakOutput();
  },
  reset: (side) => side.end.reset(),
  wait: (_, n) => vi.advanceTimersByTimeAsync(n * 60),
};
const ACTIONS = { ...TRAFFIC, ...MISHAPS };

const nameOf = (actions) => fc.constantFrom(...Object.keys(actions));
const stepsOf = (name) =>
  fc.array(fc.tuple(name, fc.nat(1), fc.nat(100), fc.boolean()), { maxLength: 80, size: "max" });
const optionsOf = (limits) => fc.record({ framed: fc.boolean(), ...limits });

async function play(options, steps) {
  const sides = options.map((each) => new Side(each));
  for (const [i, side] of sides.entries()) side.end.other = sides[1 - i].end;
  for (const [name, index, n, yields] of steps) {
    const passing = ACTIONS[name](sides[index], n);
    if (name === "wait") await passing;
    if (yields) await tick();
  }
  return sides;
}

/** Lifts the stalls, and lets everything run that can. */
async function settle(sides, { finishesWork }) {
  for (let idleRounds = 0; idleRounds < 2; idleRounds++) {
    await tick();
    for (const { end, running } of sides) {
      const before = end.inTransit.length;
      end.isStalled = false;
      end.deliver(Infinity);
      const work = finishesWork ? running.splice(0) : [];
      for (const finish of work) finish();
      if (work.length > 0 || end.inTransit.length < before) idleRounds = -1;
    }
  }
}

test("whatever happens, every request ends exactly once, and a close that lost bytes never looks clean", async () => {
  const options = optionsOf({
    maxUnsentBytes: fc.constantFrom(100, 50_000, undefined),
    maxCallsInFlight: fc.constantFrom(1, 4, undefined),
  });
  const steps = stepsOf(fc.oneof({ arbitrary: nameOf(TRAFFIC), weight: 8 }, nameOf(MISHAPS)));
  const seen = new Set();
  const property = fc.asyncProperty(fc.tuple(options, options), steps, fc.boolean(), async (both, script, recovers) => {
    const sides = await play(both, script);
    MISHAPS.close(sides[0]);
    if (recovers) await settle(sides, { finishesWork: true });
    for (const side of sides) MISHAPS.close(side);
    await tick();
    vi.advanceTimersByTime(5000);
    await tick();
    expect(vi.getTimerCount()).toBe(0);

    for (const [i, side] of sides.entries()) {
      const other = sides[1 - i];
      expect(side.outcome).not.toBe("open");
      expect(side.end.closeCalls).toBe(1);
      // The other errors are responses that had no room.
      const failures = side.errors.filter((error) => error === side.outcome || error.code !== "LIMIT");
      expect(failures).toEqual(side.outcome ? [side.outcome] : []);
      for (const { endings } of side.calls) {
        expect(endings).toEqual([expect.stringMatching(/^(answered|cancelled|CLOSED|LIMIT|RPC)$/)]);
        seen.add(endings[0]);
      }
      const served = side.served.map(({ id }) => id);
      expect(served).toEqual([...new Set(served)].sort((a, b) => a - b));
      expect(side.served.filter(({ isDone, signal }) => !isDone && !signal.aborted)).toEqual([]);
      expect(other.heard).toEqual(side.notified.slice(0, other.heard.length));
      const notes = side.end.delivered.filter(([, method]) => method === "note").map(([, , [id]]) => id);
      if (!side.outcome) expect(notes).toEqual(side.notified);
      if (!other.outcome && !other.hasHungUp) expect(other.heard).toEqual(notes);
      seen.add(side.outcome ? "failed" : "clean");
    }
  });
  await fc.assert(property, { numRuns: 1000 });
  expect([...seen].sort()).toEqual(["CLOSED", "LIMIT", "RPC", "answered", "cancelled", "clean", "failed"]);
});

test("stalls alone lose nothing, and nor does a half-close after them", async () => {
  const options = optionsOf({});
  const property = fc.asyncProperty(fc.tuple(options, options), stepsOf(nameOf(TRAFFIC)), async (both, script) => {
    // The server makes no calls, since a client that has half-closed could not answer them.
    const clientCalls = script.map(([name, index, ...rest]) => [name, name === "request" ? 0 : index, ...rest]);
    const sides = await play(both, clientCalls);
    const [client, server] = sides;
    await settle(sides, { finishesWork: false });
    MISHAPS.halfClose(client);
    await settle(sides, { finishesWork: false });
    await settle(sides, { finishesWork: true });
    expect(client.calls.filter(({ endings }) => `${endings}` !== "answered")).toEqual([]);
    expect([server.heard, client.heard]).toEqual([client.notified, server.notified]);
    expect([client.outcome, server.outcome]).toEqual([undefined, undefined]);
  });
  await fc.assert(property);
});
