// What is checked before a message's contents are read: its kind, version, checksum and place in the sequence.

import { type Cursor, skip } from "../../../codec/internal.js";
import { Fault, trailingBytes } from "../../../format/fault.js";
import { Lead } from "../../../format/lead.js";
import { Ext } from "../../format.js";
import { type Header, readHeader } from "../../heads.js";
import { CHECKSUM_SIZE, crc32 } from "../checksum.js";
import { CHANGES_VERSION } from "../format.js";

/** Which encoder a reader follows, and how many of its messages the state reflects. */
export interface Position {
  readonly writer: number;
  readonly count: number;
}

/** Leaves the cursor after the header. */
export function openMessage(cursor: Cursor): Header {
  const header = readHeader(cursor);
  if (header?.type === Ext.Header) throw new Fault("WRONG_KIND", "The input is a whole graph", 0, "use decodeGraph");
  if (header?.type !== Ext.ChangeHeader && header?.type !== Ext.SnapshotHeader)
    throw new Fault("WRONG_KIND", "The input is not from a ChangeEncoder", 0, "use decode for plain MessagePack");
  if (header.version !== CHANGES_VERSION) {
    const reason = `The message has format version ${header.version}, and this release reads version ${CHANGES_VERSION}`;
    throw new Fault("UNKNOWN_VERSION", reason, 1);
  }
  const { bytes, view, end } = cursor;
  const last = end - CHECKSUM_SIZE;
  const isEmptyChange = header.type === Ext.ChangeHeader && header.parts === 2;
  if (
    isEmptyChange ||
    (last >= cursor.pos && bytes[last] === Lead.Uint32 && view.getUint32(last + 1) === crc32(bytes, last))
  )
    return header;
  // The checksum also fails for a message that was cut short or joined to another, so report those first.
  skip(cursor, header.parts - 1);
  if (cursor.pos < end) throw trailingBytes(cursor.pos, "pass one message at a time");
  throw new Fault("CORRUPT", "The message does not match its checksum", 0);
}

/** A stamp is the encoder's random id plus its message count. One this near the expected stamp is from that encoder. */
const NEARBY = 1 << 20;

export function outOfSync(what: string): Fault {
  return new Fault("OUT_OF_SYNC", what, 0, "the encoder's snapshot() brings a reader up to date");
}

/** Returns the position after the change. */
export function checkChangeOrder(position: Position | undefined, stamp: number): Position {
  if (!position) throw outOfSync("The message is a change, and this reader has no state yet");
  const { writer, count } = position;
  const ahead = (stamp - writer - count) | 0;
  if (ahead === 0) return { writer, count: count + 1 };
  if (ahead > 0 && ahead < NEARBY)
    throw outOfSync(`${ahead} earlier ${ahead === 1 ? "message is" : "messages are"} missing`);
  if (ahead < 0 && -ahead <= Math.min(count, NEARBY)) throw outOfSync("The message is repeated or late");
  throw outOfSync("The message is from another encoder, or damaged");
}

/** `count` is null in an encoder's first message. Returns the position after the snapshot. */
export function checkSnapshotOrder(position: Position | undefined, writer: number, count: number | null): Position {
  if (position?.writer === writer && (count ?? 0) < position.count) throw outOfSync("The message is repeated or late");
  if (position && count === null) throw outOfSync("The message is from another encoder");
  return { writer, count: count ?? 1 };
}
