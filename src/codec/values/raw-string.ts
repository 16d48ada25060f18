import { isLibraryInstance } from "../../format/built-ins.js";
import { viewOf } from "../../format/bytes.js";
import { putStrHead, strHeadSize } from "../../format/write/put.js";

/** The bytes of a str that is not UTF-8, as `invalidUtf8: "bytes"` gives them. It encodes as a str again. */
export class RawString extends Uint8Array {
  /** Makes a slice of it a plain Uint8Array, so that a bin decoded from it stays a bin. */
  static get [Symbol.species](): Uint8ArrayConstructor {
    return Uint8Array;
  }

  /** @internal The whole str, for snugpack/mini. */
  snugpackBytes(): Uint8Array {
    const bytes = new Uint8Array(strHeadSize(this.length, false) + this.length);
    bytes.set(this, putStrHead(viewOf(bytes), 0, this.length, false));
    return bytes;
  }
}

/** Whether these bytes are a RawString of any copy of this library. */
export function isRawString(bytes: unknown): bytes is RawString {
  const Class = (bytes as Uint8Array | undefined)?.constructor as typeof RawString | undefined;
  // Every bin comes here, so the quickest test is first.
  if (Class === (Uint8Array as unknown)) return false;
  const hasOurSpecies = Class?.[Symbol.species] === Uint8Array;
  return bytes instanceof RawString || (hasOurSpecies && isLibraryInstance(bytes, "RawString", "buffer"));
}
