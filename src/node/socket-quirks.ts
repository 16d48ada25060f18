// Node does not always report that the other side has gone or reset the connection. These functions find that out,
// so that a close that lost data does not look clean.

import { Socket } from "node:net";
import type { Writable } from "node:stream";

/** TLS counts too. A socket that is still connecting has no port yet. */
export function isTcp(stream: Writable): boolean {
  return stream instanceof Socket && stream.localPort !== undefined;
}

/** A socket with no TLS on top. */
export function isPlainSocket(stream: Writable): stream is Socket {
  return stream instanceof Socket && !("encrypted" in stream);
}

/**
 * Whether a TLS socket has been reset. Node drops the error of the write that ends TLS, and then reads an ordinary end.
 * A reset socket has no peer address, but `remoteAddress` is cached, so the handle is asked if the host has one.
 */
export function isResetUnderTls(stream: Writable): boolean {
  if (!isTcp(stream) || isPlainSocket(stream) || (stream as Socket).connecting || stream.writableEnded) return false;
  const { _handle: handle } = stream as { _handle?: { getpeername?(into: object): number } };
  return (handle?.getpeername?.({}) ?? 0) < 0;
}

/**
 * When data and a reset arrive together, libuv reports an ordinary end, unless reading has stopped in between. Node
 * stops only for a full buffer, so after each chunk this fills the buffer until the next turn of the event loop.
 * `deliver` is the transport's listener. With any other, this does nothing, since that one would see the filler.
 */
export function exposeResets(socket: Socket, deliver: (chunk: Uint8Array) => void): void {
  socket.once("data", () => {
    if (socket.listenerCount("data") + socket.listenerCount("readable") > 1) return;
    socket.pause().off("data", deliver).unshift(Buffer.alloc(socket.readableHighWaterMark));
    setImmediate(() => {
      socket.read(socket.readableHighWaterMark);
      exposeResets(socket.on("data", deliver), deliver);
      socket.resume();
    });
  });
}
