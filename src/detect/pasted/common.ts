// What the readers of pasted text share: their errors, a byte list, and the test for an ambiguous text.

import { DecodeError } from "../../format/errors.js";
import { newOutput, reserve } from "../../format/write/output.js";
import { isOneValue } from "../values.js";

/** How bytes are written as text. "hex" also stands for dumps and literals. */
export type TextEncoding = "hex" | "base64";

export function syntaxError(reason: string): DecodeError {
  return new DecodeError(reason, { code: "SYNTAX" });
}

export function ambiguous(one: string, other: string, remedy: string): DecodeError {
  return syntaxError(`The text is ambiguous: it could be ${one}, or ${other}; ${remedy}`);
}

export function cutShort(evidence: string): DecodeError {
  return syntaxError(`The text leaves bytes out (${evidence}); print all of them, as hex or base64`);
}

/** The result of `read`, or undefined if it throws a syntax error. */
export function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof DecodeError && error.code === "SYNTAX") return undefined;
    throw error;
  }
}

/**
 * Whether a rare reading of a text gives one whole value where the usual one does not. Callers then report the text as
 * ambiguous. They do not choose the rare reading, since people paste damaged data too.
 */
export function isMorePlausible(rare: Uint8Array | undefined, usual: Uint8Array): boolean {
  return rare !== undefined && isOneValue(rare) && !isOneValue(usual);
}

/** A growable array of bytes. */
export class ByteList {
  length = 0;
  private readonly output = newOutput();

  push(byte: number): void {
    reserve(this.output, this.length, 1).setUint8(this.length++, byte);
  }

  append(bytes: ArrayLike<number>): void {
    reserve(this.output, this.length, bytes.length);
    this.output.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  get bytes(): Uint8Array {
    return this.output.bytes.subarray(0, this.length);
  }
}
