// A fetch Request or Response as a source of bytes.

import type { BytesLike } from "../../format/bytes.js";
import { DecodeError } from "../../format/errors.js";
import { isAsyncSource, type Source, type WebReadable } from "./pull.js";

export interface FetchMessage {
  /** React Native has no such property, and Firefox has none on a Request. */
  readonly body?: Source<BytesLike> | null;
  readonly bodyUsed: boolean;
  readonly headers: { get(name: string): string | null };
  /** A Request has none. */
  readonly status?: number;
  arrayBuffer(): Promise<ArrayBuffer>;
}

/** Goes by shape, since polyfills have classes of their own. undici's bodies have this shape too, but are iterable. */
export function isFetchMessage(source: unknown): source is FetchMessage {
  const { bodyUsed, arrayBuffer } = Object(source) as Partial<FetchMessage>;
  return typeof bodyUsed === "boolean" && typeof arrayBuffer === "function" && !isAsyncSource(source);
}

export function nameOf({ status }: FetchMessage): "request" | "response" {
  return status === undefined ? "request" : "response";
}

export function bodyOf(message: FetchMessage): Source<BytesLike> {
  const name = nameOf(message);
  const body = message.body as (WebReadable<BytesLike> & { locked?: boolean }) | null | undefined;
  if (message.bodyUsed || body?.locked) {
    const state = message.bodyUsed ? "has already been read" : "is locked to another reader";
    const reason = `The body of the ${name} ${state}; to read it twice, clone() the ${name} first`;
    throw new DecodeError(reason, { code: "INVALID_ARGUMENT" });
  }
  if (body === null) return [];
  if (body === undefined) return wholeBody(message);
  return name === "request" && typeof body.getReader === "function" ? drainedOnCancel(body) : body;
}

async function* wholeBody(message: FetchMessage): AsyncGenerator<BytesLike> {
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
function drainedOnCancel(body: WebReadable<BytesLike>): WebReadable<BytesLike> {
  return {
    getReader() {
      const reader = body.getReader();
      let isDraining = false;
      const drain = async (): Promise<void> => {
        isDraining = true;
        for (let chunks = 0, bytes = 0; chunks < Drained.MaxChunks && bytes < Drained.MaxBytes; chunks++) {
          const { done, value } = await reader.read();
          if (done) return;
          bytes += (value as Uint8Array).length;
        }
      };
      return {
        read: () => reader.read(),
        cancel: () => drain().finally(() => reader.releaseLock()),
        releaseLock() {
          if (!isDraining) reader.releaseLock();
        },
      };
    },
  };
}
