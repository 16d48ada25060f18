// Reads one LZ4 block, and checks every length and offset in it.

import type { Store } from "../format/bytes.js";
import { Fault } from "../format/fault.js";

export interface Block {
  /** Where the compressed bytes are. */
  readonly start: number;
  readonly end: number;
  /** Their declared size when decompressed. */
  readonly size: number;
}

/** From this length a native copy beats a loop. */
const MIN_NATIVE_COPY = 96;

export function corrupt(what: string, offset: number): Fault {
  return new Fault("CORRUPT", `An LZ4 block ${what}`, offset);
}

/** Decompresses a block to `first` in `target`. It must use all its bytes and yield exactly its size. */
export function decompressBlock(
  source: Store<ArrayBufferLike>,
  { start, end, size }: Block,
  target: Store,
  first: number,
): void {
  const input = source.view;
  const output = target.view;
  const last = first + size;
  let pos = start;
  let out = first;
  while (pos < end) {
    const sequence = pos;
    const token = input.getUint8(pos++);
    let count = token >> 4;
    for (let more = count === 15 ? 255 : 0; more === 255 && pos < end; count += more) more = input.getUint8(pos++);
    if (count > end - pos || count > last - out) throw corrupt("has literals that run past its end", sequence);
    // Copying by words overruns by up to three bytes, which later bytes replace.
    if (count < MIN_NATIVE_COPY && pos + count + 3 <= end && out + count + 3 <= last) {
      for (let i = 0; i < count; i += 4) output.setInt32(out + i, input.getInt32(pos + i, true), true);
    } else {
      target.bytes.set(source.bytes.subarray(pos, pos + count), out);
    }
    pos += count;
    out += count;
    if (pos === end) {
      if (out === last) return;
      break;
    }

    const offset = pos + 2 <= end ? input.getUint16(pos, true) : 0;
    if (offset === 0 || offset > out - first) throw corrupt("has a match that starts outside it", sequence);
    pos += 2;
    let length = token & 15;
    for (let more = length === 15 ? 255 : 0; more === 255 && pos < end; length += more) more = input.getUint8(pos++);
    length += 4;
    if (length > last - out) throw corrupt("has a match that runs past its end", sequence);
    const from = out - offset;
    if (length >= MIN_NATIVE_COPY) {
      // A match may repeat its own output, so copy only what is already written, which doubles each time.
      for (let done = 0; done < length; done += offset + done) {
        target.bytes.copyWithin(out + done, from, from + Math.min(offset + done, length - done));
      }
    } else if (offset >= 4 && out + length + 3 <= last) {
      for (let i = 0; i < length; i += 4) output.setInt32(out + i, output.getInt32(from + i, true), true);
    } else {
      for (let i = 0; i < length; i++) output.setUint8(out + i, output.getUint8(from + i));
    }
    out += length;
  }
  throw corrupt(`ends after ${out - first} of its ${size} bytes, or without final literals`, start);
}
