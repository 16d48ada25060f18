// The parsers of the command and the viewer. No entry exports them, so they are bundled here from the source.

import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const MODULES = [
  "cli/commands/convert",
  "cli/commands/encode",
  "cli/commands/get",
  "cli/commands/inspect",
  "cli/commands/print",
  "cli/commands/validate",
  "cli/input/compression",
  "cli/messages",
  "cli/usage/arguments",
  "cli/usage/path",
  "detect/pasted/read-pasted",
  "format/errors",
  "viewer/data/frames",
  "viewer/data/hints",
  "viewer/data/labels",
  "viewer/data/search",
  "viewer/data/sizes",
  "viewer/data/unpack",
];

const { outputFiles } = await build({
  stdin: {
    contents: MODULES.map((name) => `export * from "./${name}.ts";`).join("\n"),
    resolveDir: fileURLToPath(new URL("../../src", import.meta.url)),
  },
  // Drops the command's notes.
  banner: { js: "const process = { env: {}, stderr: { write() {} } };" },
  // Stack traces would otherwise quote the whole data: URL.
  footer: { js: "//# sourceURL=internals.js" },
  bundle: true,
  format: "esm",
  platform: "node",
  write: false,
});

export default await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
