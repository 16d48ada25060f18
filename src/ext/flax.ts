// The ext in which flax stores an array. Its payload is the encoded `[shape, dtype name, bin]`, little-endian.
// It is read and written by hand, so that these converters do not bundle the codec.

import { viewOf } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import { Kind, Size } from "../format/lead.js";
import { headSize, kindOf, lengthAt, numberAt } from "../format/read/head.js";
import { putArrayHead, putBinHead, putNumber, putStrHead } from "../format/write/put.js";

export const enum FlaxExt {
  Array = 1,
  Complex = 2,
  /** It has the payload of an array with no dimensions. */
  Scalar = 3,
}

/** `name` and `data` are views of the payload. */
export function readFlax(payload: Uint8Array): { shape: unknown[]; name: Uint8Array; data: Uint8Array } {
  const view = viewOf(payload);
  let pos = 0;
  const passHead = (kind: Kind): number => {
    const start = pos;
    if (kindOf(payload[start]) !== kind) throw notFlax();
    pos += headSize(payload[start]);
    if (pos > payload.length) throw notFlax();
    return start;
  };
  const passBytes = (kind: Kind): Uint8Array => {
    const length = lengthAt(view, passHead(kind));
    pos += length;
    return payload.subarray(pos - length, pos);
  };
  if (lengthAt(view, passHead(Kind.Array)) !== 3) throw notFlax();
  const dimensions = lengthAt(view, passHead(Kind.Array));
  if (dimensions > MAX_DIMENSIONS) throw notFlax();
  const shape = Array.from({ length: dimensions }, () => numberAt(view, passHead(Kind.Integer)));
  const name = passBytes(Kind.Str);
  const data = passBytes(Kind.Bin);
  if (pos !== payload.length) throw notFlax();
  return { shape, name, data };
}

/** numpy's own limit. */
const MAX_DIMENSIONS = 64;

function notFlax(): DecodeError {
  return new DecodeError("The ext does not hold flax's [shape, dtype name, bytes]");
}

export function writeFlax(shape: readonly number[], name: Uint8Array, data: Uint8Array): Uint8Array {
  const payload = new Uint8Array((shape.length + 4) * Size.MaxHead + name.length + data.length);
  const view = viewOf(payload);
  let pos = putArrayHead(view, putArrayHead(view, 0, 3), shape.length);
  for (const length of shape) pos = putNumber(view, pos, length);
  pos = putStrHead(view, pos, name.length, false);
  payload.set(name, pos);
  pos = putBinHead(view, pos + name.length, data.length);
  payload.set(data, pos);
  return payload.subarray(0, pos + data.length);
}
