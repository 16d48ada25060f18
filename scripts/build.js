// Builds dist/ from scratch: the bundles, the browser scripts, and declarations that TypeScript 5.0 can read.

import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build as tsup } from "tsup";

/**
 * Typed arrays take a type argument only from TypeScript 5.7 on. The compiler writes one into every type that it infers,
 * so the source cannot avoid them. Each replacement means the same type from 5.7 on, and the plain class before.
 */
function withoutBufferArguments(declarations) {
  return declarations
    .replace(/\b(\w+\d+(?:Clamped)?Array)<ArrayBuffer>/g, 'ReturnType<$1["slice"]>')
    .replace(/\bBuffer<ArrayBuffer>/g, "ReturnType<typeof Buffer.alloc>")
    .replace(/\b(\w+\d+(?:Clamped)?Array|Buffer|DataView|ArrayBufferView)<ArrayBufferLike>/g, "$1");
}

rmSync("dist", { recursive: true, force: true });
await tsup({ silent: true });
for (const name of readdirSync("dist").filter((each) => /\.d\.c?ts$/.test(each))) {
  writeFileSync(`dist/${name}`, withoutBufferArguments(readFileSync(`dist/${name}`, "utf8")));
}
