// A transport over a MessagePort.

import type { BytesLike } from "../../format/bytes.js";
import { invalidArgument } from "../options.js";
import { sanitize } from "../rpc-error.js";
import { connectionError, type Transport } from "../transport.js";

/** A MessagePort, a Worker in a browser, or a worker's global scope. */
export interface PortLike {
  postMessage(message: unknown): void;
  addEventListener(type: "message" | "close" | "error", listener: (event: object) => void): void;
  start?(): void;
  close?(): void;
}

/** Few browsers report a closed port, so a last message says that it has closed, and how. */
const CLOSED = null;
const FAILED = false;

/** The event has no message if the script could not be loaded. */
function notStarted({ message, error }: { readonly message?: string; readonly error?: unknown }): Error {
  const reason = message ? sanitize(message) : "its script could not be loaded";
  return connectionError(`The worker did not start: ${reason}`, error ?? undefined);
}

/**
 * A transport over a MessagePort or Worker that carries nothing else.
 * @example
 * const peer = new Peer(portTransport(channel.port1));
 */
export function portTransport(port: PortLike): Transport {
  if (typeof port?.addEventListener !== "function" || typeof port.postMessage !== "function")
    throw invalidArgument("portTransport needs a MessagePort, such as one of a MessageChannel's two");
  return {
    open(receiver) {
      let hasStarted = false;
      port.addEventListener("message", (event) => {
        hasStarted = true;
        const { data } = event as { data: BytesLike | typeof CLOSED | typeof FAILED };
        if (data === CLOSED) receiver.end();
        else if (data === FAILED) receiver.end(connectionError("The other side closed the port after an error"));
        else receiver.data(data);
      });
      port.addEventListener("close", () => receiver.end());
      // A worker outlives its uncaught exceptions, so an error ends the connection only if the worker has not been heard
      // from. Inside a worker, an empty chunk says that it has started.
      if ((port as unknown) === globalThis) port.postMessage(new Uint8Array(0));
      else port.addEventListener("error", (event) => hasStarted || receiver.end(notStarted(event)));
      port.start?.();
    },
    write: (bytes) => port.postMessage(bytes),
    close(error) {
      port.postMessage(error ? FAILED : CLOSED);
      port.close?.();
    },
  };
}
