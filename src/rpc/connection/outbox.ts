// Outgoing messages: joins those of one tick into one write, and keeps count of what has not been sent yet.

import type { MsgpackError } from "../../format/errors.js";
import { limitError } from "../options.js";
import type { Transport } from "../transport.js";
import { PackedQueue } from "./packed-queue.js";

/** The memory that a write in progress takes beyond its bytes: an array, promises, and the transport's own records. */
const WRITE_OVERHEAD = 1024;
const MIN_WINDOW = 1 << 16;

export class Outbox {
  /** Bytes that are queued, or in a write that has not finished. */
  unsent = 0;
  /** Whether the other side is known to have read every message: there was none, or it has answered the last. */
  isAllRead = true;
  /** The id of the last message, if that was a request. */
  private lastRequestId: number | undefined = undefined;
  private bytesSinceNotification = Infinity;
  private readonly queue: PackedQueue;
  /** The most memory that writes in progress may take. Further messages wait in `queue`, which has no overhead. */
  private readonly window: number;
  private windowUsed = 0;
  private isFlushScheduled = false;
  private isAbandoned = false;
  private drainWaiters: (() => void)[] = [];
  /** Reused while there is no room, since a router may have to refuse millions of messages. */
  private fullError: MsgpackError | undefined = undefined;

  constructor(
    private readonly transport: Transport,
    private readonly maxUnsentBytes: number,
    private readonly onSent: () => void,
    private readonly onFailure: (error: unknown) => void,
  ) {
    this.queue = new PackedQueue(Boolean(transport.framed));
    this.window = Math.max(maxUnsentBytes / 4, MIN_WINDOW);
  }

  /** Whether the transport has been given everything. */
  get isFlushed(): boolean {
    return this.queue.isEmpty;
  }

  get hasUnsentNotification(): boolean {
    return this.unsent > this.bytesSinceNotification;
  }

  /** An error if more than `factor` times `maxUnsentBytes` is unsent. */
  overflow(factor: number): MsgpackError | undefined {
    const { maxUnsentBytes } = this;
    if (this.unsent <= maxUnsentBytes) this.fullError = undefined;
    if (this.unsent <= maxUnsentBytes * factor) return undefined;
    this.fullError ??= limitError(`What waits for the other side to read exceeds maxUnsentBytes (${maxUnsentBytes})`);
    return this.fullError;
  }

  /** Copies the message, which is a view of a pool that a transport must not see or transfer. */
  add(message: Uint8Array, requestId?: number, isNotification = false): void {
    this.queue.push(message);
    this.unsent += message.length;
    this.lastRequestId = requestId;
    this.isAllRead = false;
    this.bytesSinceNotification = isNotification ? 0 : this.bytesSinceNotification + message.length;
    if (this.isFlushScheduled) return;
    this.isFlushScheduled = true;
    // In Node this costs less than `queueMicrotask`, which makes an AsyncResource for each call.
    Promise.resolve().then(this.scheduledFlush);
  }

  private readonly scheduledFlush = (): void => {
    this.isFlushScheduled = false;
    this.flush();
  };

  flush(): void {
    while (!this.queue.isEmpty && this.windowUsed < this.window) this.write(this.queue.shift());
  }

  noteResponse(id: number): void {
    if (id === this.lastRequestId) this.isAllRead = true;
  }

  async drained(): Promise<void> {
    if (this.unsent > 0 && !this.isAbandoned) await new Promise<void>((resolve) => this.drainWaiters.push(resolve));
  }

  /** Drops the queue and stops waiting for the writes in progress. Both go on counting as unsent. */
  abandon(): void {
    this.isAbandoned = true;
    this.queue.clear();
    this.wakeDrainWaiters();
  }

  private wakeDrainWaiters(): void {
    if (this.drainWaiters.length > 0) for (const resolve of this.drainWaiters.splice(0)) resolve();
  }

  private write(bytes: Uint8Array<ArrayBuffer>): void {
    const { length } = bytes;
    this.windowUsed += length + WRITE_OVERHEAD;
    const sent = (): void => {
      this.windowUsed -= length + WRITE_OVERHEAD;
      this.unsent -= length;
      if (!this.isFlushScheduled) this.flush();
      this.onSent();
      if (this.unsent === 0) this.wakeDrainWaiters();
    };
    try {
      Promise.resolve(this.transport.write(bytes)).then(sent, this.onFailure);
    } catch (error) {
      this.onFailure(error);
    }
  }
}
