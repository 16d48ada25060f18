// Recognizes MessagePack-CSharp's two wrappers around LZ4 blocks.

import { Kind } from "./lead.js";
import { headSize, kindOf, lengthAt } from "./read/head.js";

export const enum Lz4Ext {
  /** The first item of an array: the blocks' sizes. The blocks follow as bins. */
  BlockArray = 98,
  /** The size, then one block. */
  Block = 99,
}

function isExtAt(view: DataView, pos: number, end: number, type: Lz4Ext): boolean {
  if (pos >= end || kindOf(view.getUint8(pos)) !== Kind.Ext) return false;
  const headEnd = pos + headSize(view.getUint8(pos));
  return headEnd <= end && view.getInt8(headEnd - 1) === type;
}

/** The wrapper that the bytes from `start` to `end` begin with, if any. */
export function wrapperOf(view: DataView, start = 0, end = view.byteLength): Lz4Ext | undefined {
  if (isExtAt(view, start, end, Lz4Ext.Block)) return Lz4Ext.Block;
  if (start >= end || kindOf(view.getUint8(start)) !== Kind.Array) return undefined;
  const hasSizes = isExtAt(view, start + headSize(view.getUint8(start)), end, Lz4Ext.BlockArray);
  return hasSizes && lengthAt(view, start) > 0 ? Lz4Ext.BlockArray : undefined;
}
