// For `encode --canonical`: rewrites one encoded value in the canonical form.

import { EXT_TIMESTAMP, ExtData } from "../../format/ext-data.js";
import { toMsgpack } from "../../format/to-msgpack.js";
import { decode, encode, float32, float64 } from "../../index.js";
import { type Token, tokens } from "../../wire/tokens.js";
import { validate } from "../../wire/validate.js";

/** Unlike `encode(decode(bytes))`, it keeps each float a float of its width, and refuses repeated keys. */
export function canonicalize(bytes: Uint8Array): Uint8Array {
  // This bounds the recursion below.
  validate(bytes);
  const stream = tokens(bytes);
  const build = (): unknown => {
    const token = stream.next().value as Token;
    switch (token.kind) {
      case "array":
        return Array.from({ length: token.length }, build);
      case "map": {
        const map = new Map<unknown, unknown>();
        for (let i = 0; i < token.length; i++) {
          const key = build();
          map.set(map.has(key) ? boxed(key) : key, build());
        }
        return map;
      }
      case "float":
        return token.format === "float32" ? float32(token.value) : float64(token.value);
      case "ext":
        if (token.type !== EXT_TIMESTAMP) return new ExtData(token.type, token.value);
        return decode(bytes.subarray(token.offset, token.end), { timestamps: "exact" });
      default:
        return token.value;
    }
  };
  return encode(build(), { canonical: true, maxDepth: Infinity });
}

/** Wraps a repeated key in a unique object. Otherwise the Map would merge it before the encoder could refuse it. */
function boxed(key: unknown): object {
  return { [toMsgpack]: () => key };
}
