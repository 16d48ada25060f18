import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { bytes, hex, range } from "../support/helpers.js";
import { CLI, cwd, run, shell } from "./run.js";

const at = (name) => join(cwd, name);
const read = (name) => fs.readFileSync(at(name), "utf8");
const isRoot = process.getuid?.() === 0;
const NOBODY = 65534;

beforeEach(() => {
  for (const name of fs.readdirSync(cwd)) fs.rmSync(at(name), { recursive: true });
  fs.writeFileSync(at("in"), Uint8Array.of(0x91, 1));
});

test("-o replaces a file only on success, even its own input, and keeps its mode", () => {
  fs.writeFileSync(at("in"), "[1]");
  fs.chmodSync(at("in"), 0o600);
  expect(run("encode -o in", "[1]\n{").status).toBe(1);
  expect(run("encode -o new", "[1]\n{").status).toBe(1);
  expect([read("in"), fs.readdirSync(cwd)]).toEqual(["[1]", ["in"]]);
  expect(run("convert in -o in").status).toBe(0);
  expect([hex(fs.readFileSync(at("in"))), fs.statSync(at("in")).mode & 0o777]).toEqual(["9101", 0o600]);
  expect(run("convert in -o in").status).toBe(0);
  expect([read("in"), fs.readdirSync(cwd)]).toEqual(["[\n  1\n]\n", ["in"]]);
});

describe("-o that names the input", () => {
  const refusal = { status: 1, error: expect.stringMatching(/-o names the input/) };

  test.each([
    ["view", "9101"],
    ["inspect", "9101"],
    ["validate", "9101"],
    ["get 0 --exact", "9101"],
    ["decode", "01 91c40101"],
    ["decode", "810102"],
    ["decode --exact --msgpackr", "d40000"],
  ])("is refused by %s for %s, which would lose data", (command, data) => {
    fs.writeFileSync(at("in"), bytes(data));
    expect(run(`${command} in -o in`)).toMatchObject(refusal);
    expect([fs.readFileSync(at("in")).equals(bytes(data)), fs.readdirSync(cwd)]).toEqual([true, ["in"]]);
  });

  test.each([
    ["decode", '{"a": 1}\n'],
    ["decode", "7"],
    ["decode", Buffer.from('\ufeff{"a": 1}', "utf16le")],
    ["decode", gzipSync('{"a": 1}')],
    ["decode", "id,name"],
    ["decode", "Привет, мир"],
    ["decode --exact", "[1]"],
    ["get $", "91 01"],
  ])("is refused by %s for a file that is not MessagePack (%#)", (command, data) => {
    fs.writeFileSync(at("in"), data);
    expect(run(`${command} in -o in`)).toMatchObject(refusal);
    expect(fs.readFileSync(at("in"))).toEqual(Buffer.from(data));
  });

  test("text from a pipe does not replace a file with its character codes", () => {
    fs.writeFileSync(at("in"), '{"a": 1}');
    expect(shell("cat in | snugpack decode -o in")).toMatchObject({ status: 1, error: expect.stringMatching(/JSON/) });
    expect(read("in")).toBe('{"a": 1}');
  });

  test.each([
    ["decode --plain", "3132", "49\n50\n"],
    ["decode", "9101", "[1]\n"],
    ["decode --exact", "91c40101", '[h"01"]\n'],
    ["get $", "9101", "[1]\n"],
  ])("is allowed by %s for %s, which keeps the data", (command, data, text) => {
    fs.writeFileSync(at("in"), bytes(data));
    expect([run(`${command} in -o in`).status, read("in")]).toEqual([0, text]);
  });

  test
    .skipIf(process.platform === "win32")
    .each([
      "in -o ./dir/../in",
      'in -o "$PWD/in"',
      "in -o soft",
      "soft -o in",
      "in -o hard",
      "-o in < in",
      "/dev/stdin -o in < in",
    ])("is recognised in view %s", (args) => {
    expect(shell(`mkdir dir; ln -s in soft; ln in hard; snugpack view ${args}`)).toMatchObject(refusal);
    expect(hex(fs.readFileSync(at("in")))).toBe("9101");
  });
});

describe.skipIf(process.platform === "win32")("-o writes as the shell's > does", () => {
  test.each(["> out", "-o out", "-o /dev/stdout > out", "-o /dev/fd/3 3> out"])("a short write with %s fails", (to) => {
    fs.writeFileSync(at("big.json"), JSON.stringify(range(5000)));
    fs.writeFileSync(at("out"), "old");
    const result = shell(`ulimit -f 4; snugpack encode big.json ${to}`);
    expect(result).toMatchObject({ status: 1, error: expect.stringMatching(/cannot write .*: file too large/) });
    expect(read("out") === "old").toBe(to === "-o out");
  });

  test.each(["/dev/fd/1 >>", "/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/3 3>>", "link >>"])(
    "-o %s appends",
    (to) => {
      fs.writeFileSync(at("log"), "old\n");
      fs.symlinkSync("/dev/stdout", at("link"));
      expect([shell(`snugpack decode in -o ${to} log`).status, read("log")]).toEqual([0, "old\n[1]\n"]);
    },
  );

  test("links are written through", () => {
    const script = `mkdir -p a/b; ln -s a/b folder; ln -s ../made a/b/dangling; echo long and old > old; ln old hard
      snugpack decode in -o folder/dangling; snugpack decode in -o hard`;
    expect(shell(script)).toMatchObject({ status: 0, error: "" });
    expect([read("a/made"), read("old"), fs.readlinkSync(at("a/b/dangling"))]).toEqual(["[1]\n", "[1]\n", "../made"]);
  });

  test("pipes and devices are written directly", () => {
    expect(shell("mkfifo pipe; cat pipe & snugpack decode in -o pipe; wait").text).toBe("[1]\n");
    expect(shell("snugpack decode in -o /dev/fd/3 3>&1 >/dev/null | cat").text).toBe("[1]\n");
    expect(run("decode in -o /dev/null")).toMatchObject({ status: 0, text: "" });
  });

  test.each([
    ["loop", /too many symbolic links/],
    [".", /directory/],
    ["missing/out", /no such file/],
  ])("-o %s is refused", (path, message) => {
    fs.symlinkSync("loop", at("loop"));
    expect(run(`decode in -o ${path}`)).toMatchObject({ status: 1, error: expect.stringMatching(message) });
  });

  test("the file's permissions count, and not its folder's", () => {
    shell("mkdir locked; echo old | tee locked/open > read-only; chmod 666 locked/open; chmod 444 read-only");
    // Root may write anything, so another user runs a copy of the command.
    fs.copyFileSync(CLI, at("cli.mjs"));
    shell("chmod 555 locked; chmod 777 .; chmod 644 in cli.mjs");
    const options = { cwd, encoding: "utf8", ...(isRoot && { uid: NOBODY, gid: NOBODY }) };
    const write = (path) => spawnSync(process.execPath, ["cli.mjs", "decode", "in", "-o", path], options).stderr;
    const errors = [write("read-only"), write("locked/open")];
    shell("chmod 755 locked");
    expect(errors).toEqual(["snugpack: cannot write read-only: permission denied\n", ""]);
    expect([read("read-only"), read("locked/open")]).toEqual(["old\n", "[1]\n"]);
  });

  test.runIf(isRoot)("a file keeps its owner", () => {
    fs.writeFileSync(at("theirs"), "old");
    fs.chownSync(at("theirs"), NOBODY, NOBODY);
    run("decode in -o theirs");
    expect([read("theirs"), fs.statSync(at("theirs")).uid]).toEqual(["[1]\n", NOBODY]);
  });

  test("appending to the input is refused", () => {
    expect(shell("snugpack decode in >> in")).toMatchObject({
      status: 1,
      error: expect.stringMatching(/also the output/),
    });
  });

  test("an interrupted run leaves the old file and no temporary file", async () => {
    fs.writeFileSync(at("out"), "old");
    const child = spawn(process.execPath, [CLI, "decode", "-o", "out"], { cwd });
    await vi.waitUntil(() => fs.readdirSync(cwd).length === 3, { timeout: 60_000 });
    child.kill("SIGINT");
    expect(await once(child, "exit")).toEqual([130, null]);
    expect([read("out"), fs.readdirSync(cwd).sort()]).toEqual(["old", ["in", "out"]]);
  });
});
