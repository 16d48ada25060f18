// What the host offers beyond the language. Each feature is optional, and plain JavaScript stands in for it.

type Slice = (this: Uint8Array, start: number, end: number) => string;
type Write = (this: Uint8Array, text: string, start: number, maxBytes: number) => number;

interface Host {
  Buffer?: { prototype: { latin1Slice?: Slice; utf8Slice?: Slice; ucs2Slice?: Slice; utf8Write?: Write } };
  TextDecoder?: new (label: string, options: { ignoreBOM: boolean }) => { decode(bytes: Uint8Array): string };
  TextEncoder?: new () => { encodeInto?(text: string, bytes: Uint8Array): { written: number } };
  process?: { versions?: { node?: string } };
  Deno?: unknown;
  document?: unknown;
}

const host = globalThis as Host;

// Buffer's methods are undocumented, so each is used only if it gives the right answer on a plain Uint8Array.

function sliceByBuffer(name: "latin1Slice" | "utf8Slice" | "ucs2Slice", expected: string): Slice | undefined {
  try {
    const slice = host.Buffer?.prototype[name];
    return slice?.call(Uint8Array.of(0, 0, 0xc3, 0xa9, 0), 2, 4) === expected ? slice : undefined;
  } catch {
    return undefined;
  }
}

function writeByBuffer(): Write | undefined {
  try {
    const write = host.Buffer?.prototype.utf8Write;
    return write?.call(new Uint8Array(6), "\ud800é", 1, 5) === 5 ? write : undefined;
  } catch {
    return undefined;
  }
}

function sliceByTextDecoder(): Slice | undefined {
  const decoder = host.TextDecoder && new host.TextDecoder("utf-8", { ignoreBOM: true });
  return (
    decoder &&
    function (start, end) {
      // Browsers refuse shared and resizable buffers, which get a copy.
      const { resizable } = this.buffer as { resizable?: boolean };
      return decoder.decode(resizable === false ? this.subarray(start, end) : this.slice(start, end));
    }
  );
}

function writeByTextEncoder(): Write | undefined {
  const encoder = host.TextEncoder && new host.TextEncoder();
  return (
    encoder?.encodeInto &&
    function (text, start) {
      return (encoder as Required<typeof encoder>).encodeInto(text, this.subarray(start)).written;
    }
  );
}

function isServer(): boolean {
  return Boolean(host.process?.versions?.node || host.Deno) && !host.document;
}

export const latin1Slice: Slice | undefined = /* @__PURE__ */ sliceByBuffer("latin1Slice", "Ã©");
export const utf16Slice: Slice | undefined = /* @__PURE__ */ sliceByBuffer("ucs2Slice", "\ua9c3");
/** Replaces what is malformed with U+FFFD. */
export const utf8Slice: Slice | undefined =
  /* @__PURE__ */ sliceByBuffer("utf8Slice", "é") ?? /* @__PURE__ */ sliceByTextDecoder();
/** Returns the number of bytes written. */
export const utf8Write: Write | undefined = /* @__PURE__ */ writeByBuffer() ?? /* @__PURE__ */ writeByTextEncoder();
export const hasBuffer: boolean = latin1Slice !== undefined;
/** In a browser even a caught attempt to generate code is reported as a CSP violation. */
export const jitByDefault: boolean = /* @__PURE__ */ isServer();
