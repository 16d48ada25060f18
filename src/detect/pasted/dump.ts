// Reads dumps, as xxd, hexdump, od, Wireshark, tcpdump and debuggers print them. Each possible notation is tried, and
// must agree with the dump's offsets.

import { DecodeError } from "../../format/errors.js";
import { quote } from "../../format/quote.js";
import { Char } from "../../text/characters.js";
import { ambiguous, ByteList, isMorePlausible, syntaxError } from "./common.js";
import { cellsOf, readRow } from "./dump-line.js";
import { CHARACTERS, type Family, type Notation, notationsFor } from "./notations.js";

/** A `*` line can stand for any number of bytes. */
const MAX_REPEATED = 64 << 20;
const CHARACTERS_PER_LINE = 16;

/** The digits, then gdb's symbol, then a colon or OpenSSL's dash. */
const OFFSET = /^\s*(?:0x)?([\da-f]{4,16})(?: <[^>]{1,200}>)?(:| -(?= )|)(?=\s|$)/i;
/** The numbers of the columns, and the other lines that Format-Hex and tshark put above a dump. */
const HEADING =
  /^\s*(?:(?:Offset\S*(?: Bytes)?\s+)?00 01 02 03 04 05 06 07 +08 09 0A 0B 0C 0D 0E 0F.*|(?:Path|Label):.*|Offset Bytes.*|-{6} [- ]+|Frame \(\d+ bytes\):)?$/i;

interface Line {
  readonly number: number;
  /** Empty if the dump has none. */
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

export function isHeading(line: string): boolean {
  return HEADING.test(line);
}

export function firstOffsetOf(text: string): FirstOffset | undefined {
  const line = text.split("\n", 16).find((each) => !isHeading(each)) ?? "";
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
  const all = text.split("\n");
  const top = all.findIndex((line) => !isHeading(line));
  const [opening, digits, mark] = OFFSET.exec(all[top]) as RegExpExecArray;
  const family = mark === ":" ? "xxd" : digits.length === 6 || digits.length === 7 ? "od" : "other";
  // With several types, od shows each line's bytes again below it. Its closing offset proves that none are lost.
  const isClosed = family === "od" && /^[\da-f]+\s*$/.test(all[all.length - 1]);
  const isShownAgain = (line: string): boolean => isClosed && line.startsWith(" ".repeat(opening.length));
  const lines: Line[] = [];
  for (let i = top; i < all.length; i++) {
    const line = all[i];
    if (line.trim() === "" || isShownAgain(line)) continue;
    if (line.trim() === "*") {
      lines[lines.length - 1].repeats = true;
      continue;
    }
    const [whole, offset] = OFFSET.exec(line) ?? [];
    if (whole === undefined) throw syntaxError(`Line ${i + 1} of the dump starts with no offset: ${quote(line)}`);
    const rest = line.slice(whole.length).replace(/^( +(?:[\da-f]{2} ){7}[\da-f]{2})-/i, "$1 ");
    lines.push({ number: i + 1, offset, rest, repeats: false });
  }
  const radixes = digits.length === 7 ? [16, 8, 10] : family === "xxd" ? [16, 10] : [16];
  return readLines(lines, family, radixes);
}

/** Reads a dump without offsets, as `od -An` prints it. */
export function readBareDump(text: string): Uint8Array {
  const lines = text.split("\n").map((rest, i) => ({ number: i + 1, offset: "", rest, repeats: false }));
  return readLines(lines, "od", [0]);
}

function readLines(lines: Line[], family: Family, radixes: number[]): Uint8Array {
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
  const list = new ByteList();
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
    if (!row) return mismatch(0, `is not in a form that can be read: ${quote(line.rest.trim())}`);
    const { bytes } = row;
    hadText ||= row.hasText;
    if (row.hasConflict) conflicts++;
    const span = next && radix > 0 ? offsetOf(next, radix) - offsetOf(line, radix) : bytes.length;
    if (!next && line.repeats) return mismatch(1, "repeats, but no offset follows to say how often");
    if (!next && padsWords && notation.size > 1 && notation.isUsual && bytes[bytes.length - 1] === 0)
      throw syntaxError(
        "The dump ends in a zero that may be padding; the closing offset, which would tell, is missing",
      );
    if (padsWords && i >= lines.length - 2) dropPadding(bytes, span, notation);
    // An editor may have trimmed the blank cells at the end of a line of characters.
    if (notation === CHARACTERS && bytes.length < Math.min(span, CHARACTERS_PER_LINE)) {
      while (bytes.length < Math.min(span, CHARACTERS_PER_LINE)) bytes.push(Char.Space);
      conflicts++;
    }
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
    const start = list.length;
    list.append(bytes);
    while (list.length - start < span) list.append(list.bytes.subarray(start, start + span - (list.length - start)));
  }
  const offsets = radix === 0 ? "" : ` with ${radix === 16 ? "hex" : radix === 8 ? "octal" : "decimal"} offsets`;
  return { name: notation.name + offsets, bytes: list.bytes, conflicts, isUsual: notation.isUsual };
}

/** od and hexdump fill their last word with zeros, and hexdump -c its last line with blanks. */
function dropPadding(bytes: number[], size: number, notation: Notation): void {
  const isFilled = notation === CHARACTERS ? bytes.length === CHARACTERS_PER_LINE : bytes.length - size < notation.size;
  const padding = notation === CHARACTERS ? Char.Space : 0;
  if (isFilled && size > 0 && size < bytes.length && bytes.slice(size).every((byte) => byte === padding))
    bytes.length = size;
}
