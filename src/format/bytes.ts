// Turns any view, buffer or list of bytes into a Uint8Array.

import { isBlobLike, tagOf } from "./built-ins.js";
import { DecodeError } from "./errors.js";

/** Whatever can be decoded: any view or buffer, or an array of bytes. */
export type BytesLike = ArrayLike<number> | ArrayBufferView | ArrayBufferLike;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A buffer, with both kinds of view of it. */
export interface Store<Backing extends ArrayBufferLike = ArrayBuffer> {
  readonly bytes: Uint8Array<Backing>;
  readonly view: DataView;
}

/** A store whose views cover all of `buffer`. Asking a view for that costs a small message a twentieth of its time on Bun. */
export interface WholeStore extends Store {
  readonly buffer: ArrayBuffer;
}

export function newStore(size: number): WholeStore {
  const buffer = new ArrayBuffer(size);
  return { buffer, bytes: new Uint8Array(buffer), view: new DataView(buffer) };
}

/** lmdb-js reuses one large Buffer, and marks the part in use with an own `length`, which `set` would ignore. */
export function withinLength(bytes: Uint8Array): Uint8Array {
  return bytes.length < bytes.byteLength ? bytes.subarray(0, bytes.length) : bytes;
}

/** A copy that owns its whole buffer. That of a Buffer is a Buffer, whose own `slice` would not copy. */
export function copyOf(bytes: Uint8Array, start?: number, end?: number): Uint8Array<ArrayBuffer> {
  return Uint8Array.prototype.slice.call(bytes, start, end);
}

/** The bytes of a view or buffer from any realm, without a copy. */
export function binaryOf(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return withinLength(value);
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return tagOf(value).endsWith("ArrayBuffer") ? new Uint8Array(value as ArrayBuffer) : undefined;
}

export function toBytes(input: BytesLike): Uint8Array {
  try {
    // The usual input does without the call, which costs a small message a twentieth of its time.
    const binary = input instanceof Uint8Array && input.length === input.byteLength ? input : binaryOf(input);
    // A detached buffer has length 0, and refuses to be viewed.
    if (binary) return binary.length > 0 ? binary : new Uint8Array(0);
    const list = input as ArrayLike<number>;
    const bytes = typeof list === "object" && list.length >= 0 ? new Uint8Array(list) : undefined;
    if (bytes?.every((byte, i) => byte === list[i])) return bytes;
  } catch {
    // null, a detached buffer and the like all get the message below.
  }
  const hint = isBlobLike(Object(input))
    ? 'use decodeAsync, or set the binaryType of a WebSocket to "arraybuffer"'
    : "pass a Uint8Array";
  throw new DecodeError(`Cannot decode this ${tagOf(input)}; ${hint}`, { code: "INVALID_ARGUMENT" });
}
