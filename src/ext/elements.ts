// Converts between typed arrays and their bytes, in either byte order and at any alignment.

/** Any of the built-in typed arrays. */
export type TypedArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array
  | BigInt64Array
  | BigUint64Array;

export interface TypedArrayClass {
  new (length: number): TypedArray;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): TypedArray;
  readonly BYTES_PER_ELEMENT: number;
}

/** The name of the built-in class of a typed array from any realm. Undefined for anything else. */
export function classNameOf(value: unknown): string | undefined {
  // Call the built-in getter directly, since a subclass may override the tag.
  return Reflect.get(Int8Array.prototype, Symbol.toStringTag, value);
}

/** The global class of this name. Undefined if the engine lacks it. */
export function classNamed(name: string): TypedArrayClass | undefined {
  return (globalThis as unknown as Record<string, TypedArrayClass | undefined>)[name];
}

let hostIsLittleEndian: boolean | undefined;

function needsSwap(size: number, littleEndian: boolean): boolean {
  hostIsLittleEndian ??= new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
  return size > 1 && littleEndian !== hostIsLittleEndian;
}

function swapped(bytes: Uint8Array, size: number): Uint8Array {
  const copy = new Uint8Array(bytes.length);
  // `size` is a power of two, so this mirrors the index within its element.
  for (let i = 0; i < bytes.length; i++) copy[i] = bytes[i ^ (size - 1)];
  return copy;
}

/** A view of `bytes`, which hold whole elements, if byte order and alignment allow one, and otherwise a copy. */
export function elementsOf(Class: TypedArrayClass, bytes: Uint8Array, littleEndian: boolean): TypedArray {
  const size = Class.BYTES_PER_ELEMENT;
  const ordered = needsSwap(size, littleEndian) ? swapped(bytes, size) : bytes;
  const aligned = ordered.byteOffset % size === 0 ? ordered : new Uint8Array(ordered);
  return new Class(aligned.buffer, aligned.byteOffset, aligned.length / size);
}

/**
 * The part of an ext's payload from `start`. A payload that owns its buffer was copied out of the input, and its part
 * gets a buffer of its own too, so that `.buffer` holds the elements alone. A view of the input stays a view.
 */
export function tailOf(payload: Uint8Array, start: number): Uint8Array {
  const tail = payload.subarray(start);
  return payload.length === payload.buffer.byteLength ? new Uint8Array(tail) : tail;
}

/** The bytes of `elements` in the given order. They are copied only if they need swapping. */
export function bytesOf(elements: TypedArray, littleEndian: boolean): Uint8Array {
  const size = elements.BYTES_PER_ELEMENT;
  const bytes = new Uint8Array(elements.buffer, elements.byteOffset, elements.length * size);
  return needsSwap(size, littleEndian) ? swapped(bytes, size) : bytes;
}
