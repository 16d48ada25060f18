import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const dist = fileURLToPath(new URL("dist", import.meta.url));

export default defineConfig({
  // Tests import the built package by its name, as users do.
  resolve: {
    alias: [
      { find: /^snugpack$/, replacement: `${dist}/index.js` },
      { find: /^snugpack\/(\w+)$/, replacement: `${dist}/$1.js` },
    ],
  },
  test: {
    setupFiles: ["test/support/setup.js"],
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 120_000,
    hookTimeout: 300_000,
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          setupFiles: ["test/support/warm-up.js"],
          include: ["test/**/*.test.js"],
          exclude: ["test/{interop,toolchains}/**"],
          typecheck: { enabled: true, include: ["test/**/*.test-d.ts"], tsconfig: "test/tsconfig.json" },
        },
      },
      {
        // The tests that decode without a schema, once more through the reader that every process starts with.
        extends: true,
        test: {
          name: "cold",
          include: [
            "test/{codec,format,mini,stream,ext,stored}/**/*.test.js",
            "test/package/{options,migrating}.test.js",
          ],
          // These make their own copies of the library, or their own processes.
          exclude: ["**/{cold,hosts,memory}.test.js"],
        },
      },
      { extends: true, test: { name: "interop", include: ["test/{interop,toolchains}/*.test.js"] } },
    ],
  },
});
