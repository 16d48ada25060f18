// Reads the maps that Python's msgpack-numpy writes for arrays and scalars.

import { isMap } from "../format/built-ins.js";
import { binaryOf, viewOf } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import { quote } from "../format/quote.js";
import { decodeUtf8 } from "../format/read/utf8.js";
import { encodeUtf8 } from "../format/write/utf8.js";
import { elementCount, parseDtype } from "./dtype.js";
import { classNamed, elementsOf, type TypedArray } from "./elements.js";
import { fromHalf } from "./half-floats.js";

/** A numpy array or scalar, as `fromNumpy` returns it. */
export interface NumpyArray {
  /** The elements in row-major order. */
  data: TypedArray;
  /** The length of each dimension. Empty for a scalar. */
  shape: number[];
  /** numpy's type string as it was written, such as "<f4". */
  dtype: string;
}

/**
 * Converts a decoded msgpack-numpy array or scalar, an object or a `Map`, to a typed array and its shape.
 *
 * @example
 * const { data, shape } = fromNumpy(decode(bytes)); // Float32Array [1, 2, 3, 4], [2, 2]
 */
export function fromNumpy(value: unknown): NumpyArray {
  const { nd, type, kind, shape: givenShape, data, complex } = fieldsOf(value);
  if (complex === true) throw unsupported("a complex number", "send its real and imaginary parts");
  if (typeof nd !== "boolean") throw notNumpy(value);
  if (textOf(kind) === "O") throw unsupported("an array of Python objects", "send a list");
  if (Array.isArray(type)) throw unsupported("a structured array", "send each field as an array");
  // Python writes a masked array's values as an array inside the array, and leaves out the mask.
  if (fieldsOf(data).nd === true) throw unsupported("a masked array", "send its .filled() and its .mask");

  const dtype = textOf(type);
  if (dtype === undefined) throw new DecodeError("The numpy array has no type");
  const parsed = parseDtype(dtype);
  const Class = parsed && classNamed(parsed.className);
  if (!parsed || !Class) throw unsupported(`the dtype ${quote(dtype)}`, remedyFor(dtype[1]));

  const shape = nd ? givenShape : [];
  const count = elementCount(shape);
  if (count === undefined) throw new DecodeError("The numpy array's shape is not a list of lengths");
  const bytes = dataBytes(data);
  if (bytes.length !== count * parsed.size) {
    throw new DecodeError(
      `The numpy array has ${bytes.length} bytes, but its shape and dtype make ${count * parsed.size}`,
    );
  }
  const elements =
    parsed.code === "f2" ? halvesToFloats(bytes, parsed.littleEndian) : elementsOf(Class, bytes, parsed.littleEndian);
  return { data: elements, shape: [...(shape as number[])], dtype };
}

function notNumpy(value: unknown): DecodeError {
  const reason = "The value is not an array or scalar of msgpack-numpy";
  if (typeof value === "number")
    return new DecodeError(`${reason}; a float64 scalar arrives as a number, ready for use`);
  return new DecodeError(binaryOf(value) ? `${reason}; decode these bytes first` : reason);
}

function unsupported(what: string, remedy: string): DecodeError {
  return new DecodeError(`No typed array can hold ${what}; in Python, ${remedy}`, { code: "UNSUPPORTED_TYPE" });
}

function remedyFor(kind: string): string {
  if (kind === "c") return "send its .real and .imag";
  return kind === "U" || kind === "S" ? "send its .tolist()" : "convert it with .astype()";
}

/** The fields by name. Python writes the keys as bins, which stay bytes in a Map. */
function fieldsOf(value: unknown): Record<string, unknown> {
  if (!isMap(value)) return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};
  const fields: Record<string, unknown> = Object.create(null);
  for (const [key, field] of value) fields[textOf(key) ?? ""] = field;
  return fields;
}

function textOf(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  const bytes = binaryOf(value);
  return bytes && decodeUtf8(bytes, 0, bytes.length);
}

/** The old specification has no bin, so its files hold the data in a str, which is decoded as text if it is UTF-8. */
function dataBytes(data: unknown): Uint8Array {
  const binary = binaryOf(data);
  if (binary) return binary;
  if (typeof data !== "string") throw new DecodeError("The numpy array has no data");
  if (data.includes("\ufffd")) {
    throw new DecodeError("The numpy array's data was decoded as text, and may have been changed; use rawStrings", {
      code: "INVALID_UTF8",
    });
  }
  const bytes = new Uint8Array(data.length * 3);
  return bytes.slice(0, encodeUtf8(viewOf(bytes), 0, data));
}

function halvesToFloats(bytes: Uint8Array, littleEndian: boolean): Float32Array {
  const view = viewOf(bytes);
  const floats = new Float32Array(bytes.length / 2);
  for (let i = 0; i < floats.length; i++) floats[i] = fromHalf(view.getUint16(i * 2, littleEndian));
  return floats;
}
