import { createRequire } from "node:module";
import { ExtensionCodec, encode, Raw } from "snugpack";
import { Peer, portTransport, Router, RpcError } from "snugpack/rpc";
import { describe, expect, onTestFinished, test } from "vitest";
import { bytes, concat, hex, range, thrownBy, tick } from "../support/helpers.js";
import { pair, probe, untilAborted } from "../support/links.js";

test("both sides call and serve, nested to any depth", async () => {
  const peers = pair();
  for (const each of peers)
    each.handle("down", async ([n], { peer }) => (n === 0 ? 0 : 1 + (await peer.request("down", [n - 1]))));
  expect(await Promise.all(peers.map((peer) => peer.request("down", [200])))).toEqual([200, 200]);
});

test("the messages of one tick are one write, and responses may come in any order", async () => {
  const wire = probe();
  const calls = [wire.peer.request("a", [1]), wire.peer.request("b")];
  wire.peer.notify("c", [2]);
  await tick();
  expect(wire.writes.map(hex)).toEqual(["940001a1619101" + "940002a16290" + "9302a1639102"]);
  wire.send([1, 99, null, "stray"], [1, 2, null, "B"], [1, 1, null, "A"]);
  expect(await Promise.all(calls)).toEqual(["A", "B"]);
});

test("ids wrap, past those still in flight", async () => {
  const wire = probe({ firstId: 2 ** 32 - 1 });
  for (const _ of range(2)) wire.peer.request("m");
  wire.peer.session.nextId = 2 ** 32 - 1;
  wire.peer.request("m");
  expect((await wire.received()).map(([, id]) => id)).toEqual([2 ** 32 - 1, 0, 1]);
});

test.each([[0], [false], [""], [[1, "text"]], [{ message: "\x1b[2J" }]])(
  "the error %j rejects with its value",
  async (value) => {
    const [client, server] = pair();
    server.handle("fail", () => Promise.reject(new RpcError(value)));
    const error = await client.request("fail").catch((thrown) => thrown);
    expect([error instanceof RpcError, error.value]).toEqual([true, value]);
    expect(error.message).toMatch(/^[ -~]+$/);
  },
);

test("every request is answered, and a bad one fails alone", async () => {
  const faults = [];
  const wire = probe({ onError: (error) => faults.push(error.code), maxByteSize: 200, exposeErrors: true });
  wire.peer.handle("echo", (params) => params);
  wire.peer.handle("throw", () => JSON.parse("{"));
  wire.peer.handle("silent", () => Promise.reject(new Error()));
  wire.peer.handle("symbol", () => Symbol());
  wire.peer.handle("huge", () => "x".repeat(300));
  wire.send(
    [0, 1, "none", []],
    [0, 2, "throw", []],
    [0, 3, "symbol", []],
    [0, 4, "huge", []],
    [0, 5, "echo", 1],
    [0, 6, 7, []],
  );
  wire.send([0, 7, "echo", [new Raw(bytes("a1ff"))]], [0, 8], [], [9, 9, 9], [0, -1, "echo", []]);
  wire.send([0, 9, Buffer.from("echo"), null], [0, 10, "silent", []]);
  const answers = [
    /none not available/,
    /^[^\n]*JSON[^\n]*$/,
    /symbol/,
    /maxByteSize/,
    /invalid/,
    /invalid/,
    /UTF-8/,
    /invalid/,
  ];
  expect(await wire.received()).toEqual([
    ...answers.map((text, i) => [1, i + 1, expect.stringMatching(text), null]),
    [1, 9, null, []],
    [1, 10, "internal error", null],
  ]);
  expect(faults).toEqual([undefined, "UNSUPPORTED_TYPE", "LIMIT", ...Array(3).fill("INVALID_DATA"), undefined]);
});

test("an unusable response or param fails only its own call", async () => {
  const { peer, send } = probe();
  await expect(peer.request("m", [Symbol()])).rejects.toMatchObject({ name: "EncodeError" });
  await expect(peer.request("m", "text")).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  const calls = range(3).map(() => peer.request("m").catch(({ code }) => code));
  send([1, 3, null, new Raw(bytes("a1ff"))], [1, 4, null], [1, 5, null, "fine"]);
  expect(await Promise.all(calls)).toEqual(["INVALID_UTF8", "INVALID_DATA", "fine"]);
});

test("notifications reach every listener, whatever the others do", async () => {
  const heard = [];
  const wire = probe({ onError: (error) => heard.push(error) });
  const stop = wire.peer.on("n", () => Promise.reject("late"));
  wire.peer.on("n", ([value]) => heard.push(value));
  wire.peer.handle("h", ([value]) => heard.push(value));
  wire.send([2, "n", [1]]);
  stop();
  wire.send([2, "n", [2]], [2, "h", [3]], [2, "nobody", []]);
  expect([await wire.received(), heard]).toEqual([[], [1, 2, 3, "late"]]);
});

test("options and extensions apply to params, never to the envelope", async () => {
  const extensionCodec = new ExtensionCodec();
  extensionCodec.register({ type: 0, encode: () => bytes("07"), decode: (data) => `handle ${data[0]}` });
  const [client, server] = pair({ extensionCodec, forceIntegerToFloat: true }, { extensionCodec, rawStrings: true });
  server.handle("first", ([value]) => value);
  expect(await client.request("first", [{}])).toBe("handle 7");
});

test.each([Buffer, Uint8Array])("bins are copies in the class of the chunks, however those are cut", async (Class) => {
  const input = concat(range(3).map(() => encode([2, "n", [bytes("6869")]])));
  for (const cut of range(input.length)) {
    const wire = probe({ maxCallsInFlight: 1 });
    const heard = [];
    wire.peer.on("n", async ([bin]) => heard.push(bin));
    for (const part of [input.subarray(0, cut), input.subarray(cut)]) {
      const chunk = Class.from(part);
      wire.data(chunk);
      chunk.fill(0);
    }
    await tick();
    expect(heard).toStrictEqual(Array(3).fill(Class.from([0x68, 0x69])));
  }
});

describe("cancellation", () => {
  test("a signal or a timeout reaches the handler", async () => {
    const [client, server] = pair();
    const reasons = [];
    server.handle("wait", untilAborted(reasons));
    const controller = new AbortController();
    const call = client.request("wait", [], { signal: controller.signal });
    controller.abort("mine");
    await expect(call).rejects.toBe("mine");
    await expect(client.request("wait", [], { signal: controller.signal })).rejects.toBe("mine");
    await expect(client.request("wait", [], { timeout: 1 })).rejects.toMatchObject({ name: "TimeoutError" });
    await tick();
    expect(reasons.map(({ name }) => name)).toEqual(["AbortError", "AbortError"]);
  });

  test.each(["$/cancel", "$/cancelRequest"])("%s is accepted, and the request still answered", async (method) => {
    const wire = probe();
    wire.peer.handle("wait", untilAborted());
    wire.send([0, 4, "wait", []], [2, method, [4]]);
    expect(await wire.received()).toEqual([[1, 4, "The caller cancelled", null]]);
  });

  test.each([
    [undefined, [[2, "$/cancelRequest", [1]]]],
    ["stop", [[2, "stop", [1]]]],
    [false, []],
  ])("a timeout sends the notification that cancelMethod %s asks for", async (cancelMethod, sent) => {
    const wire = probe({ cancelMethod, timeout: 0 });
    await expect(wire.peer.request("m")).rejects.toThrow(/not answered/);
    expect((await wire.received()).slice(1)).toEqual(sent);
  });

  test("a request that reuses an id replaces the earlier one", async () => {
    const wire = probe();
    wire.peer.handle("wait", untilAborted());
    wire.peer.handle("now", () => "new");
    wire.send([0, 1, "wait", []], [0, 1, "now", []]);
    expect(await wire.received()).toEqual([[1, 1, null, "new"]]);
  });
});

describe("closing", () => {
  test("delivers what was sent, rejects calls and aborts handlers", async () => {
    const [client, server] = pair();
    const events = [];
    server.handle("wait", untilAborted(events));
    server.on("bye", () => events.push("bye"));
    const call = client.request("wait").catch(({ code }) => code);
    client.notify("bye");
    await client.close();
    expect([await call, await server.closed]).toEqual(["CLOSED", undefined]);
    expect(events).toMatchObject(["bye", { code: "CLOSED" }]);
    expect(client.notify("bye")).toBe(false);
    await expect(client.request("wait")).rejects.toMatchObject({ code: "CLOSED" });
  });

  test.each([
    ["c1", "INVALID_DATA"],
    ["91 c6 04000000", "LIMIT"],
  ])("broken framing (%s) closes with its cause", async (input, code) => {
    const wire = probe();
    const call = wire.peer.request("m");
    wire.data(bytes(input));
    await expect(call).rejects.toMatchObject({ code: "CLOSED", cause: { code } });
    expect(await wire.peer.closed).toMatchObject({ code });
  });

  test.each([
    ["2a", true],
    ["c48c", true],
    ["c0", false],
    ["80", false],
    ["a26869", false],
    ["c6 00010000", false],
  ])("a value that is no array (%s) closes before anything after it runs, however it is cut", async (value, isText) => {
    const input = concat([encode([0, 1, "m", ["before"]]), bytes(value), encode([0, 2, "m", ["after"]])]);
    for (const cut of range(input.length)) {
      const wire = probe();
      wire.peer.handle("m", ([word]) => word);
      wire.data(input.subarray(0, cut));
      wire.data(input.subarray(cut));
      const { code, offset, message } = await wire.peer.closed;
      expect([await wire.received(), code, offset]).toEqual([[[1, 1, null, "before"]], "INVALID_DATA", 13]);
      if (cut === 0) expect(message.includes("looks like text")).toBe(isText);
    }
  });

  test("a connection cut at every byte settles everything", async () => {
    const parts = [
      [0, 7, "wait", []],
      [1, 1, null, "first"],
      [1, 2, "second", null],
    ].map((message) => encode(message));
    const exchange = concat(parts);
    for (const cut of range(exchange.length + 1)) {
      const wire = probe();
      const reasons = [];
      wire.peer.handle("wait", untilAborted(reasons));
      const calls = range(2).map(() => wire.peer.request("m").catch((error) => error.value ?? error.code));
      wire.data(exchange.subarray(0, cut));
      wire.end();
      const ends = [parts[0].length, parts[0].length + parts[1].length, exchange.length];
      expect(await Promise.all(calls)).toEqual([
        cut >= ends[1] ? "first" : "CLOSED",
        cut >= ends[2] ? "second" : "CLOSED",
      ]);
      expect(reasons).toHaveLength(cut >= ends[0] ? 1 : 0);
      expect((await wire.peer.closed)?.code).toBe([0, ...ends].includes(cut) ? undefined : "TRUNCATED");
    }
  });
});

describe("limits", () => {
  test("calls past maxCallsInFlight are refused, and cancels still get through", async () => {
    const wire = probe({ maxCallsInFlight: 2 });
    wire.peer.handle("wait", untilAborted());
    wire.send(...range(3).map((id) => [0, id, "wait", []]), [2, "$/cancel", [0]]);
    expect((await wire.received()).map(([, id, error]) => [id, error])).toEqual([
      [2, "too many calls in flight"],
      [0, "The caller cancelled"],
    ]);
  });

  test("running calls share maxMemory, and give it back", async () => {
    const wire = probe({ maxMemory: 1e5 });
    const params = [new Uint8Array(45_000)];
    const heard = [];
    wire.peer.handle("wait", untilAborted());
    wire.peer.on("n", ([{ length }]) => heard.push(length));
    wire.send(...range(3).map((id) => [0, id, "wait", params]), [2, "n", [new Uint8Array(20_000)]]);
    expect([await wire.received(), heard]).toEqual([
      [[1, 2, expect.stringMatching(/^too many.*maxMemory/), null]],
      [20_000],
    ]);
    wire.send([2, "$/cancel", [0]]);
    await wire.received();
    wire.send([0, 3, "wait", params]);
    expect(await wire.received()).toEqual([]);
  });

  test("notifications wait while listeners hold a quarter of maxMemory", async () => {
    const wire = probe({ maxMemory: 1e5 });
    const heard = [];
    wire.peer.on("n", ([n]) => heard.push(n) && tick());
    wire.send(...range(3).map((n) => [2, "n", [n, new Uint8Array(90_000)]]));
    expect(heard).toEqual([0]);
    for (const _ of range(3)) await tick();
    expect(heard).toEqual([0, 1, 2]);
  });

  test("notifications wait for slow listeners, in order", async () => {
    const wire = probe({ maxCallsInFlight: 1 });
    const heard = [];
    wire.peer.on("n", ([n]) => heard.push(n) && tick());
    wire.send(...range(3).map((n) => [2, "n", [n]]));
    expect(heard).toEqual([0]);
    for (const _ of range(3)) await tick();
    expect(heard).toEqual([0, 1, 2]);
  });

  test("a side that does not read is paused, and served when it does", async () => {
    const wire = probe({ maxUnsentBytes: 10_000 });
    wire.stalled = true;
    wire.peer.handle("big", () => "x".repeat(1000));
    wire.send(...range(100).map((id) => [0, id, "big", []]));
    expect([(await wire.received()).length, wire.paused]).toEqual([5, true]);
    wire.stalled = false;
    for (const release of wire.release) release();
    expect([(await wire.received()).map(([, id]) => id), wire.paused]).toEqual([range(100).slice(5), false]);
  });

  test("a side that floods on regardless is cut off", async () => {
    const wire = probe({ maxUnsentBytes: 10_000 });
    wire.stalled = true;
    wire.send(...range(20_000).map((id) => [0, id, "none", []]));
    expect(await wire.peer.closed).toMatchObject({ code: "LIMIT" });
  });

  test("our own sends are refused while too much is unsent", async () => {
    const wire = probe({ maxUnsentBytes: 10 });
    wire.peer.notify("n", ["x".repeat(20)]);
    expect(thrownBy(() => wire.peer.notify("n")).code).toBe("LIMIT");
    await wire.peer.drained();
    expect(wire.peer.notify("n")).toBe(true);
  });
});

describe("beside another copy of the library", () => {
  const other = createRequire(import.meta.url)("../../dist/rpc.cjs");

  function linked(LeftPeer, RightPeer) {
    const { port1, port2 } = new MessageChannel();
    onTestFinished(() => port1.close());
    return [new LeftPeer(other.portTransport(port1)), new RightPeer(portTransport(port2), { onError() {} })];
  }

  test("its RpcError is sent with its value, and data that looks like one is not", async () => {
    expect(other.RpcError).not.toBe(RpcError);
    const [client, server] = linked(Peer, Peer);
    server.handle("real", () => Promise.reject(new other.RpcError([7, "no"])));
    server.handle("rethrow", ([data]) => Promise.reject(data));
    await expect(client.request("real")).rejects.toMatchObject({ value: [7, "no"] });
    const data = { name: "RpcError", code: "RPC", value: 7, message: "text" };
    await expect(client.request("rethrow", [data])).rejects.toMatchObject({ value: "internal error" });
  });

  test("a router passes calls between the peers of both", async () => {
    const router = new Router();
    const ends = [linked(Peer, Peer), linked(other.Peer, other.Peer)].map(([end, hub]) => {
      router.attach(hub);
      end.handle("echo", (params) => params);
      return end;
    });
    for (const [provider, caller] of [ends, [...ends].reverse()]) {
      await provider.request("$/register", ["echo"]);
      expect(await caller.request("echo", [{ a: 1 }])).toEqual([{ a: 1 }]);
      await provider.request("$/reset");
    }
  });
});

test("two peers call each other over a MessagePort, and close cleanly", async () => {
  const { port1, port2 } = new MessageChannel();
  const [client, server] = [port1, port2].map((port) => new Peer(portTransport(port)));
  server.handle("add", ([a, b]) => a + b);
  expect(await client.request("add", [1, 2])).toBe(3);
  await client.close();
  expect(await server.closed).toBeUndefined();
});
