// A transport over a WebSocket: a browser's, or one from the `ws` package.

import type { BytesLike } from "../../format/bytes.js";
import { MsgpackError } from "../../format/errors.js";
import { invalidArgument } from "../options.js";
import { sanitize } from "../rpc-error.js";
import { connectionError, Loss, lossError, type Receiver, type Transport } from "../transport.js";

/** A browser's WebSocket, or one like it, such as that of the `ws` package. */
export interface WebSocketLike {
  binaryType: string;
  readonly readyState: number;
  readonly bufferedAmount: number;
  send(data: Uint8Array<ArrayBuffer>): void;
  close(code?: number, reason?: string): void;
  addEventListener(type: "open" | "message" | "close" | "error", listener: (event: object) => void): void;
  /** These three are additions of `ws`. */
  pause?(): void;
  resume?(): void;
  terminate?(): void;
}

const enum ReadyState {
  Connecting = 0,
  Open = 1,
  Closed = 3,
}

const enum Code {
  Normal = 1000,
  GoingAway = 1001,
  NoneGiven = 1005,
  /** Browsers may send none of the standard codes for errors. This is the first of those for private use. */
  PeerFailed = 4000,
}

/** A WebSocket has no event for its buffer emptying, so that is polled. */
const POLL_MILLISECONDS = 10;
/** `ws` writes its whole buffer as one batch, so a slow reader's progress shows only if the buffer is kept this small. */
const WS_WINDOW = 1 << 18;

/**
 * A transport over a WebSocket, which may still be connecting. Each message goes in a binary frame of its own.
 * @example
 * const peer = new Peer(webSocketTransport(new WebSocket("wss://example.com/rpc")));
 */
export function webSocketTransport(socket: WebSocketLike): Transport {
  if (typeof socket?.send !== "function" || typeof socket.addEventListener !== "function")
    throw invalidArgument("webSocketTransport needs a WebSocket, such as new WebSocket(url)");
  socket.binaryType = "arraybuffer";
  const isWs = Boolean(socket.pause && socket.resume);
  let window = isWs ? WS_WINDOW : Infinity;
  let receiver: Receiver;
  /** Messages that the socket has not been given yet. */
  const queue: Uint8Array<ArrayBuffer>[] = [];
  let bytesWritten = 0;
  let bytesSent = 0;
  /** Each write is finished once `end` bytes in total have left the socket's buffer. */
  const writes: { readonly end: number; resolve(): void; reject(error: unknown): void }[] = [];
  let pollTimer: ReturnType<typeof setTimeout> | undefined;
  let closing: { resolve(): void; reject(error: unknown): void } | undefined;
  let hasEnded = false;

  /** A socket that has started to close silently drops what it is given, so it gets nothing. */
  function sendQueued(): void {
    let count = 0;
    while (count < queue.length && socket.readyState === ReadyState.Open && socket.bufferedAmount < window) {
      const bytes = queue[count++];
      bytesSent += bytes.length;
      // `ws` calls back once the data has left, which refills the window sooner than the timer would.
      if (socket.bufferedAmount + bytes.length < window) socket.send(bytes);
      else (socket as { send(data: Uint8Array, sent: () => void): void }).send(bytes, () => queueMicrotask(poll));
    }
    if (count > 0) queue.splice(0, count);
  }

  function poll(): void {
    clearTimeout(pollTimer);
    if (hasEnded) return;
    sendQueued();
    // Once it has closed, `ws` forgets what it had buffered.
    const gone = socket.readyState === ReadyState.Open ? bytesSent - socket.bufferedAmount : 0;
    const firstLeft = writes.findIndex(({ end }) => end > gone);
    for (const { resolve } of writes.splice(0, firstLeft < 0 ? writes.length : firstLeft)) resolve();
    if (writes.length > 0) pollTimer = setTimeout(poll, POLL_MILLISECONDS);
    else if (closing) socket.close();
  }

  function end(error: unknown): void {
    if (hasEnded) return;
    hasEnded = true;
    clearTimeout(pollTimer);
    queue.length = 0;
    for (const waiter of [...writes.splice(0), ...(closing ? [closing] : [])]) {
      if (error) waiter.reject(error);
      else waiter.resolve();
    }
    receiver.end(error);
  }

  function closed(event: { code?: number; reason?: string; wasClean?: boolean }): void {
    const { code = Code.NoneGiven, reason = "", wasClean } = event;
    const message = (loss: string): string =>
      `The WebSocket closed with code ${code}${loss}${reason ? `: ${sanitize(`${reason}`)}` : ""}`;
    const isOrdinary = code === Code.Normal || code === Code.GoingAway || code === Code.NoneGiven;
    // Our close frame is sent after all buffered data, so a clean handshake means that the buffer was flushed.
    const hasLoss = bytesSent < bytesWritten || (wasClean === false && writes.length > 0);
    if (!isOrdinary) end(connectionError(message(""), { code, reason }));
    else if (hasLoss) end(lossError(Loss.OtherSideLeft, message(" before our last bytes had left"), { code, reason }));
    else end(undefined);
  }

  function failed({ error }: { readonly error?: Error }): void {
    // A browser's event says nothing, but the close event that follows it has a code.
    if (error?.message) end(error);
    else setTimeout(() => end(connectionError("The WebSocket failed", error)));
  }

  function abort(error: Error): void {
    // A close that timed out may have a reader that is only slow. The socket gets the rest, and its own time limit.
    if (closing) {
      window = Infinity;
      sendQueued();
    }
    end(error);
    if (closing) socket.close();
    else if (socket.bufferedAmount > 0 && socket.terminate) socket.terminate();
    else socket.close(Code.PeerFailed, error instanceof MsgpackError ? error.code : "");
  }

  return {
    framed: true,
    open(given) {
      receiver = given;
      socket.addEventListener("open", sendQueued);
      socket.addEventListener("message", (event) => receiver.data((event as { data: BytesLike }).data));
      socket.addEventListener("error", failed);
      socket.addEventListener("close", closed);
      if (socket.readyState === ReadyState.Closed) end(undefined);
    },
    write(bytes) {
      if (hasEnded) throw lossError(Loss.OtherSideLeft, "The WebSocket closed before our last bytes had left");
      bytesWritten += bytes.length;
      if (queue.push(bytes) === 1) sendQueued();
      if (queue.length === 0 && socket.bufferedAmount === 0) return undefined;
      if (writes.length === 0) pollTimer = setTimeout(poll, POLL_MILLISECONDS);
      return new Promise((resolve, reject) => writes.push({ end: bytesWritten, resolve, reject }));
    },
    close(error) {
      if (error) return abort(error);
      // Closing a socket that is connecting makes it report an error, though nothing is lost.
      if (socket.readyState === ReadyState.Connecting && bytesWritten === 0) end(undefined);
      if (hasEnded) return socket.close();
      return new Promise((resolve, reject) => {
        closing = { resolve, reject };
        if (writes.length === 0) socket.close();
      });
    },
    setPaused: isWs ? (paused) => (paused ? socket.pause?.() : socket.resume?.()) : undefined,
  };
}
