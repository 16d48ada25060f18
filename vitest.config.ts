import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

// Tests import the built package by its name, as users do.
const built = (folder: string) => {
  const root = fileURLToPath(new URL(folder, import.meta.url));
  return {
    alias: [
      { find: /^snugpack$/, replacement: `${root}/index.js` },
      { find: /^snugpack\/(\w+)$/, replacement: `${root}/$1.js` },
    ],
  };
};

const shared = {
  setupFiles: ["test/support/setup.js"],
  server: { deps: { external: [/\/dist\//] } },
  testTimeout: 120_000,
  hookTimeout: 300_000,
};

export default defineConfig({
  test: {
    projects: [
      {
        resolve: built("dist"),
        test: {
          ...shared,
          name: "unit",
          include: ["test/**/*.test.js"],
          exclude: ["test/interop/**"],
          typecheck: { enabled: true, include: ["test/**/*.test-d.ts"], tsconfig: "test/tsconfig.json" },
        },
      },
      {
        resolve: built("dist/browser"),
        test: {
          ...shared,
          name: "browser-build",
          include: ["test/{codec,wire,stream,schema,graph,lz4,text}/*.test.js", "test/rpc/peer.test.js"],
          exclude: ["test/codec/hosts.test.js"],
        },
      },
      { resolve: built("dist"), test: { ...shared, name: "interop", include: ["test/interop/*.test.js"] } },
    ],
  },
});
