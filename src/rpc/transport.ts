import type { BytesLike } from "../format/bytes.js";

/** What a transport tells its peer. */
export interface Receiver {
  /** Bytes have arrived, cut anywhere. The chunk is free again when this returns. */
  data(chunk: BytesLike): void;
  /** The connection has ended, cleanly or with an error. */
  end(error?: unknown): void;
}

/** Carries bytes in both directions, in order. */
export interface Transport {
  /** Called once, before anything else. */
  open(receiver: Receiver): void;
  /** The bytes count as unsent until a returned promise settles. */
  write(bytes: Uint8Array<ArrayBuffer>): void | Promise<void>;
  /** Without an error, what has been written should still be delivered; if it cannot be, this rejects. */
  close(error?: Error): void | Promise<void>;
  /** Stops or restarts reading, if the transport can. */
  setPaused?(paused: boolean): void;
  /** Each write must hold exactly one message. Otherwise those of one tick are joined. */
  readonly framed?: boolean;
}
