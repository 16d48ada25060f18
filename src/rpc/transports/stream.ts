// A transport over Web streams.

import { invalidArgument } from "../options.js";
import {
  connectionError,
  endInput,
  endOutput,
  halfClose,
  type Receiver,
  stoppedReading,
  type Transport,
} from "../transport.js";

const ignore = (): void => {};

/**
 * A transport over a pair of Web streams of bytes. For a Node socket, use `duplexTransport` from `snugpack/node`.
 * @example
 * const peer = new Peer(streamTransport({ readable: serialPort.readable, writable: serialPort.writable }));
 */
export function streamTransport(pair: {
  readonly readable: ReadableStream<Uint8Array>;
  readonly writable: WritableStream<Uint8Array>;
}): Transport {
  if (typeof pair?.readable?.getReader !== "function" || typeof pair.writable?.getWriter !== "function")
    throw invalidArgument("streamTransport needs { readable, writable } Web streams; for Node's, use duplexTransport");
  const reader = pair.readable.getReader();
  const writer = pair.writable.getWriter();
  let receiver: Receiver;
  let whilePaused: Promise<void> | undefined;
  let resume = ignore;
  let interruptClose: ((error: Error) => void) | undefined;

  async function read(): Promise<void> {
    for (let result = await reader.read(); !result.done; result = await reader.read()) {
      receiver.data(result.value);
      await whilePaused;
    }
    endInput(receiver);
  }

  /** A stream that has ended already refuses to close, so the outcome is taken from `closed`. */
  function closeOutput(): Promise<void> {
    writer.close().catch(ignore);
    return new Promise((resolve, reject) => {
      interruptClose = reject;
      writer.closed.then(resolve, (reason) => (reason === undefined ? resolve() : reject(reason)));
    });
  }

  return {
    open(given) {
      receiver = given;
      // The reason is undefined if the other side has simply cancelled its reading.
      writer.closed.catch((reason) => endOutput(receiver, reason));
      read().catch((error) => receiver.end(error ?? connectionError("The other side aborted its stream")));
    },
    write: (bytes) =>
      writer.write(bytes).catch((reason) => {
        const error = reason ?? stoppedReading();
        endOutput(receiver, error);
        throw error;
      }),
    close: halfClose(async (error) => {
      try {
        if (!error) return await closeOutput();
        // A close that timed out is left to go on, since its reader may only be slow.
        if (interruptClose) interruptClose(error);
        // Not awaited: an abort waits for the write in progress, which may never end.
        else writer.abort(error).catch(ignore);
      } finally {
        // Cancelling fails the other side's writes, which must not come before it has been given our last ones.
        reader.cancel(error).catch(ignore);
      }
    }),
    setPaused(paused) {
      resume();
      whilePaused = paused ? new Promise((resolve) => (resume = resolve)) : undefined;
    },
  };
}
