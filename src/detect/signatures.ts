// What the command and the viewer know by its first bytes, beyond what `decode` names in its errors.

import { COMMON_SIGNATURES, startsWithAny } from "../format/looks-like.js";
import { decodeUtf8 } from "../format/read/utf8.js";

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

/** A tar archive starts with a file's name, so its signature comes late. */
export function isTar(bytes: Uint8Array): boolean {
  return startsWithAny(bytes.subarray(257), ["757374617200", "7573746172202000"]);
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
