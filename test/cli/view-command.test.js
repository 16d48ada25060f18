import { execFile } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { bytes } from "../support/helpers.js";
import { CLI, cwd, run, shell } from "./run.js";

const base64 = (data) => Buffer.from(data).toString("base64");
const damaged = bytes("93 a5 68656c6c6f c1 ff");

test.each([
  ["- --hex", "93 a5 68656c6c6f c1 ff"],
  ["--hex", "93 a5 68656c6c6f c1 ff"],
  ["", damaged],
  ["-", gzipSync(damaged)],
  ["- --framing u16be", damaged],
])("view %s puts the bytes into the page, sound or not", (options, input) => {
  const text = expect.stringContaining(base64(damaged));
  expect(run(`view ${options} -o -`, input)).toMatchObject({ status: 0, text, error: "" });
});

test("gzip with a fault goes into the page as it is", () => {
  const packed = Buffer.concat([gzipSync(damaged), Buffer.from("\r\n")]);
  const text = expect.stringContaining(base64(packed));
  expect(run("view - -o -", packed)).toMatchObject({ status: 0, text, error: expect.stringMatching(/bytes follow/) });
});

test("the page has the file's name, but not its folder", () => {
  writeFileSync(join(cwd, "data.msgpack"), damaged);
  expect(run(`view ${join(cwd, "data.msgpack")} -o page.html`).status).toBe(0);
  expect(readFileSync(join(cwd, "page.html"), "utf8")).toContain(`"${base64("data.msgpack")}"`);
});

test.each([
  ["(sleep 1.2; cat data.msgpack) | snugpack view -o -", true, /^$/],
  ["snugpack view -o - < data.msgpack", true, /^$/],
  ["snugpack view -o - < /dev/null", false, /^$/],
  ["snugpack view -o -", false, /^$/],
  ["true | snugpack view -o -", false, /standard input is empty/],
  [": > empty; snugpack view -o - < empty", false, /standard input is empty/],
])("without a FILE: %s", (script, hasData, note) => {
  writeFileSync(join(cwd, "data.msgpack"), damaged);
  const { status, text, error } = shell(script);
  expect([status, text.startsWith("<!doctype html>"), text.includes(base64(damaged))]).toEqual([0, true, hasData]);
  expect(error).toMatch(note);
});

test("a program that leaves standard input open gets an empty page, and a note", async () => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [CLI, "view", "-o", "-"]);
  expect([stdout.startsWith("<!doctype html>"), stdout.includes('id="input"')]).toEqual([true, false]);
  expect(stderr).toMatch(/nothing came on standard input/);
});

test.each([
  ["view -", damaged, 2, /needs -o/],
  ["view --hex -o none.html", "", 1, /empty/],
  ["view - -o none.html", "", 1, /empty/],
  ["view - -o none.html", gzipSync(new Uint8Array(65 << 20), { level: 1 }), 1, /at most 64 MiB/],
])("%s fails (%#)", (command, input, status, message) => {
  expect(run(command, input)).toMatchObject({ status, error: expect.stringMatching(message) });
  expect(existsSync(join(cwd, "none.html"))).toBe(false);
});
