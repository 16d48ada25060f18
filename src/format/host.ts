// What the host offers beyond the language. Each feature is optional, and plain JavaScript stands in for it.

type Slice = (this: Uint8Array, start: number, end: number) => string;
type Write = (this: Uint8Array, text: string, start: number, maxBytes: number) => number;

/** The first three may be missing too. They are used only inside a probe, which catches that. */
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

/** The test input: a byte order mark, a two-byte character, and a truncated UTF-8 sequence followed by a space. */
const SAMPLE = [0, 0, 0xef, 0xbb, 0xbf, 0xc3, 0xa9, 0xe9, 0x20, 0x61, 0];
const SAMPLE_TEXT = "\ufeffé\ufffd a";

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
  2,
  10,
);
/** Replaces what is malformed with U+FFFD. */
export const utf8Slice: Slice | undefined =
  /* @__PURE__ */ probe(() => host.Buffer.prototype.utf8Slice, SAMPLE_TEXT, 2, 10) ??
  /* @__PURE__ */ probe(sliceByTextDecoder, SAMPLE_TEXT, 2, 10);
/** Returns the number of bytes written. */
export const utf8Write: Write | undefined =
  /* @__PURE__ */ probe(() => host.Buffer.prototype.utf8Write, 5, "\ud800é", 1, 5) ??
  /* @__PURE__ */ probe(writeByTextEncoder, 5, "\ud800é", 1, 5);
export const hasBuffer: boolean = latin1Slice !== undefined;
/** In a browser even a caught attempt to generate code is reported as a CSP violation. */
export const jitByDefault: boolean = /* @__PURE__ */ isServer();
