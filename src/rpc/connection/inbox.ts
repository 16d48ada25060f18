// Incoming messages: cuts the input into messages, and queues the requests and notifications that cannot start yet.
// Responses never wait, so calls that nest in both directions cannot deadlock.

import { type Cursor, openCursor } from "../../codec/internal.js";
import { type BytesLike, toBytes } from "../../format/bytes.js";
import { DecodeError, type MsgpackError } from "../../format/errors.js";
import { Kind } from "../../format/lead.js";
import { quote } from "../../format/quote.js";
import { Framer } from "../../format/read/framer.js";
import { kindOf } from "../../format/read/head.js";
import { decodeUtf8 } from "../../format/read/utf8.js";
import { Message, Type } from "../messages.js";
import { limitError, type PeerSettings } from "../options.js";
import type { Transport } from "../transport.js";
import type { Outbox } from "./outbox.js";
import { PackedQueue } from "./packed-queue.js";

export interface Consumer {
  receive(message: Message): void;
  /** False while the running notification listeners are at their limit. */
  takesNotifications(): boolean;
  awaitsResponses(): boolean;
}

const enum Backlog {
  HighWaterMark = 1 << 20,
  /** Room for what still arrives after a pause. */
  MinLimit = 4 << 20,
  /** Bytes charged for each queued message on top of its size, since a closing connection starts them all at once. */
  Overhead = 256,
}

/** How many bytes of foreign text an error shows. */
const EXCERPT_SIZE = 40;

export class Inbox {
  requestsWaiting = 0;
  private readonly framer: Framer;
  /** Requests wait while more than this is unsent, and reading pauses while more than this waits. */
  private readonly highWaterMark: number;
  /** The message that has waited longest. The others follow it in `backlog`. */
  private first: Message | undefined = undefined;
  private readonly backlog = new PackedQueue(true);
  private backlogCost = 0;
  private bytesReceived = 0;
  /** Set if the transport delivers Buffers. */
  private bufferClass: typeof Buffer | undefined = undefined;
  private isPaused = false;
  private allowsPause = true;
  private takesCalls = true;

  constructor(
    private readonly transport: Transport,
    private readonly consumer: Consumer,
    private readonly outbox: Outbox,
    private readonly settings: PeerSettings,
  ) {
    this.framer = new Framer(settings.codec.maxByteSize);
    this.highWaterMark = Math.min(Backlog.HighWaterMark, settings.maxUnsentBytes / 2);
  }

  /** Whether the backlog waits for the other side to read, and not for our listeners. */
  get waitsForReader(): boolean {
    return this.first?.type === Type.Request;
  }

  /** Throws if the connection cannot go on. */
  receive(chunk: BytesLike): void {
    if (typeof chunk === "string") throw stringInputError();
    const { framer, settings } = this;
    // The chunk that makes us pause may have any size.
    const limit = !this.isPaused && this.mayPause() ? Infinity : Math.max(settings.maxUnsentBytes, Backlog.MinLimit);
    const bytes = toBytes(chunk);
    const chunkOffset = this.bytesReceived;
    this.bytesReceived += bytes.length;
    if ("isBuffer" in bytes.constructor) this.bufferClass = bytes.constructor as unknown as typeof Buffer;
    framer.feed(bytes);
    let cursor: Cursor | undefined;
    while (this.next(bytes, chunkOffset)) {
      if (cursor?.input !== framer.store.bytes) cursor = this.cursorOn(framer.store.bytes);
      const message = new Message(cursor, framer.start, framer.end);
      if (message.type === Type.Response && message.id !== undefined) this.consumer.receive(message);
      else if (!this.takesCalls) continue;
      else if (!this.first && this.mayStart(message)) this.consumer.receive(message);
      else if (this.backlogCost <= limit) this.enqueue(message);
      else throw this.overflowError();
    }
    this.updatePause();
  }

  /** Throws if the input has ended inside a message. */
  checkEnd(): void {
    this.framer.finish();
  }

  /** Starts the queued messages that can start now, and says whether there were any. */
  proceed(): boolean {
    const costBefore = this.backlogCost;
    while (this.first && this.mayStart(this.first)) this.consumer.receive(this.dequeue(this.first));
    this.updatePause();
    return this.backlogCost < costBefore;
  }

  /** Notifications need no answer, so those that have arrived are delivered even if the connection is lost. */
  deliverNotifications(): void {
    while (this.first) {
      const message = this.dequeue(this.first);
      if (message.type === Type.Notification) this.consumer.receive(message);
    }
  }

  /** Drops the queued calls and all later ones. Reading goes on: the other side may not read until it has written. */
  dropCalls(): void {
    this.takesCalls = false;
    this.first = undefined;
    this.backlog.clear();
    this.backlogCost = this.requestsWaiting = 0;
    this.updatePause();
  }

  /** Turns backpressure off once the output has ended, since the remaining input is lost unless it is read soon. */
  stopPausing(): void {
    this.allowsPause = false;
    this.updatePause();
  }

  updatePause(): void {
    const isPaused = this.backlogCost > this.highWaterMark && this.mayPause();
    if (isPaused === this.isPaused) return;
    this.isPaused = isPaused;
    this.transport.setPaused?.(isPaused);
  }

  /**
   * Finds the next message. On a byte stream, a value that is no array must end the connection: text reads as integers,
   * so the body of a web page's HTTP request would be run. Its first byte decides, since the rest may never come.
   */
  private next(chunk: Uint8Array, chunkOffset: number): boolean {
    const offset = this.framer.leftoverOffset;
    const pos = offset - chunkOffset;
    if (pos >= 0 && pos < chunk.length && kindOf(chunk[pos]) !== Kind.Array && !this.transport.framed)
      throw foreignInputError(chunk.subarray(pos, pos + EXCERPT_SIZE), offset);
    return this.framer.next();
  }

  private mayPause(): boolean {
    return this.allowsPause && this.transport.setPaused !== undefined && !this.consumer.awaitsResponses();
  }

  private mayStart({ type }: Message): boolean {
    return type === Type.Request ? this.outbox.unsent <= this.highWaterMark : this.consumer.takesNotifications();
  }

  private enqueue(message: Message): void {
    this.backlog.push(message.bytes);
    this.backlogCost += message.size + Backlog.Overhead;
    if (message.type === Type.Request) this.requestsWaiting++;
    this.first ??= this.unpackNext();
  }

  private dequeue(first: Message): Message {
    this.backlogCost -= first.size + Backlog.Overhead;
    if (first.type === Type.Request) this.requestsWaiting--;
    this.first = this.backlog.isEmpty ? undefined : this.unpackNext();
    return first;
  }

  private unpackNext(): Message {
    const bytes = this.backlog.shift();
    return new Message(this.cursorOn(bytes), 0, bytes.length);
  }

  /** Bins are Buffers if the chunks were, also in a message that was gathered from several or had to wait. */
  private cursorOn(bytes: Uint8Array): Cursor {
    const { bufferClass } = this;
    const isCopy = bufferClass !== undefined && !(bytes instanceof bufferClass);
    const input = isCopy ? bufferClass.from(bytes.buffer, bytes.byteOffset, bytes.length) : bytes;
    return openCursor(input, this.settings.codec);
  }

  private overflowError(): MsgpackError {
    const limit = `maxUnsentBytes (${this.settings.maxUnsentBytes})`;
    if (this.waitsForReader) return limitError(`The other side goes on calling without reading, past ${limit}`);
    const obstacle = this.consumer.awaitsResponses() ? "while a response is awaited" : "on this transport";
    return limitError(
      `This side's listeners are too slow: the notifications that wait for them exceed ${limit}, and reading cannot pause ${obstacle}`,
    );
  }
}

function foreignInputError(start: Uint8Array, offset: number): DecodeError {
  const text = decodeUtf8(start, 0, start.length, true) as string;
  // A printable character, white space, or the escape that starts a color.
  const isText = /^[\s -~\xa1-\ufffc]/.test(text) || text.startsWith("\x1b[");
  const hint = `. It looks like text, ${quote(text)}: the other side may be logging to the connection, or speak another protocol`;
  return new DecodeError(`Received a value that is not MessagePack-RPC${isText ? hint : ""}`, { offset });
}

function stringInputError(): DecodeError {
  const remedy = "a WebSocket's frames must be binary, and a stream must have no encoding";
  return new DecodeError(`Received a string in place of bytes: ${remedy}`, { code: "INVALID_ARGUMENT" });
}
