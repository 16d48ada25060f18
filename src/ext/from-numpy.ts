// Reads the arrays and scalars that Python's msgpack-numpy, openpi and flax write.

import { isMap } from "../format/built-ins.js";
import { binaryOf, viewOf } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import { type ExtData, isExtData } from "../format/ext-data.js";
import { quote } from "../format/quote.js";
import { decodeUtf8 } from "../format/read/utf8.js";
import { encodeUtf8 } from "../format/write/utf8.js";
import { BFLOAT16, type Dtype, dtypeOfName, elementCount, parseDtype } from "./dtype.js";
import { classNamed, elementsOf, type TypedArray, type TypedArrayClass, tailOf } from "./elements.js";
import { FlaxExt, readFlax } from "./flax.js";
import { fromBfloat, fromHalf } from "./half-floats.js";

/** A numpy array or scalar, as `fromNumpy` returns it. */
export interface NumpyArray {
  /** The elements in row-major order. */
  data: TypedArray;
  /** The length of each dimension. Empty for a scalar. */
  shape: number[];
  /** numpy's type string, such as "<f4", or "bfloat16". */
  dtype: string;
}

/**
 * Converts a decoded array or scalar of msgpack-numpy, openpi or flax to a typed array and its shape.
 *
 * @example
 * const { data, shape } = fromNumpy(decode(bytes)); // Float32Array [1, 2, 3, 4], [2, 2]
 */
export function fromNumpy(value: unknown): NumpyArray {
  if (isExtData(value)) return fromFlax(value);
  const fields = fieldsOf(value);
  const { nd, type, kind, dtype, shape, data } = fields;
  if (fields.__ndarray__ === true) return fromBytes(dtype, shape, data);
  if (fields.__npgeneric__ === true) return fromOpenpiScalar(dtype, data);
  if (fields.__msgpack_chunked_array__ === true)
    throw new DecodeError("flax has split this large array; pass each of its chunks", { code: "UNSUPPORTED_TYPE" });

  if (fields.complex === true) throw complexNumber();
  if (typeof nd !== "boolean") throw notNumpy(value);
  if (textOf(kind) === "O") throw unsupported("an array of Python objects", "send a list");
  if (Array.isArray(type)) throw unsupported("a structured array", "send each field as an array");
  // Python writes a masked array's values as an array inside the array, and leaves out the mask.
  if (fieldsOf(data).nd === true) throw unsupported("a masked array", "send its .filled() and its .mask");
  return fromBytes(type, nd ? shape : [], data);
}

function fromFlax(ext: ExtData): NumpyArray {
  const payload = binaryOf(ext.data);
  if (ext.type === FlaxExt.Complex) throw complexNumber();
  if (!payload || (ext.type !== FlaxExt.Array && ext.type !== FlaxExt.Scalar)) throw notNumpy(ext);
  const { shape, name, data } = readFlax(payload);
  return fromBytes(dtypeOfName(textOf(name) ?? ""), shape, tailOf(payload, payload.length - data.length));
}

/** openpi writes a scalar's value as a MessagePack number or boolean. */
function fromOpenpiScalar(type: unknown, value: unknown): NumpyArray {
  const { dtype, parsed, Class } = checkDtype(type);
  const data = new Class(1);
  const isWhole = typeof value === "bigint" || typeof value === "boolean" || Number.isInteger(value);
  const isFloat = parsed.className.startsWith("Float");
  if (isWhole || (isFloat && typeof value === "number")) {
    data[0] = typeof data[0] === "bigint" ? BigInt(value as number) : Number(value);
    if (isFloat || BigInt(data[0]) === BigInt(value as number)) return { data, shape: [], dtype };
  }
  throw new DecodeError(`The numpy scalar's data is not a value of the dtype ${quote(dtype)}`);
}

function fromBytes(type: unknown, shape: unknown, data: unknown): NumpyArray {
  const { dtype, parsed, Class } = checkDtype(type);
  const count = elementCount(shape);
  if (count === undefined) throw new DecodeError("The numpy array's shape is not a list of lengths");
  const bytes = dataBytes(data);
  if (bytes.length !== count * parsed.size) {
    throw new DecodeError(
      `The numpy array has ${bytes.length} bytes, but its shape and dtype make ${count * parsed.size}`,
    );
  }
  const isHalf = parsed.size < Class.BYTES_PER_ELEMENT;
  const elements = isHalf ? halvesToFloats(bytes, parsed) : elementsOf(Class, bytes, parsed.littleEndian);
  return { data: elements, shape: [...(shape as number[])], dtype };
}

function checkDtype(type: unknown): { dtype: string; parsed: Dtype; Class: TypedArrayClass } {
  const dtype = textOf(type);
  if (dtype === undefined) throw new DecodeError("The numpy array has no type");
  const parsed = parseDtype(dtype);
  const Class = parsed && classNamed(parsed.className);
  if (!parsed || !Class) throw unsupported(`the dtype ${quote(dtype)}`, remedyFor(dtype));
  return { dtype, parsed, Class };
}

function complexNumber(): DecodeError {
  return unsupported("a complex number", "send its real and imaginary parts");
}

function notNumpy(value: unknown): DecodeError {
  const reason = "The value is not an array or scalar of msgpack-numpy, openpi or flax";
  if (typeof value === "number")
    return new DecodeError(`${reason}; a float64 scalar arrives as a number, ready for use`);
  return new DecodeError(binaryOf(value) ? `${reason}; decode these bytes first` : reason);
}

function unsupported(what: string, remedy: string): DecodeError {
  return new DecodeError(`No typed array can hold ${what}; in Python, ${remedy}`, { code: "UNSUPPORTED_TYPE" });
}

/** `dtype` is a type string or a name. */
function remedyFor(dtype: string): string {
  if (/^(.c\d|complex)/.test(dtype)) return "send its .real and .imag";
  return /^(.[US]|str|bytes)/.test(dtype) ? "send its .tolist()" : "convert it with .astype()";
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

function halvesToFloats(bytes: Uint8Array, { code, littleEndian }: Dtype): Float32Array {
  const toFloat = code === BFLOAT16 ? fromBfloat : fromHalf;
  const view = viewOf(bytes);
  const floats = new Float32Array(bytes.length / 2);
  for (let i = 0; i < floats.length; i++) floats[i] = toFloat(view.getUint16(i * 2, littleEndian));
  return floats;
}
