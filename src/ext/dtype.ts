// Parses numpy's description of an array: its type string, such as "<f4", and its shape.

export interface Dtype {
  /** The typed array that holds its elements. */
  readonly className: string;
  /** The bytes of one element on the wire. */
  readonly size: number;
  readonly littleEndian: boolean;
  /** "f4", "b1" and so on. */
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

/** Undefined for a dtype that no typed array can hold. */
export function parseDtype(text: string): Dtype | undefined {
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
  return CLASSES.filter(([, each]) => each === className).map(([code]) => `${code[1] === "1" ? "|" : "<"}${code}`);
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
