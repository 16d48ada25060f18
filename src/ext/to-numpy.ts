// Builds the values that Python's msgpack-numpy, openpi and flax read as arrays.

import { EncodeError } from "../format/errors.js";
import { ExtData } from "../format/ext-data.js";
import { quote } from "../format/quote.js";
import { BFLOAT16, dtypeOfName, dtypesOfClass, elementCount, nameOfDtype, parseDtype } from "./dtype.js";
import { bytesOf, classNameOf, type TypedArray } from "./elements.js";
import { FlaxExt, writeFlax } from "./flax.js";
import { toBfloat, toHalf } from "./half-floats.js";

interface Elements {
  readonly data: TypedArray;
  /** `[]` writes a scalar. Default: one dimension. */
  readonly shape?: readonly number[];
  /** A type string such as ">f4", or "bfloat16". Default: the little-endian one for the class of `data`. */
  readonly dtype?: string;
}

interface Layout<Name = "openpi" | "flax"> {
  /** Whose form of an array to write. Default: that of msgpack-numpy. */
  readonly layout?: Name;
}

type Fields = Map<Uint8Array, unknown>;

/**
 * Returns a value that encodes as a numpy array. It may share memory with `data`.
 *
 * @example
 * encode({ weights: toNumpy({ data: Float32Array.of(1, 2, 3, 4), shape: [2, 2] }, { layout: "flax" }) });
 */
export function toNumpy(array: Elements & Layout<"openpi">, options?: Layout<"openpi">): Fields;
export function toNumpy(array: Elements, options: Required<Layout<"flax">>): ExtData;
export function toNumpy(array: Elements & Layout, options?: Layout): Fields | ExtData;
export function toNumpy(array: Elements & Layout, options: Layout = array): Fields | ExtData {
  const layout = options?.layout ?? undefined;
  if (typeof options === "string" || (layout !== undefined && layout !== "openpi" && layout !== "flax"))
    throw invalidArgument('The options must be { layout: "openpi" } or { layout: "flax" }');
  const data = array?.data;
  const given = classNameOf(data);
  if (!given) throw invalidArgument("toNumpy needs { data }, where data is a typed array");
  const isFloat16 = given === "Float16Array";
  const className = isFloat16 ? "Float32Array" : given === "Uint8ClampedArray" ? "Uint8Array" : given;
  const dtypes = isFloat16 ? ["<f2"] : dtypesOfClass(className);
  const { shape = [data.length], dtype = dtypes[0] } = array;

  const type = layout === "flax" ? dtypeOfName(`${dtype}`) : `${dtype}`;
  const parsed = parseDtype(type);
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

  const isHalf = parsed.code === "f2" || parsed.code === BFLOAT16;
  const elements = isHalf ? floatsToHalves(data as Float32Array, parsed.code) : data;
  if (layout === "flax")
    return new ExtData(FlaxExt.Array, writeFlax(shape, asciiOf(nameOfDtype(type)), bytesOf(elements, true)));
  const content = bytesOf(elements, parsed.littleEndian);
  if (layout === "openpi") return withBinKeys({ __ndarray__: true, data: content, dtype, shape: [...shape] });
  if (shape.length === 0) return withBinKeys({ nd: false, type, data: content });
  return withBinKeys({ nd: true, type, kind: new Uint8Array(0), shape: [...shape], data: content });
}

/** Python looks the fields up by bytes, not by str. */
function withBinKeys(fields: Record<string, unknown>): Fields {
  return new Map(Object.entries(fields).map(([name, field]) => [asciiOf(name), field]));
}

function asciiOf(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

function floatsToHalves(floats: Float32Array, code: string): Uint16Array {
  const toBits = code === BFLOAT16 ? toBfloat : toHalf;
  const halves = new Uint16Array(floats.length);
  for (let i = 0; i < floats.length; i++) {
    const bits = toBits(floats[i]);
    if (bits === undefined)
      throw outOfRange(`The dtype ${code} cannot hold ${floats[i]}, element ${i}, exactly; leave dtype out`);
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
