// snugpack encode: JSON or the lossless text to MessagePack.

import { startsAsBinary } from "../../detect/text.js";
import { toEncodeError } from "../../format/fault.js";
import { frameOf } from "../../format/framing.js";
import { compress } from "../../lz4/compress.js";
import { peek } from "../input/chunks.js";
import { asUtf8 } from "../input/utf8.js";
import { DataError, warn } from "../messages.js";
import type { Invocation } from "../usage/arguments.js";
import { parseValues } from "../values/text.js";
import { canonicalize } from "./canonical.js";
import type { Command } from "./command.js";

export const encode: Command = async (input, out, options) => {
  const encoding = options.encoding ?? (out.isTerminal ? "hex" : undefined);
  if (encoding !== options.encoding) warn("showing hex, since this is a terminal; use -o FILE or a pipe for the bytes");
  const { head, all } = await peek(input, () => true);
  if (startsAsBinary(head)) throw new DataError("the input is not text; if it is MessagePack, use decode");
  let pending = Buffer.alloc(0);
  for await (const batch of parseValues(asUtf8(all))) {
    const parts: Uint8Array[] = [pending];
    try {
      for (const value of batch) parts.push(applyOptions(value, options));
    } finally {
      const bytes = Buffer.concat(parts);
      // Base64 goes out in whole groups, so that the output is one string without padding inside.
      const end = bytes.length - (encoding === "base64" ? bytes.length % 3 : 0);
      pending = bytes.subarray(end);
      if (end > 0) await out.write(encoding ? bytes.toString(encoding, 0, end) : bytes);
    }
  }
  if (encoding) await out.write(`${pending.toString(encoding)}\n`);
};

function applyOptions(value: Uint8Array, { canonical, lz4, framing }: Invocation): Uint8Array {
  const ordered = canonical ? canonicalize(value) : value;
  const wrapped = lz4 ? compress(ordered) : ordered;
  try {
    return framing ? frameOf(wrapped, framing) : wrapped;
  } catch (thrown) {
    throw toEncodeError(thrown);
  }
}
