// Reads bundled strings. Their text is gathered in two strs later in the message, and each is replaced by 0xc1 and its
// length in UTF-16 units. It is cut from the front of the first str if that is negative, and otherwise of the second.

import { type Cursor, charge, passHead, passPayload } from "../../codec/internal.js";
import { Fault, overLimit, truncated, unassignedLead } from "../../format/fault.js";
import { stringMemory } from "../../format/heap.js";
import { Kind, Lead } from "../../format/lead.js";
import { kindOf, lengthAt, numberAt } from "../../format/read/head.js";
import { decodeByHost, decodeUtf8, readUtf8 } from "../../format/read/utf8.js";
import { ExtSize } from "../format.js";
import { malformed, type ReadState } from "./state.js";

export interface Bundle {
  /** The position of the two strs. */
  readonly start: number;
  readonly end: number;
  readonly wide: BundleText;
  readonly ascii: BundleText;
}

interface BundleText {
  readonly text: string;
  /** Where its bytes start, if each of them is one character. */
  readonly asciiStart: number | undefined;
  /** The UTF-16 units that earlier strings have used. */
  taken: number;
}

/** Loads the bundle that the ext with this `payload` points to, and reads its first string, which is at the cursor. */
export function openBundle(cursor: Cursor, state: ReadState, payload: number, offset: number): string {
  const { pos, view } = cursor;
  const { bundle } = state;
  const rest = payload + ExtSize.BundleDistance;
  const start = payload + view.getUint32(payload);
  // Each bundle must lie where the previous ext said, so that bundles never overlap and no text is decoded twice.
  if (start <= pos || (bundle ? bundle.start !== rest || bundle.end !== pos : rest !== pos)) {
    throw malformed("a bundle of strings that is out of place", offset);
  }
  if (start >= cursor.end) throw truncated(offset);
  if (view.getUint8(pos) !== Lead.Unassigned) throw malformed("a bundle without a first string", offset);
  cursor.pos = start;
  const wide = readText(cursor);
  const ascii = readText(cursor);
  state.bundle = { start, end: cursor.pos, wide, ascii };
  cursor.pos = pos;
  return readBundled(cursor, state);
}

function readText(cursor: Cursor): BundleText {
  const { view, bytes, pos } = cursor;
  if (kindOf(passHead(cursor)) !== Kind.Str) throw malformed("a bundle that is not two strings", pos);
  const start = passPayload(cursor, lengthAt(view, pos), pos, "maxStrLength", Infinity);
  charge(cursor, cursor.pos - start, pos);
  const text = decodeByHost(bytes, start, cursor.pos);
  if (text !== undefined) return { text, asciiStart: text.length === cursor.pos - start ? start : undefined, taken: 0 };
  if (cursor.settings.invalidUtf8 === "replace") {
    return { text: decodeUtf8(bytes, start, cursor.pos, true) as string, asciiStart: undefined, taken: 0 };
  }
  throw new Fault("INVALID_UTF8", "A bundle of strings is not UTF-8", pos, 'use invalidUtf8: "replace"');
}

/** Reads the bundled string whose 0xc1 is at the cursor. */
export function readBundled(cursor: Cursor, { bundle }: ReadState): string {
  const offset = cursor.pos++;
  if (!bundle) throw unassignedLead(offset);
  const signed = kindOf(passHead(cursor)) === Kind.Integer ? numberAt(cursor.view, offset + 1) : undefined;
  if (typeof signed !== "number") throw malformed("a bundled string without a length", offset);
  const { maxStrLength } = cursor.settings;
  const length = Math.abs(signed);
  const source = signed < 0 ? bundle.wide : bundle.ascii;
  const { text, asciiStart, taken } = source;
  source.taken += length;
  if (source.taken > text.length) throw malformed("a string that is longer than the rest of its bundle", offset);
  if (length > maxStrLength) throw overLimit("maxStrLength", maxStrLength, offset);
  charge(cursor, stringMemory(length), offset);
  // A slice of the text would keep the whole bundle alive. So ASCII is read from its bytes, and other text is joined
  // from two pieces, which makes a string of its own.
  if (asciiStart !== undefined) return readUtf8(cursor, asciiStart + taken, asciiStart + source.taken) as string;
  return length === 0 ? "" : [text[taken], text.slice(taken + 1, source.taken)].join("");
}

/** Skips the last bundle, which follows the value. */
export function passLastBundle(cursor: Cursor, bundle: Bundle): void {
  if (cursor.pos !== bundle.start) throw malformed("a bundle of strings that is out of place", bundle.start);
  cursor.pos = bundle.end;
}
