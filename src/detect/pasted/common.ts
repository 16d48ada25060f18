// What the readers of pasted text share: their errors, and the test for an ambiguous text.

import { DecodeError } from "../../format/errors.js";
import { isOneValue } from "../values.js";

/** How bytes are written as text. "hex" also stands for dumps and literals. */
export type TextEncoding = "hex" | "base64";

export function syntaxError(reason: string): DecodeError {
  return new DecodeError(reason, { code: "SYNTAX" });
}

/** The text is not in the encoding that was asked for, and `likely` is the other one. */
export class OtherEncodingError extends DecodeError {
  constructor(
    asked: TextEncoding,
    readonly likely: TextEncoding,
  ) {
    super(`The text is not ${asked}, but looks like ${likely}`, { code: "SYNTAX" });
  }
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

/** `text` has one character for each byte. */
export function bytesOfLatin1(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
