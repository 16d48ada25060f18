// What the command and the viewer know by its first bytes, beyond what `decode` names in its errors.

import { COMMON_SIGNATURES, startsWithAny } from "../format/looks-like.js";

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
