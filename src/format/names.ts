// What kinds and formats are called in the API and in messages.

import { Fault } from "./fault.js";
import { Lead } from "./lead.js";
import { kindOf } from "./read/head.js";

const KIND_NAMES = ["nil", "boolean", "integer", "float", "string", "binary", "array", "map", "ext"] as const;

/** By lead byte, from `Lead.Nil` on. */
// biome-ignore format: a row for each family
const FORMAT_NAMES = [
  "nil", undefined, "false", "true",
  "bin8", "bin16", "bin32",
  "ext8", "ext16", "ext32",
  "float32", "float64",
  "uint8", "uint16", "uint32", "uint64",
  "int8", "int16", "int32", "int64",
  "fixext1", "fixext2", "fixext4", "fixext8", "fixext16",
  "str8", "str16", "str32",
  "array16", "array32",
  "map16", "map32",
] as const;

/** What a value is, whatever its width. */
export type KindName = (typeof KIND_NAMES)[number];
/** One of the formats of the MessagePack spec, such as "uint16" or "fixstr". */
export type FormatName = NonNullable<(typeof FORMAT_NAMES)[number]> | "fixint" | "fixmap" | "fixarray" | "fixstr";
/** An integer format of a fixed width, from "uint8" to "int64". */
export type IntegerFormat = `${"u" | ""}int${8 | 16 | 32 | 64}`;

/** `lead` must not be the unassigned byte, 0xc1. */
export function kindName(lead: number): KindName {
  return KIND_NAMES[kindOf(lead) as number];
}

export function formatName(lead: number): FormatName {
  if (lead < Lead.FixMap || lead >= Lead.NegativeFixInt) return "fixint";
  if (lead >= Lead.Nil) return FORMAT_NAMES[lead - Lead.Nil] as FormatName;
  return lead < Lead.FixArray ? "fixmap" : lead < Lead.FixStr ? "fixarray" : "fixstr";
}

/** The lead byte of a format that has just one, or undefined. */
export function leadNamed(name: string): number | undefined {
  const index = FORMAT_NAMES.indexOf(name as "nil");
  return index < 0 || name === undefined ? undefined : Lead.Nil + index;
}

export function integerLead(format: IntegerFormat): number {
  const lead = leadNamed(format);
  if (lead !== undefined && lead >= Lead.Uint8 && lead <= Lead.Int64) return lead;
  throw new Fault("INVALID_ARGUMENT", "An integer's format must be one of uint8 to uint64 or int8 to int64");
}
