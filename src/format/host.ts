// What the host offers beyond the language. Each feature is optional, and plain JavaScript stands in for it.

type Slice = (this: Uint8Array, start: number, end: number) => string;
type Write = (this: Uint8Array, text: string, start: number, maxBytes: number) => number;

/** `Buffer`, `TextDecoder` and `TextEncoder` may be missing too. They are used only in a probe, which catches that. */
interface Host {
  Buffer: { prototype: { latin1Slice?: Slice; utf8Slice?: Slice; utf8Write?: Write } };
  TextDecoder: new (label: string, options: { ignoreBOM: boolean }) => { decode(bytes: Uint8Array): string };
  TextEncoder: new () => { encodeInto(text: string, bytes: Uint8Array): { written: number } };
  process?: { versions?: { node?: string } };
  Deno?: unknown;
  document?: unknown;
}

const host = globalThis as unknown as Host;

// Buffer's methods are undocumented, and a polyfill may stand in for any of these. So each is used only if it gives the
// right answer on a plain Uint8Array.

/**
 * The test input: a byte order mark, a two-byte character, and a truncated UTF-8 sequence followed by a space. Zeros
 * around them catch a method that ignores its bounds.
 */
const SAMPLE = [0, 0, 0xef, 0xbb, 0xbf, 0xc3, 0xa9, 0xe9, 0x20, 0x61, 0];
const SAMPLE_TEXT = "\ufeffé\ufffd a";
/** A lone surrogate, which must become U+FFFD, and a two-byte character. */
const TEXT_TO_WRITE = "\ud800é";

const enum Sample {
  Start = 2,
  End = 10,
  WrittenSize = 5,
}

/** The method that `find` gives, if calling it on the sample with `args` gives `expected`. */
function probe<Method extends Slice | Write>(
  find: () => Method | undefined,
  expected: ReturnType<Method>,
  ...args: Parameters<Method>
): Method | undefined {
  try {
    const method = find() as Method;
    return Reflect.apply(method, new Uint8Array(SAMPLE), args) === expected ? method : undefined;
  } catch {
    return undefined;
  }
}

function sliceByTextDecoder(): Slice {
  const decoder = new host.TextDecoder("utf-8", { ignoreBOM: true });
  return function (start, end) {
    // Browsers refuse shared and resizable buffers, which get a copy.
    const { resizable } = this.buffer as { resizable?: boolean };
    return decoder.decode(resizable === false ? this.subarray(start, end) : this.slice(start, end));
  };
}

/** It needs no `maxBytes`, since every caller has made room for the whole text. */
function writeByTextEncoder(): Write {
  const encoder = new host.TextEncoder();
  return function (text, start) {
    return encoder.encodeInto(text, this.subarray(start)).written;
  };
}

function isServer(): boolean {
  return Boolean(host.process?.versions?.node || host.Deno) && !host.document;
}

export const latin1Slice: Slice | undefined = /* @__PURE__ */ probe(
  () => host.Buffer.prototype.latin1Slice,
  "ï»¿Ã©é a",
  Sample.Start,
  Sample.End,
);
/** Replaces what is malformed with U+FFFD. */
export const utf8Slice: Slice | undefined =
  /* @__PURE__ */ probe(() => host.Buffer.prototype.utf8Slice, SAMPLE_TEXT, Sample.Start, Sample.End) ??
  /* @__PURE__ */ probe(sliceByTextDecoder, SAMPLE_TEXT, Sample.Start, Sample.End);
/** Returns the number of bytes written. */
export const utf8Write: Write | undefined =
  /* @__PURE__ */ probe(
    () => host.Buffer.prototype.utf8Write,
    Sample.WrittenSize,
    TEXT_TO_WRITE,
    Sample.Start,
    Sample.WrittenSize,
  ) ?? /* @__PURE__ */ probe(writeByTextEncoder, Sample.WrittenSize, TEXT_TO_WRITE, Sample.Start, Sample.WrittenSize);
/** Whether Buffer's methods work. A call to one costs much less than one to TextDecoder or TextEncoder. */
export const hasBuffer: boolean = latin1Slice !== undefined;
/** In a browser even a caught attempt to generate code is reported as a CSP violation. */
export const jitByDefault: boolean = /* @__PURE__ */ isServer();
