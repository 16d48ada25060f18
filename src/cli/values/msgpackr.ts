// Reads the rest of an input as messages in msgpackr's dialect.

import { ValueQueue } from "../../codec/internal.js";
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

/** With these options, no key or timestamp is changed or refused. */
const LOSSLESS = {
  protoAction: "keep",
  timestamps: "exact",
  maxArrayLength: Infinity,
  maxMapLength: Infinity,
};

class MessageQueue extends ValueQueue<unknown> {
  constructor(offset: number, { maxSize = DEFAULT_MAX_SIZE, framing, strict, exact, inPlace }: Invocation) {
    // A float 32 comes out as a float 64, which is printed in full unless it is shortened here.
    const shortestFloat32 = !exact && !inPlace;
    const options = {
      ...LOSSLESS,
      invalidUtf8: strict ? "error" : "bytes",
      shortestFloat32,
      maxByteSize: maxSize,
      framing,
    };
    super(options, undefined, streamDialect({ mapsAsObjects: false }));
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
  options: Invocation,
  visitor: MessageVisitor,
): Promise<void> {
  const queue = new MessageQueue(offset, options);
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
