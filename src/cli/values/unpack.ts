// Gives the values of an input as standard MessagePack, taken out of LZ4 wrappers and of msgpackr's dialect.

import { viewOf } from "../../format/bytes.js";
import type { MsgpackError } from "../../format/errors.js";
import { wrapperOf } from "../../format/lz4-wrapper.js";
import { skipValues } from "../../format/read/scan.js";
import { decompress } from "../../lz4/decompress.js";
import { firstFault } from "../../text/convert.js";
import { validateAt } from "../../wire/validate.js";
import type { Chunks } from "../input/chunks.js";
import { DataError } from "../messages.js";
import type { Invocation } from "../usage/arguments.js";
import { visitMessages } from "./msgpackr.js";
import { Standardizer } from "./standardize.js";
import { type Visitor, visitValues } from "./visit.js";

/** A value that was unpacked has the offset of what it came from. */
export function visitUnpacked(chunks: Chunks, options: Invocation, visitor: Omit<Visitor, "msgpackr">): Promise<void> {
  const { value, part, flush } = visitor;
  const standardizer = new Standardizer(options);
  const visitEach = async (bytes: Uint8Array, offset: number): Promise<void> => {
    const store = { bytes, view: viewOf(bytes) };
    for (let pos = 0; pos < bytes.length; ) {
      const end = skipValues(store.view, pos, bytes.length, 1);
      const work = value(store, pos, end, offset);
      if (work) await work;
      pos = end;
    }
  };
  return visitValues(chunks, options, {
    part,
    flush,
    value: (store, start, end, offset) =>
      options.dialect !== "plain" && wrapperOf(store.view, start, end) !== undefined
        ? visitEach(unwrapLz4(store.bytes.subarray(start, end), offset, options), offset)
        : value(store, start, end, offset),
    msgpackr: (rest) =>
      visitMessages(rest, options, {
        flush,
        message: (message) => visitEach(standardizer.bytesOf(message), message.offset),
      }),
  });
}

/** The well-formed values in a wrapper. `strict` checks their contents too. */
export function unwrapLz4(wrapper: Uint8Array, offset: number, { maxSize, strict }: Invocation): Uint8Array {
  try {
    const bytes = decompress(wrapper, { maxByteSize: maxSize });
    const fault = firstFault(bytes);
    if (fault) throw fault;
    for (let pos = 0; strict && pos < bytes.length; ) {
      const end = skipValues(viewOf(bytes), pos, bytes.length, 1);
      validateAt(bytes.subarray(pos, end), pos, true, Infinity);
      pos = end;
    }
    return bytes;
  } catch (error) {
    throw new DataError(`in the LZ4 payload at byte ${offset}: ${(error as MsgpackError).message}`);
  }
}
