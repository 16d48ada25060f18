// Detects msgpackr's dialect, for the command. The entry does not export this.

import { decodeSettings, openCursor } from "../codec/internal.js";
import { viewOf } from "../format/bytes.js";
import { Kind, Lead } from "../format/lead.js";
import { headSize, kindOf, lengthAt } from "../format/read/head.js";
import { advance } from "../format/read/scan.js";
import { Ext, ExtSize, isBlank, isIdAt, isRecordId } from "./format.js";
import { readMessage } from "./read/message.js";
import { ReadState } from "./read/state.js";

/**
 * Whether `bytes`, which may be only the start of a stream, hold something of msgpackr's that a standard decoder would
 * misread. It takes linear time and never throws. It looks for these exts, exactly as msgpackr writes them:
 *
 * - a record definition, then an array of strs;
 * - a bundle, then 0xc1, which no standard data holds;
 * - a Set, Error or RegExp, then its array;
 * - the id 1 and, later, a pointer to it.
 *
 * Self-contained exts (`undefined`, bigints, typed arrays) and the ids of shared structures are valid standard data.
 */
export function isMsgpackr(bytes: Uint8Array): boolean {
  const view = viewOf(bytes);
  const scan = { due: 0, sawExt32: false };
  /** Where the current top-level value starts, read as standard data. */
  let top = 0;
  let firstId: { top: number; hasSibling: boolean } | undefined;
  let pos = 0;
  for (let kind = kindAt(view, pos); kind !== undefined && kind !== Kind.Invalid; kind = kindAt(view, pos)) {
    if (scan.due === 0) {
      top = pos;
      scan.due = 1;
    }
    const lead = bytes[pos];
    const start = pos + headSize(lead);
    // The scan is given only this head, so it stops after one item.
    pos = advance(scan, view, pos, start);
    if (lead < Lead.FixExt1 || lead > Lead.FixExt4 || pos > bytes.length) continue;

    const type = bytes[start - 1];
    const length = pos - start;
    if (hasExpectedValue(view, type, start, length)) return scan.due === 0 || !isStandardData(bytes, top);
    if (length !== 4 || view.getUint32(start) !== 1) continue;
    if (type === Ext.Id) firstId ??= { top, hasSibling: scan.due > 0 };
    if (type === Ext.Pointer && firstId) return !(firstId.hasSibling && isStandardData(bytes, firstId.top));
  }
  return false;
}

/**
 * Decides whether the value after an ext belongs to that ext or to its container, in the top-level value at `top`. It
 * is standard data if, read that way, the top-level values are all of one kind, and reading it as the dialect fails.
 */
function isStandardData(bytes: Uint8Array, top: number): boolean {
  const view = viewOf(bytes);
  const kind = kindAt(view, top);
  try {
    for (let pos = top; pos < bytes.length; ) {
      if (kindOf(bytes[pos]) !== kind) return false;
      const scan = { due: 1, sawExt32: false };
      const end = advance(scan, view, pos, bytes.length);
      if (scan.due > 0 || end > bytes.length) {
        if (pos === top) return false;
        break;
      }
      pos = end;
    }
  } catch {
    return false;
  }
  try {
    const settings = decodeSettings({ protoAction: "keep", invalidUtf8: "replace" });
    readMessage(openCursor(bytes.subarray(top), settings), new ReadState({ mapsAsObjects: false }));
    return false;
  } catch {
    return true;
  }
}

/** Undefined if the head at `pos` is incomplete. */
function kindAt(view: DataView, pos: number): Kind | undefined {
  if (pos >= view.byteLength) return undefined;
  const lead = view.getUint8(pos);
  return pos + headSize(lead) <= view.byteLength ? kindOf(lead) : undefined;
}

/** Whether the ext with its payload at `start` is followed by the value that msgpackr would write after it. */
function hasExpectedValue(view: DataView, type: number, start: number, length: number): boolean {
  const end = start + length;
  // A list of keys may have an id.
  const next = type === Ext.Record && isIdAt(view, end, view.byteLength) ? end + ExtSize.Id : end;
  const kind = kindAt(view, next);
  if (type === Ext.Bundle) return length === 4 && kind === Kind.Invalid;
  if (kind !== Kind.Array) return false;
  const count = lengthAt(view, next);
  const items = next + headSize(view.getUint8(next));
  if (type === Ext.Record) return isRecordId(view, start, length) && areStrs(view, items, count);
  if (!isBlank(view, start, length)) return false;
  if (type === Ext.Error) return count >= 2 && count <= 4 && areStrs(view, items, 2);
  return type === Ext.Set || (type === Ext.RegExp && count === 2 && areStrs(view, items, 2));
}

/** Whether `count` strs start at `start`, up to the end of the bytes. */
function areStrs(view: DataView, start: number, count: number): boolean {
  let pos = start;
  for (let i = 0; i < count; i++) {
    const kind = kindAt(view, pos);
    if (kind !== Kind.Str) return kind === undefined && i > 0;
    pos += headSize(view.getUint8(pos)) + lengthAt(view, pos);
  }
  return true;
}
