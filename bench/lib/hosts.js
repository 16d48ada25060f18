// A host starts isolated copies of a module. Each has `call(method, ...parameters)` and `close()`.
// `start` takes the folder of the build that the copy is to use, if that is not the checkout's.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath, pathToFileURL } from "node:url";
import { RUNTIMES, runtimePath } from "../../test/support/runtimes.js";
import { distOf } from "./builds.js";

const BROWSER_NAMES = { chromium: "Chromium", firefox: "Firefox", webkit: "WebKit" };

/** The `dist` folder of `source`: a commit, a package's folder, or a `dist` folder itself. */
export function buildOf(source) {
  return distOf(existsSync(join(source, "dist", "index.js")) ? join(source, "dist") : source);
}

function processHost(module, executable) {
  const version = execFileSync(executable, ["--version"], { encoding: "utf8" }).trim();
  return {
    label: version.startsWith("v") ? `Node ${version.slice(1)}` : `Bun ${version}`,
    kind: "server",
    start(dist) {
      const env = dist ? { ...process.env, SNUGPACK_DIST: pathToFileURL(dist).href } : process.env;
      const worker = fileURLToPath(new URL("worker.js", import.meta.url));
      const child = spawn(executable, [worker, module.href], { env, stdio: ["pipe", "pipe", "inherit"] });
      const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
      return {
        async call(...request) {
          child.stdin.write(`${JSON.stringify(request)}\n`);
          const { value, done } = await lines.next();
          if (done) throw new Error(`A benchmark process died in ${request[0]}`);
          return JSON.parse(value);
        },
        close: () => child.stdin.end(),
      };
    },
    close() {},
  };
}

/** Runs each copy in a worker of one page, which is cross-origin isolated for the sake of a fine clock. */
async function browserHost(module, name) {
  const { build } = await import("esbuild");
  const { WebSocketServer } = await import("ws");
  const { launch } = await import("../../test/support/browsers.js");
  const contents = `
    import * as served from ${JSON.stringify(fileURLToPath(module))};
    const socket = new WebSocket("ws://" + location.host);
    socket.onclose = () => close();
    socket.onmessage = async ({ data }) => {
      const [method, ...parameters] = JSON.parse(data);
      try {
        socket.send(JSON.stringify({ result: await served[method](...parameters) }));
      } catch (error) {
        socket.send(JSON.stringify({ error: String(error) }));
      }
    };`;
  const stdin = { contents, resolveDir: process.cwd() };
  const bundle = async (dist) => {
    const alias = { util: fileURLToPath(new URL("typed/browser-util.js", import.meta.url)) };
    if (dist) {
      alias.snugpack = `${dist}/index.js`;
      for (const entry of ["mini", "schema"]) alias[`snugpack/${entry}`] = `${dist}/${entry}.js`;
    }
    return (await build({ stdin, alias, bundle: true, write: false, logLevel: "error" })).outputFiles[0].text;
  };
  const scripts = new Map();
  const server = createServer(({ url }, response) => {
    response.setHeader("Cross-Origin-Opener-Policy", "same-origin");
    response.setHeader("Cross-Origin-Embedder-Policy", "require-corp");
    response.setHeader("Content-Type", `${scripts.has(url) ? "text/javascript" : "text/html"}; charset=utf-8`);
    response.end(scripts.get(url) ?? "<!doctype html>");
  });
  const sockets = new WebSocketServer({ server });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const browser = await launch(name);
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  return {
    label: `${BROWSER_NAMES[name]} ${(await browser.version()).match(/\d+(\.[1-9]\d*)?/)[0]}`,
    kind: "browser",
    // A worker of Firefox loses its optimized code while it waits for its next turn.
    discardsCode: name === "firefox",
    async start(dist) {
      const url = `/worker-${scripts.size}.js`;
      scripts.set(url, await bundle(dist));
      const connected = once(sockets, "connection");
      await page.evaluate(`void (globalThis.workers ??= []).push(new Worker("${url}"))`);
      const [socket] = await connected;
      return {
        async call(...request) {
          socket.send(JSON.stringify(request));
          const { result, error } = JSON.parse((await once(socket, "message"))[0]);
          if (error) throw new Error(`A benchmark worker failed in ${request[0]}: ${error}`);
          return result;
        },
        close: () => socket.close(),
      };
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}

/** `runtime` is a browser, one of `RUNTIMES`, or the path of a Node or a Bun. By default it is the running Node. */
export function openHost(module, runtime = process.execPath) {
  if (runtime in BROWSER_NAMES) return browserHost(module, runtime);
  return processHost(module, runtime in RUNTIMES ? runtimePath(runtime) : runtime);
}
