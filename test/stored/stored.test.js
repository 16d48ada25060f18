// Data that a release wrote opens in this build, with the same value. scripts/record-stored.js adds a release or a case.

import { readdirSync, readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { CASES, loadEntries } from "./cases/index.js";

const entries = await loadEntries(resolve("dist"));
const RELEASES = readdirSync("test/stored/bytes").map((file) => [
  basename(file, ".json"),
  JSON.parse(readFileSync(`test/stored/bytes/${file}`, "utf8")),
]);

describe.each(RELEASES)("written by %s", (writer, stored) => {
  describe.each(Object.keys(stored))("%s", (format) => {
    test.each(Object.entries(stored[format]))("%s", (name, data) => {
      CASES[format][name].check(entries, data, writer);
    });
  });
});

test.each(Object.keys(CASES))("some release wrote each case of %s", (format) => {
  const isStored = (name) => RELEASES.some(([, stored]) => stored[format]?.[name] !== undefined);
  expect(Object.keys(CASES[format]).filter((name) => !isStored(name))).toEqual([]);
});
