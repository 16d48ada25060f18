// What the host offers beyond the language. Each feature is optional, and plain JavaScript stands in for it.

import { copyOf } from "./bytes.js";

type Slice = (this: Uint8Array, start: number, end: number) => string;
type Write = (this: Uint8Array, text: string, start: number, maxBytes: number) => number;

interface Host {
  /** These methods are undocumented. They work on any Uint8Array, and polyfills lack them. */
  Buffer?: { prototype: { latin1Slice?: Slice; utf8Slice?: Slice; utf8Write?: Write } };
  TextDecoder?: new (label: string, options: object) => { ignoreBOM?: boolean; decode(bytes: Uint8Array): string };
  TextEncoder?: new () => { encodeInto?(text: string, bytes: Uint8Array): { written: number } };
  process?: { versions?: { node?: string } };
  Deno?: unknown;
  document?: unknown;
}

const host = globalThis as unknown as Host;

function sliceByTextDecoder(): Slice | undefined {
  const decoder = host.TextDecoder && new host.TextDecoder("utf-8", { ignoreBOM: true });
  // The small polyfills lack this option, and do not check their input either.
  if (!decoder?.ignoreBOM) return undefined;
  return function (start, end) {
    // Browsers refuse shared and resizable buffers, which get a copy.
    const { resizable } = this.buffer as { resizable?: boolean };
    return decoder.decode(resizable === false ? this.subarray(start, end) : copyOf(this, start, end));
  };
}

/** It needs no `maxBytes`, since every caller has made room for the whole text. */
function writeByTextEncoder(): Write | undefined {
  const encoder = host.TextEncoder && new host.TextEncoder();
  const encodeInto = encoder?.encodeInto?.bind(encoder);
  if (!encodeInto) return undefined;
  return function (text, start) {
    return encodeInto(text, this.subarray(start)).written;
  };
}

function bufferMethod<Name extends "latin1Slice" | "utf8Slice" | "utf8Write">(name: Name) {
  // Once it is optimized, `utf8Write` of Node 22.7.0 writes Latin-1 (nodejs/node#54521).
  return name === "utf8Write" && host.process?.versions?.node === "22.7.0" ? undefined : host.Buffer?.prototype[name];
}

function isServer(): boolean {
  return Boolean(host.process?.versions?.node || host.Deno) && !host.document;
}

export const latin1Slice: Slice | undefined = /* @__PURE__ */ bufferMethod("latin1Slice");
/** Replaces what is malformed with U+FFFD. */
export const utf8Slice: Slice | undefined =
  /* @__PURE__ */ bufferMethod("utf8Slice") ?? /* @__PURE__ */ sliceByTextDecoder();
/** Returns the number of bytes written. */
export const utf8Write: Write | undefined =
  /* @__PURE__ */ bufferMethod("utf8Write") ?? /* @__PURE__ */ writeByTextEncoder();
/** Whether Buffer's methods are there. A call to one costs much less than one to TextDecoder or TextEncoder. */
export const hasBuffer: boolean = latin1Slice !== undefined;
/** In a browser even a caught attempt to generate code is reported as a CSP violation. */
export const jitByDefault: boolean = /* @__PURE__ */ isServer();
