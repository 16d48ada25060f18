// A plain recursive encoder. It gives the main entry's bytes and error codes, without its options.

import { hasBrand } from "../format/brand.js";
import { binaryOf, viewOf } from "../format/bytes.js";
import { EncodeError } from "../format/errors.js";
import { EXT_TIMESTAMP, type ExtData, isExtType } from "../format/ext-data.js";
import { Fault, messageOf, overLimit, toFault, under, unsupported } from "../format/fault.js";
import { errorProperties, Form, formOf, isFinal, toJSONOf } from "../format/instances.js";
import { Lead, Size } from "../format/lead.js";
import { toMsgpack } from "../format/to-msgpack.js";
import { type MiniOptions, type MiniSettings, settingsOf } from "./options.js";
import { writeUtf8 } from "./utf8.js";

/** The state of one call. */
interface Writer {
  bytes: Uint8Array<ArrayBuffer>;
  view: DataView;
  pos: number;
  readonly settings: MiniSettings;
  /** The containers around the value that is being written. */
  readonly ancestors: unknown[];
}

type Hooks = Record<string, unknown> & { [toMsgpack]?: () => unknown };

const MAX_KEPT_SIZE = 4_194_304;
/** The buffer of the last call. A call takes it while it runs, so that one nested in it makes its own. */
let kept: Uint8Array<ArrayBuffer> | undefined;

/**
 * Encodes one value, in its shortest form.
 * @example encode([1, 2]); // Uint8Array [0x92, 1, 2]
 */
export function encode<Context = undefined>(value: unknown, options?: MiniOptions<Context>): Uint8Array<ArrayBuffer> {
  try {
    const bytes = kept ?? new Uint8Array(4096);
    kept = undefined;
    const writer: Writer = { bytes, view: viewOf(bytes), pos: 0, settings: settingsOf(options), ancestors: [] };
    write(writer, value);
    if (writer.bytes.length <= MAX_KEPT_SIZE) kept = writer.bytes;
    return writer.bytes.slice(0, writer.pos);
  } catch (thrown) {
    const fault = toFault(thrown);
    throw new EncodeError(messageOf(fault), fault);
  }
}

function write(writer: Writer, value: unknown): void {
  reserve(writer, Size.MaxTimestamp);
  if (typeof value === "string") writeString(writer, value);
  else if (typeof value === "number") writeNumber(writer, value);
  else if (typeof value === "boolean") put(writer, value ? Lead.True : Lead.False);
  else if (value === null || value === undefined) put(writer, Lead.Nil);
  else writeWithHooks(writer, value as Hooks);
}

function reserve(writer: Writer, size: number): void {
  if (writer.pos + size <= writer.bytes.length) return;
  if (writer.pos + size >= 2 ** 31) throw overLimit("the limit", 2 ** 31);
  const bytes = new Uint8Array((writer.pos + size) * 2);
  bytes.set(writer.bytes);
  writer.bytes = bytes;
  writer.view = viewOf(bytes);
}

/** The low `size` bytes of `value`, up to four, with the highest first. A negative one is in two's complement. */
function put(writer: Writer, value: number, size = 1): void {
  for (let i = size; i--; ) writer.bytes[writer.pos++] = value >> (8 * i);
}

function put64(writer: Writer, value: number | bigint): void {
  writer.view.setBigUint64(writer.pos, BigInt(value));
  writer.pos += 8;
}

function putBytes(writer: Writer, bytes: Uint8Array): void {
  reserve(writer, bytes.length);
  writer.bytes.set(bytes, writer.pos);
  writer.pos += bytes.length;
}

/** The lead bytes of a family follow one another: for 8 bits, if it has such a form, then for 16 and for 32. */
function putSized(writer: Writer, lead16: Lead, value: number, fits8: boolean, fits16 = value < 0x10000): void {
  put(writer, fits8 ? lead16 - 1 : fits16 ? lead16 : lead16 + 1);
  put(writer, value, fits8 ? 1 : fits16 ? 2 : 4);
}

function writeNumber(writer: Writer, value: number): void {
  if (Number.isSafeInteger(value) && !Object.is(value, -0)) writeInteger(writer, value);
  else {
    put(writer, Lead.Float64);
    writer.view.setFloat64(writer.pos, value);
    writer.pos += 8;
  }
}

function writeInteger(writer: Writer, value: number | bigint): void {
  if (value < -(2 ** 63) || value >= 2 ** 64) throw new Fault("OUT_OF_RANGE", "A bigint exceeds 64 bits");
  if (value < -(2 ** 31) || value >= 2 ** 32) {
    put(writer, value < 0 ? Lead.Int64 : Lead.Uint64);
    put64(writer, value);
  } else if (value < -32) putSized(writer, Lead.Int16, Number(value), value >= -0x80, value >= -0x8000);
  else if (value < 0x80) put(writer, Number(value));
  else putSized(writer, Lead.Uint16, Number(value), value < 0x100);
}

/** The head's size depends on the text's, so text that may not fit a fixstr is written past a gap and moved back. */
function writeString(writer: Writer, text: string): void {
  reserve(writer, text.length * 3 + Size.MaxHead);
  const start = writer.pos + (text.length < 11 ? 1 : Size.MaxHead);
  const size = writeUtf8(writer.bytes, start, text) - start;
  if (size < 32) put(writer, Lead.FixStr + size);
  else putSized(writer, Lead.Str16, size, size < 0x100);
  if (writer.pos < start) writer.bytes.copyWithin(writer.pos, start, start + size);
  writer.pos += size;
}

function writeExt(writer: Writer, { type, data }: ExtData): void {
  // A payload that depends on its position gets the ext 32 head, whose size does not depend on the payload.
  const isPlaced = typeof data === "function";
  const payload = binaryOf(isPlaced ? data(writer.pos + 6) : data);
  if (!payload || !isExtType(type)) throw new Fault("EXTENSION", "An extension needs an int8 type and a Uint8Array");
  const size = payload.length;
  const fixed = [1, 2, 4, 8, 16].indexOf(size);
  if (isPlaced) putSized(writer, Lead.Ext16, size, false, false);
  else if (fixed < 0) putSized(writer, Lead.Ext16, size, size < 0x100);
  else put(writer, Lead.FixExt1 + fixed);
  put(writer, type);
  putBytes(writer, payload);
}

function writeDate(writer: Writer, time: number): void {
  if (Number.isNaN(time)) throw new Fault("INVALID_TIMESTAMP", "Cannot encode an invalid Date");
  const seconds = Math.floor(time / 1000);
  const nanoseconds = (time - seconds * 1000) * 1e6;
  if (seconds < 0 || seconds >= 2 ** 34) {
    putSized(writer, Lead.Ext16, 12, true);
    put(writer, EXT_TIMESTAMP);
    put(writer, nanoseconds, 4);
    put64(writer, seconds);
  } else {
    // 30 bits of nanoseconds, then 34 of seconds. The first 32 are left out if they are all 0.
    const high = nanoseconds * 4 + Math.floor(seconds / 2 ** 32);
    put(writer, high ? Lead.FixExt8 : Lead.FixExt4);
    put(writer, EXT_TIMESTAMP);
    put(writer, high, high ? 4 : 0);
    put(writer, seconds, 4);
  }
}

/** Writes an array of `values`, or with `keys` a map. */
function writeContainer(
  writer: Writer,
  container: object,
  values: readonly unknown[],
  keys?: readonly unknown[],
): void {
  const count = values.length;
  if (count < 16) put(writer, (keys ? Lead.FixMap : Lead.FixArray) + count);
  else putSized(writer, keys ? Lead.Map16 : Lead.Array16, count, false);
  // Each item takes a byte at least, so this refuses a hopeless sparse array at once.
  reserve(writer, count);
  enter(writer, container);
  for (let index = 0; index < count; index++) {
    try {
      if (keys) write(writer, keys[index]);
      write(writer, values[index]);
    } catch (thrown) {
      throw under(thrown, keys?.[index], index);
    }
  }
  writer.ancestors.pop();
}

function writeWithHooks(writer: Writer, value: Hooks): void {
  const ext = writer.settings.extensionCodec?.tryToEncode(value, writer.settings.context);
  if (ext) writeExt(writer, ext);
  else if (typeof value === "bigint") writeInteger(writer, value);
  else {
    const hook = value[toMsgpack] ?? (typeof value === "object" && toJSONOf(value));
    const replacement = typeof hook === "function" ? hook.call(value) : value;
    if (isFinal(value, hook, replacement)) writeBuiltIn(writer, replacement as object);
    else {
      enter(writer, value);
      write(writer, replacement);
      writer.ancestors.pop();
    }
  }
}

function enter(writer: Writer, container: object): void {
  if (writer.ancestors.includes(container)) throw new Fault("CYCLE", "The value contains itself");
  if (writer.ancestors.push(container) > writer.settings.maxDepth)
    throw overLimit("maxDepth", writer.settings.maxDepth);
}

function writeBuiltIn(writer: Writer, value: object): void {
  const isLiteral = Object.getPrototypeOf(value) === Object.prototype;
  const form = isLiteral ? Form.Properties : typeof value === "object" ? formOf(value) : Form.Opaque;
  const map = value as Map<unknown, unknown>;
  if (form === Form.Properties) writeContainer(writer, value, Object.values(value), Object.keys(value));
  else if (form === Form.Array) writeContainer(writer, value, value as unknown[]);
  else if (form === Form.Set) writeContainer(writer, value, [...(value as Set<unknown>)]);
  else if (form === Form.Map) writeContainer(writer, value, [...map.values()], [...map.keys()]);
  else if (form === Form.Error) writeError(writer, value as Hooks);
  else if (form === Form.Binary) writeBinary(writer, binaryOf(value) as Uint8Array, hasBrand(value, "RawString"));
  else if (form === Form.Date) writeDate(writer, (value as Date).getTime());
  else if (form === Form.ExtData) writeExt(writer, value as ExtData);
  else if (form === Form.Opaque) throw unsupported(value);
  // The main entry's other classes give their own bytes.
  else putBytes(writer, (value as { snugpackBytes(): Uint8Array }).snugpackBytes());
}

function writeError(writer: Writer, error: Hooks): void {
  const names = errorProperties(error);
  writeContainer(
    writer,
    error,
    names.map((name) => error[name]),
    names,
  );
}

function writeBinary(writer: Writer, bytes: Uint8Array, isStr: boolean): void {
  if (isStr && bytes.length < 32) put(writer, Lead.FixStr + bytes.length);
  else putSized(writer, isStr ? Lead.Str16 : Lead.Bin16, bytes.length, bytes.length < 0x100);
  putBytes(writer, bytes);
}
