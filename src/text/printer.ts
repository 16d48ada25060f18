// Prints MessagePack as JSON or as the lossless text, straight from the bytes.

import type { Store } from "../format/bytes.js";
import { Fault } from "../format/fault.js";
import { Kind, Lead } from "../format/lead.js";
import { formatName } from "../format/names.js";
import { quote } from "../format/quote.js";
import { headSize, kindOf, lengthAt, numberAt } from "../format/read/head.js";
import { Walker } from "../wire/walker.js";
import { Char } from "./characters.js";
import { float32Text, floatText, isShortest, isShortestTimestamp, PlainNaN, timestampText } from "./scalar-text.js";
import { TextOutput } from "./text-output.js";

type Input = Store<ArrayBufferLike>;

export interface Style {
  /** True for the lossless text, false for JSON. */
  readonly exact: boolean;
  /** Spaces for each level. With 0, a value is one line. */
  readonly indent: number;
  /** In JSON, prints a bin key that is UTF-8 as that text, as `decode` reads it. */
  readonly binKeysAsText?: boolean;
  /** In JSON, prints a float 32 as the shortest decimal that rounds to it. */
  readonly shortestFloat32?: boolean;
}

const KEY_STYLE: Style = { exact: true, indent: 0 };

/** The flags of an open container. The stack holds them beside the number of children still to come. */
const enum Open {
  Map = 1,
  /** Its head is longer than needed, so it is printed inside `array16(...)` or the like. */
  Wrapped = 2,
  /** In JSON: the kinds of key that it has had. */
  StrKey = 4,
  BinKey = 8,
  OtherKey = 16,
  AnyKey = StrKey | BinKey | OtherKey,
}

/**
 * Prints the value at `start`, which is known to be well-formed, and returns where it ends. It does not recurse. A
 * `Walker` would add an object for each container, and still leave the closing brackets to this function.
 */
export function print(out: TextOutput, input: Input, start: number, style: Style): number {
  const { view } = input;
  const { exact, indent } = style;
  const stack: number[] = [];
  let flags = 0;
  let left = 1;
  let pos = start;
  let hasMixedKeys = false;
  for (;;) {
    const lead = view.getUint8(pos);
    const kind = kindOf(lead);
    const isKey = (flags & Open.Map) !== 0 && left % 2 === 0;
    left--;
    if (isKey && !exact) {
      const keyFlag = kind === Kind.Str ? Open.StrKey : kind === Kind.Bin ? Open.BinKey : Open.OtherKey;
      flags |= keyFlag;
      hasMixedKeys ||= (flags & Open.AnyKey) !== keyFlag;
      pos = printJsonKey(out, input, pos, style);
    } else if (kind !== Kind.Array && kind !== Kind.Map) {
      pos = exact ? printExactScalar(out, input, pos) : printJsonScalar(out, input, pos, style);
    } else {
      const wrapped = exact && !isShortest(view, pos);
      if (wrapped) out.ascii(`${formatName(lead)}(`);
      out.char(kind === Kind.Map ? Char.OpenBrace : Char.OpenBracket);
      stack.push(flags, left);
      flags = (kind === Kind.Map ? Open.Map : 0) | (wrapped ? Open.Wrapped : 0);
      left = lengthAt(view, pos) * (kind === Kind.Map ? 2 : 1);
      pos += headSize(lead);
      if (left > 0) {
        if (indent > 0) out.newLine(indent, stack.length / 2);
        continue;
      }
    }

    for (let isEmpty = kind === Kind.Array || kind === Kind.Map; left === 0; isEmpty = false) {
      if (stack.length === 0) {
        if (hasMixedKeys) refuseMergedKeys(input.bytes.subarray(start, pos), style);
        return pos;
      }
      if (indent > 0 && !isEmpty) out.newLine(indent, stack.length / 2 - 1);
      out.char(flags & Open.Map ? Char.CloseBrace : Char.CloseBracket);
      if (flags & Open.Wrapped) out.char(Char.CloseParen);
      left = stack.pop() as number;
      flags = stack.pop() as number;
    }
    const beforeValue = (flags & Open.Map) !== 0 && left % 2 === 1;
    out.char(beforeValue ? Char.Colon : Char.Comma);
    if (indent > 0 && beforeValue) out.char(Char.Space);
    else if (indent > 0) out.newLine(indent, stack.length / 2);
  }
}

/** Where the scalar at `pos` ends. */
function endOf(view: DataView, pos: number, kind: Kind): number {
  return pos + headSize(view.getUint8(pos)) + (kind >= Kind.Str ? lengthAt(view, pos) : 0);
}

/** A key that is not a string becomes the string of its lossless text. */
function printJsonKey(out: TextOutput, input: Input, pos: number, style: Style): number {
  const lead = input.view.getUint8(pos);
  const kind = kindOf(lead);
  if (kind === Kind.Str || (kind === Kind.Bin && style.binKeysAsText)) {
    const end = endOf(input.view, pos, kind);
    if (out.quoted(input.bytes, pos + headSize(lead), end)) return end;
  }
  if (kind === Kind.Integer) {
    out.ascii(`"${numberAt(input.view, pos)}"`);
    return pos + headSize(lead);
  }
  const mark = out.length;
  const end = print(out, input, pos, KEY_STYLE);
  const text = out.take(mark);
  out.quoted(text, 0, text.length);
  return end;
}

/** Throws if two different keys of a map, such as 1 and "1", print as one name. A reader of the JSON would drop a value. */
function refuseMergedKeys(bytes: Uint8Array, style: Style): void {
  const walker = new Walker(bytes);
  const out = new TextOutput();
  /** For each depth that is a map: its children so far, and the kind of key that gave each name. */
  const maps: ({ children: number; kinds: Map<string, Kind> } | undefined)[] = [];
  let keyEnd = 0;
  while (walker.next()) {
    const { depth, kind, offset } = walker;
    if (offset < keyEnd) continue;
    maps[depth] = kind === Kind.Map ? { children: 0, kinds: new Map() } : undefined;
    const parent = depth > 0 ? maps[depth - 1] : undefined;
    if (!parent || parent.children++ % 2 === 1) continue;
    out.length = 0;
    keyEnd = printJsonKey(out, walker.cursor, offset, style);
    const name = out.toString();
    if ((parent.kinds.get(name) ?? kind) !== kind) {
      const reason = `Two different keys give the JSON name ${quote(JSON.parse(name))}`;
      throw new Fault("DUPLICATE_KEY", reason, undefined, "use the lossless text: toText, or the command's --exact");
    }
    parent.kinds.set(name, kind);
  }
}

function printJsonScalar(out: TextOutput, { view, bytes }: Input, pos: number, style: Style): number {
  const lead = view.getUint8(pos);
  const kind = kindOf(lead);
  const start = pos + headSize(lead);
  const end = endOf(view, pos, kind);
  if (kind === Kind.Str && out.quoted(bytes, start, end)) return end;
  if (kind === Kind.Integer) {
    out.ascii(`${numberAt(view, pos)}`);
  } else if (kind === Kind.Float) {
    const value = numberAt(view, pos) as number;
    const toText = style.shortestFloat32 && lead === Lead.Float32 ? float32Text : floatText;
    out.ascii(Number.isFinite(value) ? toText(value) : `{"$float":"${value}"}`);
  } else if (kind < Kind.Integer) {
    out.ascii(lead === Lead.Nil ? "null" : lead === Lead.True ? "true" : "false");
  } else {
    const time = kind === Kind.Ext ? timestampText(view, start, end - start) : undefined;
    if (time) out.ascii(`{"$timestamp":"${time}"`);
    else if (kind === Kind.Ext) out.ascii(`{"$ext":${view.getInt8(start - 1)},"data":`);
    else out.ascii(kind === Kind.Str ? '{"$str":' : '{"$bin":');
    if (!time) out.base64(bytes, start, end);
    out.char(Char.CloseBrace);
  }
  return end;
}

function printExactScalar(out: TextOutput, input: Input, pos: number): number {
  const { view, bytes } = input;
  const lead = view.getUint8(pos);
  const kind = kindOf(lead);
  const start = pos + headSize(lead);
  const end = endOf(view, pos, kind);
  if (kind === Kind.Float) return printExactFloat(out, input, pos);
  const wrapped = !isShortest(view, pos);
  const time = kind === Kind.Ext ? timestampText(view, start, end - start) : undefined;
  if (time && isShortestTimestamp(view, pos, end, time)) {
    out.ascii(`timestamp("${time}")`);
  } else if (kind === Kind.Ext) {
    out.ascii(`${wrapped ? formatName(lead) : "ext"}(${view.getInt8(start - 1)}, `);
    out.hex(bytes, start, end);
    out.char(Char.CloseParen);
  } else {
    if (wrapped) out.ascii(`${formatName(lead)}(`);
    if (kind === Kind.Bin) {
      out.hex(bytes, start, end);
    } else if (kind !== Kind.Str) {
      printJsonScalar(out, input, pos, KEY_STYLE);
    } else if (!out.quoted(bytes, start, end)) {
      if (!wrapped) out.ascii("str(");
      out.hex(bytes, start, end);
      if (!wrapped) out.char(Char.CloseParen);
    }
    if (wrapped) out.char(Char.CloseParen);
  }
  return end;
}

function printExactFloat(out: TextOutput, { view, bytes }: Input, pos: number): number {
  const single = view.getUint8(pos) === Lead.Float32;
  const end = pos + (single ? 5 : 9);
  const value = numberAt(view, pos) as number;
  const first = view.getUint32(pos + 1);
  const isPlain = single ? first === PlainNaN.Single : first === PlainNaN.Double && view.getUint32(pos + 5) === 0;
  if (Number.isNaN(value) && !isPlain) {
    out.ascii(single ? "float32(" : "float64(");
    out.hex(bytes, pos + 1, end);
    out.char(Char.CloseParen);
  } else {
    out.ascii(single ? `float32(${float32Text(value)})` : floatText(value));
  }
  return end;
}
