import { brand, hasBrand } from "../../format/brand.js";

/** The bytes of a str that is not UTF-8, as `invalidUtf8: "bytes"` gives them. It encodes as a str again. */
export class RawString extends Uint8Array {
  /** Makes a slice of it a plain Uint8Array, so that a bin decoded from it stays a bin. */
  static get [Symbol.species](): Uint8ArrayConstructor {
    return Uint8Array;
  }

  /** @internal */
  get snugpackBrand(): symbol {
    return brand("RawString");
  }
}

/** Whether these bytes are a RawString of any copy of this library. */
export function isRawString(bytes: unknown): bytes is RawString {
  return hasBrand(bytes, "RawString");
}
