// Writes any value. The common kinds are handled here, and all others in special.ts.

import { Lead, Size } from "../../format/lead.js";
import { toMsgpack } from "../../format/to-msgpack.js";
import { reserve } from "../../format/write/output.js";
import { putFloat32, putFloat64, putNumber } from "../../format/write/put.js";
import { writeAnyStr, writeShortAscii } from "../../format/write/utf8.js";
import { writeArray } from "./array.js";
import { writeObject } from "./object.js";
import type { Sink } from "./sink.js";
import { type Hooks, writeSpecial } from "./special.js";

export function writeValue(sink: Sink, pos: number, value: unknown, depth: number): number {
  if (typeof value === "string") {
    // This is the body of `writeStr`, which V8 would not inline.
    const text = `${value}`;
    return writeShortAscii(sink, pos, text) || writeAnyStr(sink, pos, text, sink.settings.compatibilityMode);
  }
  const view = reserve(sink, pos, Size.MaxHead);
  if (typeof value === "number") {
    return sink.settings.plainNumbers ? putNumber(view, pos, value) : putNumberByOptions(sink, pos, value);
  }
  if (value === null || value === undefined || typeof value === "boolean") {
    sink.bytes[pos] = value === true ? Lead.True : value === false ? Lead.False : Lead.Nil;
    return pos + 1;
  }
  // Objects have thousands of hidden classes, which overflow V8's inline caches, so the tests on them avoid property
  // loads. `writeSpecial` handles whatever these tests miss.
  const hooks = value as Hooks;
  if (sink.plain) {
    if (Array.isArray(value)) {
      // Only an extension could treat a subclass differently.
      const isUnclaimed = sink.settings.extensions === undefined || value.constructor === Array;
      if (isUnclaimed && hooks[toMsgpack] === undefined) return writeArray(sink, pos, value, depth, value);
    } else if (Object.getPrototypeOf(value) === Object.prototype && !(toMsgpack in hooks)) {
      return writeObject(sink, pos, value, depth);
    }
  }
  return writeSpecial(sink, pos, hooks, depth);
}

function putNumberByOptions(sink: Sink, pos: number, value: number): number {
  const { forceIntegerToFloat, forceFloat32, useBigInt64 } = sink.settings;
  // Under useBigInt64 the 64-bit forms mean bigint, so a number must stay out of them to come back as one.
  const end = putNumber(sink.view, pos, value);
  const asFloat = forceIntegerToFloat || (end - pos === 9 && (useBigInt64 || sink.bytes[pos] === Lead.Float64));
  return asFloat ? putFloat(sink, pos, value, forceFloat32) : end;
}

/** Engines pass on the sign and payload of a NaN, which `canonical` must not. */
export function putFloat(sink: Sink, pos: number, value: number, single: boolean): number {
  const { view } = sink;
  const end = single ? putFloat32(view, pos, value) : putFloat64(view, pos, value);
  if (Number.isNaN(value) && sink.settings.canonical) {
    view.setUint32(end - 4, 0);
    view.setUint32(pos + 1, single ? 0x7fc00000 : 0x7ff80000);
  }
  return end;
}
