// The text functions never run the codec, so they refuse those of its options that would change a result or add a check.

import { refuseOptions } from "../codec/options/settings.js";
import { DecodeError } from "../format/errors.js";

const BOTH = ["schema", "framing", "extensionCodec", "maxDepth"];
const LIMITS = [
  "maxByteSize",
  "maxMemory",
  "maxStrLength",
  "maxBinLength",
  "maxExtLength",
  "maxArrayLength",
  "maxMapLength",
];
const DECODING = ["rejectDuplicateKeys", "protoAction", "invalidUtf8", "rawStrings", "mapKeyConverter", "keyDecoder"];
const ENCODING = ["canonical", "sortKeys", "forceFloat32", "forceIntegerToFloat", "useBigInt64", "compatibilityMode"];

/** For a function that reads MessagePack. */
export function refuseDecodeOptions(options: unknown, call: string): void {
  if (options) refuseOptions(options, [...BOTH, ...LIMITS, ...DECODING], DecodeError, call);
}

/** For a function that writes MessagePack. */
export function refuseEncodeOptions(options: unknown, call: string): void {
  if (options) refuseOptions(options, [...BOTH, ...ENCODING], DecodeError, call);
}
