// Converts text input, which may be UTF-8 or UTF-16, to UTF-8 without a byte-order mark.

import { bomSize, charsetOf } from "../../detect/text.js";
import { DataError } from "../messages.js";
import { type Chunks, peek } from "./chunks.js";

export async function* asUtf8(chunks: Chunks): Chunks {
  const { head, all } = await peek(chunks, (start) => start.length >= 4);
  const charset = charsetOf(head);
  if (charset === "utf-32") throw new DataError("the input looks like UTF-32; save it as UTF-8");
  if (charset === "utf-8") {
    let skip = bomSize(head);
    for await (const chunk of all) {
      yield chunk.subarray(skip);
      skip = Math.max(0, skip - chunk.length);
    }
    return;
  }
  const decoder = new TextDecoder(charset, { fatal: true });
  const convert = (chunk?: Uint8Array): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw new DataError("the input starts as UTF-16 text, but is not valid UTF-16");
    }
  };
  for await (const chunk of all) yield convert(chunk);
  yield convert();
}
