// Converts text input, which may be UTF-8 or UTF-16, to UTF-8 without a byte-order mark.

import { bomSize, charsetOf } from "../../detect/text.js";
import { DataError } from "../messages.js";
import { type Chunks, peek } from "./chunks.js";

const NOT_UTF16 = "the input is neither UTF-8 nor UTF-16 text; save it as UTF-8";

export async function* asUtf8(chunks: Chunks): Chunks {
  const { head, all } = await peek(chunks, (start) => start.length >= 4);
  const charset = charsetOf(head);
  // The parser checks UTF-8 itself, and can say in which line it fails.
  if (charset === "utf-8") {
    let skip = bomSize(head);
    for await (const chunk of all) {
      yield chunk.subarray(skip);
      skip = Math.max(0, skip - chunk.length);
    }
    return;
  }
  if (head.subarray(0, 4).includes("0000", 0, "hex")) throw new DataError(NOT_UTF16);
  const decoder = new TextDecoder(charset, { fatal: true });
  const convert = (chunk?: Uint8Array): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw new DataError(NOT_UTF16);
    }
  };
  for await (const chunk of all) yield convert(chunk);
  yield convert();
}
