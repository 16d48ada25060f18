// React Native without the phone: its bundler, its Babel preset, its engine and the globals that it adds.
//
// Without package exports Metro looks for `snugpack/NAME.native.js`, which the `react-native` field of package.json
// redirects. A key of `./NAME` or `./NAME.js` would apply with package exports too, and lead to a path that is not exported.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { run } from "../support/install.js";
import { checking, noFailures, PORTABLE_ENTRIES, tool, useProject } from "./support/project.js";

const project = useProject();

const HERMES = { linux: "linux64-bin/hermes", darwin: "osx-bin/hermes", win32: "win64-bin/hermes.exe" };

/** The shell's own `setTimeout` ignores its delay, its `clearTimeout` refuses undefined, and it has no intervals. */
const TIMERS = `const defer = setTimeout;
  const start = (repeats) => (callback, delay = 0) => {
    const timer = { due: Date.now() + delay };
    defer(function poll() {
      if (timer.isStopped) return;
      const isDue = Date.now() >= timer.due;
      if (repeats || !isDue) defer(poll);
      if (!isDue) return;
      timer.due += delay;
      callback();
    });
    return timer;
  };
  const stop = (timer) => void (timer && (timer.isStopped = true));
  Object.assign(globalThis, { setTimeout: start(false), setInterval: start(true), clearTimeout: stop, clearInterval: stop });`;

const GLOBALS = `import { AbortController, AbortSignal } from "abort-controller/dist/abort-controller";
  ${TIMERS}
  const queueMicrotask = (callback) => void Promise.resolve().then(callback);
  Object.assign(globalThis, { AbortController, AbortSignal, queueMicrotask, performance: { now: Date.now } });
  globalThis.console = { assert() {}, error: print };`;

/** What apps commonly add. One bundle serves every run, so the global `polyfills` chooses among them. */
const POLYFILLS = `if (polyfills.includes("Buffer")) globalThis.Buffer = require("buffer").Buffer;
  if (polyfills.includes("TextDecoder")) require("fast-text-encoding");`;
const POLYFILL_CHOICES = [[], ["Buffer"], ["TextDecoder"], ["Buffer", "TextDecoder"]];

function bundledPolyfills() {
  const stdin = { contents: POLYFILLS, resolveDir: resolve("test/interop") };
  return buildSync({ stdin, bundle: true, write: false }).outputFiles[0].text;
}

const BUILD = `const [metro, options] = JSON.parse(process.argv[2]);
  const Metro = require(metro);
  // Metro only warns of a path that is not exported.
  console.warn = (message) => { throw new Error(message) };
  Metro.loadConfig({ config: "metro.config.cjs" }).then(async (config) => {
    const server = await Metro.runMetro(config, { watch: false });
    const { code } = await server.build({ ...server.constructor.DEFAULT_BUNDLE_OPTIONS, ...options });
    require("node:fs").writeFileSync("bundle.js", code);
    server.end();
  });`;

test.each([
  {
    name: "Metro 0.76 without package exports",
    metro: "metro",
    transformer: "metro-react-native-babel-transformer",
    resolver: { unstable_enablePackageExports: false },
    options: { dev: true, unstable_transformProfile: "default" },
  },
  {
    name: "Metro 0.83 with package exports",
    metro: "metro-0.83",
    transformer: "@react-native/metro-babel-transformer",
    resolver: { unstable_enablePackageExports: true, unstable_conditionNames: ["react-native"] },
    options: { dev: false, unstable_transformProfile: "hermes-stable" },
  },
])("$name, on Hermes with and without polyfills", { timeout: 600_000 }, ({ metro, transformer, resolver, options }) => {
  const { cwd } = project;
  const runtime = dirname(createRequire(tool(`${metro}/package.json`)).resolve("metro-runtime/package.json"));
  const config = {
    cacheStores: [],
    maxWorkers: 1,
    watchFolders: [runtime, ...["@babel/runtime", "abort-controller", "event-target-shim"].map(tool)],
    resolver: {
      ...resolver,
      emptyModulePath: join(runtime, "src/modules/empty-module.js"),
      nodeModulesPaths: [tool(".")],
      resolverMainFields: ["react-native", "browser", "main"],
      useWatchman: false,
    },
    transformer: {
      babelTransformerPath: tool(transformer),
      asyncRequireModulePath: join(runtime, "src/modules/asyncRequire.js"),
    },
  };
  project.write({
    "globals.js": GLOBALS,
    "polyfills.js": bundledPolyfills(),
    "app.js": `import "./globals.js"; import "./polyfills.js"; ${checking(PORTABLE_ENTRIES)}
      const present = ["Buffer", "TextDecoder"].filter((name) => name in globalThis);
      checkAll().then((failures) => print(JSON.stringify({ present, failures })));`,
    "metro.config.cjs": `module.exports = ${JSON.stringify(config)}`,
    "build.cjs": BUILD,
  });
  const job = [tool(metro), { ...options, entryFile: "app.js", platform: "android" }];
  run(process.execPath, ["build.cjs", JSON.stringify(job)], { cwd, env: { ...process.env, TMPDIR: cwd } });
  const bundle = readFileSync(join(cwd, "bundle.js"), "utf8");
  for (const present of POLYFILL_CHOICES) {
    project.write({ "run.js": `var polyfills = ${JSON.stringify(present)};\n${bundle}` });
    const output = run(tool(`hermes-engine-cli/${HERMES[process.platform]}`), ["-w", "run.js"], { cwd });
    expect(JSON.parse(output)).toEqual({ present, failures: noFailures(PORTABLE_ENTRIES) });
  }
});
