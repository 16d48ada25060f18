// The extension for typed arrays. Its payload is one byte, zeros for alignment, then the elements, little-endian. The
// byte's high four bits are the class, and its low four the offset of the elements. Stored data depends on this.

import { MsgpackError } from "../format/errors.js";
import type { ExtensionCodec } from "../index.js";
import { bytesOf, classNamed, classNameOf, elementsOf, type TypedArray, tailOf } from "./elements.js";

/** Indexed by the code of the class. A Uint8Array is written as a bin. */
const CLASS_NAMES = [
  "Float64Array",
  "Float32Array",
  "Int8Array",
  "Uint8ClampedArray",
  "Int16Array",
  "Uint16Array",
  "Int32Array",
  "Uint32Array",
  "BigInt64Array",
  "BigUint64Array",
  "Float16Array",
];

/**
 * Writes typed arrays as exts of `type`, so that they keep their class.
 *
 * @example
 * registerTypedArrays(extensionCodec, 3);
 * decode(encode(Float64Array.of(0.5), { extensionCodec }), { extensionCodec }); // Float64Array [0.5]
 */
export function registerTypedArrays<Context>(codec: ExtensionCodec<Context>, type: number): void {
  const AnyTypedArray: { prototype: TypedArray } = Object.getPrototypeOf(Int8Array);
  codec.registerClass(AnyTypedArray, { type, encode: encodeTypedArray, decode: decodeTypedArray });
}

function encodeTypedArray(array: TypedArray): ((position: number) => Uint8Array) | null {
  const code = CLASS_NAMES.indexOf(classNameOf(array) as string);
  if (code < 0) return null;
  return (position) => {
    const start = array.BYTES_PER_ELEMENT - (position % array.BYTES_PER_ELEMENT);
    const payload = new Uint8Array(start + array.byteLength);
    payload[0] = (code << 4) | start;
    payload.set(bytesOf(array, true), start);
    return payload;
  };
}

function decodeTypedArray(payload: Uint8Array): TypedArray {
  const name: string | undefined = CLASS_NAMES[payload[0] >> 4];
  const start = payload[0] & 15;
  if (!name || start === 0 || start > payload.length) throw new MsgpackError("The ext is not a typed array");
  const Class = classNamed(name);
  if (!Class) throw new MsgpackError(`This engine has no ${name}`, { code: "UNSUPPORTED_TYPE" });
  if ((payload.length - start) % Class.BYTES_PER_ELEMENT !== 0)
    throw new MsgpackError(`The ${name} ends inside an element`);
  return elementsOf(Class, tailOf(payload, start), true);
}
