// A transport over Node streams. Sockets, TLS and child processes all use it.

import { Socket } from "node:net";
import type { Duplex, Readable, Writable } from "node:stream";
import { invalidArgument } from "../rpc/options.js";
import { connectionError, endInput, endOutput, halfClose, type Receiver, type Transport } from "../rpc/transport.js";

/** A socket writes its whole buffer as one batch, so a slow reader's progress shows only if it is kept this small. */
const BATCH_SIZE = 1 << 18;
/** How long a process waits for its parent to close in turn. A parent may not see the end of stdout until we exit. */
const STDIO_WAIT_MILLISECONDS = 200;

const ignore = (): void => {};
const cutShort = (): Error => connectionError("The stream closed before our last bytes had left");

/** TLS counts too. A socket that is still connecting has no port yet. */
function isTcp(stream: Writable): stream is Socket {
  return stream instanceof Socket && (stream.connecting || stream.localPort !== undefined);
}

/**
 * A transport over a Node duplex, such as a TLS socket. It sets `allowHalfOpen`, and destroys the stream at the end.
 * @example
 * const peer = new Peer(duplexTransport(tls.connect(443, "example.com")));
 */
export function duplexTransport(duplex: Duplex): Transport;
/** A transport over a readable and a writable, such as `process.stdin` and `process.stdout`. */
export function duplexTransport(readable: Readable, writable: Writable): Transport;
export function duplexTransport(readable: Readable, writable = readable as unknown as Writable): Transport {
  if (typeof readable?.on !== "function" || typeof writable?.write !== "function")
    throw invalidArgument(
      "duplexTransport needs a Node duplex, or a readable and a writable; for Web streams, use streamTransport",
    );
  const isOneStream = (readable as unknown) === writable;
  // Otherwise Node ends our output as soon as the input ends, and drops the answers that are still due.
  if (isOneStream) (readable as Duplex).allowHalfOpen = true;
  // A stream without `_writev` finishes its writes one by one. Only for sockets are large messages split.
  const batchSize = writable._writev ? BATCH_SIZE : Infinity;
  const sliceSize = writable instanceof Socket ? BATCH_SIZE : Infinity;
  /** Slices that wait for room in the stream. */
  const queue: { bytes: Uint8Array; resolve(): void; reject(error: unknown): void }[] = [];
  let bytesInStream = 0;
  let receiver: Receiver;
  let failure: unknown;
  let interruption: Error | undefined;
  /** Wakes a close that waits for the streams. */
  let onChange = ignore;

  const uncork = (): void => writable.uncork();

  function outputEnded(error?: unknown): void {
    // Nothing more can be read from a duplex that has failed, but a separate readable may hold last answers.
    if (isOneStream) receiver.end(error);
    else endOutput(receiver, error);
  }

  function writeQueued(): void {
    let count = 0;
    for (let size = bytesInStream; count < queue.length && size < batchSize; count++) size += queue[count].bytes.length;
    if (count === 0) return;
    if (!writable.writableCorked) {
      writable.cork();
      process.nextTick(uncork);
    }
    for (const slice of queue.splice(0, count)) {
      bytesInStream += slice.bytes.length;
      writable.write(slice.bytes, (error) => {
        bytesInStream -= slice.bytes.length;
        onChange();
        // A socket reports success for the write that its destruction cuts short.
        if (error || writable.destroyed) {
          failure ??= writable.errored ?? error ?? cutShort();
          outputEnded(failure);
          for (const { reject } of [slice, ...queue.splice(0)]) reject(failure);
        } else {
          if (bytesInStream === 0) writeQueued();
          slice.resolve();
        }
      });
    }
  }

  async function until(isDone: () => boolean): Promise<void> {
    while (!isDone() && !failure && !interruption) await new Promise<void>((resolve) => (onChange = resolve));
    if (failure) throw failure;
  }

  async function endWritable(): Promise<void> {
    await until(() => bytesInStream === 0 || writable.destroyed);
    if (bytesInStream > 0) throw cutShort();
    if (writable.destroyed) return;
    let isFinished = false;
    writable.end(() => {
      isFinished = true;
      onChange();
    });
    await until(() => isFinished || writable.destroyed);
    if (interruption && !isFinished) throw interruption;
  }

  async function shutDown(): Promise<void> {
    const isOverTcp = isTcp(writable);
    // Reading goes on: destroying a socket with unread input would reset it, and lose what we wrote last.
    readable.resume();
    await endWritable();
    const isStdout = (writable as { fd?: number }).fd === 1;
    const timer = isStdout ? setTimeout(() => readable.destroy(), STDIO_WAIT_MILLISECONDS) : undefined;
    await until(() => readable.readableEnded || readable.destroyed).finally(() => clearTimeout(timer));
    if (writable.errored) throw writable.errored;
    // Bytes in a pipe outlive our end of it. Those in the system's TCP buffer are dropped if the other side sends again.
    if (interruption && isOverTcp && !readable.readableEnded) throw interruption;
  }

  function destroy(): void {
    writable.uncork();
    // Reset if data is unsent: after a normal close, the other side would think that it had received everything.
    const needsReset = writable.writableLength > 0 && !writable.writableEnded;
    if (needsReset && isTcp(writable) && !writable.connecting && !("encrypted" in writable)) writable.resetAndDestroy();
    readable.destroy();
    writable.destroy();
  }

  return {
    open(given) {
      receiver = given;
      // The listeners stay after the end, since an error without one would bring down the process.
      const listen = (stream: Readable | Writable, event: string, listener: (error?: unknown) => void): void => {
        stream.on(event, (error?: unknown) => {
          const fault = event === "error" ? error : undefined;
          failure ??= fault;
          listener(fault);
          onChange();
        });
      };
      listen(readable, "error", (error) => receiver.end(error));
      listen(readable, "end", () => endInput(receiver));
      listen(readable, "close", () => (isOneStream || !readable.readableEnded) && receiver.end());
      if (!isOneStream) for (const event of ["error", "close"]) listen(writable, event, outputEnded);
      readable.on("data", (chunk) => receiver.data(chunk)).resume();
      if (readable.destroyed || readable.readableEnded) receiver.end(readable.errored ?? undefined);
      else if (writable.destroyed) outputEnded(writable.errored ?? undefined);
    },
    write: (whole) =>
      new Promise((resolve, reject) => {
        let rest = whole;
        for (; rest.length > sliceSize; rest = rest.subarray(sliceSize))
          queue.push({ bytes: rest.subarray(0, sliceSize), resolve: () => receiver.progress?.(), reject });
        queue.push({ bytes: rest, resolve, reject });
        writeQueued();
      }),
    setPaused: (paused) => void (paused ? readable.pause() : readable.resume()),
    close: halfClose(async (error) => {
      interruption = error;
      onChange();
      try {
        if (!error) await shutDown();
      } finally {
        destroy();
      }
    }),
  };
}
