// Primitives and references. Those that plain MessagePack would change, such as `undefined`, are written as exts.

import { type Sink, writeValue } from "../codec/internal.js";
import { viewOf } from "../format/bytes.js";
import { Lead, Size } from "../format/lead.js";
import { fromSignMagnitude, toSignMagnitude } from "../format/magnitude.js";
import { reserve, writeBytes } from "../format/write/output.js";
import { putByte, putExtHead } from "../format/write/put.js";
import { writeStr } from "../format/write/utf8.js";
import { unsupported } from "./describe.js";
import { corrupt, Ext } from "./format.js";

export function writePrimitive(sink: Sink, pos: number, value: unknown): number {
  if (typeof value === "string") return writeString(sink, pos, value);
  if (typeof value === "number" || typeof value === "boolean" || value === null) return writeValue(sink, pos, value, 0);
  if (value === undefined) return writeByteExt(sink, pos, Ext.Undefined, 0);
  if (typeof value === "bigint") return writeBigInt(sink, pos, value);
  throw unsupported(value);
}

export function readPrimitive(data: Uint8Array, type: number): unknown {
  if (type === Ext.Undefined) return undefined;
  if (type === Ext.BigInt) return readBigInt(data);
  if (type === Ext.Utf16) return readUtf16(data);
  throw corrupt(`an ext of the unknown type ${type}`);
}

export function writeByteExt(sink: Sink, pos: number, type: Ext, byte: number): number {
  const view = reserve(sink, pos, 3);
  return putByte(view, putExtHead(view, pos, type, 1), byte);
}

export function writeReference(sink: Sink, pos: number, node: number): number {
  const view = reserve(sink, pos, 10);
  if (node >= 2 ** 32) {
    const start = putExtHead(view, pos, Ext.Reference, 8);
    view.setUint32(start, Math.floor(node / 2 ** 32));
    view.setUint32(start + 4, node);
    return start + 8;
  }
  const size = node < 0x100 ? 1 : node < 0x10000 ? 2 : 4;
  view.setUint16(pos, ((Lead.FixExt1 + (size >> 1)) << 8) | Ext.Reference);
  view.setUint32(pos + 2, node << (32 - size * 8));
  return pos + 2 + size;
}

export function readReference(data: Uint8Array): number {
  let node = data.length > 0 && data.length <= 8 ? 0 : Number.NaN;
  for (let i = 0; i < data.length; i++) node = node * 256 + data[i];
  return node;
}

function writeBigInt(sink: Sink, pos: number, value: bigint): number {
  const payload = toSignMagnitude(value);
  return writeBytes(sink, putExtHead(reserve(sink, pos, Size.MaxHead), pos, Ext.BigInt, payload.length), payload);
}

function readBigInt(data: Uint8Array): bigint {
  const value = fromSignMagnitude(data);
  if (value === undefined) throw corrupt("a malformed bigint");
  return value;
}

/** Whether the text has no lone surrogate. */
function isWellFormed(text: string): boolean {
  const answer = (text as { isWellFormed?(): boolean }).isWellFormed?.();
  if (answer !== undefined) return answer;
  const { charCodeAt } = String.prototype;
  for (let i = 0, { length } = text; i < length; i++) {
    const unit = charCodeAt.call(text, i);
    if ((unit & 0xf800) === 0xd800 && (unit >= 0xdc00 || (charCodeAt.call(text, ++i) & 0xfc00) !== 0xdc00))
      return false;
  }
  return true;
}

export function writeString(sink: Sink, pos: number, value: string): number {
  // As in `writeStr`, the template spares V8 a lookup of `length`.
  const text = `${value}`;
  const end = writeStr(sink, pos, text, false);
  // A surrogate adds at least two bytes to the head's one, so short ASCII needs no test.
  if (end - pos < text.length + 3 || isWellFormed(text)) return end;
  const view = reserve(sink, pos, Size.MaxHead + text.length * 2);
  const start = putExtHead(view, pos, Ext.Utf16, text.length * 2);
  for (let i = 0; i < text.length; i++) view.setUint16(start + i * 2, text.charCodeAt(i));
  return start + text.length * 2;
}

/** Arguments take room on the stack. */
const MAX_ARGUMENTS = 4096;

function readUtf16(data: Uint8Array): string {
  if (data.length % 2 === 1) throw corrupt("a malformed string");
  const view = viewOf(data);
  const units = new Uint16Array(data.length / 2).map((_, i) => view.getUint16(i * 2));
  let text = "";
  for (let i = 0; i < units.length; i += MAX_ARGUMENTS)
    text += String.fromCharCode(...units.subarray(i, i + MAX_ARGUMENTS));
  return text;
}
