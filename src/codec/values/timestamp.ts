// The Timestamp class, and reading and writing the timestamp ext (type -1) for it and for Dates.

import { brand, hasBrand } from "../../format/brand.js";
import { viewOf } from "../../format/bytes.js";
import { MsgpackError } from "../../format/errors.js";
import { EXT_TIMESTAMP } from "../../format/ext-data.js";
import { Fault } from "../../format/fault.js";
import { Size } from "../../format/lead.js";
import { putExtHead } from "../../format/write/put.js";

export { EXT_TIMESTAMP };

/** A point in time as MessagePack holds it: any int64 of seconds since 1970 UTC, and nanoseconds. */
export class Timestamp {
  /** Since 1970 UTC. */
  readonly seconds: bigint;
  /** 0 to 999,999,999. They count forwards, also before 1970. */
  readonly nanoseconds: number;

  constructor(seconds: number | bigint, nanoseconds = 0) {
    const whole = typeof seconds === "bigint" ? BigInt.asIntN(64, seconds) === seconds : Number.isSafeInteger(seconds);
    if (!whole || nanoseconds >>> 0 !== nanoseconds || nanoseconds >= 1e9) {
      throw new MsgpackError("A timestamp needs whole seconds in 64 bits, and 0 to 999,999,999 nanoseconds", {
        code: "INVALID_TIMESTAMP",
      });
    }
    this.seconds = BigInt(seconds);
    this.nanoseconds = nanoseconds;
  }

  /** The same time as `date`. */
  static fromDate(date: Date): Timestamp {
    return timestampOf(+date);
  }

  /** Rounds down to the millisecond. Throws outside Date's range. */
  toDate(): Date {
    const date = dateOf(this.seconds, this.nanoseconds);
    if (!date) throw new MsgpackError("The timestamp is outside Date's range", { code: "OUT_OF_RANGE" });
    return date;
  }

  /**
   * RFC 3339 text in UTC with nine decimals, such as "2024-01-02T03:04:05.000000006Z". Years are written as by
   * `Date#toISOString`. A time outside Date's range gives "Timestamp(seconds, nanoseconds)".
   */
  toString(): string {
    const { seconds, nanoseconds } = this;
    const toSecond = dateOf(seconds, 0)?.toISOString().slice(0, -4);
    return toSecond ? `${toSecond}${`${nanoseconds}`.padStart(9, "0")}Z` : `Timestamp(${seconds}, ${nanoseconds})`;
  }

  /** The same text as `toString`, for `JSON.stringify`. The `useToJSON` option still writes a timestamp. */
  toJSON(): string {
    return this.toString();
  }

  /** @internal */
  get snugpackBrand(): symbol {
    return brand("Timestamp");
  }

  /** @internal The whole ext, for snugpack/mini. */
  snugpackBytes(): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(Size.MaxTimestamp);
    return bytes.slice(0, putTimestamp(viewOf(bytes), 0, this.seconds, this.nanoseconds));
  }
}

/** Whether `value` is a Timestamp of any copy of this library. */
export function isTimestamp(value: unknown): value is Timestamp {
  return hasBrand(value, "Timestamp");
}

/** Outside the class, which the bundler would rename if it named itself. */
function timestampOf(time: number): Timestamp {
  return new Timestamp(secondsOf(time), nanosecondsOf(time));
}

/** The two parts of a time in milliseconds. Before 1970 the seconds round down, so that the rest counts forwards. */
function secondsOf(time: number): number {
  return Math.floor(time / 1000);
}

function nanosecondsOf(time: number): number {
  return (time - secondsOf(time) * 1000) * 1e6;
}

function dateOf(seconds: number | bigint, nanoseconds: number): Date | undefined {
  const date = new Date(Number(seconds) * 1000 + Math.floor(nanoseconds / 1e6));
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** The size of the shortest payload that holds this time: 4, 8 or 12. */
export function timestampSize(seconds: number | bigint, nanoseconds: number): number {
  if (seconds < 0 || seconds >= 2 ** 34) return 12;
  return nanoseconds === 0 && seconds < 2 ** 32 ? 4 : 8;
}

/** Writes the whole ext, and returns the position after it. */
export function putTimestamp(
  view: DataView,
  pos: number,
  seconds: number | bigint,
  nanoseconds: number,
  size = timestampSize(seconds, nanoseconds),
): number {
  const start = putExtHead(view, pos, EXT_TIMESTAMP, size);
  if (size === 12) {
    view.setUint32(start, nanoseconds);
    view.setBigInt64(start + 4, BigInt(seconds));
  } else {
    if (size === 8) view.setUint32(start, nanoseconds * 4 + Math.floor(Number(seconds) / 2 ** 32));
    view.setUint32(start + size - 4, Number(seconds));
  }
  return start + size;
}

export function putDate(view: DataView, pos: number, date: Date): number {
  const time = date.getTime();
  if (Number.isNaN(time)) throw new Fault("INVALID_TIMESTAMP", "Cannot encode an invalid Date");
  return putTimestamp(view, pos, secondsOf(time), nanosecondsOf(time));
}

/** Reads the payload at `start`. `offset` is where errors point. */
export function timestampAt(
  view: DataView,
  start: number,
  size: number,
  exact: boolean,
  offset: number,
): Date | Timestamp {
  let seconds: number | bigint = 0;
  let nanoseconds = 0;
  if (size === 4) {
    seconds = view.getUint32(start);
  } else if (size === 8) {
    const high = view.getUint32(start);
    nanoseconds = high >>> 2;
    seconds = (high & 3) * 2 ** 32 + view.getUint32(start + 4);
  } else if (size === 12) {
    nanoseconds = view.getUint32(start);
    seconds = view.getBigInt64(start + 4);
  } else {
    throw new Fault("INVALID_TIMESTAMP", `A timestamp has ${size} bytes, not 4, 8 or 12`, offset);
  }
  if (nanoseconds >= 1e9) throw new Fault("INVALID_TIMESTAMP", "A timestamp has over 999,999,999 nanoseconds", offset);
  const time = exact ? new Timestamp(seconds, nanoseconds) : dateOf(seconds, nanoseconds);
  if (!time) throw new Fault("OUT_OF_RANGE", `The timestamp is outside Date's range; use timestamps: "exact"`, offset);
  return time;
}
