// The one place where text, as people save and paste it, becomes clean bytes.

import { quote } from "../format/quote.js";
import { DataError } from "./failures.js";
import { type Chunks, peek } from "./input.js";

type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "utf-32";

/** By the byte-order mark or, without one, by the zero bytes of a first character that is ASCII. */
export function encodingOf(head: Buffer): Encoding {
  const start = head.toString("hex", 0, 4);
  if (/^(fffe0000|0000feff|000000[0-7].|[0-7].000000)/.test(start)) return "utf-32";
  if (/^(fffe|[0-7].00)/.test(start)) return "utf-16le";
  return /^(feff|00[0-7].)/.test(start) ? "utf-16be" : "utf-8";
}

/** The text as UTF-8 without a byte-order mark. */
export async function* asUtf8(chunks: Chunks): Chunks {
  const { head, all } = await peek(chunks, (start) => start.length >= 4);
  const encoding = encodingOf(head);
  if (encoding === "utf-32") throw new DataError("the input looks like UTF-32; save it as UTF-8");
  if (encoding === "utf-8") {
    let skip = head.toString("hex", 0, 3) === "efbbbf" ? 3 : 0;
    for await (const chunk of all) {
      yield chunk.subarray(skip);
      skip = 0;
    }
    return;
  }
  const decoder = new TextDecoder(encoding, { fatal: true });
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

/** A token that is longer than this is decoded in parts. */
const MAX_HELD_TEXT = 1 << 16;

function decodeHex(text: string): Buffer {
  const tokens = text.split(/[\s,:-]+|\\x/).map((token) => token.replace(/^0x(.)$/i, "0$1").replace(/^0x/i, ""));
  const bad = tokens.find((token) => token.length % 2 === 1 || /[^0-9a-f]/i.test(token));
  if (bad !== undefined) throw new DataError(`${quote(bad)} is not hexadecimal with two digits a byte`);
  return Buffer.from(tokens.join(""), "hex");
}

function decodeBase64(text: string): Buffer {
  const parts = text.split(/=+/);
  const bad = parts.find((part) => part.length % 4 === 1 || /[^\w+/-]/.test(part));
  if (bad !== undefined) throw new DataError(`${quote(bad)} is not base64`);
  return Buffer.concat(parts.map((part) => Buffer.from(part, "base64")));
}

/** Bytes from hex or base64. Hex may have spaces, commas, colons, dashes, `0x` and `\x`. */
export async function* unarmor(chunks: Chunks, armor: "hex" | "base64"): Chunks {
  const decode = armor === "hex" ? decodeHex : decodeBase64;
  const decoder = new TextDecoder();
  let held = "";
  for await (const chunk of asUtf8(chunks)) {
    const text = decoder.decode(chunk, { stream: true });
    held += armor === "hex" ? text : text.replace(/\s+/g, "");
    // Only whole tokens and whole groups can be decoded yet.
    const separators =
      armor === "hex" ? [..." \n\r\t,:-"].map((c) => held.lastIndexOf(c) + 1) : [held.lastIndexOf("=") + 1];
    const boundary = Math.max(...separators, armor === "hex" ? held.lastIndexOf("\\") : 0);
    const rest = held.length - boundary;
    const end = armor === "base64" || rest > MAX_HELD_TEXT ? held.length - (rest % 4) : boundary;
    yield decode(held.slice(0, end));
    held = held.slice(end);
  }
  yield decode(held + decoder.decode());
}
