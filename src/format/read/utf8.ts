// Turns UTF-8 into strings. Most are ASCII. The short ones are made from their bytes, and the others are cut from a
// "window": a stretch of the input made into one string.

import { newStore, type Store } from "../bytes.js";
import { withinEngineLimits } from "../fault.js";
import { hasBuffer, latin1Slice, utf8Slice } from "../host.js";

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
  /** Without Buffer, the longer stretch that windows are copied from. */
  page: string;
  pageStart: number;
}

const enum Tuning {
  /** From here the host's decoder beats `decodeShort` on Node, and is level with it in browsers. */
  NonAsciiNativeFrom = 96,
  /** The longest string that `shortAscii` makes. */
  Short = 16,
  /** Buffer makes a window cheaply. With so many bytes to come, one pays for all but tiny strings: rows of words gain 30%. */
  MuchFollows = 48,
  Tiny = 4,
  /** A string that is cut from a window keeps it alive, so it is small. A longer string is made by the host. */
  Window = 256,
  UnitsPerPiece = Window,
  /** A call into a browser costs as much as three copies of a window, so one call serves several. */
  Page = 2048,
  /** It costs as much as making this many characters from arguments. Of the input that follows, a fifth is taken to be text. */
  BrowserCall = 80,
  /** No engine refuses a string of this many bytes. */
  SurelyFits = 1 << 27,
}

const enum Bits {
  Low = 0x7f7f7f7f,
  Malformed = -1,
}

/** The text of bytes `start` to `end`, or undefined if they are not UTF-8. Under `copyStrings` it uses no window. */
export function readUtf8(source: TextSource, start: number, end: number): string | undefined {
  const { bytes } = source;
  const size = end - start;
  if (size > Tuning.Window) return decodeByHost(bytes, start, end);
  if (size === 0) return "";
  if (bitsOf(source.view, start, end) & ~Bits.Low)
    return size < Tuning.NonAsciiNativeFrom ? decodeShort(bytes, start, end) : decodeByHost(bytes, start, end);
  if (end > source.windowEnd || start < source.windowStart) {
    const { copyStrings } = source.settings;
    const following = copyStrings ? 0 : source.end - end;
    const longestAlone = hasBuffer && following >= Tuning.MuchFollows ? Tuning.Tiny : Tuning.Short;
    if (size <= longestAlone) return shortAscii(bytes, start, size);
    if (!hasBuffer && size + following / 5 < Tuning.BrowserCall) return fromUnits(bytes, start, size);
    if (copyStrings) return decodeByHost(bytes, start, end);
    moveWindow(source, start);
  }
  return source.window.slice(start - source.windowStart, end - source.windowStart);
}

/** Engines make a string fastest from a fixed number of arguments. */
// biome-ignore format: one line for each size
function shortAscii(b: Uint8Array, p: number, size: number): string {
  const text = String.fromCharCode;
  switch (size) {
    case 1: return text(b[p]);
    case 2: return text(b[p], b[p+1]);
    case 3: return text(b[p], b[p+1], b[p+2]);
    case 4: return text(b[p], b[p+1], b[p+2], b[p+3]);
    case 5: return text(b[p], b[p+1], b[p+2], b[p+3], b[p+4]);
    case 6: return text(b[p], b[p+1], b[p+2], b[p+3], b[p+4], b[p+5]);
    case 7: return text(b[p], b[p+1], b[p+2], b[p+3], b[p+4], b[p+5], b[p+6]);
    case 8: return text(b[p], b[p+1], b[p+2], b[p+3], b[p+4], b[p+5], b[p+6], b[p+7]);
    case 9: return text(b[p], b[p+1], b[p+2], b[p+3], b[p+4], b[p+5], b[p+6], b[p+7], b[p+8]);
    case 10: return text(b[p], b[p+1], b[p+2], b[p+3], b[p+4], b[p+5], b[p+6], b[p+7], b[p+8], b[p+9]);
    case 11: return text(b[p], b[p+1], b[p+2], b[p+3], b[p+4], b[p+5], b[p+6], b[p+7], b[p+8], b[p+9], b[p+10]);
    case 12: return text(b[p], b[p+1], b[p+2], b[p+3], b[p+4], b[p+5], b[p+6], b[p+7], b[p+8], b[p+9], b[p+10], b[p+11]);
    case 13: return text(b[p], b[p+1], b[p+2], b[p+3], b[p+4], b[p+5], b[p+6], b[p+7], b[p+8], b[p+9], b[p+10], b[p+11], b[p+12]);
    case 14: return text(b[p], b[p+1], b[p+2], b[p+3], b[p+4], b[p+5], b[p+6], b[p+7], b[p+8], b[p+9], b[p+10], b[p+11], b[p+12], b[p+13]);
    case 15: return text(b[p], b[p+1], b[p+2], b[p+3], b[p+4], b[p+5], b[p+6], b[p+7], b[p+8], b[p+9], b[p+10], b[p+11], b[p+12], b[p+13], b[p+14]);
    default: return text(b[p], b[p+1], b[p+2], b[p+3], b[p+4], b[p+5], b[p+6], b[p+7], b[p+8], b[p+9], b[p+10], b[p+11], b[p+12], b[p+13], b[p+14], b[p+15]);
  }
}

/** ORs the bytes together, four at a time, to test for ASCII. The reads overlap, which saves a loop for the rest. */
function bitsOf(view: DataView, start: number, end: number): number {
  if (end - start < 4)
    return view.getUint8(start) | view.getUint8(start + ((end - start) >> 1)) | view.getUint8(end - 1);
  let bits = view.getInt32(end - 4, true);
  for (let pos = start; pos < end - 4; pos += 4) bits |= view.getInt32(pos, true);
  return bits;
}

/** A call into the host costs as much as cutting several strings, so one call serves a whole stretch of input. */
function moveWindow(source: TextSource, start: number): void {
  const end = Math.min(source.end, start + Tuning.Window);
  source.window = latin1Slice ? latin1Slice.call(source.bytes, start, end) : copyFromPage(source, start, end);
  // Set last, so that an error above cannot leave the new bounds with the old window.
  source.windowStart = start;
  source.windowEnd = end;
}

function copyFromPage(source: TextSource, start: number, end: number): string {
  if (start < source.pageStart || end > source.pageStart + source.page.length) {
    source.page = maskedText(source.view, start, Math.min(source.end - start, Tuning.Page));
    source.pageStart = start;
  }
  const { page, pageStart } = source;
  if (page.length === end - start) return page;
  // Searching two joined strings makes every engine copy both into one. Reading a character is not enough for Firefox.
  const copy = page.slice(start - pageStart, end - pageStart - 1) + page[end - pageStart - 1];
  return copy.indexOf("\x80\x80", end - start - 2) < 0 ? copy : "";
}

let masked: Store | undefined;

/** TextDecoder has no true Latin-1. With its high bits cleared, any stretch decodes to one character a byte. */
function maskedText(input: DataView, start: number, size: number): string {
  masked ??= newStore(Tuning.Page);
  const { bytes, view } = masked;
  for (let next = 0; next < size; next += 4) {
    const i = Math.min(next, size - 4);
    view.setInt32(i, input.getInt32(start + i, true) & Bits.Low, true);
  }
  return decodeByHost(bytes, 0, size) as string;
}

/** Decodes with the host's decoder, if there is one. */
export function decodeByHost(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (!utf8Slice) return decodeUtf8(bytes, start, end);
  const text = end - start < Tuning.SurelyFits ? utf8Slice.call(bytes, start, end) : decodeHuge(bytes, start, end);
  return text.includes("\ufffd") && wasRepaired(text, bytes, start, end) ? undefined : text;
}

function decodeHuge(bytes: Uint8Array, start: number, end: number): string {
  // Chromium's decoder gives an empty string for one that is too long. Ours then throws.
  return (
    withinEngineLimits(() => utf8Slice?.call(bytes, start, end)) || (decodeUtf8(bytes, start, end, true) as string)
  );
}

/** Whether `text` has a U+FFFD that the bytes do not. No character lies before its own index in the bytes. */
function wasRepaired(text: string, bytes: Uint8Array, start: number, end: number): boolean {
  const encoded = bytes.subarray(start, end);
  let pos = -1;
  for (let index = text.indexOf("\ufffd"); index >= 0; index = text.indexOf("\ufffd", index + 1)) {
    do {
      pos = encoded.indexOf(0xef, Math.max(pos + 1, index));
      if (pos < 0) return true;
    } while (encoded[pos + 1] !== 0xbf || encoded[pos + 2] !== 0xbd);
  }
  return false;
}

/** The UTF-16 units of the string that is being decoded. */
const units = /* @__PURE__ */ new Uint16Array(Tuning.UnitsPerPiece + 1);
/** One reusable argument list for each length. Engines spread a plain array much faster than a typed one. */
const argumentLists: number[][] = [];

function fromUnits(source: Uint8Array | Uint16Array, start: number, count: number): string {
  argumentLists[count] ??= [...new Uint8Array(count)];
  const list = argumentLists[count];
  for (let i = 0; i < count; i++) list[i] = source[start + i];
  return String.fromCharCode.apply(null, list);
}

/** For fewer than `UnitsPerPiece` bytes. Engines make a tighter loop of this, as it leaves emoji and faults to `decodeUtf8`. */
function decodeShort(bytes: Uint8Array, start: number, end: number): string | undefined {
  let count = 0;
  let pos = start;
  while (pos < end) {
    const first = bytes[pos];
    if (first < 0x80) {
      units[count++] = first;
      pos += 1;
      continue;
    }
    // Below 0x40 if it is a continuation byte.
    const second = pos + 1 < end ? bytes[pos + 1] ^ 0x80 : 0xff;
    if (second >= 0x40 || first < 0xc2) break;
    if (first < 0xe0) {
      units[count++] = ((first & 0x1f) << 6) | second;
      pos += 2;
      continue;
    }
    const third = pos + 2 < end ? bytes[pos + 2] ^ 0x80 : 0xff;
    const unit = ((first ^ 0xe0) << 12) | (second << 6) | third;
    if (third >= 0x40 || unit < 0x800 || unit > 0xffff || (unit & 0xf800) === 0xd800) break;
    units[count++] = unit;
    pos += 3;
  }
  return pos < end ? decodeUtf8(bytes, start, end) : fromUnits(units, 0, count);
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
      text = joined(text, fromUnits(units, 0, count));
      count = 0;
    }
  }
  return joined(text, fromUnits(units, 0, count));
}

function joined(text: string, piece: string): string {
  return text.length < Tuning.SurelyFits ? text + piece : withinEngineLimits(() => text + piece);
}
