import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import { createDecodeStream, createEncodeStream } from "snugpack/node";
import { expect, test } from "vitest";
import { bytes, collect, concat, dataFolder, dataTest, dataText, hex, range, tick } from "../support/helpers.js";

test("with wrap, nil passes through both streams", async () => {
  const values = [{ value: 1 }, { value: null }, { value: 2 }];
  const stream = Readable.from(values)
    .pipe(createEncodeStream({ wrap: true }))
    .pipe(createDecodeStream({ wrap: true }));
  expect(await collect(stream)).toEqual({ values });
});

test.each([
  ["01 02 c0 03", "UNSUPPORTED_TYPE", /wrap/],
  ["01 02 c1", "INVALID_DATA", /0xc1/],
  ["01 02 92", "TRUNCATED", /ends/],
])("%s gives its values before the error, to slow and flowing readers", async (input, code, message) => {
  const error = { code, offset: 2, message: expect.stringMatching(message) };
  const slow = createDecodeStream().end(bytes(input));
  await tick();
  expect(await collect(slow)).toMatchObject({ values: [1, 2], error });

  const values = [];
  const flowing = createDecodeStream().on("data", (value) => values.push(value));
  expect(await new Promise((resolve) => flowing.on("error", resolve).end(bytes(input)))).toMatchObject(error);
  expect(values).toEqual([1, 2]);
});

test("the encoder holds nothing back, keeps backpressure and delivers before its error", async () => {
  const stream = createEncodeStream();
  stream.write(1);
  expect(hex(stream.read())).toBe("01");
  expect(range(100).map(() => stream.write("x".repeat(9997)))).toContain(false);
  stream.end(Symbol());
  const { values, error } = await collect(stream);
  expect([concat(values).length, error.code]).toEqual([1_000_000, "UNSUPPORTED_TYPE"]);
});

dataTest("Fluent Bit's samples from a file stream", async () => {
  const file = createReadStream(`${dataFolder}/vectors/fluent-bit-samples.mp`, { highWaterMark: 7 });
  const { values } = await collect(file.pipe(createDecodeStream()));
  const lines = dataText("vectors/fluent-bit-samples.json").trim().split("\n");
  expect(values.map(([, record]) => record)).toEqual(lines.map((line) => JSON.parse(line)));
});
