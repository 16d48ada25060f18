import { buildSync } from "esbuild";
import { LARGE_MESSAGE } from "./helpers.js";

const { text: source } = buildSync({
  stdin: {
    contents: 'export * from "./dist/index.js"; export * as s from "./dist/schema.js"',
    resolveDir: process.cwd(),
  },
  bundle: true,
  write: false,
  format: "cjs",
}).outputFiles[0];

/**
 * A copy of the library that has never been called, and sees only `host` as its globals. `generated` lists the code
 * that it has asked to compile, and setting `refuse` makes every further attempt throw.
 */
export function coldLibrary(host = { Buffer, TextDecoder, TextEncoder, process }) {
  const state = { generated: [], refuse: false };
  const watched = new Proxy(Function, {
    construct(_, parts) {
      state.generated.push(parts.at(-1));
      if (state.refuse) throw new EvalError("Code generation is refused");
      return new Function(...parts);
    },
  });
  const module = {};
  const hidden = "Buffer,process,TextDecoder,TextEncoder,window";
  new Function(`module,globalThis,Function,${hidden}`, source)(module, host, watched);
  return Object.assign(state, { lib: module.exports });
}

/** The same, with empty caches too, but switched to the main reader. */
export function freshLibrary(host) {
  const state = coldLibrary(host);
  state.lib.decode(LARGE_MESSAGE);
  return state;
}
