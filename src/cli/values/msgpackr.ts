// Reads the rest of an input as messages in msgpackr's dialect.

import { ValueQueue } from "../../codec/async/value-queue.js";
import type { Framing } from "../../format/framing.js";
import { streamDialect } from "../../msgpackr/scan.js";
import { emptyInput } from "../input/source.js";
import { DEFAULT_MAX_SIZE, type Invocation } from "../usage/arguments.js";
import type { Rest } from "./visit.js";

export interface Message {
  readonly value: unknown;
  /** The value's bytes in the input, without any length prefix. Valid until the next message. */
  readonly bytes: Buffer;
  readonly offset: number;
}

export interface MessageVisitor {
  message(message: Message): void | Promise<void>;
  /** Called after each chunk, and before any error. */
  flush?(): Promise<void>;
}

/** With these options, no key, string or timestamp is changed or refused. */
const LOSSLESS = {
  protoAction: "keep",
  invalidUtf8: "bytes",
  timestamps: "exact",
  maxArrayLength: Infinity,
  maxMapLength: Infinity,
};

class MessageQueue extends ValueQueue<unknown> {
  constructor(offset: number, maxByteSize: number, framing: Framing | undefined) {
    super({ ...LOSSLESS, maxByteSize, framing }, undefined, streamDialect({ mapsAsObjects: false }));
    this.framer.offset = offset;
  }

  get message(): Message {
    const { store, start, end, offset } = this.framer;
    const bytes = Buffer.from(store.bytes.buffer, store.bytes.byteOffset + start, end - start);
    return { value: this.value, bytes, offset };
  }
}

export async function visitMessages(
  { chunks, offset }: Rest,
  { maxSize = DEFAULT_MAX_SIZE, framing }: Invocation,
  visitor: MessageVisitor,
): Promise<void> {
  const queue = new MessageQueue(offset, maxSize, framing);
  try {
    for await (const chunk of chunks) {
      queue.feed(chunk);
      while (queue.next()) {
        const work = visitor.message(queue.message);
        if (work) await work;
      }
      await visitor.flush?.();
    }
    queue.finish();
  } finally {
    await visitor.flush?.();
  }
  if (queue.offset === 0) throw emptyInput();
}
