// Cuts UTF-8 text into the tokens of JSON and of the lossless text.

import { Fault } from "../format/fault.js";
import { quote } from "../format/quote.js";
import { decodeUtf8 } from "../format/read/utf8.js";
import { Char, hexValue, isDigit } from "./characters.js";

/** What `peek` gives at the end of the text. */
export const END = -1;

function notUtf8(offset: number): Fault {
  return new Fault("INVALID_UTF8", "The text is not UTF-8 (save a file in a legacy encoding as UTF-8)", offset);
}

/** A fault at the very end of the text has the code "TRUNCATED", since more text might complete the token. */
export class Lexer {
  pos = 0;

  constructor(readonly bytes: Uint8Array) {}

  /** The next character that is not white space, which is not consumed. */
  peek(): number {
    const { bytes } = this;
    for (; this.pos < bytes.length; this.pos++) {
      const code = bytes[this.pos];
      if (code !== Char.Space && code !== Char.LineFeed && code !== Char.Return && code !== Char.Tab) return code;
    }
    return END;
  }

  take(code: Char): boolean {
    const found = this.peek() === code;
    if (found) this.pos++;
    return found;
  }

  expect(code: Char, wanted = `"${String.fromCharCode(code)}"`): void {
    if (!this.take(code)) throw this.unexpected(wanted);
  }

  unexpected(wanted: string, offset = this.pos): Fault {
    const { bytes } = this;
    if (offset >= bytes.length)
      return new Fault("TRUNCATED", `Wanted ${wanted}, found the end of the text`, bytes.length);
    const [character] = decodeUtf8(bytes, offset, Math.min(offset + 4, bytes.length), true) as string;
    if (character === "\ufffd" && bytes[offset] !== 0xef) return notUtf8(offset);
    const point = (character.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, "0");
    const found = bytes[offset] < Char.Delete ? quote(character) : `U+${point}`;
    return new Fault("SYNTAX", `Wanted ${wanted}, found ${found}`, offset);
  }

  /** Reads ASCII letters and digits. `| 0x20` makes a letter lower case. */
  word(): string {
    const start = this.pos;
    const { bytes } = this;
    while (isDigit(bytes[this.pos]) || ((bytes[this.pos] | 0x20) >= 0x61 && (bytes[this.pos] | 0x20) <= 0x7a))
      this.pos++;
    return decodeUtf8(bytes, start, this.pos) as string;
  }

  get atNumber(): boolean {
    const sign = this.peek() === Char.Minus ? 1 : 0;
    return isDigit(this.bytes[this.pos + sign]);
  }

  /** Reads a JSON number, and returns its text. */
  number(): string {
    const { bytes } = this;
    this.peek();
    const start = this.pos;
    if (bytes[this.pos] === Char.Minus) this.pos++;
    if (bytes[this.pos] === Char.Zero) this.pos++;
    else this.digits();
    if (bytes[this.pos] === Char.Dot) {
      this.pos++;
      this.digits();
    }
    if ((bytes[this.pos] | 0x20) === 0x65) {
      this.pos += bytes[this.pos + 1] === Char.Plus || bytes[this.pos + 1] === Char.Minus ? 2 : 1;
      this.digits();
    }
    return decodeUtf8(bytes, start, this.pos) as string;
  }

  /** Reads a JSON string. ASCII without escapes is returned as bytes, which saves decoding it. */
  string(): Uint8Array | string {
    const { bytes } = this;
    this.expect(Char.Quote, "a string");
    const start = this.pos;
    let escaped = false;
    let bits = 0;
    let pos = start;
    for (let code = bytes[pos]; code !== Char.Quote; code = bytes[++pos]) {
      if (pos >= bytes.length || code < Char.Space) throw this.unexpected("a closing quote", pos);
      bits |= code;
      if (code !== Char.Backslash) continue;
      escaped = true;
      if (bytes[++pos] === Char.U) {
        for (const last = pos + 4; pos < last; )
          if (hexValue(bytes[++pos]) < 0) throw this.unexpected("a hexadecimal digit", pos);
      } else if (pos >= bytes.length || !'"\\/bfnrt'.includes(String.fromCharCode(bytes[pos]))) {
        throw this.unexpected("an escape such as \\n", pos);
      }
    }
    this.pos = pos + 1;
    if (!escaped && bits < 0x80) return bytes.subarray(start, pos);
    const text = decodeUtf8(bytes, start, pos);
    if (text === undefined) throw notUtf8(start - 1);
    return escaped ? JSON.parse(`"${text}"`) : text;
  }

  /** Reads the rest of `h"0a ff"`, after the h. */
  hex(): Uint8Array {
    const { bytes } = this;
    if (bytes[this.pos] !== Char.Quote) throw this.unexpected("a quote");
    const close = bytes.indexOf(Char.Quote, ++this.pos);
    const data = new Uint8Array(((close < 0 ? bytes.length : close) - this.pos) >> 1);
    let size = 0;
    while (!this.take(Char.Quote)) {
      const high = hexValue(bytes[this.pos]);
      const low = hexValue(bytes[this.pos + 1]);
      if (high < 0 || low < 0) throw this.unexpected("a hexadecimal digit", high < 0 ? this.pos : this.pos + 1);
      data[size++] = high * 16 + low;
      this.pos += 2;
    }
    return data.subarray(0, size);
  }

  private digits(): void {
    if (!isDigit(this.bytes[this.pos])) throw this.unexpected("a digit");
    while (isDigit(this.bytes[this.pos])) this.pos++;
  }
}
