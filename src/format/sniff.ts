// Guesses what some bytes are from how they start. The codec's messages, the command and the viewer share these.

import { FRAMINGS, type Framing, prefixAt } from "./framing.js";
import { Kind } from "./lead.js";
import { kindOf } from "./read/head.js";
import { decodeUtf8 } from "./read/utf8.js";

/** A compressed format, and how its files start, in hex. Most of these starts are valid MessagePack too. */
export type Signature = readonly [name: string, ...starts: string[]];

/** The part of the table that `decode` carries in every bundle. */
export const COMMON_SIGNATURES: readonly Signature[] = [
  ["gzip", "1f8b08"],
  ["zlib", "789c"],
  ["Zstandard", "28b52ffd"],
  ["an LZ4 frame", "04224d184", "04224d186"],
  ["ZIP", "504b0304"],
];

export const SIGNATURES = /* @__PURE__ */ COMMON_SIGNATURES.concat([
  ["zlib", "7801", "785e", "78da"],
  ["Zstandard", "502a4d1804000000"],
  ["an LZ4 frame", "04224d185", "04224d187", "02214c18"],
  ["xz", "fd377a585a00"],
  ["LZMA", "5d00008000"],
  ["bzip2", "425a6831314159", "425a6832314159", "425a6833314159", "425a6834314159", "425a6835314159"],
  ["bzip2", "425a6836314159", "425a6837314159", "425a6838314159", "425a6839314159"],
  ["7-Zip", "377abcaf271c"],
  ["Snappy", "ff060000734e61507059"],
]);

/** The name of the first of `signatures` that `bytes` start with. */
export function compressionOf(bytes: Uint8Array, signatures: readonly Signature[]): string | undefined {
  return signatures.find(([, ...starts]) => startsWithAny(bytes, starts))?.[0];
}

/** A tar archive starts with a file's name, so its signature comes late. */
export function isTar(bytes: Uint8Array): boolean {
  return startsWithAny(bytes.subarray(257), ["757374617200", "7573746172202000"]);
}

/** `starts` are in hex, and at most 16 bytes long. */
export function startsWithAny(bytes: Uint8Array, starts: readonly string[]): boolean {
  let hex = "";
  for (const byte of bytes.subarray(0, 16)) hex += byte.toString(16).padStart(2, "0");
  return starts.some((start) => hex.startsWith(start));
}

export function isContainer(lead: number): boolean {
  return kindOf(lead) === Kind.Map || kindOf(lead) === Kind.Array;
}

/**
 * The framing whose prefixes lead from each frame of `bytes` to the next. `bytes` may be only the start of the input.
 * `fits` judges each frame, or what there is of the last: by default it must start with an array or a map.
 */
export function likelyFraming(
  bytes: Uint8Array,
  fits: (frame: Uint8Array, length: number) => boolean = (frame) => isContainer(frame[0]),
): Framing | undefined {
  return FRAMINGS.find((framing) => {
    let pos = 0;
    let frames = 0;
    for (; pos < bytes.length; frames++) {
      const [size, length] = prefixAt(bytes, pos, framing);
      const frame = bytes.subarray(pos + size, pos + size + length);
      pos += size + length;
      const isCut = pos > bytes.length;
      if (frame.length > 0 ? !fits(frame, length) : !isCut) return false;
      // A frame that is cut off proves little, unless others came before it or its prefix has two zero bytes.
      if (isCut) return frames > 1 || (size === 4 && length < 0x10000 && frame.length > 0);
    }
    return frames > 0;
  });
}

const DOCUMENT_SAMPLE_SIZE = 1024;

/**
 * Which kind of document starts with `bytes`, if that is beyond doubt. ASCII text is also a valid run of small integers,
 * so a first character is not enough. This uses regular expressions: do not call it where the stack may be full.
 */
export function documentKindOf(bytes: Uint8Array): "HTML or XML" | "JSON" | undefined {
  // `trimStart` also drops a byte order mark.
  const text = (decodeUtf8(bytes, 0, Math.min(bytes.length, DOCUMENT_SAMPLE_SIZE), true) as string).trimStart();
  if (/^<(?:!doctype\s|\?xml\s|html[\s>]|[a-z!][^\0\ufffd]*<\/[a-z][\w:-]*>)/i.test(text)) return "HTML or XML";
  const startsObject = /^(?:\[\s*)*\{\s*"[ !#-\uffff]+"\s*:\s*(?:["[{\d-]|true|false|null|$)/;
  const startsArray = /^(?:\[\s*)+(?:"[ !#-\uffff]+"\s*[,\]]|(?:(?:-?\d[\d.e+-]*|true|false|null)\s*,\s*){2})/;
  return startsObject.test(text) || startsArray.test(text) ? "JSON" : undefined;
}
