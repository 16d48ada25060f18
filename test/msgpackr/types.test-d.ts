import type { Options } from "msgpackr";
import { decode, decodeMulti, decodeMultiStream, type MsgpackrOptions } from "snugpack/msgpackr";
import { expectTypeOf, test } from "vitest";

declare const options: Options;

test("msgpackr's own options can be passed as they are", () => {
  expectTypeOf(options).toExtend<MsgpackrOptions>();
  decode([], options);
  decodeMulti([], { ...options, maxDepth: 5 });
  decodeMultiStream(new Response(), { ...options, signal: AbortSignal.abort(), framing: "varint" });
  // @ts-expect-error: a structure is an array of keys
  decode([], { structures: ["a"] });
});
