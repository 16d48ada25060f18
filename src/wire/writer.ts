import {
  encodeSettings,
  isTimestamp,
  putFloat,
  putTimestamp,
  refuseOptions,
  reserveExt,
  type Sink,
  takeSink,
  timestampSize,
  writeBin,
  writeExt,
  writeValue,
} from "../codec/internal.js";
import { isDate } from "../format/built-ins.js";
import { binaryOf } from "../format/bytes.js";
import { EncodeError } from "../format/errors.js";
import { ExtData, isExtType } from "../format/ext-data.js";
import { Fault, toEncodeError } from "../format/fault.js";
import { Lead, Size } from "../format/lead.js";
import { type IntegerFormat, integerLead } from "../format/names.js";
import { HEAD_ROOM } from "../format/write/late-heads.js";
import { reserve, writeBytes } from "../format/write/output.js";
import {
  checkFloat32,
  putArrayHead,
  putBigInt,
  putByte,
  putExtHead,
  putMapHead,
  putNumber,
} from "../format/write/put.js";
import { putIntegerAs } from "../format/write/put-exact.js";
import { writeStr } from "../format/write/utf8.js";
import { type EncoderOptions, Timestamp } from "../index.js";
import { OpenContainers } from "./open-containers.js";

type Binary = ArrayBufferView | ArrayBufferLike;

/** A buffer that grew past this is released on `reset`. */
const MAX_KEPT = 4_194_304;

/**
 * Writes MessagePack one item at a time. Every write returns the writer, and one that fails adds nothing.
 * @example new Writer().mapHeader(1).string("id").integer(7, "uint16").toBytes();
 */
export class Writer<Context = undefined> {
  private sink: Sink;
  private pos = 0;
  private containers = new OpenContainers();
  private isWriting = false;

  /** The options apply to `value`, and `compatibilityMode` to the other writes as well. */
  constructor(options?: EncoderOptions<Context>) {
    const settings = encodeSettings(options);
    refuseOptions("a Writer", settings, EncodeError);
    this.sink = takeSink(settings);
  }

  /** The bytes written so far. The header of a container that has not ended counts as five. */
  get length(): number {
    return this.pos;
  }

  nil(): this {
    return this.write(({ view }, pos) => putByte(view, pos, Lead.Nil));
  }

  boolean(value: boolean): this {
    return this.write(({ view }, pos) => {
      checkArgument(typeof value === "boolean", "a boolean");
      return putByte(view, pos, value ? Lead.True : Lead.False);
    });
  }

  /** In its shortest form, or in `format`. */
  integer(value: number | bigint, format?: IntegerFormat): this {
    return this.write(({ view }, pos) => {
      checkArgument(typeof value === "bigint" || Number.isSafeInteger(value), "a safe integer or a bigint");
      if (format !== undefined) return putIntegerAs(view, pos, integerLead(format), value);
      // Adding 0 turns -0 into 0.
      return typeof value === "bigint" ? putBigInt(view, pos, value) : putNumber(view, pos, value + 0);
    });
  }

  /** Always a float, even if whole. 32 bits round it, and refuse what is too large for them. */
  float(value: number, bits: 32 | 64 = 64): this {
    return this.write((sink, pos) => {
      checkArgument(typeof value === "number" && (bits === 32 || bits === 64), "a number, and 32 or 64 bits");
      if (bits === 32) checkFloat32(value);
      return putFloat(sink, pos, value, bits === 32);
    });
  }

  string(value: string): this {
    return this.write((sink, pos) => {
      checkArgument(typeof value === "string", "a string");
      return writeStr(sink, pos, value, sink.settings.compatibilityMode);
    });
  }

  binary(value: Binary): this {
    return this.write((sink, pos) => writeBin(sink, pos, bytesOf(value)));
  }

  /** `type` is from -128 to 127. */
  ext(type: number, data: Binary): this {
    return this.write((sink, pos) => writeExt(sink, pos, new ExtData(type, bytesOf(data))));
  }

  /** In its shortest form, or in the one of `bits`. */
  timestamp(value: Date | Timestamp, bits?: 32 | 64 | 96): this {
    return this.write((sink, pos) => {
      checkArgument(isTimestamp(value) || (isDate(value) && !Number.isNaN(+value)), "a Timestamp or a valid Date");
      checkArgument(bits === undefined || [32, 64, 96].includes(bits), "32, 64 or 96 bits");
      const { seconds, nanoseconds } = isTimestamp(value) ? value : Timestamp.fromDate(value);
      const least = timestampSize(seconds, nanoseconds);
      if (bits && bits / 8 < least)
        throw new Fault("OUT_OF_RANGE", `This time needs a timestamp ${least * 8}, not ${bits}`);
      return putTimestamp(reserveExt(sink, pos), pos, seconds, nanoseconds, bits ? bits / 8 : least);
    });
  }

  /** Write `count` values next. */
  arrayHeader(count: number): this {
    return this.write(({ view }, pos) => putArrayHead(view, pos, checkedLength(count)));
  }

  /** Write `count` keys next, each followed by its value. */
  mapHeader(count: number): this {
    return this.write(({ view }, pos) => putMapHead(view, pos, checkedLength(count)));
  }

  /** Write `length` bytes next. */
  extHeader(type: number, length: number): this {
    return this.write((sink, pos) => {
      checkArgument(isExtType(type), "an ext type from -128 to 127");
      return putExtHead(reserveExt(sink, pos), pos, type, checkedLength(length));
    });
  }

  /** Starts an array that holds whatever is written until the matching `end`. */
  beginArray(): this {
    return this.begin(false);
  }

  /** Starts a map. Write each key and then its value, until the matching `end`. */
  beginMap(): this {
    return this.begin(true);
  }

  /** Ends the innermost `beginArray` or `beginMap`, and gives it the shortest header. */
  end(): this {
    return this.write((sink, pos) => this.containers.end(sink, pos));
  }

  /** Any value, as `encode` writes it. */
  value(value: unknown): this {
    return this.write((sink, pos) => {
      sink.ancestors = undefined;
      return writeValue(sink, pos, value, 0);
    });
  }

  /** Bytes as they are, unchecked: encoded values, or the data after `extHeader`. */
  raw(bytes: Binary): this {
    return this.write((sink, pos) => writeBytes(sink, pos, bytesOf(bytes)));
  }

  /** A copy of all that has been written. */
  toBytes(): Uint8Array<ArrayBuffer> {
    const { depth } = this.containers;
    if (depth > 0) throw toEncodeError(new Fault("INVALID_DATA", `${depth} of the containers begun still need end()`));
    return this.sink.bytes.slice(0, this.pos);
  }

  /** Empties the writer for reuse. */
  reset(): this {
    this.checkIdle();
    const sink = this.sink.capacity > MAX_KEPT ? takeSink(this.sink.settings) : this.sink;
    if (this.containers.depth > 0) this.containers = new OpenContainers();
    this.sink = sink;
    this.pos = 0;
    return this;
  }

  /** A write from inside another would land in the middle of that one's bytes. */
  private checkIdle(): void {
    if (this.isWriting)
      throw new EncodeError("A getter or an extension cannot use the Writer that called it", {
        code: "INVALID_ARGUMENT",
      });
  }

  private begin(isMap: boolean): this {
    return this.write(({ view }, pos) => {
      this.containers.begin(view, pos, isMap);
      return pos + HEAD_ROOM;
    });
  }

  /** `put` has room for a head, and returns the position after what it wrote. */
  private write(put: (sink: Sink, pos: number) => number): this {
    this.checkIdle();
    this.isWriting = true;
    try {
      reserve(this.sink, this.pos, Size.MaxHead);
      this.pos = put(this.sink, this.pos);
      return this;
    } catch (thrown) {
      throw toEncodeError(thrown);
    } finally {
      this.isWriting = false;
    }
  }
}

function checkArgument(isValid: boolean, wanted: string): asserts isValid {
  if (!isValid) throw new Fault("INVALID_ARGUMENT", `This write needs ${wanted}`);
}

function checkedLength(length: number): number {
  checkArgument(length >>> 0 === length, `a length from 0 to ${Size.MaxLength}`);
  return length;
}

function bytesOf(value: Binary): Uint8Array {
  const bytes = binaryOf(value);
  checkArgument(bytes !== undefined, "a Uint8Array");
  return bytes;
}
