// Reads dumps, as xxd, hexdump, od, Wireshark, tcpdump and debuggers print them. Each possible notation is tried, and
// must agree with the dump's offsets.

import { DecodeError } from "../../format/errors.js";
import { quote } from "../../format/quote.js";
import { newOutput, writeBytes } from "../../format/write/output.js";
import { ambiguous, isMorePlausible, syntaxError } from "./common.js";
import { cellsOf, readRow } from "./dump-line.js";
import { type Notation, notationsFor } from "./notations.js";

/** A `*` line can stand for any number of bytes. */
const MAX_REPEATED = 64 << 20;

/** The digits, then gdb's symbol, then a colon. */
const OFFSET = /^\s*(?:0x)?([\da-f]{4,16})(?: <[^>]{1,200}>)?(:?)(?=\s|$)/i;

interface Line {
  readonly number: number;
  readonly offset: string;
  readonly rest: string;
  /** A `*` follows: the line repeats up to the next offset. */
  repeats: boolean;
}

/** The bytes of the dump under one notation and one radix of offsets. */
interface Reading {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** The number of lines whose text column or alignment contradicts it. */
  readonly conflicts: number;
  readonly isUsual: boolean;
}

/** Why a reading fails. If all fail, the one that got furthest gives the error. */
interface Mismatch {
  readonly progress: number;
  readonly reason: string;
}

/** How much the first word of a text looks like the offset of a dump. */
export interface FirstOffset {
  /** Plain hex never starts like this. */
  readonly isSure: boolean;
  /** It is wider than the next word, and more than one space follows it. */
  readonly standsOut: boolean;
}

export function firstOffsetOf(text: string): FirstOffset | undefined {
  const line = text.trimStart().split("\n", 1)[0];
  const [whole, digits, mark] = OFFSET.exec(line) ?? [];
  const [first] = whole === undefined ? [] : cellsOf(line.slice(whole.length, whole.length + 200));
  if (!first) return undefined;
  const isZero = !/[^0]/.test(digits);
  const isWider = digits.length > first.text.length;
  const isOdd = digits.length % 2 === 1 && digits[0] === "0";
  const standsOut = isWider && first.gap > 1;
  if (mark === ":" || isOdd || (isZero && isWider)) return { isSure: true, standsOut };
  return isZero || standsOut || (isWider && digits[0] === "0") ? { isSure: false, standsOut } : undefined;
}

export function readDump(text: string): Uint8Array {
  const [, digits, mark] = OFFSET.exec(text) as RegExpExecArray;
  const family = mark === ":" ? "xxd" : digits.length === 6 || digits.length === 7 ? "od" : "other";
  const radixes = digits.length === 7 ? [16, 8, 10] : family === "xxd" ? [16, 10] : [16];
  const lines = linesOf(text);
  const readings: Reading[] = [];
  let mismatch: Mismatch = { progress: -1, reason: "" };
  for (const notation of notationsFor(family, cellsOf(lines[0].rest)[0] ?? { text: "", gap: 0 })) {
    for (const radix of radixes) {
      const result = readAs(lines, notation, radix, family === "od");
      if ("bytes" in result) readings.push(result);
      else if (result.progress > mismatch.progress) mismatch = result;
    }
  }
  if (readings.length === 0) throw syntaxError(mismatch.reason || `Line ${lines[0].number} of the dump holds no bytes`);
  const [best, ...others] = readings.sort((a, b) => a.conflicts - b.conflicts || Number(b.isUsual) - Number(a.isUsual));
  const other = others.find((reading) => competesWith(reading, best));
  if (other) throw ambiguous(`a dump of ${best.name}`, `of ${other.name}`, "dump it with xxd or hexdump -C");
  return best.bytes;
}

function linesOf(text: string): Line[] {
  const lines: Line[] = [];
  for (const [i, line] of text.split("\n").entries()) {
    const [whole, offset] = OFFSET.exec(line) ?? [];
    if (whole !== undefined) lines.push({ number: i + 1, offset, rest: line.slice(whole.length), repeats: false });
    else if (line.trim() === "*") lines[lines.length - 1].repeats = true;
    else if (line.trim() !== "") throw syntaxError(`Line ${i + 1} of the dump starts with no offset: ${quote(line)}`);
  }
  return lines;
}

function competesWith({ bytes, conflicts, isUsual }: Reading, best: Reading): boolean {
  if (conflicts > best.conflicts) return false;
  if (isUsual !== best.isUsual) return isMorePlausible(bytes, best.bytes);
  return bytes.length !== best.bytes.length || bytes.some((byte, i) => byte !== best.bytes[i]);
}

/** NaN if a digit is beyond the radix. Only the last 12 digits are parsed, so that a 64-bit address stays exact. */
function offsetOf({ offset }: Line, radix: number): number {
  const fits = radix === 16 || (radix === 10 ? /^\d+$/ : /^[0-7]+$/).test(offset);
  return fits ? Number.parseInt(offset.slice(-12), radix) : Number.NaN;
}

/** `padsWords` says that zeros fill the last word, so that only the closing offset tells where the bytes end. */
function readAs(lines: Line[], notation: Notation, radix: number, padsWords: boolean): Reading | Mismatch {
  const output = newOutput();
  let size = 0;
  let hadText = false;
  let conflicts = 0;
  let repeated = 0;
  for (let i = 0; i < lines.length; i++) {
    const line = lines[i];
    const next: Line | undefined = lines[i + 1];
    const row = readRow(line.rest, notation, hadText);
    const mismatch = (step: number, reason: string): Mismatch => ({
      progress: i * 2 + step,
      reason: `Line ${line.number} of the dump ${reason}`,
    });
    if (!row) return mismatch(0, `is not in a form that can be read: ${quote(line.rest.trim())}; use xxd`);
    const { bytes } = row;
    hadText ||= row.hasText;
    if (row.hasConflict) conflicts++;
    const span = next ? offsetOf(next, radix) - offsetOf(line, radix) : bytes.length;
    if (!next && line.repeats) return mismatch(1, "repeats, but no offset follows to say how often");
    if (!next && padsWords && notation.size > 1 && notation.isUsual && bytes[bytes.length - 1] === 0)
      throw syntaxError(
        "The dump ends in a zero that may be padding; the closing offset, which would tell, is missing",
      );
    if (padsWords && i >= lines.length - 2) dropPadding(bytes, span, notation);
    const times = line.repeats ? span / bytes.length : 1;
    // Only the closing offset may fall inside a repeat.
    const mayEndShort = line.repeats && i === lines.length - 2 && lines[i + 1].rest.trim() === "";
    const fits = line.repeats
      ? times > 1 && times < Infinity && (mayEndShort || times % 1 === 0)
      : span === bytes.length;
    if (!fits) {
      const reason = `has ${bytes.length} bytes, which do not lead from offset ${line.offset} to ${next?.offset}`;
      return mismatch(1, `${reason}; a line may be missing or cut`);
    }
    repeated += span - bytes.length;
    if (repeated > MAX_REPEATED)
      throw new DecodeError(`The "*" lines of the dump stand for over ${MAX_REPEATED >> 20} MiB`, { code: "LIMIT" });
    const start = size;
    const end = start + span;
    size = writeBytes(output, size, Uint8Array.from(bytes));
    while (size < end)
      size = writeBytes(output, size, output.bytes.subarray(start, Math.min(size, start + end - size)));
  }
  const name = `${notation.name} with ${radix === 16 ? "hex" : radix === 8 ? "octal" : "decimal"} offsets`;
  return { name, bytes: output.bytes.subarray(0, size), conflicts, isUsual: notation.isUsual };
}

/** od and hexdump fill their last word with zeros. */
function dropPadding(bytes: number[], size: number, notation: Notation): void {
  const padding = bytes.slice(size);
  if (size > 0 && padding.length < notation.size && padding.every((byte) => byte === 0)) bytes.splice(size);
}
