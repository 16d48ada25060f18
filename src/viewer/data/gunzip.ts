// Unpacks a gzip file in the page. A browser's DecompressionStream reads one member. On any byte after that it fails,
// and drops the output of the chunk at hand, so the input is cut into chunks where a member may end.

import { viewOf } from "../../format/bytes.js";
import { newOutput, writeBytes } from "../../format/write/output.js";
import { MAX_VIEW_SIZE, TOO_LARGE } from "../limits.js";
import { counted, numberText } from "./labels.js";

export interface Gunzipped {
  readonly bytes: Uint8Array;
  /** What is wrong with the rest of the file, if `bytes` are not all of it. */
  readonly problem?: string;
}

/** A browser inflates each chunk in full before it hands anything over, and deflate can shrink data a thousandfold. */
const CHUNK_SIZE = 1 << 14;
/** A header and a trailer. */
const MIN_MEMBER_SIZE = 18;

interface Member {
  readonly parts: Uint8Array[];
  readonly size: number;
  /** How many bytes of the input the browser accepted. */
  readonly end: number;
  readonly isWhole: boolean;
}

export function startsGzip(bytes: Uint8Array, pos = 0): boolean {
  return bytes[pos] === 0x1f && bytes[pos + 1] === 0x8b && bytes[pos + 2] === 8;
}

export async function gunzip(packed: Uint8Array): Promise<Gunzipped> {
  const output = newOutput();
  let size = 0;
  let pos = 0;
  let problem: string | undefined;
  while (!problem && startsGzip(packed, pos)) {
    const rest = packed.subarray(pos);
    let member = await inflate(rest, MAX_VIEW_SIZE - size, Infinity);
    if (!member.isWhole && member.end < rest.length) member = await inflate(rest, MAX_VIEW_SIZE - size, member.end);
    for (const part of member.parts) size = writeBytes(output, size, part);
    pos += member.end;
    if (member.isWhole) continue;
    const fault = pos === packed.length ? "is cut short" : `is damaged by byte ${numberText(pos)} of the file`;
    problem = `The gzip data ${fault}`;
  }
  // Zeros are the padding of tapes and of tar.
  if (!problem && packed.subarray(pos).some((byte) => byte !== 0))
    problem = `The gzip data is whole, but the file goes on for ${counted(packed.length - pos, "byte")} after it`;
  return { bytes: output.bytes.subarray(0, size), problem };
}

/** Inflates the member that starts `packed`. From `bytewiseFrom` on it goes byte by byte, to lose nothing at a fault. */
async function inflate(packed: Uint8Array, maxSize: number, bytewiseFrom: number): Promise<Member> {
  const { readable, writable } = new DecompressionStream("gzip");
  const parts: Uint8Array[] = [];
  let size = 0;
  let end = 0;
  const feed = async (): Promise<void> => {
    const writer = writable.getWriter();
    while (end < packed.length) {
      const next = end < bytewiseFrom ? chunkEnd(packed, end) : end + 1;
      await writer.write(packed.slice(end, next));
      end = next;
    }
    // A write waits until the output so far has been read. Closing does not, and drops it if the data is cut short.
    await writer.write(new Uint8Array(0));
    await writer.close();
  };
  const drain = async (): Promise<void> => {
    const reader = readable.getReader();
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      parts.push(next.value);
      size += next.value.length;
      if (size > maxSize) return reader.cancel();
    }
  };
  const [, drained] = await Promise.allSettled([feed(), drain()]);
  if (size > maxSize) throw new Error(`The gzip data ${TOO_LARGE}`);
  // A member ends with its checksum, which the browser has accepted by then, and the size of its data.
  const endsWithSize = end >= MIN_MEMBER_SIZE && viewOf(packed).getUint32(end - 4, true) === size;
  return { parts, size, end, isWhole: drained.status === "fulfilled" || endsWithSize };
}

function chunkEnd(packed: Uint8Array, start: number): number {
  const limit = Math.min(start + CHUNK_SIZE, packed.length);
  let end = start + 1;
  while (end < limit && !startsGzip(packed, end)) end++;
  return end;
}
