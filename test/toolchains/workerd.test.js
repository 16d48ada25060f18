// The portable entries in workerd, Cloudflare's runtime, which forbids generated code.

import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { run } from "../support/install.js";
import { checking, noFailures, PORTABLE_ENTRIES, tool, useProject } from "./support/project.js";

const project = useProject();

const WORKER = `${checking(PORTABLE_ENTRIES)}
  async function throughWebStreams(value) {
    const { body } = new Response(index.encode(value));
    const piped = body.pipeThrough(new stream.DecodeStream()).pipeThrough(new stream.EncodeStream());
    return index.decodeAsync(new Response(piped).body);
  }
  export default {
    async test() {
      const refusedCode = index.decode(index.encode(new Array(9000).fill({ alpha: 1 })), { jit: true }).length;
      console.log(JSON.stringify([await checkAll(), await throughWebStreams({ a: "é" }), refusedCode]));
    },
  };`;

test.each([[[]], [["nodejs_compat"]]])("workerd with the flags %j", (flags) => {
  const { cwd } = project;
  // As Wrangler bundles.
  buildSync({
    stdin: { contents: WORKER, resolveDir: cwd },
    bundle: true,
    format: "esm",
    conditions: ["workerd", "worker", "browser"],
    keepNames: true,
    outfile: join(cwd, "worker.js"),
  });
  project.write({
    "config.capnp": `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (services = [(name = "main", worker = (
        modules = [(name = "worker", esModule = embed "worker.js")],
        compatibilityDate = "2024-01-29",
        compatibilityFlags = ${JSON.stringify(flags)}
      ))]);`,
  });
  const output = run(tool(".bin/workerd"), ["test", "config.capnp"], { cwd });
  expect(JSON.parse(output)).toEqual([noFailures(PORTABLE_ENTRIES), { a: "é" }, 9000]);
});
