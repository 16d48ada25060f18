// Which tools give `import` and `require` the same copy of the package, as docs/hosts.md lists them.

import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { build as vite } from "vite";
import { beforeAll, expect, test } from "vitest";
import webpack from "webpack";
import { emptyProject, run } from "../support/install.js";
import { tool, useProject } from "./support/project.js";

const project = useProject();

const FILES = {
  "required.cjs": 'module.exports = require("snugpack");',
  "app.js": `import { encode, ExtData } from "snugpack";
    import required from "./required.cjs";
    const bytes = encode(new required.ExtData(1, Uint8Array.of(9)));
    console.log(JSON.stringify({ isOneCopy: required.ExtData === ExtData, bytes: [...bytes] }));`,
};
beforeAll(() => project.write(FILES));

const node = (...parameters) => run(process.execPath, parameters, { cwd: project.cwd });

function withEsbuild(options) {
  const { cwd } = project;
  buildSync({ ...options, entryPoints: ["app.js"], absWorkingDir: cwd, bundle: true, outfile: "esbuild.cjs" });
  return node("esbuild.cjs");
}

async function withWebpack() {
  const { cwd } = project;
  const output = { path: cwd, filename: "webpack.cjs" };
  const stats = await promisify(webpack)({ mode: "none", context: cwd, entry: "./app.js", output });
  expect(stats.toJson().errors).toEqual([]);
  return node("webpack.cjs");
}

async function withVite() {
  const lib = { entry: "app.js", formats: ["es"], fileName: "app" };
  await vite({ root: project.cwd, configFile: false, logLevel: "silent", build: { lib, outDir: "vite" } });
  return node("vite/app.js");
}

function withYarnPnp() {
  const cwd = emptyProject();
  const env = {
    PATH: process.env.PATH,
    YARN_ENABLE_NETWORK: "0",
    YARN_ENABLE_TELEMETRY: "0",
    YARN_GLOBAL_FOLDER: join(cwd, "global"),
  };
  const yarn = (...parameters) =>
    run(process.execPath, [tool("@yarnpkg/cli-dist/bin/yarn.js"), ...parameters], { cwd, env });
  try {
    for (const [name, text] of Object.entries({ ...FILES, "yarn.lock": "" })) writeFileSync(join(cwd, name), text);
    yarn("add", `snugpack@file:${project.tarball}`);
    return yarn("node", "app.js");
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

test.each([
  ["Node", true, () => node("app.js")],
  ["Node without require of ES modules", false, () => node("--no-experimental-require-module", "app.js")],
  ["webpack", true, withWebpack],
  ["Vite", true, withVite],
  ["esbuild", true, () => withEsbuild({})],
  ["esbuild for Node", true, () => withEsbuild({ platform: "node" })],
  ["esbuild with the condition worker", false, () => withEsbuild({ conditions: ["worker"] })],
  ["esbuild with the conditions worker and module", true, () => withEsbuild({ conditions: ["worker", "module"] })],
  ["Yarn Plug'n'Play", false, withYarnPnp],
])("%s gives one copy: %s, and an ExtData from require is encoded by import", async (_, isOneCopy, runApp) => {
  expect(JSON.parse(await runApp())).toEqual({ isOneCopy, bytes: [0xd4, 1, 9] });
});
