import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

const PROGRAM = `
  const { decode, decodeMultiStream, encode, Timestamp } = await import("snugpack");
  const mini = await import("snugpack/mini");
  const s = await import("snugpack/schema");
  const { RpcError } = await import("snugpack/rpc");
  const { fromText } = await import("snugpack/text");
  const { encodeMultiStream } = await import("snugpack/stream");
  for (const run of [
    () => decode([0x91]),
    () => mini.decode([0x91]),
    () => encode({ get a() { throw new Error("no"); } }),
    () => s.decode(s.u8, [0xc0]),
    () => new Timestamp(0.5),
    () => fromText("["),
    () => { throw new RpcError("no"); },
    async () => { for await (const _ of decodeMultiStream(encodeMultiStream([1, [2]]), { maxDepth: 0 })); },
  ]) {
    try { await run(); } catch (error) { console.log(error.name, error.code); }
  }`;

const run = (flags, prelude) =>
  execFileSync(process.execPath, [...flags, "--input-type=module", "-e", prelude + PROGRAM], { encoding: "utf8" });

test.each([
  ["Error.prototype is frozen", [], "Object.freeze(Error.prototype);"],
  ["all intrinsics are frozen", ["--frozen-intrinsics", "--no-warnings"], ""],
  [
    "the prototypes of errors, objects and generators are frozen",
    [],
    `const generator = Object.getPrototypeOf(async function* () {}).prototype;
     [Error.prototype, RangeError.prototype, Object.prototype, generator].forEach(Object.freeze);`,
  ],
])("errors keep their names and codes where %s", (_, flags, prelude) => {
  const output = run(flags, prelude);
  expect(output).toMatch(/^DecodeError TRUNCATED\n/);
  expect(output).toBe(run([], ""));
});
