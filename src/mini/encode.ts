import { isDate, isMap, isSet, tagOf } from "../format/built-ins.js";
import { binaryOf, viewOf } from "../format/bytes.js";
import { EncodeError } from "../format/errors.js";
import { EXT_TIMESTAMP, type ExtData, isExtData, isExtType } from "../format/ext-data.js";
import { Fault, overLimit, toFault, unsupported } from "../format/fault.js";
import { Lead, Size } from "../format/lead.js";
import type { PathKey } from "../format/quote.js";
import { toMsgpack } from "../format/to-msgpack.js";
import { checkOptions, type MiniOptions } from "./options.js";
import { writeUtf8 } from "./utf8.js";

interface Hooks {
  [toMsgpack]?: () => unknown;
  /** The main entry's own classes, such as `Timestamp`, encode themselves. */
  snugpackBytes?: () => Uint8Array;
}

/** Encodes one value, in its shortest form. */
export function encode<Context = undefined>(root: unknown, options?: MiniOptions<Context>): Uint8Array<ArrayBuffer> {
  let bytes = new Uint8Array(1024);
  let view = viewOf(bytes);
  const path: PathKey[] = [];
  const ancestors: unknown[] = [];
  let pos = 0;
  let maxDepth: number;

  function reserve(size: number): void {
    if (pos + size > bytes.length) {
      const written = bytes;
      bytes = new Uint8Array((pos + size) * 2);
      view = viewOf(bytes);
      bytes.set(written);
    }
  }

  /** The low `size` bytes of `value`, up to four, with the highest first. A negative one is in two's complement. */
  function put(value: number, size = 1): void {
    for (let i = size - 1; i >= 0; i--) bytes[pos++] = value >> (8 * i);
  }

  function put64(value: bigint): void {
    view.setBigUint64(pos, value);
    pos += 8;
  }

  function putBytes(data: Uint8Array): void {
    reserve(data.length);
    bytes.set(data, pos);
    pos += data.length;
  }

  /** The lead bytes of a family follow one another: for 8 bits, if it has such a form, then for 16 and for 32. */
  function putSized(lead16: Lead, value: number, fits8: boolean, fits16 = value < 0x10000): void {
    put(fits8 ? lead16 - 1 : fits16 ? lead16 : lead16 + 1);
    put(value, fits8 ? 1 : fits16 ? 2 : 4);
  }

  function writeInteger(value: number | bigint): void {
    if (value < -(2 ** 63) || value >= 2 ** 64) throw new Fault("OUT_OF_RANGE", "A bigint exceeds 64 bits");
    if (value < -(2 ** 31) || value >= 2 ** 32) {
      put(value < 0 ? Lead.Int64 : Lead.Uint64);
      put64(BigInt(value));
    } else {
      // Not sooner, since Hermes 0.12 converts a bigint from 2^63 on wrongly.
      const number = Number(value);
      if (number >= -32 && number < 128) put(number);
      else if (number < 0) putSized(Lead.Int16, number, number >= -0x80, number >= -0x8000);
      else putSized(Lead.Uint16, number, number < 0x100);
    }
  }

  /** The head depends on the size of the text, so a text that may not fit a fixstr is written further on and moved up. */
  function writeString(text: string): void {
    reserve(text.length * 3 + Size.MaxHead);
    const start = pos + (text.length < 11 ? 1 : Size.MaxHead);
    const size = writeUtf8(bytes, start, text) - start;
    if (size < 32) put(Lead.FixStr + size);
    else putSized(Lead.Str16, size, size < 0x100);
    if (pos < start) bytes.copyWithin(pos, start, start + size);
    pos += size;
  }

  function writeExt({ type, data }: ExtData): void {
    // A payload that depends on its position gets the ext 32 head, whose size does not depend on the payload.
    const isPlaced = typeof data === "function";
    const payload = binaryOf(isPlaced ? data(pos + 6) : data);
    if (!payload || !isExtType(type)) throw new Fault("EXTENSION", "An extension needs an int8 type and a Uint8Array");
    const size = payload.length;
    const fixed = [1, 2, 4, 8, 16].indexOf(size);
    if (isPlaced) putSized(Lead.Ext16, size, false, false);
    else if (fixed < 0) putSized(Lead.Ext16, size, size < 0x100);
    else put(Lead.FixExt1 + fixed);
    put(type);
    putBytes(payload);
  }

  function writeDate(time: number): void {
    if (Number.isNaN(time)) throw new Fault("INVALID_TIMESTAMP", "Cannot encode an invalid Date");
    const seconds = Math.floor(time / 1000);
    const nanoseconds = (time - seconds * 1000) * 1e6;
    if (seconds < 0 || seconds >= 2 ** 34) {
      putSized(Lead.Ext16, 12, true);
      put(EXT_TIMESTAMP);
      put(nanoseconds, 4);
      put64(BigInt(seconds));
    } else {
      // 30 bits of nanoseconds, then 34 of seconds. The first 32 are left out if they are all 0.
      const high = nanoseconds * 4 + Math.floor(seconds / 2 ** 32);
      put(high ? Lead.FixExt8 : Lead.FixExt4);
      put(EXT_TIMESTAMP);
      put(high, high ? 4 : 0);
      put(seconds, 4);
    }
  }

  /** Writes an array of `values`, or with `keys` a map. */
  function writeContainer(container: object, values: readonly unknown[], keys?: readonly unknown[]): void {
    const count = values.length;
    if (count < 16) put((keys ? Lead.FixMap : Lead.FixArray) + count);
    else putSized(keys ? Lead.Map16 : Lead.Array16, count, false);
    enter(container);
    const last = path.push(0) - 1;
    for (let i = 0; i < count; i++) {
      const key = keys?.[i];
      path[last] = typeof key === "string" || typeof key === "number" ? key : i;
      if (keys) write(key);
      write(values[i]);
    }
    path.pop();
    ancestors.pop();
  }

  function enter(container: object): void {
    if (ancestors.includes(container)) throw new Fault("CYCLE", "The value contains itself");
    if (ancestors.push(container) > maxDepth) throw overLimit("maxDepth", maxDepth);
  }

  function writeObject(value: Hooks): void {
    const ext = options?.extensionCodec?.tryToEncode(value, options.context as Context);
    const replacement = !ext && typeof value[toMsgpack] === "function" ? value[toMsgpack]() : value;
    if (ext) writeExt(ext);
    else if (replacement !== value) {
      enter(value);
      write(replacement);
      ancestors.pop();
    } else if (Array.isArray(value)) writeContainer(value, value);
    else if (Object.getPrototypeOf(value) === Object.prototype)
      writeContainer(value, Object.values(value), Object.keys(value));
    else writeInstance(value);
  }

  function writeInstance(value: Hooks): void {
    const binary = binaryOf(value);
    if (typeof value === "bigint") writeInteger(value);
    else if (isExtData(value)) writeExt(value);
    else if (typeof value.snugpackBytes === "function") putBytes(value.snugpackBytes());
    else if (binary) {
      putSized(Lead.Bin16, binary.length, binary.length < 0x100);
      putBytes(binary);
    } else if (isDate(value)) writeDate(value.getTime());
    else if (isSet(value)) writeContainer(value, [...value]);
    else if (isMap(value)) writeContainer(value, [...value.values()], [...value.keys()]);
    // A built-in without keys, such as a RegExp, would lose all that it holds.
    else if (typeof value !== "object" || (tagOf(value) !== "Object" && Object.keys(value).length === 0))
      throw unsupported(value);
    else writeContainer(value, Object.values(value), Object.keys(value));
  }

  function write(value: unknown): void {
    reserve(Size.MaxTimestamp);
    if (Number.isSafeInteger(value) && !Object.is(value, -0)) writeInteger(value as number);
    else if (typeof value === "number") {
      put(Lead.Float64);
      view.setFloat64(pos, value);
      pos += 8;
    } else if (typeof value === "string") writeString(value);
    else if (typeof value === "boolean") put(value ? Lead.True : Lead.False);
    else if (value === null || value === undefined) put(Lead.Nil);
    else writeObject(value);
  }

  try {
    maxDepth = checkOptions(options);
    write(root);
    return bytes.slice(0, pos);
  } catch (thrown) {
    const fault = toFault(thrown);
    throw new EncodeError(fault.reason, { ...fault, path });
  }
}
