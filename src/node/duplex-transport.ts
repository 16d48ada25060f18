import type { Duplex, Readable, Writable } from "node:stream";
import { MsgpackError } from "../format/errors.js";
import type { Transport } from "../rpc/transport.js";

/** How long the other side gets to take our last bytes and close in turn. */
const GRACE_MILLISECONDS = 2000;

/** Over any Node duplex, such as a TLS socket, or over a readable and a writable, such as stdin and stdout. */
export function duplexTransport(duplex: Duplex): Transport;
export function duplexTransport(readable: Readable, writable: Writable): Transport;
export function duplexTransport(readable: Readable, writable = readable as unknown as Writable): Transport {
  return {
    open(receiver) {
      // The listeners stay after the end, since an error without one would bring down the process.
      for (const stream of new Set([readable, writable])) stream.on("error", receiver.end);
      readable.on("data", receiver.data);
      readable.on("end", () => receiver.end());
      readable.on("close", () => receiver.end());
      readable.resume();
      if (readable.destroyed || readable.readableEnded) receiver.end();
    },
    write(bytes) {
      if (!writable.writableCorked) {
        writable.cork();
        process.nextTick(() => writable.uncork());
      }
      return new Promise((resolve, reject) => writable.write(bytes, (error) => (error ? reject(error) : resolve())));
    },
    setPaused: (paused) => void (paused ? readable.pause() : readable.resume()),
    async close(error) {
      const graceful = !error && !writable.destroyed;
      if (graceful) {
        // Reading goes on: destroying a socket with unread input would reset it, and lose what we wrote last.
        readable.resume();
        await drain(readable, writable);
      } else {
        writable.uncork();
      }
      const lost = graceful ? writable.writableLength : 0;
      readable.destroy();
      writable.destroy();
      if (lost > 0) throw new MsgpackError("The other side did not take our last bytes in time", { code: "CLOSED" });
    },
  };
}

function drain(readable: Readable, writable: Writable): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      clearTimeout(timer);
      resolve();
    };
    const timer = setTimeout(done, GRACE_MILLISECONDS);
    writable.end(() => {
      if (readable.readableEnded || readable.destroyed) done();
      else readable.once("end", done).once("close", done);
    });
  });
}
