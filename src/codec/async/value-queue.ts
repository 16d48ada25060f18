// The core of every streaming decoder: chunks go in, a Framer finds where each value ends, and the codec decodes it.

import { type BytesLike, viewOf } from "../../format/bytes.js";
import { DecodeError } from "../../format/errors.js";
import { Fault, toDecodeError, toFault, trailingBytes, truncated, under } from "../../format/fault.js";
import { type Framing, framingOf } from "../../format/framing.js";
import { Kind } from "../../format/lead.js";
import { DEFAULT_MAX_FRAME, Framer } from "../../format/read/framer.js";
import { headSize, kindOf, lengthAt } from "../../format/read/head.js";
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

/** The options of the async decoders. `maxByteSize` limits each value, and its default here is 256 MiB. */
export type DecodeStreamOptions<Context = undefined, T = unknown> = DecoderOptions<Context> &
  StreamFlags<T> & {
    /** Stops the decoding with the signal's reason, and releases the source. Default: none. */
    readonly signal?: Signal;
  };

/** A result of `copyOptions`, which is safe to read more than once. */
export type QueueOptions<T> = StreamFlags<T> & { readonly maxByteSize?: number };

/** Replaces the scan for a value's end, and its reading, for msgpackr's extensions of the format. */
export type Dialect<T> = (settings: Settings) => { advance: typeof advance; read: (cursor: Cursor, end: number) => T };

/** Call `feed` with a chunk, then `next` until it returns false, and so on; then `finish`. */
export class ValueQueue<T> {
  /** Set when `next` returns true. */
  value!: T;
  readonly framing: Framing | undefined;
  readonly explainer: Explainer;
  protected readonly framer: Framer;
  private readonly read: Read<T>;
  private readonly settings: Settings;
  private cursor: Cursor | undefined = undefined;
  private hasFoundValue = false;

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
    const amend = (fault: Fault): void => {
      if (fault.code === "INVALID_DATA" && !dialect) fault.path = this.pathTo(fault);
      if (!this.framing) this.explainer.explain(fault);
      else if (!this.hasFoundValue) this.explainer.explainFirstFrame(fault);
    };
    const framer = new Framer(options.maxByteSize ?? DEFAULT_MAX_FRAME, this.framing, amend, dialect?.advance);
    this.framer = framer;
    this.read = dialect
      ? (cursor) => dialect.read(cursor, cursor.pos + framer.end - framer.start)
      : this.withPath(readerOf(options.schema));
  }

  /** Where `value` starts in the stream. */
  get offset(): number {
    return this.framer.offset;
  }

  feed(chunk: BytesLike): void {
    this.accept(this.explainer.see(chunk));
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
      this.value = this.read(cursor, 0);
    } catch (thrown) {
      throw this.errorOf(toFault(thrown), cursor.pos, framer.offset - start);
    }
    return true;
  }

  finish(): void {
    this.framer.finish();
  }

  protected accept(bytes: Uint8Array): void {
    this.framer.feed(bytes);
  }

  /** Lets a subclass add its own steps to the path of each fault of `read`. */
  protected withPath<Value>(read: Read<Value>): Read<Value> {
    return read;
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
      this.withPath(readValue)(cursor, 0);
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

/** Gives exactly `count` values, and refuses what follows them. */
export class CountedQueue<T> extends ValueQueue<T> {
  protected count = 1;
  protected index = 0;

  override next(): boolean {
    if (this.index < this.count) {
      if (!super.next()) return false;
      this.index++;
      return true;
    }
    if (this.framer.hasLeftover)
      throw this.errorOf(trailingBytes(this.framer.leftoverOffset, "; use decodeMultiStream"));
    return false;
  }

  override finish(): void {
    if (this.index === this.count) return;
    if (this.explainer.sample.length === 0) throw toDecodeError(this.explainer.emptyInput());
    super.finish();
    throw this.errorOf(truncated(this.framer.leftoverOffset));
  }
}

/** Gives the items of one array. */
export class ItemQueue<T> extends CountedQueue<T> {
  /** The bytes of the array's header, until it is complete. */
  private head: number[] | undefined = [];

  constructor(options: QueueOptions<T>, source: unknown) {
    super(options, source);
    if (this.framing) {
      const message = "decodeArrayStream takes no framing; decodeMultiStream reads a value from each frame";
      throw new DecodeError(message, { code: "INVALID_ARGUMENT" });
    }
  }

  protected override withPath<Value>(read: Read<Value>): Read<Value> {
    return (cursor) => {
      try {
        return read(cursor, 1);
      } catch (thrown) {
        throw under(thrown, this.index);
      }
    };
  }

  protected override accept(bytes: Uint8Array): void {
    let pos = 0;
    while (this.head && pos < bytes.length) {
      const { head } = this;
      head.push(bytes[pos++]);
      if (kindOf(head[0]) !== Kind.Array)
        throw this.errorOf(new Fault("WRONG_KIND", "The stream does not hold an array"));
      if (head.length === headSize(head[0])) {
        this.count = lengthAt(viewOf(Uint8Array.from(head)), 0);
        this.framer.offset = head.length;
        this.head = undefined;
      }
    }
    super.accept(pos === 0 ? bytes : bytes.subarray(pos));
  }
}
