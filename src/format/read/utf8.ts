// Turns UTF-8 into strings. Most are ASCII, and are cut from a "window": a stretch of the input made into one string.

import { hasBuffer, latin1Slice, utf8Slice } from "../host.js";
import { newStore, type Store } from "../write/output.js";

/** Bytes to read text from, and the current window. */
export interface TextSource {
  bytes: Uint8Array;
  view: DataView;
  end: number;
  readonly settings: { readonly copyStrings: boolean };
  window: string;
  windowStart: number;
  /** 0 while there is no window. */
  windowEnd: number;
}

const enum Tuning {
  /** A string cut from a window keeps the window alive, so it stays small. 8 KiB measured no faster. */
  WindowSize = 2048,
  /** From here the host's decoder beats testing for ASCII in JavaScript. */
  NativeFrom = 1024,
  /** From here it beats `decodeUtf8` on Node, and is level with it in browsers. */
  NonAsciiNativeFrom = 96,
  UnitsPerPiece = 256,
  /** The longest ASCII string that is made from its bytes as arguments. For a longer one, a native call is faster. */
  MostByArguments = 32,
}

/** Making a window takes longer than making the strings in this many bytes one by one. */
const WINDOW_FROM = hasBuffer ? 64 : 400;

const enum Bits {
  Low = 0x7f7f7f7f,
  Malformed = -1,
}

/** The text of bytes `start` to `end`, or undefined if they are not UTF-8. Under `copyStrings` it uses no window. */
export function readUtf8(source: TextSource, start: number, end: number): string | undefined {
  if (end - start >= Tuning.NativeFrom) return decodeByHost(source.bytes, start, end);
  if (start === end) return "";
  if (bitsOf(source.view, start, end) & ~Bits.Low) {
    return end - start < Tuning.NonAsciiNativeFrom
      ? decodeUtf8(source.bytes, start, end)
      : decodeByHost(source.bytes, start, end);
  }
  if (end > source.windowEnd || start < source.windowStart) {
    const { copyStrings } = source.settings;
    if (end - start <= Tuning.MostByArguments && (copyStrings || source.end - start < WINDOW_FROM)) {
      return fromUnits(source.bytes, start, end - start);
    }
    if (copyStrings) return decodeByHost(source.bytes, start, end);
    moveWindow(source, start);
  }
  return source.window.slice(start - source.windowStart, end - source.windowStart);
}

/** ORs the bytes together, four at a time, to test for ASCII. The reads overlap, which saves a loop for the rest. */
function bitsOf(view: DataView, start: number, end: number): number {
  if (end - start < 4)
    return view.getUint8(start) | view.getUint8(start + ((end - start) >> 1)) | view.getUint8(end - 1);
  let bits = view.getInt32(end - 4, true);
  for (let pos = start; pos < end - 4; pos += 4) bits |= view.getInt32(pos, true);
  return bits;
}

let masked: Store | undefined;

/** A call into the host costs as much as cutting several strings, so one call serves a whole stretch of input. */
function moveWindow(source: TextSource, start: number): void {
  const end = Math.min(source.end, start + Tuning.WindowSize);
  if (latin1Slice) {
    source.window = latin1Slice.call(source.bytes, start, end);
  } else {
    // TextDecoder has no true Latin-1. With its high bits cleared, any stretch decodes to one character a byte.
    masked ??= newStore(Tuning.WindowSize);
    const { bytes, view } = masked;
    const size = end - start;
    for (let next = 0; next < size; next += 4) {
      const i = Math.min(next, size - 4);
      view.setInt32(i, source.view.getInt32(start + i, true) & Bits.Low, true);
    }
    source.window = decodeByHost(bytes, 0, size) as string;
  }
  // Set last, so that an error above cannot leave the new bounds with the old window.
  source.windowStart = start;
  source.windowEnd = end;
}

/** Decodes with the host's decoder, if there is one. */
export function decodeByHost(bytes: Uint8Array, start: number, end: number): string | undefined {
  const text = utf8Slice?.call(bytes, start, end);
  // U+FFFD is either a repair or part of the text, and only our own decoder can tell which.
  return text === undefined || text.includes("\ufffd") ? decodeUtf8(bytes, start, end) : text;
}

/** The UTF-16 units of the string that is being decoded. */
const units = /* @__PURE__ */ new Uint16Array(Tuning.UnitsPerPiece + 1);
/** One reusable argument list for each length. Engines spread a plain array much faster than a typed one. */
const argumentLists: number[][] = [];

function fromUnits(source: Uint8Array | Uint16Array, start: number, count: number): string {
  argumentLists[count] ??= [];
  const list = argumentLists[count];
  for (let i = 0; i < count; i++) list[i] = source[start + i];
  return String.fromCharCode.apply(null, list);
}

/** Malformed bytes give undefined or, with `repair`, U+FFFD in the same places as TextDecoder. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number, repair?: boolean): string | undefined {
  let text = "";
  let count = 0;
  let pos = start;
  while (pos < end) {
    let point = bytes[pos++];
    if (point >= 0x80) {
      // Below 0x40 if it is a continuation byte.
      const second = pos < end ? bytes[pos] ^ 0x80 : 0xff;
      // The two- and three-byte forms that cannot be over-long or surrogates, which is most text, skip the checks.
      if (second < 0x40 && count < Tuning.UnitsPerPiece - 1) {
        if (point >= 0xc2 && point < 0xe0) {
          units[count++] = ((point & 0x1f) << 6) | second;
          pos++;
          continue;
        }
        if (point > 0xe0 && point < 0xed && pos + 1 < end && bytes[pos + 1] >> 6 === 2) {
          units[count++] = ((point & 0x0f) << 12) | (second << 6) | (bytes[pos + 1] & 0x3f);
          pos += 2;
          continue;
        }
      }
      let missing = point < 0xe0 ? 0 : point < 0xf0 ? 1 : 2;
      const misplaced = point < 0xc2 || point > 0xf4 || second >= 0x40;
      point = ((point & (0x1f >> missing)) << 6) | second;
      // Two bytes are enough to rule out over-long forms, surrogates and points past U+10FFFF.
      if (
        misplaced ||
        (missing === 1 ? point < 0x20 || point >> 5 === 0x1b : missing === 2 && (point < 0x10 || point > 0x10f))
      ) {
        missing = Bits.Malformed;
      } else {
        for (pos++; missing > 0 && pos < end && bytes[pos] >> 6 === 2; missing--)
          point = (point << 6) | (bytes[pos++] & 0x3f);
      }
      if (missing !== 0) {
        if (!repair) return undefined;
        point = 0xfffd;
      } else if (point > 0xffff) {
        units[count++] = 0xd7c0 + (point >> 10);
        point = 0xdc00 | (point & 0x3ff);
      }
    }
    units[count++] = point;
    if (count >= Tuning.UnitsPerPiece) {
      text += fromUnits(units, 0, count);
      count = 0;
    }
  }
  return text + fromUnits(units, 0, count);
}
