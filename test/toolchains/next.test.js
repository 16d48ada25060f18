// Next.js refuses to build an Edge bundle that could generate code, and warns of one that names Node's APIs.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checking, noFailures, PORTABLE_ENTRIES, tool, useProject } from "./support/project.js";

const project = useProject();
const next = tool("next/dist/bin/next");
// The last setting keeps Next.js from asking the registry about its compiler.
const env = { PATH: process.env.PATH, NEXT_TELEMETRY_DISABLED: "1", NEXT_IGNORE_INCORRECT_LOCKFILE: "1" };

const ANSWER = `${checking(PORTABLE_ENTRIES)}
  export async function answer(request) {
    const rows = await index.decodeAsync(request);
    const withJit = index.decode(index.encode(new Array(9000).fill(rows)), { jit: true }).length;
    return Response.json({ runtime: typeof EdgeRuntime, failures: await checkAll(), rows, withJit });
  }`;

function writeApp() {
  mkdirSync(join(project.cwd, "app/route"), { recursive: true });
  for (const name of ["next", "react", "react-dom"]) symlinkSync(tool(name), join(project.cwd, "node_modules", name));
  project.write({
    "answer.js": ANSWER,
    "middleware.js":
      'export { answer as middleware } from "./answer.js"; export const config = { matcher: "/middle" };',
    "app/route/route.js": 'export { answer as POST } from "../../answer.js"; export const runtime = "edge";',
  });
}

test("Next.js builds and runs a middleware and an Edge route, with no setting and no warning", async () => {
  const { cwd } = project;
  writeApp();
  const build = spawnSync(process.execPath, [next, "build"], { cwd, env, encoding: "utf8" });
  const buildLog = build.stdout + build.stderr;
  expect(build.status, buildLog).toBe(0);
  expect(buildLog).not.toMatch(/snugpack\/dist|with warnings/);

  const server = spawn(process.execPath, [next, "start", "--hostname", "127.0.0.1", "--port", "0"], { cwd, env });
  const closed = once(server, "close");
  let errors = "";
  server.stderr.on("data", (text) => {
    errors += text;
  });
  try {
    const url = await new Promise((resolve, reject) => {
      let log = "";
      server.stdout.on("data", (text) => {
        log += text;
        if (log.includes("Ready")) resolve(log.match(/http:\/\/127\.0\.0\.1:\d+/)[0]);
      });
      closed.then(() => reject(new Error(log + errors)));
    });
    for (const path of ["/middle", "/route"]) {
      const response = await fetch(url + path, { method: "POST", body: Buffer.from("81a16101", "hex") });
      expect(await response.json(), path).toEqual({
        runtime: "string",
        failures: noFailures(PORTABLE_ENTRIES),
        rows: { a: 1 },
        withJit: 9000,
      });
    }
  } finally {
    server.kill();
    await closed;
  }
  expect(errors).toBe("");
}, 300_000);
