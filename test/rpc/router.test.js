import { Router } from "snugpack/rpc";
import { expect, test } from "vitest";
import { bytes, hex, range, tick } from "../support/helpers.js";
import { probe } from "../support/links.js";

async function star(options) {
  const router = new Router(options);
  const [provider, caller] = [probe(), probe()];
  router.attach(provider.peer);
  router.attach(caller.peer);
  provider.send([0, 0, "$/register", ["m"]]);
  expect(await provider.received()).toEqual([[1, 0, null, true]]);
  return { provider, caller };
}

test.each([
  ["$/version", [1], null, "1.2"],
  ["$/register", ["m"], [5, "route already exists: m"], null],
  ["$/register", [], [1, "invalid params: only one param is expected, got 0"], null],
  ["$/register", [1], [1, "invalid params: expected string, got number"], null],
  ["$/register", ["x".repeat(2000)], [4, expect.any(String)], null],
  ["$/register", [["m"]], [1, "invalid params: expected string, got object"], null],
  ["$/reset", [1], [1, "invalid params: no params are expected"], null],
  ["other", [], [2, "method other not available"], null],
])("%s answers as the Arduino router does", async (method, params, error, result) => {
  const { caller } = await star({ version: "1.2" });
  caller.send([0, 3, method, params]);
  expect(await caller.received()).toEqual([[1, 3, error, result]]);
});

test("params and results are relayed byte for byte, in order, under new ids", async () => {
  const { provider, caller } = await star();
  const odd = "92 81 cd0001 a1ff d40500";
  caller.data(bytes(`9302a16d${odd} 9400 63 a16d${odd} 9302a16d90`));
  await tick();
  expect(hex(provider.writes[0])).toBe(hex(bytes(`9302a16d${odd} 9400 01 a16d${odd} 9302a16d90`)));
  provider.data(bytes(`9401 01 c0${odd}`));
  await tick();
  expect(hex(caller.writes[0])).toBe(hex(bytes(`9401 63 c0${odd}`)));
});

test("a cancel is forwarded, and the provider's answer still relayed", async () => {
  const { provider, caller } = await star();
  caller.send([0, 50, "m", []], [2, "$/cancel", [50]]);
  expect((await provider.received())[1]).toEqual([2, "$/cancelRequest", [1]]);
  provider.send([1, 1, 0, null]);
  expect(await caller.received()).toEqual([[1, 50, 0, null]]);
});

test("when the provider leaves, its calls are answered and its names freed", async () => {
  const { provider, caller } = await star();
  caller.send([0, 1, "m", []]);
  provider.end();
  caller.send([0, 2, "m", []], [0, 3, "$/register", ["m"]], [0, 4, "$/reset", []], [0, 5, "m", []]);
  expect((await caller.received()).map(([, , error, result]) => error?.[0] ?? result)).toEqual([3, 2, true, true, 2]);
});

test("a caller is not told why the provider's connection failed", async () => {
  const { provider, caller } = await star();
  caller.send([0, 1, "m", []]);
  provider.end(new Error("spawn /secret/tool ENOENT"));
  expect(await caller.received()).toEqual([[1, 1, [3, "the provider did not answer"], null]]);
});

test("when the caller leaves, its calls are cancelled", async () => {
  const { provider, caller } = await star();
  caller.send([0, 50, "m", []]);
  caller.end();
  expect((await provider.received())[1]).toEqual([2, "$/cancelRequest", [1]]);
});

test("a provider that does not answer is sent one request for each 256 bytes of maxUnsentBytes", async () => {
  const router = new Router();
  const [provider, caller] = [probe({ maxUnsentBytes: 1 << 21 }), probe()];
  for (const { peer } of [provider, caller]) router.attach(peer);
  provider.send([0, 0, "$/register", ["m"]]);
  caller.send(...range(8193).map((id) => [0, id, "m", []]));
  expect(await caller.received()).toEqual([[1, 8192, [3, expect.stringMatching(/maxUnsentBytes/)], null]]);
  provider.send([1, 1, null, "first"]);
  caller.send([0, 9000, "m", []]);
  expect(await caller.received()).toEqual([[1, 0, null, "first"]]);
});

test("a peer's own handlers come first, and routes are limited", async () => {
  const { provider, caller } = await star({ maxRoutes: 1 });
  caller.peer.handle("m", () => "local");
  caller.send([0, 1, "m", []]);
  provider.send([0, 1, "$/register", ["second"]]);
  expect([await caller.received(), (await provider.received())[0][2][0]]).toEqual([[[1, 1, null, "local"]], 4]);
});
