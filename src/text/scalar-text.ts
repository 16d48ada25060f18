// The text of floats and timestamps, and the tests for when that text gives the same bytes back.

import { putTimestamp, timestampAt } from "../codec/internal.js";
import { EXT_TIMESTAMP } from "../format/ext-data.js";
import { shortestFloat32 } from "../format/float32.js";
import { Kind, Lead, Size } from "../format/lead.js";
import { kindOf, lengthAt, numberAt } from "../format/read/head.js";
import { putArrayHead, putBigInt, putBinHead, putExtHead, putMapHead, putStrHead } from "../format/write/put.js";
import { Timestamp } from "../index.js";

const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(Size.MaxTimestamp));

export function counted(count: number, unit: string): string {
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}

/** A float always has a point or an exponent, so that it reads as a float again. */
export function floatText(value: number): string {
  if (Object.is(value, -0)) return "-0.0";
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? `${value}.0` : `${value}`;
}

/** The fewest digits that round to the same float 32. */
export function float32Text(value: number): string {
  return floatText(shortestFloat32(value));
}

/** The first 32 bits of the NaN that is printed as `NaN`. Any other NaN is printed as its bytes. */
export const enum PlainNaN {
  Single = 0x7fc00000,
  Double = 0x7ff80000,
}

/** Whether the head at `pos` has the shortest format for its value or length. */
export function isShortest(view: DataView, pos: number): boolean {
  const lead = view.getUint8(pos);
  const kind = kindOf(lead);
  if (lead <= Lead.True || lead >= Lead.NegativeFixInt) return true;
  if (kind === Kind.Integer) putBigInt(scratch, 0, BigInt(numberAt(view, pos)));
  else if (kind === Kind.Str) putStrHead(scratch, 0, lengthAt(view, pos), false);
  else if (kind === Kind.Ext) putExtHead(scratch, 0, 0, lengthAt(view, pos));
  else
    (kind === Kind.Bin ? putBinHead : kind === Kind.Map ? putMapHead : putArrayHead)(scratch, 0, lengthAt(view, pos));
  return scratch.getUint8(0) === lead;
}

const enum Seconds {
  Year0 = -62_167_219_200,
  Year10000 = 253_402_300_800,
}

/** RFC 3339 in UTC for the ext data at `start`, if it is a legal timestamp of the years 0 to 9999. */
export function timestampText(view: DataView, start: number, size: number): string | undefined {
  if (view.getInt8(start - 1) !== EXT_TIMESTAMP) return undefined;
  try {
    const { seconds, nanoseconds } = timestampAt(view, start, size, true, 0) as Timestamp;
    if (seconds < Seconds.Year0 || seconds >= Seconds.Year10000) return undefined;
    const fraction = `.${`${nanoseconds}`.padStart(9, "0")}`.replace(/\.?(000)+$/, "");
    return `${new Date(Number(seconds) * 1000).toISOString().slice(0, 19)}${fraction}Z`;
  } catch {
    return undefined;
  }
}

export function parseTimestamp(text: string): Timestamp | undefined {
  const [, second, fraction = "", zone] =
    /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)$/.exec(text) ?? [];
  const time = Date.parse(`${second}${zone}`);
  // Engines roll the 30th of February over into March.
  if (Number.isNaN(time) || !new Date(`${second}Z`).toISOString().startsWith(second)) return undefined;
  return new Timestamp(time / 1000, Number(fraction.padEnd(9, "0")));
}

/** Whether the ext from `offset` to `end` has the same bytes as parsing `timestamp("text")` gives. */
export function isShortestTimestamp(view: DataView, offset: number, end: number, text: string): boolean {
  const { seconds, nanoseconds } = parseTimestamp(text) as Timestamp;
  return (
    putTimestamp(scratch, 0, seconds, nanoseconds) === end - offset && scratch.getUint8(0) === view.getUint8(offset)
  );
}
