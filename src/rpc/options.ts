// A peer's options, with their checks and defaults.

import { encodeSettings, optionsOf, type Settings } from "../codec/internal.js";
import { MsgpackError } from "../format/errors.js";
import type { DecoderOptions, EncoderOptions } from "../index.js";
import { ErrorLog } from "./error-log.js";

export interface PeerFlags {
  /** The timeout of every request, in milliseconds. Default none. */
  readonly timeout?: number;
  /** The notification that cancels a call, or false to send none. Default "$/cancelRequest". */
  readonly cancelMethod?: string | false;
  /** The most requests that are served at once; further ones are answered with an error. Default 65,536. */
  readonly maxCallsInFlight?: number;
  /** The most bytes that may wait for the other side to read them. Default 64 MiB. */
  readonly maxUnsentBytes?: number;
  /** How long a connection that is half closed or closing may go without progress, in milliseconds. Default 5,000. */
  readonly closeTimeout?: number;
  /** The id of the first request. Default 1. */
  readonly firstId?: number;
  /** Sends the message of any exception to the caller. Default false: all but an `RpcError` become "internal error". */
  readonly exposeErrors?: boolean;
  /**
   * Gets exceptions of handlers and listeners, lost notifications and unsendable results, which otherwise go to
   * `console.error`. It also gets bad messages, and the failure of the connection.
   */
  readonly onError?: (error: unknown) => void;
}

/**
 * A peer's own options, and the codec's, which apply to params, results and errors. `maxByteSize` limits one message,
 * by default to 64 MiB. `maxMemory` limits one message and all running calls together, by default to 256 MiB.
 * `schema` and `framing` are refused.
 */
export type PeerOptions<Context = undefined> = PeerFlags & EncoderOptions<Context> & DecoderOptions<Context>;

const MAX_BYTES = 1 << 26;
const MAX_MEMORY = 1 << 28;

/** The options, checked and completed. A `Peer` accepts them in place of options, so a server reads its own once. */
export class PeerSettings {
  readonly codec: Settings;
  readonly maxMemory: number;
  readonly timeout: number | undefined;
  readonly cancelMethod: string | false;
  readonly maxCallsInFlight: number;
  readonly maxUnsentBytes: number;
  readonly closeTimeout: number;
  readonly firstId: number;
  readonly exposeErrors: boolean;
  readonly onError: PeerFlags["onError"];
  private readonly log = new ErrorLog();

  constructor(
    given: (PeerFlags & Pick<DecoderOptions, "maxByteSize" | "maxMemory">) | undefined,
    defaultCloseTimeout = 5000,
  ) {
    const options = optionsOf("RPC", given, MsgpackError);
    const { cancelMethod, exposeErrors, onError } = options;
    if (cancelMethod && typeof cancelMethod !== "string") throw invalidArgument("cancelMethod must be a name or false");
    if (exposeErrors && exposeErrors !== true) throw invalidArgument("exposeErrors must be true or false");
    if (onError && typeof onError !== "function") throw invalidArgument("onError must be a function");
    const maxByteSize = options.maxByteSize ?? MAX_BYTES;
    const maxMemory = options.maxMemory ?? MAX_MEMORY;
    // Messages are copied out of the pool at once, and a transport may reuse the chunks that it delivers.
    this.codec = encodeSettings({ ...options, maxByteSize, maxMemory, pool: true, copyBuffers: true });
    this.maxMemory = maxMemory;
    this.timeout = options.timeout;
    this.cancelMethod = cancelMethod ?? "$/cancelRequest";
    this.maxCallsInFlight = positive("maxCallsInFlight", options.maxCallsInFlight, 1 << 16);
    this.maxUnsentBytes = positive("maxUnsentBytes", options.maxUnsentBytes, MAX_BYTES);
    this.closeTimeout = positive("closeTimeout", options.closeTimeout, defaultCloseTimeout);
    this.firstId = (options.firstId ?? 1) >>> 0;
    this.exposeErrors = Boolean(exposeErrors);
    this.onError = onError;
  }

  /** Tells `onError`. Without one, the error is logged if `event` says what happened. */
  async report(error: unknown, event?: string): Promise<void> {
    try {
      if (this.onError) await this.onError(error);
      else if (event) this.log.write(event, error);
    } catch {
      // An error of `onError` itself has nowhere to go.
    }
  }
}

function positive(name: string, value: number | undefined, fallback: number): number {
  if (value === undefined || value >= 1) return value ?? fallback;
  throw invalidArgument(`${name} must be 1 or more`);
}

export function limitError(message: string): MsgpackError {
  return new MsgpackError(message, { code: "LIMIT" });
}

export function invalidArgument(message: string): MsgpackError {
  return new MsgpackError(message, { code: "INVALID_ARGUMENT" });
}
