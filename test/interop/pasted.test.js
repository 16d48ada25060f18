// What the real tools print is read back. Needs Debian's xxd, bsdextrautils, python3, redis-tools and tshark.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { encode } from "snugpack";
import { afterAll, expect, test } from "vitest";
import { readPasted as readForm } from "../../src/detect/pasted/read-pasted.ts";
import { hex, range } from "../support/helpers.js";

const readPasted = (text) => readForm(text).bytes;
const cwd = mkdtempSync(join(tmpdir(), "snugpack-pasted-"));
afterAll(() => rmSync(cwd, { recursive: true }));
const shell = (command) => `${execFileSync("sh", ["-c", command], { cwd, stdio: "pipe" })}`;

/** Each has enough in it to tell every notation from the others. */
const TELLING = [
  { id: 300, tags: ["ab", "cd ef", "|x|", "  "] },
  [Uint8Array.from(range(256)), "id"],
  ["first line, then zeros", new Uint8Array(100), "end "],
  ["first line, then zeros", new Uint8Array(101)],
  ["the text column looks like hex", "12 34 56 78 9a bc de f0 ab cd ef 01 23 45"],
  ...[0, 1, 2, 3, 6, 7, 15].map((size) => ({ id: 1, é: "a b*/'\"\\0123456789".slice(0, size) })),
].map((value) => encode(value));
const SAMPLES = [...TELLING, ...fc.sample(fc.uint8Array({ minLength: 3, maxLength: 40, size: "max" }), 6)];
for (const [i, data] of SAMPLES.entries()) writeFileSync(join(cwd, `data${i}`), data);

const python = (expression) => `python3 -c 'import base64, sys; b = sys.stdin.buffer.read(); ${expression}' <`;

test.each([
  ...["", "-p", "-i", "-i <", "-i -C", "-u", "-a", "-d", "-e", "-e -g8", "-e -g2", "-o 4096"].map((o) => `xxd ${o}`),
  ...["-g0", "-g1", "-g3", "-g4", "-g8", "-c7", "-c32 -g1", "-p -u -c0"].map((options) => `xxd ${options}`),
  ...["", "-C", "-Cv", "-x", "-b", "-d", "-o"].map((options) => `hexdump ${options}`),
  ...["", "-x", "-b", "-d", "-s", "-tx1", "-tx1z", "-tx2z", "-tx4", "-tx8", "-to4", "-tu1", "-td1", "-tu4"].map(
    (o) => `od ${o}`,
  ),
  ...["-Ax -tx1z", "-Ad -tx1", "-Ax -x", "-tx1 -w4", "-An -v -tx1"].map((o) => `od ${o}`),
  ...["b", "bytearray(b)", "list(b)", "b.hex()", 'b.hex(" ")', "base64.b64encode(b)"].map((value) =>
    python(`print(repr(${value}))`),
  ),
  "base64",
])("%s", (command) => {
  // Without a text column that tells, xxd -e -g2 is taken for plain xxd. Python is slow to start.
  const samples = /python|base64|-e -g2/.test(command) ? TELLING.slice(0, 9) : SAMPLES;
  const texts = shell(`for n in ${range(samples.length).join(" ")}; do ${command} data$n; printf '\\0'; done`).split(
    "\0",
  );
  samples.forEach((data, i) => {
    try {
      expect(hex(readPasted(texts[i]))).toBe(hex(data));
    } catch (error) {
      // A few bytes may well have two readings, but they never get the wrong one.
      const mustBeRead = i < TELLING.length && data.length > 16;
      if (mustBeRead || !/ambiguous/.test(error.message)) throw error;
    }
  });
});

test.each(["xxd -b", "hexdump -c", "od -c", "od -tx1c", "od -An -v -tu1", "od -An -v -b", "od -An -v -c"])(
  "%s is refused, or else read right",
  (command) => {
    for (const [i, data] of TELLING.entries()) {
      let result;
      try {
        result = hex(readPasted(shell(`${command} data${i}`)));
      } catch (error) {
        result = error.code;
      }
      expect(["SYNTAX", hex(data)]).toContain(result);
    }
  },
);

test("Wireshark", () => {
  for (const data of TELLING.slice(0, 5)) {
    writeFileSync(join(cwd, "data"), data);
    shell("od -Ax -tx1 -v data | text2pcap -l 147 - data.pcap");
    for (const options of ["-x", "--hexdump noascii", "--hexdump delimit"])
      expect(hex(readPasted(shell(`tshark -n -r data.pcap ${options}`)))).toBe(hex(data));
  }
});

test("redis-cli", async () => {
  // Debian's redis-tools has the server under another name.
  symlinkSync(shell("command -v redis-check-rdb").trim(), join(cwd, "redis-server"));
  const server = spawn(join(cwd, "redis-server"), ["--port", "0", "--unixsocket", "socket", "--save", ""], { cwd });
  try {
    for (let log = ""; !/ready to accept/i.test(log); ) log += await once(server.stdout, "data");
    for (const data of TELLING) {
      writeFileSync(join(cwd, "data"), data);
      shell("redis-cli -s socket -x set key < data");
      expect(hex(readPasted(shell("redis-cli -s socket --no-raw get key")))).toBe(hex(data));
    }
  } finally {
    server.kill();
    await once(server, "exit");
  }
});
