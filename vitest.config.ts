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
          include: ["test/**/*.test.js"],
          exclude: ["test/{interop,toolchains}/**"],
          typecheck: { enabled: true, include: ["test/**/*.test-d.ts"], tsconfig: "test/tsconfig.json" },
        },
      },
      { extends: true, test: { name: "interop", include: ["test/{interop,toolchains}/*.test.js"] } },
    ],
  },
});
