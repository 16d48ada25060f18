// Compresses encoded MessagePack into MessagePack-CSharp's Lz4Block or Lz4BlockArray.

import { binaryOf, newStore, type Store, viewOf } from "../format/bytes.js";
import { EncodeError } from "../format/errors.js";
import { Lead, Size } from "../format/lead.js";
import { Lz4Ext, wrapperOf } from "../format/lz4-wrapper.js";
import { put32, putArrayHead, putExtHead, putNumber } from "../format/write/put.js";
import { compressBlock, maxBlockSize } from "./block-compress.js";

/** The options of `compress`. */
export interface CompressOptions {
  /** C#'s Lz4Block or Lz4BlockArray. Default "block". */
  readonly mode?: "block" | "blockArray";
  /** Shorter input is left as it is. Default 64, as in C#. */
  readonly minLength?: number;
  /** The most input bytes in one block of "blockArray". Default 131,072. */
  readonly blockSize?: number;
}

/** The most that LZ4 takes in one block. */
const MAX_INPUT = 0x7e00_0000;

function invalidArgument(message: string): EncodeError {
  return new EncodeError(message, { code: "INVALID_ARGUMENT" });
}

/**
 * Compresses encoded MessagePack as MessagePack-CSharp does. The result is always new memory.
 *
 * @example
 * const body = compress(encode(value), { mode: "blockArray" });
 */
export function compress(bytes: ArrayBufferView | ArrayBufferLike, options?: CompressOptions): Uint8Array<ArrayBuffer> {
  const { mode = "block", minLength = 64, blockSize = 131_072 } = options ?? {};
  const input = binaryOf(bytes);
  if (!input) throw invalidArgument("compress needs a Uint8Array of encoded MessagePack");
  if (mode !== "block" && mode !== "blockArray") throw invalidArgument("mode must be block or blockArray");
  if (!(minLength >= 0) || !Number.isInteger(blockSize) || blockSize < 1)
    throw invalidArgument("minLength must be 0 or more, and blockSize 1 or more");
  if (input.length > MAX_INPUT) throw new EncodeError(`LZ4 takes at most ${MAX_INPUT} bytes`, { code: "LIMIT" });
  // C# refuses an empty block.
  if (input.length === 0) return new Uint8Array(0);
  const source = { bytes: input, view: viewOf(input) };
  // Short input that looks like a wrapper must still be wrapped, or a reader would unwrap it.
  if (input.length < minLength && wrapperOf(source.view) === undefined) return new Uint8Array(input);
  return mode === "block" ? asBlock(source) : asBlockArray(source, blockSize);
}

/** Room for an ext's head, which is written once the data's length is known. */
const HEAD_ROOM = 6;

/** Writes the head so that it ends at `dataStart`, and returns where it starts. */
function prependExtHead(target: Store, dataStart: number, dataEnd: number, type: Lz4Ext): number {
  const size = putExtHead(target.view, dataStart - HEAD_ROOM, type, dataEnd - dataStart) - (dataStart - HEAD_ROOM);
  target.bytes.copyWithin(dataStart - size, dataStart - HEAD_ROOM, dataStart - HEAD_ROOM + size);
  return dataStart - size;
}

function asBlock(source: Store<ArrayBufferLike>): Uint8Array<ArrayBuffer> {
  const { length } = source.bytes;
  const target = newStore(HEAD_ROOM + 5 + maxBlockSize(length));
  const end = compressBlock(source, 0, length, target, put32(target.view, HEAD_ROOM, Lead.Int32, length));
  return target.bytes.slice(prependExtHead(target, HEAD_ROOM, end, Lz4Ext.Block), end);
}

function asBlockArray(source: Store<ArrayBufferLike>, blockSize: number): Uint8Array<ArrayBuffer> {
  const { length } = source.bytes;
  const count = Math.ceil(length / blockSize);
  const target = newStore(Size.MaxHead * 2 + maxBlockSize(length) + count * 12);
  const { view } = target;
  const sizesStart = Size.MaxHead + HEAD_ROOM;
  let pos = sizesStart;
  for (let start = 0; start < length; start += blockSize)
    pos = putNumber(view, pos, Math.min(blockSize, length - start));
  const extStart = prependExtHead(target, sizesStart, pos, Lz4Ext.BlockArray);
  const arrayHeadSize = putArrayHead(view, 0, count + 1);
  putArrayHead(view, extStart - arrayHeadSize, count + 1);
  for (let start = 0; start < length; start += blockSize) {
    const end = compressBlock(source, start, Math.min(start + blockSize, length), target, pos + 5);
    put32(view, pos, Lead.Bin32, end - pos - 5);
    pos = end;
  }
  return target.bytes.slice(extStart - arrayHeadSize, pos);
}
