// Decides whether a stream is in msgpackr's dialect, without slowing down or holding back one that is not.

import { MARKERS } from "../../detect/msgpackr.js";
import { type Framing, prefixAt } from "../../format/framing.js";
import { isMsgpackr } from "../../msgpackr/recognize.js";
import { type Chunks, peek } from "../input/chunks.js";

/** How far past a value with a marker the evidence may lie. */
const LOOKAHEAD = 16 << 20;

const MARKER_BYTES = MARKERS.map((marker) => Buffer.from(marker));

/** A quick filter before `hasMarker`. It also finds a marker's bytes inside strings and other payloads. */
export function mayHaveMarker(bytes: Uint8Array): boolean {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return MARKER_BYTES.some((marker) => buffer.includes(marker));
}

/** Where `mayHaveMarker` finds those bytes, in ascending order. */
export function markerOffsets(bytes: Uint8Array): number[] {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const offsets: number[] = [];
  for (const marker of MARKER_BYTES)
    for (let pos = buffer.indexOf(marker); pos >= 0; pos = buffer.indexOf(marker, pos + 1)) offsets.push(pos);
  return offsets.sort((a, b) => a - b);
}

/** Reads ahead until the dialect is certain, or for LOOKAHEAD bytes. The first chunk is the value with the marker. */
export async function confirmDialect(chunks: Chunks, framing?: Framing): Promise<{ all: Chunks; isDialect: boolean }> {
  let limit: number | undefined;
  const { head, all } = await peek(chunks, (start) => {
    limit ??= start.length + LOOKAHEAD;
    return framing !== undefined || start.length >= limit || isMsgpackr(start);
  });
  const [size, length] = framing ? prefixAt(head, 0, framing) : [0, head.length];
  return { all, isDialect: isMsgpackr(head.subarray(size, size + length)) };
}
