// The public error classes and their codes.

import { defineOwn } from "./built-ins.js";
import { formatPath, type PathKey } from "./quote.js";

/** What went wrong, as `error.code`. Codes are stable, and later releases may add some. */
export type ErrorCode =
  | "CLOSED"
  | "CORRUPT"
  | "CYCLE"
  | "DUPLICATE_KEY"
  | "EXTENSION"
  | "INVALID_ARGUMENT"
  | "INVALID_DATA"
  | "INVALID_KEY"
  | "INVALID_TIMESTAMP"
  | "INVALID_UTF8"
  | "LIMIT"
  | "MAX_DEPTH"
  | "NO_ROOM"
  | "OUT_OF_RANGE"
  | "OUT_OF_SYNC"
  | "PROTO_KEY"
  | "RPC"
  | "SCHEMA_MISMATCH"
  | "SYNTAX"
  | "TRAILING_BYTES"
  | "TRUNCATED"
  | "UNKNOWN_VERSION"
  | "UNSUPPORTED_TYPE"
  | "WRONG_KIND";

export interface ErrorDetails {
  code?: ErrorCode;
  path?: readonly PathKey[];
  offset?: number;
  looksLike?: string;
  cause?: unknown;
}

/** Makes an error both a RangeError, by inheritance, and a DecodeError, by `MsgpackError[Symbol.hasInstance]`. */
class LengthError extends RangeError {}

/** The base of every error that snugpack throws. */
export class MsgpackError extends Error {
  /** What went wrong. Test this, not the message. */
  readonly code: ErrorCode;
  /** The keys and indexes that lead from the top-level value to the fault. */
  readonly path: readonly PathKey[];

  constructor(message: string, details: ErrorDetails = {}) {
    const { code = "INVALID_DATA", path = [], offset } = details;
    const place =
      (path.length > 0 ? ` at ${formatPath(path)}` : "") + (offset === undefined ? "" : ` (byte ${offset})`);
    super(message + place, details);
    // Hermes ignores the second argument.
    if ("cause" in details) this.cause = details.cause;
    // Assignment would fail where Error.prototype is frozen. Subclasses can assign, since the property is own by then.
    defineOwn(this, "name", "MsgpackError");
    this.code = code;
    this.path = path;
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: the check must be made for the subclass on the right of `instanceof`
    return super[Symbol.hasInstance](value instanceof LengthError ? Object.create(DecodeError.prototype) : value);
  }
}

/** A value that cannot be encoded. `path` leads to it. */
export class EncodeError extends MsgpackError {
  constructor(message: string, details: ErrorDetails = {}) {
    super(message, details);
    this.name = "EncodeError";
  }
}

/** Bytes that cannot be decoded. `offset` and `path` say where. */
export class DecodeError extends MsgpackError {
  /** Where the faulty value starts, counted from the start of the input or stream. */
  readonly offset: number;
  /** What the input seems to be, if it is not plain MessagePack: "JSON", "base64", "gzip" and so on. */
  readonly looksLike?: string;

  constructor(message: string, details: ErrorDetails = {}) {
    super(message, details);
    this.name = "DecodeError";
    this.offset = details.offset ?? 0;
    if (details.looksLike) this.looksLike = details.looksLike;
    // Programs written for @msgpack/msgpack catch these two as RangeError. Where `instanceof` ignores
    // `Symbol.hasInstance`, as in Hermes, an error cannot be both, and stays a DecodeError.
    const isLength = ["TRUNCATED", "TRAILING_BYTES"].includes(this.code);
    if (isLength && Object.create(LengthError.prototype) instanceof MsgpackError) {
      Object.setPrototypeOf(this, LengthError.prototype);
    }
  }
}
