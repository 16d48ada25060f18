// Writes the values of msgpackr's dialect as standard MessagePack.

import { DEFAULTS, encodeWhole, type Sink, writeValue } from "../../codec/internal.js";
import { Fault, overLimit, under } from "../../format/fault.js";
import { Lead, Size } from "../../format/lead.js";
import { reserve } from "../../format/write/output.js";
import { putArrayHead, putMapHead } from "../../format/write/put.js";
import { Ext } from "../../msgpackr/format.js";
import { replacesInput, warn } from "../messages.js";
import { DEFAULT_MAX_SIZE, type Invocation } from "../usage/arguments.js";
import type { Message } from "./msgpackr.js";

/** Bounds the output. Records' keys and shared objects are written out at each use, so a small input could be huge. */
const enum Growth {
  Allowance = 64 << 20,
  PerByte = 256,
}

const POINTER = Buffer.of(Lead.FixExt4, Ext.Pointer);

type Span = [start: number, end: number];

export class Standardizer {
  private readonly noted = new Set<string>();
  /** How many more bytes may be written. Each byte of input adds to it. */
  private budget: number;
  private limit = 0;
  /** Where each object was written, or null while it is open. Only a message with pointers needs it. */
  private written: Map<object, Span | null> | undefined;

  constructor(private readonly options: Invocation) {
    this.budget = options.maxSize ?? Growth.Allowance;
  }

  bytesOf({ value, bytes }: Message): Uint8Array {
    this.budget += bytes.length * Growth.PerByte;
    this.limit = Math.min(this.budget, this.options.maxSize ?? DEFAULT_MAX_SIZE);
    this.written = bytes.includes(POINTER) ? new Map() : undefined;
    const result = encodeWhole(value, DEFAULTS, (sink, pos) => this.write(sink, pos, value));
    this.budget -= result.length;
    return result;
  }

  private write(sink: Sink, pos: number, value: unknown): number {
    const end =
      typeof value === "object" && value !== null && this.written
        ? this.writeShared(sink, pos, value, this.written)
        : this.writeContents(sink, pos, value);
    this.checkSize(end);
    return end;
  }

  private checkSize(size: number): void {
    if (size <= this.limit) return;
    const fault = overLimit("maxByteSize", this.limit);
    fault.reason += " once msgpackr's records and pointers are written out";
    throw fault;
  }

  /** Copies the bytes of an object that was written before, and refuses a cycle. */
  private writeShared(sink: Sink, pos: number, value: object, written: Map<object, Span | null>): number {
    const span = written.get(value);
    if (span === null)
      throw new Fault("CYCLE", "The value contains itself, which only snugpack/msgpackr can give; the loop closes");
    if (span === undefined) {
      written.set(value, null);
      const end = this.writeContents(sink, pos, value);
      written.set(value, [pos, end]);
      return end;
    }
    this.note("an object that is shared", "a copy in each place");
    const [start, end] = span;
    this.checkSize(pos + end - start);
    reserve(sink, pos, end - start);
    sink.bytes.copyWithin(pos, start, end);
    return pos + end - start;
  }

  private writeContents(sink: Sink, start: number, original: unknown): number {
    const value = this.substituteFor(original);
    const isRecord = typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
    if (!isRecord && !Array.isArray(value) && !(value instanceof Map)) return writeValue(sink, start, value, 0);
    const items = isRecord ? Object.entries(value) : [...(value as Iterable<unknown>)];
    const isArray = Array.isArray(value);
    let pos = (isArray ? putArrayHead : putMapHead)(reserve(sink, start, Size.MaxHead), start, items.length);
    for (let i = 0; i < items.length; i++) {
      const [key, item] = isArray ? [i, items[i]] : (items[i] as [unknown, unknown]);
      try {
        pos = this.write(sink, isArray ? pos : this.write(sink, pos, key), item);
      } catch (thrown) {
        throw under(thrown, key, i);
      }
    }
    return pos;
  }

  /** Replaces a value that standard MessagePack cannot hold. */
  private substituteFor(value: unknown): unknown {
    const noting = (what: string, how: string, substitute: unknown): unknown => {
      this.note(what, how);
      return substitute;
    };
    if (value === undefined) return noting("undefined", "null", null);
    if (typeof value === "bigint" && (value < -(2n ** 63n) || value >= 2n ** 64n))
      return noting("an integer beyond 64 bits", "a string of its digits", `${value}`);
    if (typeof value !== "object") return value;
    if (value instanceof Set) return noting("a Set", "an array", [...value]);
    if (value instanceof RegExp) return noting("a RegExp", "a string", `${value}`);
    if (value instanceof Date && Number.isNaN(value.getTime())) return noting("an invalid Date", "null", null);
    if (value instanceof Error) {
      const { name, message, cause, errors } = value as AggregateError;
      const parts = Object.entries({ name, message, cause, errors }).filter(([, part]) => part !== undefined);
      return noting("an Error", "a map", new Map(parts));
    }
    if (ArrayBuffer.isView(value) && !(value instanceof Uint8Array || value instanceof DataView))
      return noting("a typed array", "an array", [...(value as Int32Array)]);
    return value;
  }

  private note(what: string, how: string): void {
    if (this.options.inPlace) throw replacesInput(`${what} would become ${how}`);
    if (!this.noted.has(what)) warn(`msgpackr's data has ${what}, which is given as ${how}`);
    this.noted.add(what);
  }
}
