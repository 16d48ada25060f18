// The check of the releases fails when it should.

import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { lostExports, problemsIn } from "../../scripts/release-verdict.js";
import { emptyProject } from "../support/install.js";

const results = [
  { name: "good", state: "passed", message: "" },
  { name: "bad", state: "failed", message: "expected 1" },
];

test("a failing test is a problem unless it is listed as corrected", () => {
  expect(problemsIn(results, [])).toEqual(["bad fails:\nexpected 1"]);
  expect(problemsIn(results, ["bad"])).toEqual([]);
});

test.each(["good", "unknown"])("a listed test that does not fail is a problem: %s", (name) => {
  expect(problemsIn(results, ["bad", name])).toEqual([`${name} is listed as corrected, but does not fail.`]);
});

test("a run without results is a problem", () => {
  expect(problemsIn([], [])).toEqual(["No test ran."]);
});

test("exports and members may be added, but not removed", () => {
  const before = "value Raw: bytes\nvalue decode:\n";
  expect(lostExports(before, "type New:\nvalue Raw: bytes more\nvalue decode:\n")).toEqual([]);
  expect(lostExports(before, "value Raw:\n")).toEqual(["value Raw: bytes", "value decode"]);
});

test("without the git history the script says so, and fails", () => {
  const cwd = emptyProject();
  const { status, stderr } = spawnSync(process.execPath, [resolve("scripts/check-releases.js")], { cwd });
  rmSync(cwd, { recursive: true });
  expect([status, `${stderr}`]).toEqual([1, expect.stringContaining("is not in this clone's git history")]);
});
