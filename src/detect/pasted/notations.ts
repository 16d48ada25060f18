// The ways in which dump tools write bytes: radix, word size and byte order. A dump does not name its notation, so
// each one that could fit is tried.

import { hexValue } from "../../text/characters.js";

/** One or more bytes as a dump writes them, and the number of spaces before them. */
export interface Cell {
  readonly text: string;
  readonly gap: number;
}

export interface Notation {
  readonly name: string;
  /** The bytes in a cell. */
  readonly size: number;
  /** The bytes of a word are in the reverse order, as x86 and ARM have them. */
  readonly isSwapped: boolean;
  /** The tool's default. It wins over another notation that fits equally well. */
  readonly isUsual: boolean;
  /** The cell's bytes as they are written, or undefined if it is not in this notation. */
  read(cell: Cell): number[] | undefined;
}

/** The style of offset: "xxd" ends in a colon (also tcpdump and debuggers); "od" has 6 or 7 digits. */
export type Family = "xxd" | "od" | "other";

function bytesOf(value: number, size: number): number[] | undefined {
  if (value >= 256 ** size || value < -(256 ** size) / 2) return undefined;
  return Array.from({ length: size }, (_, i) => (value >> (8 * (size - 1 - i))) & 255);
}

function hex(size: number, isSwapped: boolean, isUsual: boolean, mayBeShort: boolean): Notation {
  const name = size === 1 ? "bytes in hex" : `${isSwapped ? "little" : "big"}-endian words in hex`;
  const read = ({ text }: Cell): number[] | undefined => {
    const bytes: number[] = [];
    for (let i = text.startsWith("0x") ? 2 : 0; i < text.length; i += 2) {
      const byte = (hexValue(text.charCodeAt(i)) << 4) | hexValue(text.charCodeAt(i + 1));
      if (byte < 0) return undefined;
      bytes.push(byte);
    }
    return bytes.length === size || (mayBeShort && bytes.length > 0 && bytes.length < size) ? bytes : undefined;
  };
  return { name, size, isSwapped, isUsual, read };
}

/** `widths`, if given, are those that a cell may have with the spaces before it. */
function numbers(name: string, radix: number, size: number, pattern: RegExp, widths?: number[]): Notation {
  const read = ({ text, gap }: Cell): number[] | undefined =>
    pattern.test(text) && (widths?.includes(gap + text.length) ?? true)
      ? bytesOf(Number.parseInt(text, radix), size)
      : undefined;
  return { name: `${size === 1 ? "bytes" : "words"} in ${name}`, size, isSwapped: size > 1, isUsual: true, read };
}

function hexNotations(family: Family, { text, gap }: Cell): Notation[] {
  const isNumber = text.startsWith("0x");
  const digits = text.length - (isNumber ? 2 : 0);
  // xxd -e aligns a short word to the right, even if it is the only one.
  const isAligned = family === "xxd" && gap > 2 && [8, 16].includes(gap - 1 + digits) && digits > 2;
  const size = (isAligned ? gap - 1 + digits : digits) / 2;
  if (size === 1) return [hex(1, false, true, false)];
  if (family !== "xxd" && ![2, 4, 8].includes(size)) return [];
  // Words of four or eight bytes come from xxd -e as often as from xxd -g.
  const isInOrder = family === "xxd" && !isNumber && size !== 4 && size !== 8;
  return [hex(size, false, isInOrder, family !== "od"), hex(size, true, family === "od", family !== "od")];
}

/** The notations to try for a dump that starts with this cell. */
export function notationsFor(family: Family, first: Cell): Notation[] {
  const inHex = hexNotations(family, first);
  if (family !== "od") return inHex;
  const decimal = /^(?:0|-?[1-9]\d*)$/;
  return [
    ...inHex,
    numbers("octal", 8, 1, /^[0-7]{3}$/),
    numbers("octal", 8, 2, /^[0-7]{6}$/),
    numbers("octal", 8, 4, /^[0-7]{11}$/),
    numbers("decimal", 10, 1, decimal, [4, 5]),
    numbers("decimal", 10, 2, decimal, [6, 7]),
    numbers("decimal", 10, 2, /^\d{5}$/, [8]),
    numbers("decimal", 10, 4, decimal, [11, 12]),
  ];
}
