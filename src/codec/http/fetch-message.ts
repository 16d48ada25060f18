// A fetch Request or Response as a source of bytes.

import { DecodeError } from "../../format/errors.js";

export interface FetchMessage {
  /** A Web stream, or in polyfills a Node stream or bytes. React Native has none, nor has Firefox on a Request. */
  readonly body?: object | null;
  readonly bodyUsed: boolean;
  readonly headers: { get(name: string): string | null };
  /** A Request has none. */
  readonly status?: number;
  arrayBuffer(): Promise<ArrayBuffer>;
}

interface BodyReader {
  read(): Promise<IteratorResult<Uint8Array>>;
  releaseLock(): void;
}

/** Goes by shape, since polyfills have classes of their own. undici's bodies have this shape too, but are Node streams. */
export function isFetchMessage(source: unknown): source is FetchMessage {
  const { bodyUsed, arrayBuffer, pipe } = Object(source) as Partial<FetchMessage> & { pipe?: unknown };
  return typeof bodyUsed === "boolean" && typeof arrayBuffer === "function" && !pipe;
}

/** The Node streams that have been read here as bodies. Their polyfills set `bodyUsed` only in their own methods. */
const usedBodies = /* @__PURE__ */ new WeakSet<object>();

/** A stream or an iterable of the body's chunks. */
export function bodyOf(message: FetchMessage): object {
  const name = message.status === undefined ? "request" : "response";
  const body = message.body as { locked?: boolean; pipe?: unknown; getReader?(): BodyReader } | null | undefined;
  const isUsed = message.bodyUsed || (body && usedBodies.has(body));
  if (isUsed || body?.locked) {
    const state = isUsed ? "has already been read" : "is locked to another reader";
    const reason = `The body of the ${name} ${state}; to read it twice, clone() the ${name} first`;
    throw new DecodeError(reason, { code: "INVALID_ARGUMENT" });
  }
  if (body === null) return [];
  if (body === undefined) return wholeBody(message);
  if (body.pipe) usedBodies.add(body);
  const getReader = name === "request" && body.getReader?.bind(body);
  return getReader ? { getReader: () => drainingOnCancel(getReader()) } : body;
}

async function* wholeBody(message: FetchMessage): AsyncGenerator<ArrayBuffer> {
  yield await message.arrayBuffer();
}

/** Limits on draining a request's body, which may be endless and has no timeout. */
const enum Drained {
  MaxBytes = 1 << 24,
  MaxChunks = 1 << 14,
}

/**
 * Some servers take the cancelling of a request's body as the end of the connection, and others stall on a body that is
 * left half read. So the rest is read and dropped, as it is for Node's own requests.
 */
function drainingOnCancel(reader: BodyReader): BodyReader & { cancel(): Promise<void> } {
  let isDraining = false;
  const drain = async (): Promise<void> => {
    isDraining = true;
    for (let chunks = 0, bytes = 0; chunks < Drained.MaxChunks && bytes < Drained.MaxBytes; chunks++) {
      const { done, value } = await reader.read();
      if (done) return;
      bytes += value.length;
    }
  };
  return {
    read: () => reader.read(),
    cancel: () => drain().finally(() => reader.releaseLock()),
    releaseLock() {
      if (!isDraining) reader.releaseLock();
    },
  };
}
