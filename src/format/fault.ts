// The internal form of a failure, the common ones, and their conversion to public errors.

import { tagOf } from "./built-ins.js";
import { DecodeError, EncodeError, type ErrorCode, MsgpackError } from "./errors.js";
import { type PathKey, quote } from "./quote.js";

/**
 * A failure, thrown without the cost of an Error. Each container adds its key as the stack unwinds, and the entry point
 * turns the fault into a public error, whose message can then name the whole path.
 */
export class Fault {
  path: PathKey[] = [];
  cause?: unknown;
  /** What the input is, if it is not plain MessagePack: "JSON", "gzip" and so on. */
  looksLike?: string;
  /** Keeps looks-like.ts from adding that. */
  isExplained?: boolean;
  /** Set by snugpack/schema: what the whole value at `start` looks like, if that explains the fault. */
  likenessAt?: (view: DataView, start: number, end: number) => readonly [name: string, advice: string] | undefined;
  /** In encoding: the containers that it has passed through, outermost first, and then any unsupported value. */
  trail?: unknown[];

  constructor(
    public code: ErrorCode,
    public reason: string,
    public offset?: number,
    /** A remedy, which the message gives after the reason. */
    public hint?: string,
  ) {}
}

/** Wraps what the engine or a function of the user's threw, such as an extension or a getter. */
export function hookFault(cause: unknown, offset?: number): Fault {
  // An extension may call us again. The innermost failure is the one to show.
  let origin = cause;
  while (origin instanceof MsgpackError && origin.cause) origin = origin.cause;
  const message = origin instanceof Error ? `${origin.message}` : tagOf(origin);
  const fault = new Fault(isStackOverflow(origin) ? "MAX_DEPTH" : "EXTENSION", `Failed with ${quote(message)}`, offset);
  fault.cause = cause;
  return fault;
}

/** Firefox has a class for it. Elsewhere only its message tells it from other RangeErrors. */
function isStackOverflow(thrown: unknown): boolean {
  const { name, message } = Object(thrown) as Partial<Error>;
  return name === "InternalError" || (name === "RangeError" && `${message}`.startsWith("Maximum call stack size"));
}

/** Makes a string or a buffer, which fails only if it is larger than the engine can hold. */
export function withinEngineLimits<T>(make: () => T): T {
  try {
    return make();
  } catch (cause) {
    const fault = hookFault(cause);
    if (fault.code === "EXTENSION") fault.code = "LIMIT";
    throw fault;
  }
}

/** Calls a function of the user's. `offset` is where its input starts in the message. */
export function callHook<In, Out>(hook: (input: In) => Out, input?: In, offset?: number): Out {
  try {
    return hook(input as In);
  } catch (cause) {
    throw hookFault(cause, offset);
  }
}

/** Whether this is a Fault of any copy of this library. Another copy's schemas and wrappers throw their own. */
export function isFault(thrown: unknown): thrown is Fault {
  const fault = thrown as Fault | undefined;
  return !(thrown instanceof Error) && typeof fault?.reason === "string" && Array.isArray(fault.path);
}

export function toFault(thrown: unknown): Fault {
  return isFault(thrown) ? thrown : hookFault(thrown);
}

/** Records that the failure lies under `key`. A key that a path cannot hold is given by its entry's `index`. */
export function under(thrown: unknown, key: unknown, index = 0): Fault {
  const fault = toFault(thrown);
  fault.path.unshift(typeof key === "string" || typeof key === "number" ? key : index);
  return fault;
}

export function truncated(offset: number): Fault {
  return new Fault("TRUNCATED", "The input ends inside a value", offset);
}

export function trailingBytes(offset: number, hint?: string): Fault {
  return new Fault("TRAILING_BYTES", "Bytes follow the value", offset, hint);
}

export function unassignedLead(offset: number): Fault {
  return new Fault("INVALID_DATA", "No value starts with 0xc1", offset);
}

export function unsupported(value: unknown): Fault {
  const type = typeof value === "object" ? tagOf(value) : typeof value;
  const what = type === "Object" ? "an instance whose state is private" : `the type ${quote(type)}`;
  return new Fault("UNSUPPORTED_TYPE", `Cannot encode ${what}`, undefined, "use an extension or toMsgpack");
}

export function duplicateKey(offset?: number): Fault {
  return new Fault("DUPLICATE_KEY", "A key is repeated", offset);
}

export function overLimit(option: string, limit: number, offset?: number): Fault {
  return new Fault(option === "maxDepth" ? "MAX_DEPTH" : "LIMIT", `The value exceeds ${option} (${limit})`, offset);
}

export function messageOf({ reason, hint }: Fault): string {
  return hint ? `${reason}; ${hint}` : reason;
}

export function toEncodeError(thrown: unknown): EncodeError {
  const fault = toFault(thrown);
  // An object may hold cycles and functions, and count on a `toJSON` that was not called to leave them out.
  const isRefused = fault.code === "CYCLE" || fault.code === "UNSUPPORTED_TYPE";
  if (isRefused && fault.hint && fault.trail?.some((each) => "toJSON" in Object(each))) {
    fault.hint = `set useToJSON, or ${fault.hint}`;
  }
  return new EncodeError(messageOf(fault), fault);
}

/** `pos` stands in when the fault knows no offset. `base` is where these bytes start in their stream. */
export function toDecodeError(thrown: unknown, pos = 0, base = 0): DecodeError {
  const fault = toFault(thrown);
  fault.offset = base + (fault.offset ?? pos);
  return new DecodeError(messageOf(fault), fault);
}
