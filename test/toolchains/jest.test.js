// Every entry under Jest, which runs tests in a realm of their own.

import { join } from "node:path";
import { expect, test } from "vitest";
import { ENTRIES } from "../support/entries.js";
import { run } from "../support/install.js";
import { checking, noFailures, tool, useProject } from "./support/project.js";

const project = useProject();

const SUITE = `${checking(ENTRIES)}
  import { readFileSync } from "node:fs";
  import { deserialize, serialize } from "node:v8";

  test("every entry", async () => expect(await checkAll()).toEqual(${JSON.stringify(noFailures(ENTRIES))}), 100000);

  test("values from Node's own realm", () => {
    const value = { map: new Map([[1, [2]]]), set: new Set([3]), at: new Date(4), data: Uint8Array.of(5).buffer };
    const foreign = deserialize(serialize(value));
    expect(foreign.map instanceof Map).toBe(false);
    expect(index.encode(foreign)).toEqual(index.encode(value));
    expect(graph.decodeGraph(graph.encodeGraph(foreign))).toEqual(value);
    expect(index.decode(Buffer.from("81a161a2c3a9", "hex"))).toStrictEqual({ a: "é" });
    expect([...index.encode(readFileSync("two-bytes"))]).toEqual([0xc4, 2, 0x61, 0x62]);
    expect([...schema.encode(schema.bytes, Buffer.of(7))]).toEqual([0xc4, 1, 7]);
  });`;

test.each([
  ["jsdom", "require"],
  ["node", "require"],
  ["jsdom", "import"],
])("Jest with the %s environment, by %s", (environment, loading) => {
  const { cwd } = project;
  const file = loading === "import" ? "suite.js" : "suite.cjs";
  const config = { testEnvironment: tool(`jest-environment-${environment}`), testRegex: `/${file}$`, transform: {} };
  project.writeBothFormats("suite", SUITE);
  project.write({
    "two-bytes": "ab",
    "jest.config.json": { ...config, cacheDirectory: join(cwd, "cache"), watchman: false },
  });
  const flags = loading === "import" ? ["--experimental-vm-modules"] : [];
  const report = JSON.parse(run(process.execPath, [...flags, tool("jest/bin/jest.js"), "--json"], { cwd }));
  expect(report).toMatchObject({ numPassedTests: 2, numFailedTests: 0 });
});
