// Reads one line of a dump, after its offset: cells, and perhaps a column that shows the same bytes as text.

import { Char } from "../../text/characters.js";
import type { Cell, Notation } from "./notations.js";

export interface Row {
  readonly bytes: number[];
  readonly hasText: boolean;
  /** The text column or the alignment contradicts this reading, as it does if the hex was edited. */
  readonly hasConflict: boolean;
}

export function cellsOf(line: string): Cell[] {
  const cells: Cell[] = [];
  const word = /\S+/g;
  for (let end = 0, match = word.exec(line); match; end = word.lastIndex, match = word.exec(line))
    cells.push({ text: match[0], gap: match.index - end });
  return cells;
}

/** Whether a text column matches the bytes. Spaces are left out of both, since pasting does not always keep them. */
function matchesText(text: string, bytes: number[]): boolean {
  return bytes
    .filter((byte) => byte !== Char.Space)
    .every((byte, i) =>
      byte > Char.Space && byte < Char.Delete
        ? text.charCodeAt(i) === byte
        : text.charCodeAt(i) === Char.Dot || text.charCodeAt(i) > Char.Delete,
    );
}

/**
 * Undefined if the line is not in this notation. A text column may itself look like cells, so it is recognised by having
 * one character for each byte before it. `hadText` says that an earlier line had such a column.
 */
export function readRow(line: string, notation: Notation, hadText: boolean): Row | undefined {
  const cells = cellsOf(line);
  const joined = cells.map(({ text }) => text).join("");
  const bytes: number[] = [];
  let visible = 0;
  let passed = 0;
  let isMisaligned = false;
  /** The number of bytes before the last wide gap, which may be the start of a text column that does not match. */
  let beforeText = 0;
  for (let i = 0; i < cells.length; i++) {
    const { text, gap } = cells[i];
    const cell = notation.read(cells[i]);
    const left = joined.length - passed;
    const isBetweenBars = left === visible + 2 && /^(?:\|\||><)$/.test(text[0] + joined[joined.length - 1]);
    if (i > 0 && (left === visible || isBetweenBars)) {
      const isApart = gap > 1 || hadText || cells.slice(i).some((each) => !notation.read(each));
      if (isApart && matchesText(joined.slice(isBetweenBars ? passed + 1 : passed), bytes))
        return { bytes, hasText: true, hasConflict: isMisaligned };
    }
    if (i > 0 && gap > 1 && left <= bytes.length + 2) beforeText = bytes.length;
    if (!cell) return beforeText ? { bytes: bytes.slice(0, beforeText), hasText: true, hasConflict: true } : undefined;
    if (cell.length < notation.size && notation.isSwapped !== gap > 1) isMisaligned = true;
    for (const byte of notation.isSwapped ? cell.reverse() : cell) {
      bytes.push(byte);
      if (byte !== Char.Space) visible++;
    }
    passed += text.length;
  }
  // If earlier lines had a text column, text that only looks like hex must not be read as more bytes.
  if (hadText && beforeText > 0 && beforeText < bytes.length) return undefined;
  return { bytes, hasText: false, hasConflict: isMisaligned };
}
