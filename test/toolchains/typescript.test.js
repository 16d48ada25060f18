// The declarations, under older compilers and each kind of module resolution.

import { resolve } from "node:path";
import { expect, test } from "vitest";
import { ENTRIES } from "../support/entries.js";
import { run, specifierOf } from "../support/install.js";
import { tool, useProject } from "./support/project.js";

const project = useProject();

/** `Same` tells `any` from every other type. */
const usage = (Bytes) => `${ENTRIES.map((name) => `import * as ${name} from "${specifierOf(name)}";`).join("\n")}
  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
  declare function typeOf<A>(value: A): { is<B>(proof: Same<A, B>): void };

  const bytes = index.encode(1);
  typeOf(bytes).is<${Bytes}>(true);
  typeOf(new index.Encoder().encode(1)).is<${Bytes}>(true);
  typeOf(index.createCodec().encode(1)).is<${Bytes}>(true);
  typeOf(mini.encode(1)).is<${Bytes}>(true);
  typeOf(new wire.Writer().toBytes()).is<${Bytes}>(true);
  typeOf(new stream.EncodeStream().readable).is<ReadableStream<${Bytes}>>(true);
  typeOf([...stream.encodeChunks(1)]).is<${Bytes}[]>(true);
  typeOf(schema.encode(schema.u8, 1)).is<${Bytes}>(true);
  typeOf(graph.encodeGraph(1)).is<${Bytes}>(true);
  typeOf(lz4.compress(bytes)).is<${Bytes}>(true);
  typeOf(text.fromJson("1")).is<${Bytes}>(true);
  typeOf(node.encodeBuffer(1)).is<${Bytes.replace("Uint8Array", "Buffer")}>(true);
  typeOf([index.decode(bytes), msgpackr.decode(bytes)]).is<unknown[]>(true);
  new Response(bytes).body?.pipeThrough(new stream.DecodeStream());
  index.decodeAsync(new Response(new Blob([bytes])));

  const User = schema.struct({ id: schema.u32, role: schema.enum(["admin", "guest"]), tags: schema.array(schema.string) });
  typeOf(schema.decode(User, bytes)).is<{ id: number; role: "admin" | "guest"; tags: string[] }>(true);
  // @ts-expect-error
  schema.encode(User, { id: "1", role: "admin", tags: [] });

  const peer = new rpc.Peer<{ add(a: number, b: number): number }>(rpc.webSocketTransport(new WebSocket("")));
  typeOf(peer.request("add", [1, 2])).is<Promise<number>>(true);
  // @ts-expect-error
  peer.request("add", ["1"]);`;

/** The types of a CommonJS file would allow a default import, which fails when it runs. */
const NO_DEFAULT_IMPORTS = ENTRIES.map(
  (name) => `\n// @ts-expect-error\nimport ${name}Default from "${specifierOf(name)}";`,
).join("");

const RESOLUTIONS = {
  node10: { module: "commonjs", files: ["use.ts"] },
  node16: { module: "node16", files: ["use.mts", "use.cts"] },
  bundler: { module: "esnext", files: ["use.ts"] },
};

// Typed arrays became generic in 5.7.
test.each([
  ["5.0", "node10", "Uint8Array"],
  ["5.0", "node16", "Uint8Array"],
  ["5.0", "bundler", "Uint8Array"],
  ["5.6", "node16", "Uint8Array"],
  ["5.7", "node10", "Uint8Array<ArrayBuffer>"],
  ["5.7", "node16", "Uint8Array<ArrayBuffer>"],
  ["5.7", "bundler", "Uint8Array<ArrayBuffer>"],
])("TypeScript %s with %s resolution gives %s", (version, moduleResolution, Bytes) => {
  const { cwd } = project;
  const { module, files } = RESOLUTIONS[moduleResolution];
  // Node's types have a range of compilers of their own.
  const typeRoots = [version === "5.0" ? tool("@types") : resolve("node_modules/@types")];
  const compilerOptions = { module, moduleResolution, target: "es2020", typeRoots, types: ["node"] };
  project.write({
    ...Object.fromEntries(files.map((name) => [name, usage(Bytes) + (name === "use.mts" ? NO_DEFAULT_IMPORTS : "")])),
    "tsconfig.json": {
      compilerOptions: { ...compilerOptions, strict: true, skipLibCheck: false, noEmit: true },
      files,
    },
  });
  expect(run(process.execPath, [tool(`typescript-${version}/bin/tsc`)], { cwd })).toBe("");
});
