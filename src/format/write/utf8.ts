// Writes strings as UTF-8.
//
// V8 looks up `text.charCodeAt` for every character once it has seen over four string representations, so each function
// takes the method from `String.prototype`. A constant of the module would not do: V8 does not inline the call if that
// is exported, or if a bundler has made a `var` of it, and short strings then take twice as long. Likewise for
// `length`: a template tells the compiler that a value is a string, which spares it the lookup.

import { hasBuffer, utf8Write } from "../host.js";
import { Lead, Size } from "../lead.js";
import { type Output, reserve } from "./output.js";
import { putStrHead, strHeadSize } from "./put.js";

/** From this length, one call into the host beats a JavaScript loop. A browser's call costs six times Node's. */
const NATIVE_FROM = hasBuffer ? 32 : 200;
/** From this length the text is measured first, since three bytes a unit could pass the limit on output. */
const MEASURE_FROM = 67_108_864;

/**
 * Writes a whole str, and returns the position after it. A lone surrogate becomes U+FFFD. This function has the loop for
 * short ASCII, since Firefox would not inline it.
 */
export function writeStr(output: Output, pos: number, value: string, oldSpec: boolean): number {
  const { charCodeAt } = String.prototype;
  const text = `${value}`;
  const { length } = text;
  if (length >= 32) return writeAnyStr(output, pos, text, oldSpec);
  const view = reserve(output, pos, 32);
  const { bytes } = output;
  if (length < 4) {
    for (let i = 0; i < length; i++) {
      const unit = charCodeAt.call(text, i);
      if (unit >= 0x80) return writeAnyStr(output, pos, text, oldSpec);
      bytes[pos + 1 + i] = unit;
    }
  } else {
    // Four characters at a time. The last four overlap those before, which saves a second loop for the rest.
    for (let next = 0; next < length; next += 4) {
      const i = Math.min(next, length - 4);
      const even = charCodeAt.call(text, i) | (charCodeAt.call(text, i + 2) << 16);
      const odd = charCodeAt.call(text, i + 1) | (charCodeAt.call(text, i + 3) << 16);
      if ((even | odd) & 0xff80ff80) return writeAnyStr(output, pos, text, oldSpec);
      view.setInt32(pos + 1 + i, even | (odd << 8), true);
    }
  }
  bytes[pos] = Lead.FixStr | length;
  return pos + 1 + length;
}

/** Estimates the head's size from the first character, and moves the text afterwards if the estimate was wrong. */
function writeAnyStr(output: Output, pos: number, value: string, oldSpec: boolean): number {
  const { charCodeAt } = String.prototype;
  const text = `${value}`;
  const { length } = text;
  const room = length < MEASURE_FROM ? length * 3 : utf8Length(text);
  const view = reserve(output, pos, room + Size.MaxHead);
  const first = charCodeAt.call(text, 0);
  const start = pos + strHeadSize(first < 0x80 ? length : length * (first < 0x800 ? 2 : 3), oldSpec);
  const size =
    length >= NATIVE_FROM && utf8Write
      ? utf8Write.call(output.bytes, text, start, room)
      : encodeUtf8(view, start, text);
  const trueStart = pos + strHeadSize(size, oldSpec);
  if (trueStart !== start) output.bytes.copyWithin(trueStart, start, start + size);
  return putStrHead(view, pos, size, oldSpec) + size;
}

export function utf8Length(text: string): number {
  const { charCodeAt } = String.prototype;
  let size = text.length;
  for (let i = 0; i < text.length; i++) {
    const unit = charCodeAt.call(text, i);
    if (unit < 0x80) continue;
    size += unit < 0x800 ? 1 : 2;
    if ((text.codePointAt(i) as number) > 0xffff) i++;
  }
  return size;
}

/** Returns the number of bytes written. */
export function encodeUtf8(view: DataView, start: number, text: string): number {
  const { charCodeAt } = String.prototype;
  const { length } = text;
  let i = 0;
  for (; i < length - 3; i += 4) {
    const even = charCodeAt.call(text, i) | (charCodeAt.call(text, i + 2) << 16);
    const odd = charCodeAt.call(text, i + 1) | (charCodeAt.call(text, i + 3) << 16);
    if ((even | odd) & 0xff80ff80) break;
    view.setInt32(start + i, even | (odd << 8), true);
  }
  let pos = start + i;
  for (; i < length; i++) {
    const unit = charCodeAt.call(text, i);
    if (unit < 0x80) {
      view.setUint8(pos++, unit);
    } else if (unit < 0x800) {
      view.setUint16(pos, 0xc080 | ((unit << 2) & 0x1f00) | (unit & 0x3f));
      pos += 2;
    } else {
      let point = isSurrogate(unit) ? (text.codePointAt(i) as number) : unit;
      if (point > 0xffff) {
        i++;
        view.setUint8(pos++, 0xf0 | (point >> 18));
        view.setUint8(pos, 0x80 | ((point >> 12) & 0x3f));
      } else {
        if (isSurrogate(point)) point = 0xfffd;
        view.setUint8(pos, 0xe0 | (point >> 12));
      }
      view.setUint16(pos + 1, 0x8080 | ((point << 2) & 0x3f00) | (point & 0x3f));
      pos += 3;
    }
  }
  return pos - start;
}

function isSurrogate(unit: number): boolean {
  return (unit & 0xf800) === 0xd800;
}
