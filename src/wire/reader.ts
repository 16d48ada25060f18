import {
  beginMessage,
  type Cursor,
  decodeSettings,
  openCursor,
  passHead,
  passPayload,
  readText,
  readTopLevel,
  readValue,
  refuseOptions,
  timestampAt,
} from "../codec/internal.js";
import { type BytesLike, copyOf, toBytes } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import { EXT_TIMESTAMP, ExtData } from "../format/ext-data.js";
import { Fault, overLimit, toDecodeError, truncated } from "../format/fault.js";
import { shortestFloat32 } from "../format/float32.js";
import { Kind, Lead } from "../format/lead.js";
import { type IntegerFormat, integerLead, type KindName, kindName } from "../format/names.js";
import { kindOf, lengthAt, numberAt } from "../format/read/head.js";
import { skipValues } from "../format/read/scan.js";
import { toNumber } from "../format/to-number.js";
import { checkIntegerFits } from "../format/write/put-exact.js";
import type { DecoderOptions, RawString, Timestamp } from "../index.js";

/**
 * Reads MessagePack one item at a time. A read that fails leaves the offset where it was.
 * @example
 * const reader = new Reader(bytes);
 * for (let left = reader.arrayHeader(); left > 0; left--) console.log(reader.integer());
 */
export class Reader<Context = undefined> {
  private cursor: Cursor;

  /** The options apply to `value`, and those on lengths, UTF-8 and float 32 to the other reads as well. */
  constructor(bytes: BytesLike, options?: DecoderOptions<Context>) {
    const settings = decodeSettings(options);
    refuseOptions("a Reader", settings, DecodeError);
    this.cursor = openCursor(toBytes(bytes), settings);
  }

  /** Where the next item starts. */
  get offset(): number {
    return this.cursor.pos;
  }

  /** Whether all bytes have been read. */
  get done(): boolean {
    return this.cursor.pos >= this.cursor.end;
  }

  /** Starts again, on other bytes if given. */
  reset(bytes: BytesLike = this.cursor.input): this {
    this.cursor = openCursor(toBytes(bytes), this.cursor.settings);
    return this;
  }

  /** The kind of the next item, or undefined at the end. */
  peek(): KindName | undefined {
    if (this.done) return undefined;
    return this.attempt((cursor, offset) => {
      const lead = passHead(cursor);
      cursor.pos = offset;
      return kindName(lead);
    });
  }

  nil(): null {
    return this.item("nil", () => null);
  }

  boolean(): boolean {
    return this.item("boolean", ({ view }, offset) => view.getUint8(offset) === Lead.True);
  }

  /** An integer of any wire width that is safe as a number and, if given, within the range of `format`. */
  integer(format?: IntegerFormat): number {
    return this.item("integer", ({ view }, offset) => {
      const value = integerAt(view, offset, format);
      if (typeof value === "number") return value;
      throw new Fault("OUT_OF_RANGE", `The integer ${value} is not safe as a number; read it with bigint()`, offset);
    });
  }

  /** An integer of any size that is, if given, within the range of `format`. */
  bigint(format?: IntegerFormat): bigint {
    return this.item("integer", ({ view }, offset) => BigInt(integerAt(view, offset, format)));
  }

  /** A float of either width, or an integer that a number holds exactly. */
  float(): number {
    return this.item(this.peek() === "integer" ? "integer" : "float", ({ view, settings }, offset) => {
      const value = numberAt(view, offset);
      if (settings.shortestFloat32 && view.getUint8(offset) === Lead.Float32) return shortestFloat32(value as number);
      if (typeof value === "number" || BigInt(toNumber(value)) === value) return toNumber(value);
      throw new Fault("OUT_OF_RANGE", `A float would round the integer ${value}; read it with bigint()`, offset);
    });
  }

  /** Gives a `RawString` only under `invalidUtf8: "bytes"`. */
  string<Text extends string | RawString = string>(): Text {
    return this.item("string", (cursor, offset) => {
      // `maxMemory` is for one value, not for all that have been read.
      beginMessage(cursor, cursor.end - offset);
      return readText(cursor, lengthAt(cursor.view, offset), offset, false) as Text;
    });
  }

  /** A copy of a bin's data. It is a Buffer if the input is. */
  binary(): Uint8Array<ArrayBuffer> {
    return copyOf(this.binaryView());
  }

  /** Like `binary`, but shares the input's memory. */
  binaryView(): Uint8Array {
    return this.item("binary", (cursor, offset) => payload(cursor, offset, "maxBinLength"));
  }

  /** Any ext, with a copy of its data. */
  ext(): ExtData & { readonly data: Uint8Array } {
    return this.item("ext", (cursor, offset) => {
      const type = cursor.view.getInt8(cursor.pos - 1);
      const data = copyOf(payload(cursor, offset, "maxExtLength"));
      return new ExtData(type, data) as ExtData & { data: Uint8Array };
    });
  }

  timestamp(): Timestamp {
    return this.item("ext", (cursor, offset) => {
      const start = cursor.pos;
      const type = cursor.view.getInt8(start - 1);
      if (type !== EXT_TIMESTAMP) throw new Fault("WRONG_KIND", `Wanted timestamp, found ext of type ${type}`, offset);
      return timestampAt(cursor.view, start, payload(cursor, offset, "maxExtLength").length, true, offset) as Timestamp;
    });
  }

  /** The number of items that follow. It is at most the number of bytes that remain. */
  arrayHeader(): number {
    return this.item("array", (cursor, offset) => count(cursor, offset, "maxArrayLength"));
  }

  /** The number of pairs that follow. */
  mapHeader(): number {
    return this.item("map", (cursor, offset) => count(cursor, offset, "maxMapLength"));
  }

  /** Leaves the data to be read next, with `bytesView(length)` or as items. */
  extHeader(): { type: number; length: number } {
    return this.item("ext", (cursor, offset) => ({
      type: cursor.view.getInt8(cursor.pos - 1),
      length: count(cursor, offset, "maxExtLength"),
    }));
  }

  /** Decodes the next value, whatever it is. */
  value(): unknown {
    return this.attempt((cursor) => {
      try {
        return readTopLevel(cursor, readValue);
      } finally {
        cursor.end = cursor.input.length;
      }
    });
  }

  /** Skips the next value, with all that is in it. */
  skip(): this {
    this.attempt((cursor, offset) => {
      cursor.pos = skipValues(cursor.view, offset, cursor.end, 1);
    });
    return this;
  }

  /** Skips the next value and gives its encoded bytes, which share the input's memory. */
  rawView(): Uint8Array {
    const start = this.offset;
    return this.cursor.input.subarray(start, this.skip().offset);
  }

  /** The next `length` bytes, whatever they mean. They share the input's memory. */
  bytesView(length: number): Uint8Array {
    return this.attempt((cursor, offset) => {
      if (!Number.isInteger(length) || length < 0)
        throw new Fault("INVALID_ARGUMENT", "A length must be an integer, 0 or more");
      return cursor.input.subarray(passPayload(cursor, length, offset, "", Infinity), cursor.pos);
    });
  }

  /** Consumes a header of the `wanted` kind, then calls `read`. */
  private item<T>(wanted: KindName, read: (cursor: Cursor, offset: number) => T): T {
    return this.attempt((cursor, offset) => {
      const found = kindName(passHead(cursor));
      if (found !== wanted) throw new Fault("WRONG_KIND", `Wanted ${wanted}, found ${found}`, offset);
      return read(cursor, offset);
    });
  }

  /** Calls `read`, and goes back to where it started if that throws. */
  private attempt<T>(read: (cursor: Cursor, offset: number) => T): T {
    const { cursor } = this;
    const offset = cursor.pos;
    try {
      return read(cursor, offset);
    } catch (thrown) {
      cursor.pos = offset;
      throw toDecodeError(thrown, offset);
    }
  }
}

function integerAt(view: DataView, offset: number, format: IntegerFormat | undefined): number | bigint {
  const value = numberAt(view, offset);
  if (format !== undefined) checkIntegerFits(integerLead(format), value, offset);
  return value;
}

function payload(cursor: Cursor, offset: number, option: "maxBinLength" | "maxExtLength"): Uint8Array {
  const start = passPayload(cursor, lengthAt(cursor.view, offset), offset, option, cursor.settings[option]);
  return cursor.input.subarray(start, cursor.pos);
}

function count(cursor: Cursor, offset: number, option: "maxArrayLength" | "maxMapLength" | "maxExtLength"): number {
  const length = lengthAt(cursor.view, offset);
  const leastSize = kindOf(cursor.view.getUint8(offset)) === Kind.Map ? length * 2 : length;
  if (leastSize > cursor.end - cursor.pos) throw truncated(offset);
  if (length > cursor.settings[option]) throw overLimit(option, cursor.settings[option], offset);
  return length;
}
