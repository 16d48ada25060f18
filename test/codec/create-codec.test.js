import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Level } from "level";
import { createCodec } from "snugpack";
import * as s from "snugpack/schema";
import { expect, test } from "vitest";

test.each([
  ["another codec", (_, schema) => createCodec({ schema })],
  ["a derived codec", (codec, schema) => codec.with({ schema })],
])("reading a Level database once with %s leaves its own codec in place", async (_, otherOf) => {
  const folder = mkdtempSync(join(tmpdir(), "snugpack-"));
  const codec = createCodec({ schema: s.struct({ id: s.u8, name: s.string }) });
  const db = new Level(folder, { valueEncoding: codec });
  try {
    await db.put("a", { id: 1, name: "ada" });
    expect(await db.get("a", { valueEncoding: otherOf(codec, s.struct({ id: s.u8 })) })).toEqual({ id: 1 });
    await db.put("b", { id: 2, name: "bo" });
    expect(await db.get("b")).toEqual({ id: 2, name: "bo" });
  } finally {
    await db.close();
    rmSync(folder, { recursive: true });
  }
});

test("a derived codec does not share its parent's name", () => {
  const codec = createCodec({ name: "mine" });
  expect(codec.with({}).name).not.toBe("mine");
  expect(codec.with({ name: "other" }).name).toBe("other");
});
