// The helpers of @msgpack/msgpack, for extensions that map timestamps to a type of their own.

import { isDate } from "../../format/built-ins.js";
import { viewOf } from "../../format/bytes.js";
import { EncodeError } from "../../format/errors.js";
import { toDecodeError } from "../../format/fault.js";
import { headSize } from "../../format/read/head.js";
import { isTimestamp, Timestamp, timestampAt } from "../values/timestamp.js";

/** Seconds since 1970 UTC, and nanoseconds. */
export type TimeSpec = { sec: number; nsec: number };

function payloadOf(timestamp: Timestamp): Uint8Array<ArrayBuffer> {
  const bytes = timestamp.snugpackBytes();
  return bytes.slice(headSize(bytes[0]));
}

function readPayload(data: Uint8Array, exact: boolean): Date | Timestamp {
  try {
    return timestampAt(viewOf(data), 0, data.length, exact, 0);
  } catch (thrown) {
    throw toDecodeError(thrown);
  }
}

/** Splits a Date into seconds and nanoseconds. */
export function encodeDateToTimeSpec(date: Date): TimeSpec {
  if (!isDate(date) || Number.isNaN(date.getTime()))
    throw new EncodeError("Cannot encode an invalid Date", { code: "INVALID_TIMESTAMP" });
  const { seconds, nanoseconds } = Timestamp.fromDate(date);
  return { sec: Number(seconds), nsec: nanoseconds };
}

/** The payload of the shortest timestamp for these seconds and nanoseconds. */
export function encodeTimeSpecToTimestamp({ sec, nsec }: TimeSpec): Uint8Array<ArrayBuffer> {
  return payloadOf(new Timestamp(Number.isInteger(sec) ? BigInt(sec) : sec, nsec));
}

/** The payload for a Date or a Timestamp, and null for anything else. */
export function encodeTimestampExtension(object: unknown): Uint8Array<ArrayBuffer> | null {
  if (isTimestamp(object)) return payloadOf(new Timestamp(object.seconds, object.nanoseconds));
  return isDate(object) ? encodeTimeSpecToTimestamp(encodeDateToTimeSpec(object)) : null;
}

/** Reads a timestamp's payload. `sec` is rounded past 2^53; `timestamps: "exact"` has no such limit. */
export function decodeTimestampToTimeSpec(data: Uint8Array): TimeSpec {
  const { seconds, nanoseconds } = readPayload(data, true) as Timestamp;
  return { sec: Number(seconds), nsec: nanoseconds };
}

/** Reads a timestamp's payload as a Date, rounding down to the millisecond. */
export function decodeTimestampExtension(data: Uint8Array): Date {
  return readPayload(data, false) as Date;
}
