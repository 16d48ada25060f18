import type { IncomingMessage } from "node:http";
import { decodeArrayStream, decodeAsync, decodeMultiStream } from "snugpack";
import { createDecodeStream, createEncodeStream, encodeBuffer } from "snugpack/node";
import * as s from "snugpack/schema";
import { DecodeStream, EncodeStream, encodeChunks, encodeMultiStream, type Framing } from "snugpack/stream";
import { expectTypeOf, test } from "vitest";

test("fetch messages and Node's requests are sources", () => {
  const read = (source: Request | Response | IncomingMessage) => decodeAsync(source, { schema: s.u8 });
  expectTypeOf(read).returns.toEqualTypeOf<Promise<number>>();
  // @ts-expect-error: the response has to be awaited
  decodeAsync(Promise.resolve(new Response()));
});

test("encodeBuffer gives a Buffer that fetch takes as a body", () => {
  expectTypeOf(encodeBuffer(1)).toExtend<Buffer>();
  new Response(encodeBuffer(1));
});

test("encodeBuffer takes what its schema takes", () => {
  encodeBuffer({ id: 1 }, { schema: s.struct({ id: s.u8 }) });
  // @ts-expect-error: the id is no number
  encodeBuffer({ id: "1" }, { schema: s.struct({ id: s.u8 }) });
});

test("framing is an option of the streams of many values", () => {
  const framing: Framing = "varint";
  decodeMultiStream(encodeMultiStream([1], { framing }), { framing });
  new EncodeStream({ framing }).readable.pipeThrough(new DecodeStream({ framing }));
  createEncodeStream({ framing }).pipe(createDecodeStream({ framing }));
  // @ts-expect-error: no such prefix
  createDecodeStream({ framing: "u8" });
  // @ts-expect-error: it writes one value of unknown length
  encodeChunks(1, { framing });
});

test("only decodeArrayStream takes a path", () => {
  const rows = decodeArrayStream([], { path: ["rows", 0], schema: s.u8 });
  expectTypeOf(rows).toEqualTypeOf<AsyncGenerator<number, void, unknown>>();
  // @ts-expect-error
  decodeMultiStream([], { path: ["rows"] });
});
