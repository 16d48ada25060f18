// Small messages that decode to a great deal, sent to a server in a process with a capped heap.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { Raw } from "snugpack";
import { connect } from "snugpack/node";
import { expect, onTestFinished, test } from "vitest";
import { bytes, concat, range } from "../support/helpers.js";

/** An array of `count` chains of a hundred maps, each with one integer key. A chain takes 201 bytes. */
function chains(count) {
  const chain = bytes(`${"8114".repeat(100)}80`);
  return new Raw(concat([Uint8Array.of(0xdc, count >> 8, count & 0xff), ...Array(count).fill(chain)]));
}

async function clientOf(options) {
  const program = `import { listen } from "snugpack/node"; import { Router } from "snugpack/rpc";
    const [router, held] = [new Router(), []];
    const hold = (params) => new Promise((resolve) => held.push([params, resolve]));
    const server = await listen(0, (peer) => {
      router.attach(peer);
      peer.handle("hold", hold);
      peer.handle("release", () => held.splice(0).map(([, resolve]) => resolve("held")).length);
      peer.on("pause", (params) => new Promise((resolve) => setTimeout(resolve, 100, params)).then(() => peer.notify("paused")));
    }, ${JSON.stringify(options)});
    console.log(server.address);`;
  const args = ["--max-old-space-size=512", "--input-type=module", "-e", program];
  const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "ignore"] });
  onTestFinished(() => child.kill());
  return connect(`${await once(child.stdout, "data")}`.trim());
}

test("a server outlives 3 MB as the params of a call, a cancel and the router's methods", async () => {
  const client = await clientOf({});
  const params = [chains(14_925)];
  client.notify("$/cancel", params);
  client.notify("pause", params);
  await expect(client.request("$/register", params)).rejects.toThrow(/expected string/);
  await expect(client.request("$/reset", params)).rejects.toThrow(/no params/);
  await expect(client.request("hold", params)).rejects.toThrow(/maxMemory/);
  expect(await client.request("release")).toBe(0);
});

test("running calls count by their memory", async () => {
  const client = await clientOf({ maxByteSize: 1 << 20 });
  const params = [chains(4478)];
  const calls = range(4).map(() => client.request("hold", params).catch(({ message }) => message));
  expect(await client.request("release")).toBe(1);
  expect(await Promise.all(calls)).toEqual(["held", ...Array(3).fill(expect.stringMatching(/maxMemory/))]);

  let paused = 0;
  const done = new Promise((resolve) => client.on("paused", () => ++paused === 4 && resolve()));
  for (const _ of range(4)) client.notify("pause", params);
  await Promise.race([done, client.closed]);
  expect(paused).toBe(4);
});
