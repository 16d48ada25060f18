// Unwraps MessagePack-CSharp's Lz4Block and Lz4BlockArray, within a limit on the size of the result.

import { type Cursor, charge, decodeSettings, openCursor, passHead, passPayload } from "../codec/internal.js";
import { type BytesLike, newStore, toBytes } from "../format/bytes.js";
import { overLimit, toDecodeError, trailingBytes } from "../format/fault.js";
import { Kind } from "../format/lead.js";
import { Lz4Ext, wrapperOf } from "../format/lz4-wrapper.js";
import { headSize, kindOf, lengthAt, numberAt } from "../format/read/head.js";
import { toNumber } from "../format/to-number.js";
import { type Block, corrupt, decompressBlock } from "./block-decompress.js";

/** The options of `decompress`. */
export interface DecompressOptions {
  /** The most bytes that the blocks may declare in total. Default 64 MiB. */
  readonly maxByteSize?: number;
  /** Limits that total too, so that the options of `decode` serve here. Default: none. */
  readonly maxMemory?: number;
}

/** Each byte of a block adds at most this many to its output. */
const MAX_RATIO = 255;

/**
 * Unwraps C#'s Lz4Block or Lz4BlockArray into encoded MessagePack. Other input is returned as it is, not copied.
 *
 * @example
 * const value = decode(decompress(bytes));
 */
export function decompress(bytes: BytesLike, options?: DecompressOptions): Uint8Array {
  const input = toBytes(bytes);
  const cursor = openCursor(
    input,
    decodeSettings({ maxByteSize: options?.maxByteSize ?? 67_108_864, maxMemory: options?.maxMemory ?? Infinity }),
  );
  const wrapper = wrapperOf(cursor.view);
  if (wrapper === undefined) return input;
  try {
    // The blocks are read twice, so that every size is checked before anything is allocated.
    let total = 0;
    forEachBlock(cursor, wrapper, ({ start, end, size }) => {
      total += size;
      if (total > cursor.settings.maxByteSize) throw overLimit("maxByteSize", cursor.settings.maxByteSize, start);
      charge(cursor, size, start);
      if (size > (end - start) * MAX_RATIO) throw corrupt(`of ${end - start} bytes cannot yield ${size}`, start);
    });
    const target = newStore(total);
    let filled = 0;
    forEachBlock(cursor, wrapper, (block) => {
      decompressBlock(cursor, block, target, filled);
      filled += block.size;
    });
    // The bins in it are then Buffers if the input was one, as they are in a message that was not compressed.
    return Object.setPrototypeOf(target.bytes, Object.getPrototypeOf(input));
  } catch (thrown) {
    throw toDecodeError(thrown, cursor.pos);
  }
}

/** Skips an ext or bin, and returns where its data starts. */
function skipData(cursor: Cursor, kind: Kind): number {
  const offset = cursor.pos;
  if (kindOf(passHead(cursor)) !== kind) throw corrupt("is not a bin", offset);
  return passPayload(cursor, lengthAt(cursor.view, offset), offset, "", Infinity);
}

function forEachBlock(cursor: Cursor, wrapper: Lz4Ext, visit: (block: Block) => void): void {
  const { view } = cursor;
  cursor.pos = 0;
  if (wrapper === Lz4Ext.BlockArray) passHead(cursor);
  let pos = skipData(cursor, Kind.Ext);
  const extEnd = cursor.pos;
  const nextSize = (): number => {
    const offset = pos;
    const isInteger = pos < extEnd && kindOf(view.getUint8(pos)) === Kind.Integer;
    pos += isInteger ? headSize(view.getUint8(pos)) : 0;
    const size = isInteger && pos <= extEnd ? toNumber(numberAt(view, offset)) : -1;
    if (size < 0) throw corrupt("has no valid size", offset);
    return size;
  };
  if (wrapper === Lz4Ext.Block) {
    const size = nextSize();
    visit({ start: pos, end: extEnd, size });
  } else {
    for (let left = lengthAt(view, 0) - 1; left > 0; left--) {
      const size = nextSize();
      visit({ start: skipData(cursor, Kind.Bin), end: cursor.pos, size });
    }
    if (pos < extEnd) throw corrupt("is missing, though its size is listed", pos);
  }
  if (cursor.pos < cursor.end) throw trailingBytes(cursor.pos);
}
