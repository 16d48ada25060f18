// Reads the bytes in pasted text: hex, base64, a dump, or what a REPL or a log prints.

import { DecodeError } from "../../format/errors.js";
import type { TextEncoding } from "./common.js";
import { firstLineIsPlain, looksLikeBase64, type Pasted, readAnyForm, sampleIsPlain } from "./forms.js";
import { BASE64, HEX, type PlainForm } from "./plain.js";

/** Any form but plain hex and base64 is read as a whole, which may take over 50 bytes of heap for each character. */
const MAX_WHOLE_TEXT = 16 << 20;
/** If the first line does not show whether the text is plain hex or base64, this many characters decide. */
const SAMPLE_SIZE = 1 << 17;
const PLAIN: Record<TextEncoding, PlainForm> = { hex: HEX, base64: BASE64 };

/** Detects the encoding if none is given. Text that is unreadable or ambiguous is a `DecodeError`. */
export function readPasted(text: string, encoding?: TextEncoding): Pasted {
  if (text.length <= MAX_WHOLE_TEXT) return readAnyForm(text, encoding);
  const sample = text.slice(0, SAMPLE_SIZE);
  const likely = encoding ?? (looksLikeBase64(sample) ? "base64" : "hex");
  if (!sampleIsPlain(sample, likely)) throw tooLong();
  return { bytes: PLAIN[likely].read(text), form: likely };
}

function tooLong(): DecodeError {
  const limit = `The text has over ${MAX_WHOLE_TEXT >> 20} MiB, the most for a dump or a literal`;
  return new DecodeError(`${limit}; give the bytes, or plain hex or base64`, { code: "LIMIT" });
}

/** `readPasted` for text that arrives in pieces. Plain hex and base64 come out as they arrive, and have no limit. */
export class PastedReader {
  private held = "";
  private plain: PlainForm | undefined;
  private waitingFor: "first line" | "sample" | "end" = "first line";

  constructor(private readonly encoding: TextEncoding) {}

  push(text: string): Uint8Array {
    this.held += text;
    this.plain ??= this.plainForm(text);
    if (!this.plain) {
      if (this.held.length > MAX_WHOLE_TEXT) throw tooLong();
      return new Uint8Array(0);
    }
    const [ready, rest] = this.plain.split(this.held);
    this.held = rest;
    return this.plain.read(ready);
  }

  finish(): Uint8Array {
    return this.plain ? this.plain.read(this.held) : readAnyForm(this.held, this.encoding).bytes;
  }

  private plainForm(latest: string): PlainForm | undefined {
    const { encoding, held } = this;
    const form = PLAIN[encoding];
    if (this.waitingFor === "first line" && /[\r\n]/.test(latest)) {
      const wholeLines = held
        .slice(0, SAMPLE_SIZE)
        .split(/[\r\n]/)
        .slice(0, -1);
      const first = wholeLines.find((line) => line.trim() !== "");
      if (first !== undefined) this.waitingFor = "sample";
      if (first !== undefined && firstLineIsPlain(first, encoding)) return form;
    }
    if (this.waitingFor === "end" || held.length < SAMPLE_SIZE) return undefined;
    this.waitingFor = "end";
    return sampleIsPlain(held.slice(0, SAMPLE_SIZE), encoding) ? form : undefined;
  }
}
