import type { Transport } from "./transport.js";

/** Joins the messages of one tick into one write, and counts the bytes that have not left yet. */
export class Outbox {
  unsent = 0;
  private batch: Uint8Array<ArrayBuffer>[] = [];
  private batchSize = 0;

  constructor(
    private readonly transport: Transport,
    private readonly onSent: () => void,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  add(message: Uint8Array<ArrayBuffer>): void {
    if (this.batch.push(message) === 1) queueMicrotask(() => this.flush());
    this.batchSize += message.length;
    this.unsent += message.length;
  }

  /** Messages are views of a pool, so a transport gets copies: it could otherwise see, clone or transfer others. */
  flush(): void {
    const { batch, batchSize } = this;
    this.discard();
    if (this.transport.framed) {
      for (const message of batch) this.write(message.slice());
    } else if (batch.length > 0) {
      const joined = new Uint8Array(batchSize);
      let pos = 0;
      for (const message of batch) {
        joined.set(message, pos);
        pos += message.length;
      }
      this.write(joined);
    }
  }

  discard(): void {
    this.batch = [];
    this.batchSize = 0;
  }

  private write(bytes: Uint8Array<ArrayBuffer>): void {
    const { length } = bytes;
    const sent = (): void => {
      this.unsent -= length;
      this.onSent();
    };
    try {
      Promise.resolve(this.transport.write(bytes)).then(sent, this.onFailure);
    } catch (error) {
      this.onFailure(error);
    }
  }
}
