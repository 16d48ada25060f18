// What a page in a real browser can reach on its own machine, and the workers that it starts.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { buildSync } from "esbuild";
import { encode } from "snugpack";
import { connect, listen } from "snugpack/node";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { BROWSERS, launch } from "../support/browsers.js";

const bundle = buildSync({
  entryPoints: ["dist/rpc.js"],
  bundle: true,
  globalName: "rpc",
  write: false,
  logLevel: "error",
});
const SERVE = `importScripts("/rpc.js"); new rpc.Peer(rpc.portTransport(self)).handle("m", () => new Promise((resolve) => setTimeout(resolve, 50, "fine")));`;
const SCRIPTS = {
  "/rpc.js": bundle.outputFiles[0].text,
  "/throws.js": `throw new Error("no config"); ${SERVE}`,
  "/garbled.js": "not a script",
  "/sound.js": SERVE,
  "/stumbles.js": `${SERVE} throw new Error("unrelated");`,
};

const site = createServer(({ url }, response) => {
  if (url === "/")
    response.setHeader("content-type", "text/html").end('<!doctype html><script src="/rpc.js"></script>');
  else if (SCRIPTS[url]) response.setHeader("content-type", "text/javascript; charset=utf-8").end(SCRIPTS[url]);
  else response.writeHead(404).end();
});
beforeAll(() => once(site.listen(0, "127.0.0.1"), "listening"));
afterAll(() => void site.close());

/** Starts a server that prints its address, and gives that. */
async function start(args, env) {
  const child = spawn(process.execPath, args, { env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "ignore"] });
  onTestFinished(() => child.kill());
  return /127\.0\.0\.1:\d+/.exec(await once(child.stdout, "data"))[0];
}

describe.each(BROWSERS)("%s", (name) => {
  let browser;
  let page;
  let origin;
  beforeAll(async () => {
    origin = `http://127.0.0.1:${site.address().port}`;
    browser = await launch(name);
    page = await browser.newPage();
    await page.goto(origin);
  });
  afterAll(() => browser?.close());

  const postCall = (address) =>
    page.evaluate(
      (url, body) => fetch(url, { method: "POST", mode: "no-cors", body: Uint8Array.from(body) }).catch(() => "failed"),
      `http://${address}/`,
      [...encode([0, 1, "wipe", []])],
    );

  const opensSocket = (address) =>
    page.evaluate(
      (url) =>
        new Promise((resolve) =>
          Object.assign(new WebSocket(url), { onopen: () => resolve(true), onerror: () => resolve(false) }),
        ),
      `ws://${address}/`,
    );

  test("a page cannot call a server", async () => {
    const [wipe, onError] = [vi.fn(), vi.fn()];
    const server = await listen(0, (peer) => peer.handle("wipe", wipe), { onError });
    onTestFinished(() => server.close());
    expect(await postCall(server.address)).toBe("failed");
    expect(onError.mock.calls[0][0].message).toMatch(/looks like text, "POST/);
    expect(wipe).not.toHaveBeenCalled();
  });

  test("a page cannot call through the command's router", async () => {
    const address = await start(["dist/cli.js", "router", "--listen", "0"]);
    const provider = await connect(address);
    const wipe = vi.fn();
    provider.handle("wipe", wipe);
    await provider.request("$/register", ["wipe"]);
    expect(await postCall(address)).toBe("failed");
    await provider.request("$/version");
    expect(wipe).not.toHaveBeenCalled();
    await provider.close();
  });

  test("the examples' WebSocket servers take only their own pages", async () => {
    const program = `import { server } from "./examples/http/ws.js";
      server.on("listening", () => console.log("127.0.0.1:" + server.address().port));`;
    const recipe = (ORIGIN) => start(["--input-type=module", "-e", program], { PORT: "0", ORIGIN });
    expect(await opensSocket(await recipe(origin))).toBe(true);
    expect(await opensSocket(await recipe(undefined))).toBe(false);
    expect(await opensSocket(await start(["examples/live/server.js", "0"]))).toBe(false);
  });

  test.each([
    ["/missing.js", /^CLOSED.*did not start/],
    ["/throws.js", /^CLOSED.*no config/],
    ["/garbled.js", /^CLOSED.*did not start/],
    ["/sound.js", /^fine$/],
    ["/stumbles.js", /^fine$/],
  ])("a call to the worker %s gives %s", async (script, outcome) => {
    const call = (url) =>
      new rpc.Peer(rpc.portTransport(new Worker(url))).request("m").catch(({ code, message }) => `${code}: ${message}`);
    expect(await page.evaluate(call, script)).toMatch(outcome);
  });
});
