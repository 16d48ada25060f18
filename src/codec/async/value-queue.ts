// The core of every streaming decoder: chunks go in, a Framer finds where each value ends, and the codec decodes it.

import { type BytesLike, newStore, type Store } from "../../format/bytes.js";
import { DecodeError } from "../../format/errors.js";
import { type Fault, toDecodeError, toFault, trailingBytes } from "../../format/fault.js";
import { type Framing, framingOf } from "../../format/framing.js";
import { defaultMaxMemory } from "../../format/heap.js";
import { DEFAULT_MAX_FRAME, Framer } from "../../format/read/framer.js";
import type { advance } from "../../format/read/scan.js";
import type { DecoderOptions } from "../options/options.js";
import { decodeSettings, type Settings } from "../options/settings.js";
import type { Typed } from "../options/typed.js";
import { beginMessage, type Cursor, faultInValue, openCursor, type Read } from "../read/cursor.js";
import { readValue } from "../read/value.js";
import { readerOf } from "../schema-hook.js";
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

/** A result of `optionsOf`, which is safe to read more than once. */
export type QueueOptions<T> = StreamFlags<T> & Pick<DecodeStreamOptions, "maxByteSize" | "maxMemory" | "path">;

/** Replaces the scan for a value's end, and its reading, for msgpackr's extensions of the format. */
export type Dialect<T> = (settings: Settings) => { advance: typeof advance; read: (cursor: Cursor, end: number) => T };

/** Up to this size, copying a chunk costs less than making views of it. A socket often gives one small value in each. */
const SMALL_CHUNK = 1024;

/** Call `feed` with a chunk, then `next` until it returns false, and so on; then `finish`. */
export class ValueQueue<T> {
  /** Set when `next` returns true. */
  value!: T;
  protected readonly framing: Framing | undefined;
  private readonly explainer: Explainer;
  protected readonly framer: Framer;
  /** How many containers enclose each value. */
  protected depth = 0;
  protected readonly settings: Settings;
  private readonly options: object;
  private readonly read: Read<T>;
  private cursor: Cursor | undefined = undefined;
  private readonly hasDialect: boolean;
  private hasFoundValue = false;
  /** How many bytes have been fed. */
  private size = 0;
  /** The prototype of the latest chunk. Bins are made in its class, so they are Buffers if the chunks are. */
  private chunkPrototype: object = Uint8Array.prototype;
  /** Holds each small chunk in turn, at its end. `input` is `bytes` in the chunks' class. */
  private scratch: (Store & { readonly input: Uint8Array }) | undefined = undefined;

  /** `source` is where the chunks come from, which error messages may describe. */
  constructor(options: QueueOptions<T>, source?: unknown, dialectFor?: Dialect<T>) {
    this.explainer = new Explainer(source, dialectFor !== undefined);
    // A stranger's request cannot raise its own limit by being long.
    const maxMemory = options.maxMemory ?? (this.explainer.http?.isRequest ? defaultMaxMemory(0) : undefined);
    this.options = { ...options, maxMemory };
    // Values must outlive the chunk, which its source may reuse.
    this.settings = decodeSettings({ ...this.options, copyBuffers: true });
    this.framing = framingOf(options.framing, DecodeError);
    const dialect = dialectFor?.(this.settings);
    this.hasDialect = dialect !== undefined;
    this.framer = this.openFramer(options.maxByteSize ?? DEFAULT_MAX_FRAME, options, dialect?.advance);
    this.read = dialect
      ? (cursor) => dialect.read(cursor, cursor.pos + this.framer.end - this.framer.start)
      : readerOf(this.settings);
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
    const prototype = Object.getPrototypeOf(bytes);
    if (prototype !== this.chunkPrototype) this.scratch = undefined;
    this.chunkPrototype = prototype;
    // The first chunk is often the only one, and is not worth a buffer.
    if (bytes.length <= SMALL_CHUNK && this.size > 0) this.feedCopy(bytes);
    else this.framer.feed(bytes);
    this.size += bytes.length;
  }

  next(): boolean {
    const { framer } = this;
    if (!framer.next()) {
      this.cursor = undefined;
      return false;
    }
    const cursor = this.cursorAtValue();
    const start = cursor.pos;
    beginMessage(cursor, framer.end - framer.start);
    try {
      this.value = this.read(cursor, this.depth);
    } catch (thrown) {
      throw this.errorOf(faultInValue(thrown, cursor, start), cursor.pos, framer.offset - start);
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
    const { maxMemory } = this.settings;
    const tolerant = decodeSettings({ preferMap: true, invalidUtf8: "bytes", timestamps: "exact", maxMemory });
    const cursor = openCursor(this.framer.leftover(), tolerant);
    try {
      readValue(cursor, 0);
    } catch (thrown) {
      const met = toFault(thrown);
      if (this.framer.offset + (met.offset ?? cursor.pos) === offset) return met.path;
    }
    return [];
  }

  private feedCopy(bytes: Uint8Array): void {
    if (!this.scratch) {
      const store = newStore(SMALL_CHUNK);
      this.scratch = { ...store, input: this.inChunkClass(store.bytes) };
    }
    const start = SMALL_CHUNK - bytes.length;
    this.scratch.bytes.set(bytes, start);
    this.framer.feed(this.scratch.input, this.scratch.view, start);
  }

  private inChunkClass(bytes: Uint8Array): Uint8Array {
    if (Object.getPrototypeOf(bytes) === this.chunkPrototype) return bytes;
    return Object.setPrototypeOf(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length), this.chunkPrototype);
  }

  private cursorAtValue(): Cursor {
    const { framer, scratch, settings } = this;
    const { bytes, view } = framer.store;
    this.hasFoundValue = true;
    if (framer.sawExt32 && settings.extensions) return this.alignedCursor();
    // A cursor caches decoded text, so it is dropped after each chunk, before the framer reuses its buffer.
    if (this.cursor?.view !== view) {
      const store =
        view === scratch?.view
          ? scratch
          : { bytes: new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length), view };
      this.cursor = openCursor(this.inChunkClass(bytes), settings, store as Store);
    }
    this.cursor.pos = framer.start;
    return this.cursor;
  }

  /** A writer aligns payloads from the start of the top-level value. So the cursor gets a copy that keeps their places. */
  private alignedCursor(): Cursor {
    const { store, start, end, offset } = this.framer;
    const shift = this.depth > 0 ? offset % 8 : 0;
    const copy = new Uint8Array(shift + end - start);
    copy.set(store.bytes.subarray(start, end), shift);
    const cursor = openCursor(this.inChunkClass(copy), decodeSettings(this.options));
    cursor.pos = shift;
    return cursor;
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
