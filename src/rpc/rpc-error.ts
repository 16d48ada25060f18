// The errors that travel in responses.

import { MsgpackError } from "../format/errors.js";
import { escapeControls } from "../format/quote.js";
import { decodeUtf8 } from "../format/read/utf8.js";

const MAX_MESSAGE_LENGTH = 500;

/** The text in the usual shapes of error: a string, `[code, text]` or `{ message }`. */
function textOf(value: unknown): string {
  const part = Array.isArray(value) ? value[1] : ((value as { message?: unknown } | undefined)?.message ?? value);
  if (part instanceof Uint8Array)
    return decodeUtf8(part, 0, Math.min(part.length, MAX_MESSAGE_LENGTH * 4), true) as string;
  return Object(part) === part || part === undefined ? "" : String(part);
}

/** Shortens text from the other side, and escapes its control characters. */
export function sanitize(text: string): string {
  const short = text.length > MAX_MESSAGE_LENGTH ? `${text.slice(0, MAX_MESSAGE_LENGTH)}...` : text;
  return escapeControls(short);
}

/**
 * The error that a call was answered with. A handler throws one to answer with a value of its choice.
 * @example
 * peer.handle("get", () => Promise.reject(new RpcError([404, "no such key"])));
 */
export class RpcError extends MsgpackError {
  /** @param value The error as it is sent: anything but null. */
  constructor(readonly value: unknown) {
    super(sanitize(textOf(value)) || "The call failed", { code: "RPC" });
    this.name = "RpcError";
  }
}

/** The message of an exception, or "". */
export function messageOf(thrown: unknown): string {
  const text = (thrown as Error | undefined)?.message ?? thrown;
  return typeof text === "string" ? text : "";
}

/** The code, unlike `instanceof RpcError`, also matches the errors of another copy of the library. */
export function isRpcError(thrown: unknown): thrown is RpcError {
  return thrown instanceof Error && (thrown as RpcError).code === "RPC" && "value" in thrown;
}
