// Safari's engine, as WebKitGTK's MiniBrowser on a virtual display. Puppeteer cannot drive it, so this speaks WebDriver.
// Debian's packages are webkit2gtk-driver, xvfb and xauth.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const TIMEOUT_MS = 120_000;

/** The driver cannot choose a port and report it. */
async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function startDriver(xvfbRun, driver) {
  const port = await freePort();
  // xvfb-run passes no signal on, so the display, the driver and the browser are ended as one process group.
  // Then it cannot remove its own temporary folder, so it is given one.
  const folder = mkdtempSync(join(tmpdir(), "snugpack-webkit-"));
  const parameters = ["--auto-servernum", `--auth-file=${join(folder, "auth")}`, driver, `--port=${port}`];
  // Safari gives an isolated page SharedArrayBuffer, and WebKitGTK does only with this option.
  const env = { ...process.env, JSC_useSharedArrayBuffer: "1" };
  const child = spawn(xvfbRun, parameters, { env, detached: true, stdio: "ignore" });
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  const interrupt = () => process.exit(130);
  const stop = () => {
    process.off("exit", stop).off("SIGINT", interrupt).off("SIGTERM", interrupt);
    if (isRunning()) process.kill(-child.pid);
    rmSync(folder, { recursive: true, force: true });
  };
  process.on("exit", stop).on("SIGINT", interrupt).on("SIGTERM", interrupt);

  async function send(method, path, body) {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKit: ${value.error}: ${value.message}`);
    return value;
  }

  const deadline = Date.now() + TIMEOUT_MS;
  while (!(await send("GET", "/status").catch(() => undefined))) {
    if (!isRunning() || Date.now() > deadline) {
      stop();
      throw new Error(`${driver} did not start under ${xvfbRun}`);
    }
    await sleep(100);
  }
  return { send, stop };
}

/** Gives the part of Puppeteer's `Browser` that loads a page and evaluates an expression. It has one page at a time. */
export async function launchWebKit(xvfbRun, driver) {
  const { send, stop } = await startDriver(xvfbRun, driver);
  const alwaysMatch = { timeouts: { script: TIMEOUT_MS } };
  const { sessionId, capabilities } = await send("POST", "/session", { capabilities: { alwaysMatch } });
  const session = `/session/${sessionId}`;
  const goto = (url) => send("POST", `${session}/url`, { url });
  const evaluate = (expression) =>
    send("POST", `${session}/execute/sync`, { script: `return ${expression}`, args: [] });
  return {
    version: async () => capabilities.browserVersion,
    newPage: async () => ({ goto, evaluate, close: () => goto("about:blank") }),
    close: () => send("DELETE", session).finally(stop),
  };
}
