// Who hears of an exception: the caller, onError or the console.

import { format } from "node:util";
import { ExtData, ExtensionCodec, Raw } from "snugpack";
import { RpcError } from "snugpack/rpc";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { bytes, range, tick } from "../support/helpers.js";
import { probe, untilAborted } from "../support/links.js";

const secret = new Error("ENOENT: no such file, open '/secret/key.pem'");
const leak = () => {
  throw secret;
};
let logged;
let now = Date.now();

beforeEach(() => {
  logged = [];
  vi.spyOn(console, "error").mockImplementation((...parts) => logged.push(format(...parts)));
  // Each test starts with a fresh quota.
  now += 60_000;
  vi.spyOn(Date, "now").mockImplementation(() => now);
});
afterEach(() => void vi.restoreAllMocks());

async function answerOf(handler, params, options) {
  const extensionCodec = new ExtensionCodec();
  extensionCodec.register({ type: 1, encode: () => null, decode: leak });
  const wire = probe({ extensionCodec, ...options });
  wire.peer.handle("m", handler);
  wire.send([0, 1, "m", params]);
  return (await wire.received())[0][2];
}

test.each([
  ["a handler", leak, []],
  ["an async handler", async () => leak(), []],
  ["a thrown string", () => Promise.reject(secret.message), []],
  ["a getter of the result", () => Object.defineProperty({}, "key", { get: leak, enumerable: true }), []],
  ["an extension that reads the params", () => 1, [new ExtData(1, bytes("00"))]],
])("the exception of %s is ours to see, and the caller's only with exposeErrors", async (_, handler, params) => {
  expect(await answerOf(handler, params)).toBe("internal error");
  expect(logged).toEqual([expect.stringContaining("/secret/key.pem")]);
  const onError = vi.fn();
  expect(await answerOf(handler, params, { exposeErrors: true, onError })).toContain("/secret/key.pem");
  expect([onError.mock.calls.length, logged.length]).toEqual([1, 1]);
});

test("an RpcError and a fault in the caller's own bytes travel, and are not logged", async () => {
  expect(await answerOf(() => Promise.reject(new RpcError([404, "gone"])), [])).toEqual([404, "gone"]);
  expect(await answerOf(() => 1, [new Raw(bytes("a1ff"))])).toMatch(/UTF-8/);
  expect(logged).toEqual([]);
});

test("a listener's exception and a lost notification are logged", async () => {
  const wire = probe();
  wire.peer.on("now", leak);
  wire.peer.on("later", async () => leak());
  wire.send([2, "now", []], [2, "now", [new Raw(bytes("a1ff"))]], [2, "now", 1], [2, "later", []], [2, "nobody", []]);
  await tick();
  const lines = [/"now" failed.*ENOENT/, /"now" was lost.*UTF-8/, /"now" was lost/, /"later" failed.*ENOENT/];
  expect(logged).toEqual(lines.map((line) => expect.stringMatching(line)));
});

test("work that ends with a cancel or with the connection is not logged", async () => {
  const wire = probe();
  wire.peer.handle("wait", untilAborted());
  wire.peer.handle("ask", (_, { peer }) => peer.request("back"));
  wire.send([0, 1, "wait", []], [0, 2, "wait", []], [0, 3, "ask", []], [2, "wait", []], [2, "$/cancel", [1]]);
  await tick();
  wire.end(new Error("reset"));
  await tick();
  expect(logged).toEqual([]);
});

test("the log takes so many errors a minute, from one peer and from all", () => {
  const flood = () => {
    const wire = probe();
    wire.peer.on("n", leak);
    wire.send(...range(100).map(() => [2, "n", []]));
  };
  const count = () => logged.filter((line) => line.includes("ENOENT")).length;
  flood();
  expect([count(), logged.at(-1)]).toEqual([10, expect.stringContaining("left out")]);
  for (const _ of range(50)) flood();
  expect(count()).toBe(50);
  now += 60_000;
  flood();
  expect(count()).toBe(60);
});

test("the other side's text is logged short, and as text", async () => {
  await answerOf(([name]) => Promise.reject(new Error(`no user ${name}`)), [`\x1b[2J\n${"x".repeat(1e5)}`]);
  expect(logged).toEqual([expect.stringMatching(/^[ -~]{100,700}$/)]);
});
