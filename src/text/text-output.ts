// Builds text as UTF-8, so that strings pass from the input to the output without being decoded.

import { isControl } from "../format/quote.js";
import { decodeByHost, decodeUtf8 } from "../format/read/utf8.js";
import { newOutput, reserve } from "../format/write/output.js";
import { BASE64_DIGITS, Char } from "./characters.js";

const HEX = "0123456789abcdef";
/** Deeper lines are indented no further, which keeps the text linear in the input. */
const MAX_INDENT_LEVELS = 64;

/** The code point at `pos` of valid UTF-8 if it is a control or direction character, and otherwise 0. */
function controlAt(bytes: Uint8Array, pos: number): number {
  const lead = bytes[pos];
  if (lead < 0xc2 || lead >= 0xf0) return 0;
  const twoBytes = ((lead & 0x1f) << 6) | (bytes[pos + 1] & 0x3f);
  const point = lead < 0xe0 ? twoBytes : (twoBytes << 6) | (bytes[pos + 2] & 0x3f);
  return isControl(point) ? point : 0;
}

/** Allocating a buffer for each string would be most of the time that a dump takes. */
let scratch: TextOutput | undefined;

/** The bytes as a JSON string, or undefined if they are not UTF-8. */
export function quoted(bytes: Uint8Array, start: number, end: number): string | undefined {
  scratch ??= new TextOutput();
  scratch.length = 0;
  return scratch.quoted(bytes, start, end) ? scratch.toString() : undefined;
}

export class TextOutput {
  length = 0;
  private readonly output = newOutput();

  char(code: number): void {
    reserve(this.output, this.length, 1).setUint8(this.length++, code);
  }

  ascii(text: string): void {
    const view = reserve(this.output, this.length, text.length);
    for (let i = 0; i < text.length; i++) view.setUint8(this.length + i, text.charCodeAt(i));
    this.length += text.length;
  }

  newLine(indent: number, levels: number): void {
    const spaces = indent * Math.min(levels, MAX_INDENT_LEVELS);
    const view = reserve(this.output, this.length, 1 + spaces);
    view.setUint8(this.length++, Char.LineFeed);
    for (let i = 0; i < spaces; i++) view.setUint8(this.length++, Char.Space);
  }

  /** Writes a JSON string. If the bytes are not UTF-8, it writes nothing and returns false. */
  quoted(bytes: Uint8Array, start: number, end: number): boolean {
    const before = this.length;
    let view = reserve(this.output, before, end - start + 2);
    let pos = before;
    let checked = false;
    view.setUint8(pos++, Char.Quote);
    for (let i = start; i < end; i++) {
      const byte = bytes[i];
      if (byte >= Char.Space && byte < Char.Delete && byte !== Char.Quote && byte !== Char.Backslash) {
        view.setUint8(pos++, byte);
        continue;
      }
      if (byte > Char.Delete && !checked) {
        if (decodeUtf8(bytes, i, end) === undefined) {
          this.length = before;
          return false;
        }
        checked = true;
      }
      const point = byte > Char.Delete ? controlAt(bytes, i) : byte;
      if (byte > Char.Delete && point === 0) {
        view.setUint8(pos++, byte);
        continue;
      }
      if (point > Char.Delete) i += point > 0x7ff ? 2 : 1;
      this.length = pos;
      this.ascii(
        point < Char.Delete
          ? JSON.stringify(String.fromCharCode(point)).slice(1, -1)
          : `\\u${point.toString(16).padStart(4, "0")}`,
      );
      pos = this.length;
      view = reserve(this.output, pos, end - i + 1);
    }
    view.setUint8(pos, Char.Quote);
    this.length = pos + 1;
    return true;
  }

  hex(bytes: Uint8Array, start: number, end: number): void {
    this.ascii('h"');
    for (let i = start; i < end; i++) {
      this.char(HEX.charCodeAt(bytes[i] >> 4));
      this.char(HEX.charCodeAt(bytes[i] & 15));
    }
    this.char(Char.Quote);
  }

  base64(bytes: Uint8Array, start: number, end: number): void {
    this.char(Char.Quote);
    for (let i = start; i < end; i += 3) {
      const left = end - i;
      const group = (bytes[i] << 16) | (left > 1 ? bytes[i + 1] << 8 : 0) | (left > 2 ? bytes[i + 2] : 0);
      for (let digit = 0; digit < 4; digit++)
        this.char(digit > left ? 0x3d : BASE64_DIGITS.charCodeAt((group >> (18 - digit * 6)) & 63));
    }
    this.char(Char.Quote);
  }

  /** Removes the text from `start` on, and returns it. */
  take(start = 0): Uint8Array<ArrayBuffer> {
    const bytes = this.output.bytes.slice(start, this.length);
    this.length = start;
    return bytes;
  }

  toString(): string {
    return decodeByHost(this.output.bytes, 0, this.length) as string;
  }
}
