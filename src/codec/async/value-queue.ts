// The core of every streaming decoder: chunks go in, a Framer finds where each value ends, and the codec decodes it.

import type { BytesLike } from "../../format/bytes.js";
import { DecodeError } from "../../format/errors.js";
import { type Fault, toDecodeError, toFault, trailingBytes } from "../../format/fault.js";
import { type Framing, framingOf } from "../../format/framing.js";
import { DEFAULT_MAX_FRAME, Framer } from "../../format/read/framer.js";
import type { advance } from "../../format/read/scan.js";
import type { DecoderOptions } from "../options/options.js";
import { readerOf, type Typed } from "../options/schema-hook.js";
import { decodeSettings, type Settings } from "../options/settings.js";
import { type Cursor, openCursor, type Read } from "../read/cursor.js";
import { readValue } from "../read/value.js";
import { Explainer } from "./explainer.js";
import type { Signal } from "./source.js";

export interface StreamFlags<T> {
  /** A schema from `snugpack/schema`, which checks each value and gives it its type. Default: none. */
  readonly schema?: Typed<unknown, T>;
  /** The length prefix before each value. Default: none. */
  readonly framing?: Framing;
}

/** The options that all async decoders take. */
export type StreamOptions<Context = undefined, T = unknown> = DecoderOptions<Context> &
  StreamFlags<T> & {
    /** Stops the decoding with the signal's reason, and releases the source. Default: none. */
    readonly signal?: Signal;
  };

/** The options of the async decoders. `maxByteSize` limits each value, and its default here is 256 MiB. */
export type DecodeStreamOptions<Context = undefined, T = unknown> = StreamOptions<Context, T> & {
  /** For `decodeArrayStream` alone: the keys and indexes that lead to the array. Default: it is the top-level value. */
  readonly path?: readonly (string | number)[];
};

/** A result of `copyOptions`, which is safe to read more than once. */
export type QueueOptions<T> = StreamFlags<T> & { readonly maxByteSize?: number; readonly path?: unknown };

/** Replaces the scan for a value's end, and its reading, for msgpackr's extensions of the format. */
export type Dialect<T> = (settings: Settings) => { advance: typeof advance; read: (cursor: Cursor, end: number) => T };

/** Call `feed` with a chunk, then `next` until it returns false, and so on; then `finish`. */
export class ValueQueue<T> {
  /** Set when `next` returns true. */
  value!: T;
  readonly framing: Framing | undefined;
  readonly explainer: Explainer;
  protected readonly framer: Framer;
  /** How many containers enclose each value. */
  protected depth = 0;
  private readonly read: Read<T>;
  protected readonly settings: Settings;
  private cursor: Cursor | undefined = undefined;
  private readonly hasDialect: boolean;
  private hasFoundValue = false;
  /** How many bytes have been fed. */
  private size = 0;

  /** `source` is where the chunks come from, which error messages may describe. */
  constructor(
    private readonly options: QueueOptions<T>,
    source?: unknown,
    dialectFor?: Dialect<T>,
  ) {
    // Values must outlive the chunk, which its source may reuse.
    this.settings = decodeSettings({ ...options, copyBuffers: true });
    this.framing = framingOf(options.framing, DecodeError);
    this.explainer = new Explainer(source, dialectFor !== undefined);
    const dialect = dialectFor?.(this.settings);
    this.hasDialect = dialect !== undefined;
    this.framer = this.openFramer(options.maxByteSize ?? DEFAULT_MAX_FRAME, options, dialect?.advance);
    this.read = dialect
      ? (cursor) => dialect.read(cursor, cursor.pos + this.framer.end - this.framer.start)
      : readerOf(options.schema);
  }

  /** Where `value` starts in the stream. */
  get offset(): number {
    return this.framer.offset;
  }

  feed(chunk: BytesLike): void {
    const bytes = this.explainer.see(chunk);
    // With framing, the first byte is part of a length, and text fails as an invalid frame.
    const fault = this.size === 0 && bytes.length > 0 && !this.framing && this.explainer.http?.faultAtStart(bytes[0]);
    if (fault) throw toDecodeError(this.explainer.explain(fault));
    this.size += bytes.length;
    this.framer.feed(bytes);
  }

  next(): boolean {
    const { framer } = this;
    if (!framer.next()) {
      this.cursor = undefined;
      return false;
    }
    const cursor = this.cursorAtValue();
    const start = cursor.pos;
    cursor.unclaimed = framer.end - framer.start;
    try {
      this.value = this.read(cursor, this.depth);
    } catch (thrown) {
      throw this.errorOf(toFault(thrown), cursor.pos, framer.offset - start);
    }
    return true;
  }

  finish(): void {
    const { http, wasRead } = this.explainer;
    if (http && (http.refusesEmpty || wasRead)) this.refuseEmpty();
    const fault = http?.faultAtEnd(this.size);
    if (fault) throw toDecodeError(fault);
    this.framer.finish();
  }

  protected refuseEmpty(): void {
    if (this.size === 0) throw toDecodeError(this.explainer.emptyInput());
  }

  /** The constructor calls it, before a subclass has its fields. */
  protected openFramer(maxByteSize: number, _options: QueueOptions<T>, scan?: typeof advance): Framer {
    return new Framer(maxByteSize, this.framing, (fault) => this.amend(fault), scan);
  }

  /** Adds to a fault of the framer its path, and what the input looks like. */
  protected amend(fault: Fault): void {
    if (fault.code === "INVALID_DATA" && !this.hasDialect) fault.path = this.pathTo(fault);
    if (!this.framing)
      this.explainer.explain(fault, fault.code === "TRAILING_BYTES" ? this.framer.leftover() : undefined);
    else if (!this.hasFoundValue) this.explainer.explainFirstFrame(fault);
  }

  /** Once a frame has held a value, the input is known to be MessagePack, even if its first prefix looks like text. */
  protected errorOf(fault: Fault, pos?: number, base?: number): DecodeError {
    if (!(this.framing && this.hasFoundValue))
      this.explainer.explain(fault, fault.code === "TRAILING_BYTES" ? this.framer.leftover() : undefined);
    return toDecodeError(fault, pos, base);
  }

  /** The framer knows no paths, so the value is decoded up to its fault, with options that run none of the user's code. */
  private pathTo({ offset }: Fault): Fault["path"] {
    const tolerant = decodeSettings({ preferMap: true, invalidUtf8: "bytes", timestamps: "exact" });
    const cursor = openCursor(this.framer.leftover(), tolerant);
    try {
      readValue(cursor, 0);
    } catch (thrown) {
      const met = toFault(thrown);
      if (this.framer.offset + (met.offset ?? cursor.pos) === offset) return met.path;
    }
    return [];
  }

  private cursorAtValue(): Cursor {
    const { store, start, end, sawExt32 } = this.framer;
    this.hasFoundValue = true;
    // A copy of the whole value keeps the payloads in it aligned as their writer placed them.
    if (sawExt32 && this.settings.extensions)
      return openCursor(new Uint8Array(store.bytes.subarray(start, end)), decodeSettings(this.options));
    // A cursor caches decoded text, so it is dropped after each chunk, before the framer reuses its buffer.
    if (this.cursor?.input !== store.bytes) this.cursor = openCursor(store.bytes, this.settings);
    this.cursor.pos = start;
    return this.cursor;
  }
}

/** Gives exactly one value, and refuses what follows it. */
export class SingleQueue<T> extends ValueQueue<T> {
  private hasValue = false;

  override next(): boolean {
    if (!this.hasValue) {
      this.hasValue = super.next();
      return this.hasValue;
    }
    if (this.framer.hasLeftover) throw this.errorOf(trailingBytes(this.framer.leftoverOffset, "use decodeMultiStream"));
    return false;
  }

  override finish(): void {
    this.refuseEmpty();
    this.framer.finish();
  }
}
