import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { emptyProject, installPacked, npmInstall, run } from "../support/install.js";
import { runtimePath } from "../support/runtimes.js";

const PROGRAM = `
import assert from "node:assert";
import { decode, decodeAsync, encode } from "snugpack";
import { decodeGraph, encodeGraph } from "snugpack/graph";
import { compress, decompress } from "snugpack/lz4";
import { connect, listen } from "snugpack/node";
import * as s from "snugpack/schema";
import { fromText, toText } from "snugpack/text";

const text = (i) => ["plain", "é😀", "\\ufeffmark"][i % 3].repeat(i % 300);
const rows = Array.from({ length: 3000 }, (_, id) => ({ id, text: text(id), big: 2n ** 60n, at: new Date(id), ratio: id / 7 }));
const Rows = s.array(s.struct({ id: s.u32, text: s.string, big: s.u64, at: s.date, ratio: s.f64 }));
for (let round = 0; round < 4; round++) {
  assert.deepStrictEqual(decode(encode(rows, { pool: true })), rows);
  assert.deepStrictEqual(s.decode(Rows, s.encode(Rows, rows)), rows);
}
assert.equal(decode(encode("\\ufeff".padEnd(300)))[0], "\\ufeff");
assert.equal(decode(encode("\\ud800".padEnd(300)))[0], "\\ufffd");
assert.throws(() => decode([0xda, 8, 0, ...new Array(2048).fill(0xff)]), { code: "INVALID_UTF8" });
assert.throws(() => decode(new Uint8Array(1e6).fill(0x91), { maxDepth: Infinity }), { code: "MAX_DEPTH" });
assert.deepStrictEqual(await decodeAsync(new Blob([fromText(toText(encode(rows)))])), rows);
assert.deepStrictEqual(decodeGraph(decompress(compress(encodeGraph(rows)))), rows);

const server = await listen(0, (peer) => peer.handle("add", ([a, b]) => a + b));
console.log(String(await (await connect(server.address)).request("add", [1, 2])));
await server.close();
`;

let cwd;
beforeAll(() => {
  cwd = installPacked().folder;
  npmInstall(cwd, "bun@1.5.0", "deno@2.9.6");
  writeFileSync(join(cwd, "program.js"), PROGRAM);
});
afterAll(() => rmSync(cwd, { recursive: true }));

test.each([
  ["bun", ["program.js"]],
  ["deno", ["run", "--allow-net=127.0.0.1", "--allow-env", "--allow-read", "program.js"]],
])("the packed package works in %s", (runtime, parameters) => {
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };
  expect(run(join(cwd, "node_modules/.bin", runtime), parameters, { cwd, env })).toBe("3\n");
});

test("Node 22.7.0, whose utf8Write turns to Latin-1 once it is optimized, writes UTF-8", () => {
  const source = `
    import { encode } from "snugpack";
    const text = "é".repeat(40);
    const written = new Set(Array.from({ length: 100_000 }, () => Buffer.from(encode(text)).toString("utf8", 2)));
    console.log([...written].join());`;
  expect(run(runtimePath("node22"), ["--input-type=module", "-e", source], { cwd })).toBe(`${"é".repeat(40)}\n`);
});

test("it installs from a git URL, and works by import and require", () => {
  const project = emptyProject();
  npmInstall(project, `git+file://${process.cwd()}`);
  const source = 'import("snugpack").then(({ encode }) => console.log(require("snugpack").decode(encode("ok"))))';
  expect(run(process.execPath, ["--input-type=commonjs", "-e", source], { cwd: project })).toBe("ok\n");
  rmSync(project, { recursive: true });
}, 300_000);
