// Fluentd's EventTime: 32 bits of seconds and 32 bits of nanoseconds, both unsigned and big-endian.

import { viewOf } from "../format/bytes.js";
import { MsgpackError } from "../format/errors.js";
import { type ExtensionCodec, Timestamp } from "../index.js";

const enum EventTime {
  Type = 0,
  Size = 8,
}

/**
 * Reads Fluentd's EventTime (ext 0) as a `Timestamp`, and writes every `Timestamp` as one. Dates stay standard.
 *
 * @example
 * registerEventTime(extensionCodec);
 * encode(["app.log", Timestamp.fromDate(new Date()), { text: "hi" }], { extensionCodec });
 */
export function registerEventTime<Context>(codec: ExtensionCodec<Context>): void {
  codec.registerClass(Timestamp, { type: EventTime.Type, encode: encodeEventTime, decode: decodeEventTime });
}

function encodeEventTime({ seconds, nanoseconds }: Timestamp): Uint8Array {
  if (seconds < 0 || seconds >= 2 ** 32) {
    throw new MsgpackError("An EventTime must lie between 1970 and 2106", { code: "OUT_OF_RANGE" });
  }
  const payload = new Uint8Array(EventTime.Size);
  const view = viewOf(payload);
  view.setUint32(0, Number(seconds));
  view.setUint32(4, nanoseconds);
  return payload;
}

function decodeEventTime(payload: Uint8Array): Timestamp {
  if (payload.length !== EventTime.Size) {
    throw new MsgpackError(`An EventTime has ${EventTime.Size} bytes, not ${payload.length}`, {
      code: "INVALID_TIMESTAMP",
    });
  }
  const view = viewOf(payload);
  return new Timestamp(view.getUint32(0), view.getUint32(4));
}
