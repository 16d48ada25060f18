// A transport over a MessagePort.

import type { BytesLike } from "../../format/bytes.js";
import { invalidArgument } from "../options.js";
import { connectionError, type Transport } from "../transport.js";

/** A MessagePort, a Worker in a browser, or a worker's global scope. */
export interface PortLike {
  postMessage(message: unknown): void;
  addEventListener(type: "message" | "close", listener: (event: object) => void): void;
  start?(): void;
  close?(): void;
}

/** Few browsers report a closed port, so a last message says that it has closed, and how. */
const CLOSED = null;
const FAILED = false;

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
      port.addEventListener("message", (event) => {
        const { data } = event as { data: BytesLike | typeof CLOSED | typeof FAILED };
        if (data === CLOSED) receiver.end();
        else if (data === FAILED) receiver.end(connectionError("The other side closed the port after an error"));
        else receiver.data(data);
      });
      port.addEventListener("close", () => receiver.end());
      port.start?.();
    },
    write: (bytes) => port.postMessage(bytes),
    close(error) {
      port.postMessage(error ? FAILED : CLOSED);
      port.close?.();
    },
  };
}
