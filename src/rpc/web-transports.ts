import type { BytesLike } from "../format/bytes.js";
import type { Transport } from "./transport.js";

const ignore = (): void => {};

/** Over a pair of Web streams. */
export function streamTransport(pair: {
  readonly readable: ReadableStream<Uint8Array>;
  readonly writable: WritableStream<Uint8Array>;
}): Transport {
  const reader = pair.readable.getReader();
  const writer = pair.writable.getWriter();
  let gate: Promise<void> | undefined;
  let openGate = ignore;
  return {
    async open(receiver) {
      writer.closed.catch((error) => receiver.end(error));
      try {
        for (let result = await reader.read(); !result.done; result = await reader.read()) {
          receiver.data(result.value);
          await gate;
        }
        receiver.end();
      } catch (error) {
        receiver.end(error);
      }
    },
    write: (bytes) => writer.write(bytes),
    // Nothing is awaited: closing a stream waits for a reader that may never come.
    close(error) {
      openGate();
      const closing = error ? writer.abort(error) : writer.close();
      // Cancelling fails the other side's writes, which must not come before it has read our last ones.
      (error ? Promise.resolve() : closing.catch(ignore)).then(() => reader.cancel(error)).catch(ignore);
      closing.catch(ignore);
    },
    setPaused(paused) {
      openGate();
      gate = paused ? new Promise((resolve) => (openGate = resolve)) : undefined;
    },
  };
}

/** A browser's WebSocket, or one like it, such as that of the `ws` package. */
export interface WebSocketLike {
  binaryType: string;
  readonly readyState: number;
  readonly bufferedAmount: number;
  send(data: Uint8Array<ArrayBuffer>): void;
  close(): void;
  addEventListener(type: "open" | "message" | "close" | "error", listener: (event: object) => void): void;
}

const enum State {
  Connecting = 0,
  Open = 1,
}

/** A WebSocket has no event for its buffer emptying, so that is polled. */
const POLL_MILLISECONDS = 10;

/** Over a WebSocket, which may still be connecting. Each message goes in a binary frame of its own. */
export function webSocketTransport(socket: WebSocketLike): Transport {
  socket.binaryType = "arraybuffer";
  let early: Uint8Array<ArrayBuffer>[] = [];
  let closeWhenOpen = false;
  let sent = 0;
  /** Writes that wait for the total of bytes that have left to reach their mark. */
  let waiting: { mark: number; resolve(): void }[] = [];
  const poll = (): void => {
    const gone = socket.readyState > State.Open ? Infinity : sent - socket.bufferedAmount;
    for (const { mark, resolve } of waiting) if (mark <= gone) resolve();
    waiting = waiting.filter(({ mark }) => mark > gone);
    if (waiting.length > 0) setTimeout(poll, POLL_MILLISECONDS);
  };
  const send = (bytes: Uint8Array<ArrayBuffer>): void => {
    sent += bytes.length;
    socket.send(bytes);
  };
  let written = 0;
  return {
    framed: true,
    open(receiver) {
      socket.addEventListener("open", () => {
        early.forEach(send);
        early = [];
        if (closeWhenOpen) socket.close();
      });
      socket.addEventListener("message", (event) => receiver.data((event as { data: BytesLike }).data));
      socket.addEventListener("error", (event) =>
        receiver.end((event as { error?: unknown }).error ?? new Error("The WebSocket failed")),
      );
      socket.addEventListener("close", () => receiver.end());
      if (socket.readyState > State.Open) receiver.end();
    },
    write(bytes) {
      written += bytes.length;
      if (socket.readyState === State.Connecting || early.length > 0) early.push(bytes);
      else send(bytes);
      if (early.length === 0 && socket.bufferedAmount === 0) return undefined;
      if (waiting.length === 0) setTimeout(poll, POLL_MILLISECONDS);
      return new Promise((resolve) => waiting.push({ mark: written, resolve }));
    },
    close(error) {
      closeWhenOpen = !error && early.length > 0 && socket.readyState === State.Connecting;
      if (!closeWhenOpen) socket.close();
    },
  };
}

/** A MessagePort, a Worker in a browser, or a worker's global scope. */
export interface PortLike {
  postMessage(message: unknown): void;
  addEventListener(type: "message" | "close", listener: (event: object) => void): void;
  start?(): void;
  close?(): void;
}

/** Over a MessagePort that carries nothing else. Since few browsers report a closed port, `null` is sent to say so. */
export function portTransport(port: PortLike): Transport {
  return {
    open(receiver) {
      port.addEventListener("message", (event) => {
        const { data } = event as { data: BytesLike | null };
        if (data === null) receiver.end();
        else receiver.data(data);
      });
      port.addEventListener("close", () => receiver.end());
      port.start?.();
    },
    write: (bytes) => port.postMessage(bytes),
    close() {
      port.postMessage(null);
      port.close?.();
    },
  };
}
