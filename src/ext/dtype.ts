// Parses numpy's description of an array: its type string, such as "<f4", and its shape.

export interface Dtype {
  /** The typed array that holds its elements. */
  readonly className: string;
  /** The bytes of one element on the wire. */
  readonly size: number;
  readonly littleEndian: boolean;
  /** "f4", "b1" and so on, or "bfloat16". */
  readonly code: string;
}

/** Pairs of numpy type code and typed array class. A class's first code is its default when writing. */
// biome-ignore format: a row for each kind
const CLASSES: readonly (readonly [code: string, className: string])[] = [
  ["i1", "Int8Array"], ["i2", "Int16Array"], ["i4", "Int32Array"], ["i8", "BigInt64Array"],
  ["u1", "Uint8Array"], ["u2", "Uint16Array"], ["u4", "Uint32Array"], ["u8", "BigUint64Array"],
  ["f4", "Float32Array"], ["f8", "Float64Array"], ["f2", "Float32Array"],
  ["b1", "Uint8Array"],
  ["M8", "BigInt64Array"], ["m8", "BigInt64Array"],
];

/** Times are counts of the unit in brackets, which may be a multiple, as in "[15m]". */
const TIME_UNIT = /^\[\d*(?:[YMWDhms]|[munpfa]s)\]$/;

/** The type string of JAX's bfloat16 says only that it has two bytes, so it goes by its name. */
export const BFLOAT16 = "bfloat16";

/** Undefined for a dtype that no typed array can hold. */
export function parseDtype(text: string): Dtype | undefined {
  if (text === BFLOAT16) return { className: "Float32Array", size: 2, littleEndian: true, code: text };
  const [order, kind] = text;
  const hasUnit = (kind === "M" || kind === "m") && TIME_UNIT.test(text.slice(3));
  const code = hasUnit ? text.slice(1, 3) : text.slice(1);
  const className = CLASSES.find(([each]) => each === code)?.[1];
  const size = Number(code[1]);
  const isOrder = order === "<" || order === ">" || (order === "|" && size === 1);
  return className && isOrder ? { className, size, littleEndian: order !== ">", code } : undefined;
}

/** The little-endian dtypes that a class can be written as, its default first. */
export function dtypesOfClass(className: string): string[] {
  return CLASSES.filter(([, each]) => each === className).map(([code]) => littleEndianOf(code));
}

function littleEndianOf(code: string): string {
  return `${code[1] === "1" ? "|" : "<"}${code}`;
}

const KIND_NAMES: Record<string, string> = { i: "int", u: "uint", f: "float", M: "datetime", m: "timedelta" };

/** The name that numpy gives a valid dtype, such as "float32". A name has no byte order. */
export function nameOfDtype(text: string): string {
  if (text === BFLOAT16) return text;
  return text[1] === "b" ? "bool" : `${KIND_NAMES[text[1]]}${Number(text[2]) * 8}${text.slice(3)}`;
}

/** The little-endian type string for a dtype's name. Any other text is returned as it is. */
export function dtypeOfName(name: string): string {
  const unit = name.includes("[") ? name.slice(name.indexOf("[")) : "";
  return CLASSES.map(([code]) => littleEndianOf(code) + unit).find((text) => nameOfDtype(text) === name) ?? name;
}

/** The number of elements in an array of this shape. Undefined if the shape is not valid. */
export function elementCount(shape: unknown): number | undefined {
  if (!Array.isArray(shape)) return undefined;
  let count = 1;
  for (const length of shape) {
    if (!Number.isSafeInteger(length) || length < 0) return undefined;
    count = length === 0 ? 0 : count * length;
  }
  return count;
}
