// The JSON that the command prints and the viewer copies.

import { Fault } from "../format/fault.js";
import { Kind } from "../format/lead.js";
import { quote } from "../format/quote.js";
import { headSize, kindOf, lengthAt, numberAt } from "../format/read/head.js";
import { skipValues } from "../format/read/scan.js";
import { decodeUtf8 } from "../format/read/utf8.js";
import type { Store } from "../format/write/output.js";
import { print } from "../text/printer.js";
import { TextOutput } from "../text/text-output.js";

type Input = Store<ArrayBufferLike>;

const NOT_A_MAP = -1;

/** Prints the well-formed value at `start`. */
export function printJson(out: TextOutput, input: Input, start: number, indent: number): void {
  checkKeys(input, start);
  print(out, input, start, { exact: false, indent, binKeysAsText: true, shortestFloat32: true });
}

/** Refuses different keys of a map that would get one name, as 1 and "1" do: a reader of the JSON would drop a value. */
function checkKeys(input: Input, start: number): void {
  const { bytes, view } = input;
  /** The offsets of the keys of all open maps. Those of the innermost container begin at `firstKey`. */
  const keys: number[] = [];
  const outer: number[] = [];
  let keyCount = 0;
  let firstKey = NOT_A_MAP;
  let left = 1;
  for (let pos = start; left > 0; ) {
    left--;
    if (firstKey !== NOT_A_MAP) {
      keys[keyCount++] = pos;
      pos = skipValues(view, pos, bytes.length, 1);
    }
    const kind = kindOf(bytes[pos]);
    const length = kind < Kind.Str ? 0 : lengthAt(view, pos);
    pos += headSize(bytes[pos]);
    if (kind === Kind.Array || kind === Kind.Map) {
      outer.push(firstKey, left);
      firstKey = kind === Kind.Map ? keyCount : NOT_A_MAP;
      left = length;
    } else {
      pos += length;
    }
    while (left === 0 && outer.length > 0) {
      if (firstKey !== NOT_A_MAP) {
        if (areMixed(bytes, keys, firstKey, keyCount)) compareNames(input, keys.slice(firstKey, keyCount));
        keyCount = firstKey;
      }
      left = outer.pop() as number;
      firstKey = outer.pop() as number;
    }
  }
}

function areMixed(bytes: Uint8Array, keys: number[], from: number, to: number): boolean {
  for (let i = from + 1; i < to; i++) if (kindOf(bytes[keys[i]]) !== kindOf(bytes[keys[from]])) return true;
  return false;
}

function compareNames(input: Input, keys: number[]): void {
  const kinds = new Map<string, Kind>();
  for (const key of keys) {
    const name = nameOf(input, key);
    const kind = kindOf(input.bytes[key]);
    if ((kinds.get(name) ?? kind) !== kind)
      throw new Fault(
        "DUPLICATE_KEY",
        `Two different keys would both be ${quote(name)} in JSON`,
        key,
        "decode --exact keeps them apart",
      );
    kinds.set(name, kind);
  }
}

function nameOf(input: Input, key: number): string {
  const { bytes, view } = input;
  const kind = kindOf(bytes[key]);
  if (kind === Kind.Integer) return `${numberAt(view, key)}`;
  const start = key + headSize(bytes[key]);
  const isText = kind === Kind.Str || kind === Kind.Bin;
  const text = isText ? decodeUtf8(bytes, start, start + lengthAt(view, key)) : undefined;
  if (text !== undefined) return text;
  const out = new TextOutput();
  print(out, input, key, { exact: true, indent: 0 });
  return out.toString();
}
