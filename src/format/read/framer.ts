// Finds where each value of a stream ends, without decoding it.

import { newStore, type Store, viewOf } from "../bytes.js";
import type { DecodeError } from "../errors.js";
import { Fault, overLimit, toDecodeError, toFault, truncated } from "../fault.js";
import { type Framing, PrefixReader } from "../framing.js";
import { advance, type Scan } from "./scan.js";

/** The default `maxByteSize` of streams: 256 MiB. */
export const DEFAULT_MAX_FRAME = 268_435_456;

const enum Held {
  FirstSize = 1024,
  /** A buffer that grew past this is released after its value. */
  MaxKept = 1 << 20,
}

/**
 * Cuts a stream of chunks into whole values. A value that lies within one chunk is not copied; one that spans chunks
 * is gathered, and its scan resumes where it stopped.
 *
 * With `framing`, each value is behind a length prefix, which `start`, `offset` and `leftover` leave out. A fault in a
 * frame as a whole has the offset of its prefix, which is where the valid part of the stream ends.
 */
export class Framer implements Scan {
  /** After `next` returns true, the value is `start` to `end` of `store`, until the next call. */
  store: Store<ArrayBufferLike> = EMPTY;
  start = 0;
  end = 0;
  /** Where that value starts in the stream. */
  offset = 0;
  due = 0;
  sawExt32 = false;

  protected chunk: Store<ArrayBufferLike> = EMPTY;
  protected pos = 0;
  /** The buffer in which a value that spans chunks is gathered, and how far that has been scanned. */
  private held: Store = EMPTY;
  private heldSize = 0;
  private scanned = 0;
  private readonly prefix: PrefixReader | undefined;

  /**
   * `amend` may add to a fault before it becomes an error; its offset then counts from the start of the stream.
   * `scan` replaces `advance` for a dialect in which values end elsewhere.
   */
  constructor(
    private readonly maxByteSize: number,
    framing?: Framing,
    private readonly amend?: (fault: Fault) => void,
    private readonly scan = advance,
  ) {
    this.prefix = framing && new PrefixReader(framing);
  }

  /**
   * Call it only when `next` has returned false. The caller may reuse `chunk` once `next` returns false again. One that
   * does may pass its `view` too, and say where the new bytes `start`.
   */
  feed(chunk: Uint8Array, view?: DataView, start = 0): void {
    if (chunk.length === 0) return;
    this.chunk = { bytes: chunk, view: view ?? viewOf(chunk) };
    this.pos = start;
  }

  /** Whether there are bytes that no whole value has taken yet. */
  get hasLeftover(): boolean {
    return this.heldSize > 0 || this.pos < this.chunk.bytes.length || Boolean(this.prefix?.size);
  }

  /** Where those bytes start in the stream. */
  get leftoverOffset(): number {
    return this.offset + this.end - this.start;
  }

  /** A copy of the bytes at hand from the start of the value that is incomplete or at fault, within its frame. */
  leftover(): Uint8Array {
    const { prefix, pos } = this;
    if (prefix && !prefix.isComplete) return new Uint8Array(0);
    const rest = this.chunk.bytes.subarray(pos, prefix && pos + prefix.length - this.heldSize);
    const bytes = new Uint8Array(this.heldSize + rest.length);
    bytes.set(this.held.bytes.subarray(0, this.heldSize));
    bytes.set(rest, this.heldSize);
    return bytes;
  }

  /** Finds the next whole value, if the chunk completes one. */
  next(): boolean {
    this.offset = this.leftoverOffset;
    this.start = this.end = 0;
    if (this.pos >= this.chunk.bytes.length) {
      this.release();
      return false;
    }
    try {
      if (this.prefix ? this.nextFramed(this.prefix) : this.heldSize > 0 ? this.resume() : this.begin()) return true;
    } catch (thrown) {
      const fault = toFault(thrown);
      fault.offset = this.offset + (fault.offset ?? this.start) - this.start;
      throw this.errorOf(fault);
    }
    this.release();
    return false;
  }

  /** Declares the stream over. */
  finish(): void {
    if (!this.hasLeftover) return;
    const { prefix, leftoverOffset } = this;
    if (!prefix) throw this.errorOf(truncated(leftoverOffset));
    const part = prefix.isComplete ? `frame of length ${prefix.length}` : "prefix";
    const frameOffset = leftoverOffset - (prefix.isComplete ? prefix.size : 0);
    throw this.errorOf(new Fault("TRUNCATED", `The input ends inside a ${prefix.framing} ${part}`, frameOffset));
  }

  protected errorOf(fault: Fault): DecodeError {
    this.amend?.(fault);
    return toDecodeError(fault);
  }

  /** Scans a value from its first byte, in the chunk itself. */
  private begin(): boolean {
    const { chunk, pos } = this;
    const { length } = chunk.bytes;
    this.due = 1;
    this.sawExt32 = false;
    this.start = this.end = pos;
    const reached = this.scan(this, chunk.view, pos, length);
    this.checkSize(reached - pos);
    if (this.due > 0 || reached > length) {
      this.scanned = reached - pos;
      this.hold(length - pos);
      return false;
    }
    this.store = chunk;
    this.end = this.pos = reached;
    return true;
  }

  /** Goes on with a value that an earlier chunk began. */
  private resume(): boolean {
    while (this.pos < this.chunk.bytes.length) {
      // The value may end early in the chunk. Take the bytes in steps that double, so that copying stays O(n).
      const step = Math.max(this.heldSize, this.scanned - this.heldSize, 64);
      this.hold(Math.min(this.chunk.bytes.length - this.pos, step));
      this.scanned = this.scan(this, this.held.view, this.scanned, this.heldSize);
      this.checkSize(this.scanned);
      if (this.due === 0 && this.scanned <= this.heldSize) {
        this.pos -= this.heldSize - this.scanned;
        this.handOverHeld(this.scanned);
        return true;
      }
    }
    return false;
  }

  private nextFramed(prefix: PrefixReader): boolean {
    if (!prefix.isComplete && !this.readPrefix(prefix)) return false;
    const { length } = prefix;
    const available = this.chunk.bytes.length - this.pos;
    if (this.heldSize === 0 && available >= length) {
      this.start = this.end = this.pos;
      this.checkFrame(this.chunk, prefix);
      this.store = this.chunk;
      this.end = this.pos += length;
    } else {
      this.hold(Math.min(available, length - this.heldSize));
      if (this.heldSize < length) return false;
      this.checkFrame(this.held, prefix);
      this.handOverHeld(length);
    }
    prefix.reset();
    return true;
  }

  private readPrefix(prefix: PrefixReader): boolean {
    const { bytes } = this.chunk;
    while (!prefix.isComplete) {
      if (this.pos === bytes.length) return false;
      prefix.take(bytes[this.pos++]);
    }
    this.offset += prefix.size;
    if (prefix.length > this.maxByteSize) {
      const fault = overLimit("maxByteSize", this.maxByteSize, -prefix.size);
      fault.reason += `: its ${prefix.framing} prefix announces ${prefix.length} bytes`;
      throw fault;
    }
    return true;
  }

  /** The frame at `start` of `store` must hold exactly one value. */
  private checkFrame(store: Store<ArrayBufferLike>, { framing, length, size }: PrefixReader): void {
    const end = this.start + length;
    this.due = 1;
    this.sawExt32 = false;
    const reached = this.scan(this, store.view, this.start, end);
    if (this.due > 0 || reached > end) {
      const flaw = length === 0 ? "is empty" : `of length ${length} ends inside its value`;
      throw new Fault("TRUNCATED", `A ${framing} frame ${flaw}`, this.start - size);
    }
    if (reached < end) throw new Fault("TRAILING_BYTES", `Bytes follow the value within its ${framing} frame`, reached);
  }

  private handOverHeld(size: number): void {
    this.heldSize = 0;
    this.store = this.held;
    this.end = size;
    if (this.held.bytes.length > Held.MaxKept) this.held = EMPTY;
  }

  /** Each value still due takes at least a byte, so a head that announces too much is refused at once. */
  private checkSize(scanned: number): void {
    if (scanned + this.due > this.maxByteSize) throw overLimit("maxByteSize", this.maxByteSize);
  }

  /** Moves `count` bytes from the chunk to the buffer, which is sized by bytes received, not by declared lengths. */
  private hold(count: number): void {
    const size = this.heldSize + count;
    if (size > this.held.bytes.length) {
      const larger = newStore(Math.max(size, Held.FirstSize, Math.min(size * 2, this.maxByteSize)));
      larger.bytes.set(this.held.bytes.subarray(0, this.heldSize));
      this.held = larger;
    }
    this.held.bytes.set(this.chunk.bytes.subarray(this.pos, this.pos + count), this.heldSize);
    this.heldSize = size;
    this.pos += count;
  }

  protected release(): void {
    this.chunk = this.store = EMPTY;
    this.pos = 0;
  }
}

const EMPTY: Store = /* @__PURE__ */ newStore(0);
