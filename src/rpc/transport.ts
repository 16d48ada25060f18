// The interface between a peer and whatever carries its bytes, and the errors that transports share.

import type { BytesLike } from "../format/bytes.js";
import { MsgpackError } from "../format/errors.js";

/** What a transport tells its peer. A wrapper around a transport need pass on only `data` and `end`. */
export interface Receiver {
  /** Bytes have arrived, cut anywhere. The chunk may be reused once this returns. */
  data(chunk: BytesLike): void;
  /** The connection has ended in both directions, cleanly or with an error. */
  end(error?: unknown): void;
  /** The other side will send no more, but may still read. */
  inputEnded?(): void;
  /** The other side will read no more, but what it has sent may still arrive. */
  outputEnded?(error?: unknown): void;
  /** @internal Part of a large write has been sent, so the other side is still reading. */
  progress?(): void;
}

/** Carries a peer's bytes in both directions, in order. Implement it to run a `Peer` over a channel of your own. */
export interface Transport {
  /** Called once, before anything else. */
  open(receiver: Receiver): void;
  /** Sends whole messages. They count as unsent until a returned promise settles. A rejection fails the connection. */
  write(bytes: Uint8Array<ArrayBuffer>): void | Promise<void>;
  /**
   * Without an error, delivers what has been written, and rejects if it cannot. If that outlasts `closeTimeout`, a
   * second call, with an error, says to give up.
   */
  close(error?: Error): void | Promise<void>;
  /** Stops or restarts reading, if the transport can. */
  setPaused?(paused: boolean): void;
  /** Whether each write must hold exactly one message. Default false: the messages of one tick are joined. */
  readonly framed?: boolean;
}

// Registered symbols, so that one copy of the library understands the transports of another.
const HALF_CLOSE = /* @__PURE__ */ Symbol.for("snugpack.rpc.halfClose");
const LOSS = /* @__PURE__ */ Symbol.for("snugpack.rpc.loss");

/** Marks a `close` that the other side sees only as the end of its input, after which it would go on answering. */
export function halfClose(close: Transport["close"]): Transport["close"] {
  return Object.assign(close, { [HALF_CLOSE]: true });
}

export function closesByHalfClose(transport: Transport): boolean {
  return HALF_CLOSE in Object(transport.close);
}

export function endInput(receiver: Receiver): void {
  if (receiver.inputEnded) receiver.inputEnded();
  else receiver.end();
}

export function endOutput(receiver: Receiver, error?: unknown): void {
  if (receiver.outputEnded) receiver.outputEnded(error);
  else receiver.end(error);
}

export function connectionError(message: string, cause?: unknown): MsgpackError {
  return new MsgpackError(message, { code: "CLOSED", ...(cause !== undefined && { cause }) });
}

/** Losses that may be harmless. The connection decides, since only it knows which messages were at stake. */
export const enum Loss {
  /** All was sent, but nothing confirms that it was read. */
  Unconfirmed,
  /** The other side closed on purpose before all was sent. */
  OtherSideLeft,
}

export function lossError(loss: Loss, message: string, cause?: unknown): MsgpackError {
  return Object.defineProperty(connectionError(message, cause), LOSS, { value: loss });
}

export function lossOf(error: Error): Loss | undefined {
  return (error as { [LOSS]?: Loss })[LOSS];
}

export function stoppedReading(): MsgpackError {
  return lossError(Loss.OtherSideLeft, "The other side stopped reading before it had taken our last bytes");
}
