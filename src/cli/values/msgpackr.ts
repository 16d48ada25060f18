// Reads a stream in msgpackr's dialect, where only reading a value tells where it ends.

import { DecodeError } from "../../format/errors.js";
import { Fault, overLimit, toDecodeError, trailingBytes } from "../../format/fault.js";
import { type Framing, prefixAt } from "../../format/framing.js";
import { MsgpackrSequence } from "../../msgpackr/sequence.js";
import { nextAttemptAt } from "../input/chunks.js";
import { emptyInput } from "../input/source.js";
import { DEFAULT_MAX_SIZE, type Invocation } from "../usage/arguments.js";
import type { Rest } from "./visit.js";

export interface Message {
  readonly value: unknown;
  /** The value's bytes in the input, with their length prefix if they have one. */
  readonly bytes: Buffer;
  readonly offset: number;
}

export interface MessageVisitor {
  message(message: Message): void | Promise<void>;
  /** Called after each chunk, and before any error. */
  flush?(): Promise<void>;
}

export async function visitMessages(
  { chunks, offset }: Rest,
  { maxSize = DEFAULT_MAX_SIZE, framing }: Invocation,
  visitor: MessageVisitor,
): Promise<void> {
  // With these options, no key, string or timestamp is changed or refused.
  const sequence = new MsgpackrSequence({
    mapsAsObjects: false,
    protoAction: "keep",
    invalidUtf8: "bytes",
    timestamps: "exact",
    maxArrayLength: Infinity,
    maxMapLength: Infinity,
    maxByteSize: maxSize,
  });
  let base = offset;
  let held: Uint8Array[] = [];
  let heldSize = 0;
  let attemptAt = 0;

  async function readHeld(isLast: boolean): Promise<void> {
    const bytes = Buffer.concat(held);
    let pos = 0;
    while (pos < bytes.length) {
      let read: { value: unknown; end: number } | undefined;
      try {
        read = framing ? readFrame(sequence, bytes, pos, base, framing, maxSize) : sequence.read(bytes, pos, base);
      } catch (error) {
        if (framing || isLast || !(error instanceof DecodeError && error.code === "TRUNCATED")) throw error;
      }
      if (!read && isLast)
        throw toDecodeError(new Fault("TRUNCATED", `The input ends inside a ${framing} frame`), pos, base);
      if (!read) break;
      const work = visitor.message({ value: read.value, bytes: bytes.subarray(pos, read.end), offset: base + pos });
      if (work) await work;
      pos = read.end;
    }
    base += pos;
    held = [bytes.subarray(pos)];
    heldSize = bytes.length - pos;
    attemptAt = nextAttemptAt(heldSize);
  }

  try {
    for await (const chunk of chunks) {
      held.push(chunk);
      heldSize += chunk.length;
      if (heldSize >= attemptAt || heldSize > maxSize) await readHeld(false);
      await visitor.flush?.();
    }
    await readHeld(true);
  } finally {
    await visitor.flush?.();
  }
  if (base === 0) throw emptyInput();
}

/** Undefined if the frame at `pos` is not all there. */
function readFrame(
  sequence: MsgpackrSequence,
  bytes: Buffer,
  pos: number,
  base: number,
  framing: Framing,
  maxSize: number,
): { value: unknown; end: number } | undefined {
  const [size, length] = prefixAt(bytes, pos, framing);
  if (length > maxSize) throw toDecodeError(overLimit("maxByteSize", maxSize), pos, base);
  const start = pos + size;
  const frameEnd = start + length;
  if (frameEnd > bytes.length) return undefined;
  const { value, end } = sequence.read(bytes.subarray(start, frameEnd), 0, base + start);
  if (end < length) throw toDecodeError(trailingBytes(end, ` within its ${framing} frame`), 0, base + start);
  return { value, end: frameEnd };
}
