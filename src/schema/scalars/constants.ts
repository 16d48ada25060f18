// Schemas of a few fixed values: literal and enum.

import { type Cursor, passHead, type Sink, writeValue } from "../../codec/internal.js";
import { shortestFloat32 } from "../../format/float32.js";
import { Kind, Lead, Size } from "../../format/lead.js";
import { numberAt } from "../../format/read/head.js";
import { reserve } from "../../format/write/output.js";
import { putNumber } from "../../format/write/put.js";
import type { Constant } from "../description.js";
import { spelledMembers, writeChunks } from "../forms/spelling.js";
import { SpellingTable } from "../forms/spelling-table.js";
import { describe, type Mismatch, peekKind, wrongKind, wrongValue } from "../mismatch.js";
import { badDefinition, bits, checkArgument, define } from "../schema.js";
import type { Spelling } from "../tables.js";
import type { Schema } from "../types.js";
import { readString } from "./scalars.js";

type Code = string | number;

const MAX_LISTED = 8;

export function listOf(values: readonly Constant[]): string {
  return values.slice(0, MAX_LISTED).map(describe).join(" or ") + (values.length > MAX_LISTED ? " or ..." : "");
}

function kindOfConstant(value: Constant): Kind {
  if (value === null) return Kind.Nil;
  if (typeof value === "number") return Number.isSafeInteger(value) ? Kind.Integer : Kind.Float;
  if (typeof value === "string") return Kind.Str;
  if (typeof value === "boolean") return Kind.Boolean;
  throw badDefinition(`A constant is a string, a number, a boolean or null, not ${describe(value)}`);
}

export function readConstant(cursor: Cursor, wanted: string): Constant | bigint {
  const offset = cursor.pos;
  const kind = peekKind(cursor);
  if (kind === Kind.Str || kind === Kind.Bin) return readString(cursor, wanted);
  if (kind > Kind.Str) throw wrongKind(wanted, cursor, offset);
  const lead = passHead(cursor);
  if (kind <= Kind.Boolean) return kind === Kind.Nil ? null : lead === Lead.True;
  const number = numberAt(cursor.view, offset);
  return lead === Lead.Float32 && cursor.settings.shortestFloat32 ? shortestFloat32(number as number) : number;
}

/** Options such as `forceIntegerToFloat` do not apply, since readers compare tags and keys exactly. */
export function writeConstant(sink: Sink, pos: number, value: Constant): number {
  return typeof value === "number"
    ? putNumber(reserve(sink, pos, Size.MaxHead), pos, value)
    : writeValue(sink, pos, value, 0);
}

/** Like `new Map(pairs)`, but the first pair for a key wins. */
function firstOfEach<K, V>(pairs: readonly (readonly [K, V])[]): Map<K, V> {
  const firsts = new Map<K, V>();
  for (const [key, value] of pairs) if (!firsts.has(key)) firsts.set(key, value);
  return firsts;
}

/** `pairs` holds each value with what stands for it on the wire. */
export function constants<T>(pairs: readonly (readonly [T & Constant, Constant])[]): Schema<T> {
  if (pairs.length === 0) throw badDefinition("Wanted one or more values");
  const toWire = firstOfEach<unknown, Constant>(pairs);
  const fromWire = firstOfEach<unknown, T>(pairs.map(([value, wire]) => [wire, value]));
  const kinds = bits(...pairs.map(([, wire]) => kindOfConstant(wire)));
  const wanted = listOf([...fromWire.keys()] as Constant[]);
  const notListed = (listed: string, found: unknown, offset?: number): Mismatch =>
    Object.assign(wrongValue(listed, found, offset), { isLiteral: toWire.size === 1 });
  // Made on first use: a struct or a list compares the members of a small enum itself, and never asks.
  let bySpelling: SpellingTable | undefined;
  let spellings: ReadonlyMap<unknown, Spelling> | undefined;
  return define({
    wanted,
    description: { kind: "constants", pairs },
    accepts: (value) => toWire.has(value),
    kinds: () => kinds,
    read(cursor) {
      const offset = cursor.pos;
      if (cursor.settings.plainKeys) {
        bySpelling ??= new SpellingTable(spelledMembers([...fromWire].map(([wire, value]) => [value, wire])));
        const member = bySpelling.find(cursor.view, offset, cursor.end);
        if (member !== undefined) {
          cursor.pos = offset + member.spelling.size;
          return member.value as T;
        }
      }
      const wire = readConstant(cursor, wanted);
      const value = fromWire.get(wire);
      if (value === undefined) throw notListed(wanted, wire, offset);
      return value;
    },
    write(sink, pos, value) {
      spellings ??= new Map(spelledMembers([...toWire]).map((member) => [member.value, member.spelling]));
      const spelling = spellings.get(value);
      if (spelling?.chunks !== undefined) return writeChunks(sink, pos, spelling.chunks, spelling.size);
      const wire = toWire.get(value);
      if (wire === undefined) throw notListed(listOf([...toWire.keys()] as Constant[]), value);
      return writeConstant(sink, pos, wire);
    },
  });
}

/** Exactly this value, or one of these: `s.literal("on", "off")`. */
export function literal<const Values extends readonly [Constant, ...Constant[]]>(
  ...values: Values
): Schema<Values[number]> {
  return constants<Values[number]>(values.map((value) => [value, value]));
}

/** One of these names, written as it is: `s.enum(["user", "admin"])`. */
export function enumeration<const Names extends readonly Code[]>(names: Names): Schema<Names[number]>;
/**
 * One of the keys, written as its value: `{ Red: 0, Green: 1 }` reads 1 as "Green". A value that several keys share
 * reads as the first of them. A key with a list of values is read from any, and written as the first. A TypeScript
 * enum gives its keys too.
 */
export function enumeration<const Members extends Record<string, Code | readonly [Code, ...Code[]]>>(
  members: Members,
): Schema<keyof Members & string>;
export function enumeration(members: readonly Code[] | Record<string, Code | readonly Code[]>): Schema {
  if (Array.isArray(members)) return constants<unknown>(members.map((name) => [name, name]));
  const record = checkArgument(members, "object", "the members") as Record<string, Code>;
  // A numeric TypeScript enum also maps each number back to its name.
  const isReverse = (name: string): boolean =>
    typeof record[name] === "string" && typeof record[record[name]] === "number" && `${record[record[name]]}` === name;
  const pairs = Object.keys(record).flatMap((name) => {
    const codes = [record[name]].flat();
    if (codes.length === 0) throw badDefinition(`The member ${describe(name)} needs a value`);
    return isReverse(name) ? [] : codes.map((code) => [name, code] as const);
  });
  return constants<unknown>(pairs);
}
