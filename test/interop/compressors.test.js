// The command reads what gzip writes, and names the others. Needs Debian's zstd, xz-utils, bzip2, lz4 and zip.

import { expect, test } from "vitest";
import { shell } from "../cli/run.js";

const DATA = `echo '{"a":1}' | snugpack encode -o data;`;

test("gzip", () => {
  const result = shell(`${DATA} gzip -k data; cat data.gz data.gz | snugpack decode`);
  expect(result).toMatchObject({ status: 0, text: '{"a":1}\n{"a":1}\n', error: "" });
});

test.each([
  ["zstd", "Zstandard"],
  ["xz", "xz"],
  ["xz --format=lzma", "LZMA"],
  ["bzip2", "bzip2"],
  ["lz4", "an LZ4 frame"],
  ["lz4 -l", "an LZ4 frame"],
  ["zip -q", "ZIP"],
])("%s is named, with a remedy that works", (compressor, name) => {
  const { status, text, error } = shell(`${DATA} ${compressor} < data > FILE; snugpack decode FILE`);
  expect([status, text, error]).toEqual([1, "", expect.stringContaining(`compressed with ${name}`)]);
  expect(shell(/"(.*)"/.exec(error)[1]).text).toBe('{"a":1}\n');
});
