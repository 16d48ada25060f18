// Builds the maps that Python's msgpack-numpy reads as arrays and scalars.

import { EncodeError } from "../format/errors.js";
import { quote } from "../format/quote.js";
import { dtypesOfClass, elementCount, parseDtype } from "./dtype.js";
import { bytesOf, classNameOf, type TypedArray } from "./elements.js";
import { toHalf } from "./half-floats.js";

/**
 * Returns a value that encodes as a msgpack-numpy array. It may share memory with `data`.
 *
 * @example
 * encode({ weights: toNumpy({ data: Float32Array.of(1, 2, 3, 4), shape: [2, 2] }) });
 */
export function toNumpy(array: {
  readonly data: TypedArray;
  /** `[]` writes a scalar. Default: one dimension. */
  readonly shape?: readonly number[];
  /** A type string such as ">f4". Default: the little-endian one for the class of `data`. */
  readonly dtype?: string;
}): Map<Uint8Array, unknown> {
  const data = array?.data;
  const given = classNameOf(data);
  if (!given) throw invalidArgument("toNumpy needs { data }, where data is a typed array");
  const isFloat16 = given === "Float16Array";
  const className = isFloat16 ? "Float32Array" : given === "Uint8ClampedArray" ? "Uint8Array" : given;
  const dtypes = isFloat16 ? ["<f2"] : dtypesOfClass(className);
  const { shape = [data.length], dtype = dtypes[0] } = array;

  const parsed = typeof dtype === "string" ? parseDtype(dtype) : undefined;
  if (parsed?.className !== className || (isFloat16 && parsed.code !== "f2")) {
    const remedy = `use ${dtypes.map((each) => quote(each)).join(" or ")}, or leave dtype out`;
    throw new EncodeError(`Cannot write this ${given} as the dtype ${quote(`${dtype}`)}; ${remedy}`, {
      code: "UNSUPPORTED_TYPE",
    });
  }
  const count = elementCount(shape);
  if (count === undefined) throw invalidArgument("shape must be an array of integers, each 0 or more");
  if (count !== data.length) throw invalidArgument(`The shape has ${count} elements, but data has ${data.length}`);
  if (parsed.code === "b1" && (data as Uint8Array).some((flag) => flag > 1))
    throw outOfRange("The dtype b1 holds only 0 and 1");

  const content = bytesOf(parsed.code === "f2" ? floatsToHalves(data as Float32Array) : data, parsed.littleEndian);
  const fields =
    shape.length > 0
      ? { nd: true, type: dtype, kind: new Uint8Array(0), shape: [...shape], data: content }
      : { nd: false, type: dtype, data: content };
  // Python looks the fields up by bytes, not by str.
  return new Map(Object.entries(fields).map(([name, field]) => [Uint8Array.from(name, (c) => c.charCodeAt(0)), field]));
}

function floatsToHalves(floats: Float32Array): Uint16Array {
  const halves = new Uint16Array(floats.length);
  for (let i = 0; i < floats.length; i++) {
    const bits = toHalf(floats[i]);
    if (bits === undefined)
      throw outOfRange(`The dtype f2 cannot hold ${floats[i]}, element ${i}, exactly; leave dtype out`);
    halves[i] = bits;
  }
  return halves;
}

function invalidArgument(message: string): EncodeError {
  return new EncodeError(message, { code: "INVALID_ARGUMENT" });
}

function outOfRange(message: string): EncodeError {
  return new EncodeError(message, { code: "OUT_OF_RANGE" });
}
