// Length prefixes, which some protocols put before each value. The length counts the value alone.

import type { MsgpackError } from "./errors.js";
import { Fault } from "./fault.js";

/**
 * The length prefix before each value: an unsigned integer of that width and byte order, or a varint as SignalR and
 * Protocol Buffers write it.
 */
export type Framing = "u32be" | "u32le" | "u16be" | "varint";

export const FRAMINGS: readonly Framing[] = ["u32be", "u32le", "u16be", "varint"];

/** Seven bits a byte, lowest first. */
const enum Varint {
  /** Set on every byte but the last. */
  More = 0x80,
  MaxSize = 5,
}

/** Checks the `framing` option. Like the other options, it is unset when null. */
export function framingOf(option: unknown, Failure: typeof MsgpackError): Framing | undefined {
  if (option === undefined || option === null) return undefined;
  if (FRAMINGS.includes(option as Framing)) return option as Framing;
  throw new Failure(`framing must be ${FRAMINGS.join(" or ")}`, { code: "INVALID_ARGUMENT" });
}

/** The size of the prefix for a value of `length` bytes. Throws a fault if the prefix cannot count that far. */
export function prefixSize(framing: Framing, length: number): number {
  const most = framing === "u16be" ? 0xffff : 0xffff_ffff;
  if (length > most) {
    throw new Fault("LIMIT", `The value takes ${length} bytes, but a ${framing} frame holds at most ${most}`);
  }
  if (framing !== "varint") return framing === "u16be" ? 2 : 4;
  let size = 1;
  while (length >= Varint.More ** size) size++;
  return size;
}

/** Writes the prefix for a value of `length` bytes, and returns the position after it. */
export function putPrefix(bytes: Uint8Array, pos: number, framing: Framing, length: number): number {
  const last = prefixSize(framing, length) - 1;
  for (let i = 0; i <= last; i++) {
    if (framing === "varint") bytes[pos + i] = (length >>> (7 * i)) | (i < last ? Varint.More : 0);
    else bytes[pos + i] = length >>> (8 * (framing === "u32le" ? i : last - i));
  }
  return pos + last + 1;
}

/** A copy of one encoded value, behind its prefix. */
export function frameOf(value: Uint8Array, framing: Framing): Uint8Array<ArrayBuffer> {
  const frame = new Uint8Array(prefixSize(framing, value.length) + value.length);
  frame.set(value, putPrefix(frame, 0, framing, value.length));
  return frame;
}

/** The size of the prefix at `pos`, and the length that it announces. If it is cut off, it ends past `bytes`. */
export function prefixAt(bytes: Uint8Array, pos: number, framing: Framing): [size: number, length: number] {
  let size = framing === "varint" ? 1 : framing === "u16be" ? 2 : 4;
  let length = 0;
  for (let i = 0; i < size; i++) {
    const byte = bytes[pos + i] ?? 0;
    if (framing === "varint") {
      length += (byte % Varint.More) * Varint.More ** i;
      if (byte >= Varint.More && size <= Varint.MaxSize) size++;
    } else length += byte * 256 ** (framing === "u32le" ? i : size - 1 - i);
  }
  return [size, length];
}

/** Reads one prefix a byte at a time, since a chunk may end anywhere in it. */
export class PrefixReader {
  /** The bytes taken so far. */
  size = 0;
  /** What the prefix announces, once it is complete. */
  length = 0;
  isComplete = false;

  constructor(readonly framing: Framing) {}

  take(byte: number): void {
    const { framing } = this;
    const index = this.size++;
    if (framing === "varint") {
      this.length += (byte % Varint.More) * Varint.More ** index;
      this.isComplete = byte < Varint.More;
      if (!this.isComplete && this.size === Varint.MaxSize) {
        throw new Fault("INVALID_DATA", `A varint prefix has more than ${Varint.MaxSize} bytes`);
      }
    } else {
      this.length = framing === "u32le" ? this.length + byte * 256 ** index : this.length * 256 + byte;
      this.isComplete = this.size === (framing === "u16be" ? 2 : 4);
    }
  }

  reset(): void {
    this.size = this.length = 0;
    this.isComplete = false;
  }
}
