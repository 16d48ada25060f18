// Who owns the memory of what a stream decodes, and how much of it there may be.

import { Readable } from "node:stream";
import { decodeArrayStream, decodeAsync, decodeMultiStream, encode } from "snugpack";
import { createDecodeStream } from "snugpack/node";
import { DecodeStream, PushDecoder } from "snugpack/stream";
import { describe, expect, test } from "vitest";
import { runWithCappedHeap } from "../../support/capped-heap.js";
import { collect, concat, range, split } from "../../support/helpers.js";

const joined = (values) => concat(values.map((value) => encode(value)));
const FORMS = [
  ["decodeMultiStream", joined, decodeMultiStream],
  [
    "decodeArrayStream",
    (rows) => encode({ rows }),
    (chunks, options) => decodeArrayStream(chunks, { ...options, path: ["rows"] }),
  ],
  ["DecodeStream", joined, (chunks, options) => ReadableStream.from(chunks).pipeThrough(new DecodeStream(options))],
  [
    "PushDecoder",
    joined,
    function* (chunks, options) {
      const decoder = new PushDecoder(options);
      for (const chunk of chunks) yield* decoder.push(chunk);
      decoder.end();
    },
  ],
];

describe.each(FORMS)("%s", (_, write, read) => {
  test.each([Buffer, Uint8Array])(
    "gives bins that own their memory, in the class of its chunks (%#)",
    async (Class) => {
      const bins = [2, 1500, 2].map((size) => new Uint8Array(size).fill(104));
      const input = write(bins);
      for (const cuts of [range(input.length), ...range(16).map((cut) => [cut, input.length - cut])]) {
        const { values } = await collect(read(split(input, cuts).map((chunk) => Class.from(chunk))));
        expect(values.map((bin) => [bin.constructor, bin.buffer.byteLength, bin.at(-1)])).toEqual(
          bins.map(({ length }) => [Class, length, 104]),
        );
      }
    },
  );

  test("applies maxMemory to each value", async () => {
    const small = range(100).map(() => range(20));
    const outcome = await collect(read([write([...small, range(1000)])], { maxMemory: 2000 }));
    expect(outcome).toMatchObject({
      values: small,
      error: { code: "LIMIT", message: expect.stringContaining("maxMemory") },
    });
  });
});

test("a bin that came in Buffers is a Buffer", async () => {
  const chunks = [Buffer.from("c40268", "hex"), Buffer.from("69", "hex")];
  expect(`${await decodeAsync(chunks)}`).toBe("hi");
  expect(`${await Readable.from(chunks).pipe(createDecodeStream()).toArray()}`).toBe("hi");
});

test("under a capped heap, every reader refuses a small message that would fill it", () => {
  const codes = runWithCappedHeap(`
    import { decodeArrayStream, decodeAsync, decodeMultiStream } from "snugpack";
    import { DecodeStream, PushDecoder } from "snugpack/stream";
    import { getIn, Reader } from "snugpack/wire";
    const input = Buffer.from("91dc3a4d" + ("8114".repeat(100) + "80").repeat(14_925), "hex");
    const damaged = Buffer.concat([input.subarray(0, -1), Buffer.of(0xc1)]);
    const codes = [];
    for (const read of [
      () => decodeAsync([input]),
      () => decodeMultiStream([input]).next(),
      () => decodeArrayStream([input]).next(),
      () => ReadableStream.from([input]).pipeThrough(new DecodeStream()).getReader().read(),
      () => new PushDecoder().push(input),
      () => new Reader(input).value(),
      () => getIn(input, [0]),
      () => decodeAsync([damaged]),
    ]) codes.push(await (async () => void (await read()))().catch(({ code }) => code));
    console.log(JSON.stringify(codes));`);
  expect(codes).toEqual([...new Array(7).fill("LIMIT"), "INVALID_DATA"]);
});

test("under a capped heap, DecodeStream does not hold all the values of a large chunk", () => {
  const count = runWithCappedHeap(`
    import { DecodeStream } from "snugpack/stream";
    const input = Buffer.from(("8114".repeat(100) + "80").repeat(14_925), "hex");
    let count = 0;
    for await (const _ of ReadableStream.from([input]).pipeThrough(new DecodeStream())) count++;
    console.log(count);`);
  expect(count).toBe(14_925);
});

test("a request gets 256 MiB however long it is, and other input more", async () => {
  // The head alone is judged, before anything is made for its items.
  const input = Buffer.alloc(16_000_005);
  input.writeUInt32BE(input.length - 5, input.writeUInt8(0xdd));
  const requests = [
    () => new Request("http://localhost", { method: "POST", body: input }),
    () => Object.assign(Readable.from([input]), { httpVersion: "1.1", method: "POST", headers: {} }),
  ];
  for (const request of requests) await expect(decodeAsync(request())).rejects.toThrow("maxMemory (268435456)");
  expect((await decodeAsync(requests[0](), { maxMemory: Infinity })).length).toBe(16_000_000);
  expect((await decodeAsync(new Response(input))).length).toBe(16_000_000);
});
