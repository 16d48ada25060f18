import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";

test.each([
  ["snugpack", 17_600],
  ["snugpack/mini", 5400],
])("encode and decode of %s, minified and gzipped, take under %i bytes", (entry, limit) => {
  const stdin = { contents: `export { encode, decode } from "${entry}"`, resolveDir: process.cwd() };
  const [bundle] = buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false }).outputFiles;
  expect(gzipSync(bundle.contents).length).toBeLessThan(limit);
});
