// Checks a struct's definition, and turns it into a plan: the tables that its readers and writers use.

import type { Key } from "../../codec/read/key-cache.js";
import { keyNamed } from "../../codec/read/shapes.js";
import { Keys } from "../../format/limits.js";
import { quote } from "../../format/quote.js";
import { utf8Length } from "../../format/write/utf8.js";
import { type Behaviour, badDefinition, checkArgument, type Entries, integerNamed } from "../schema.js";
import type { Place } from "./fields.js";

/** How a struct is laid out, and what it does with fields that it does not know. */
export interface StructOptions {
  /** A map keyed by name, an array by index, or a map keyed by index. Default "map". */
  readonly layout?: "map" | "array" | "intKeys";
  /** "error" refuses fields that the schema lacks, when reading and when writing. Default "skip". */
  readonly unknownFields?: "skip" | "error";
  /** Leaves out fields that equal their default. An array loses only those at its end. Default false. */
  readonly omitDefaults?: boolean;
  /**
   * For the few definitions that the first release laid out differently: true reads and writes that layout, and false
   * the one that the definition asks for. A definition that could misread stored data is refused without it.
   */
  readonly legacyLayout?: boolean;
}

/** The options, checked and with their defaults. */
export interface Resolved extends Required<Omit<StructOptions, "legacyLayout">> {
  readonly legacyLayout: boolean | undefined;
}

export interface Field extends Behaviour<unknown> {
  /** Its position in `Plan.fields`. */
  readonly slot: number;
  readonly property: string;
  readonly name: string;
  readonly index: number;
  /** Its key in a map of this layout. */
  readonly wireKey: string | number;
  /** The encoded `name`, for quick comparison with the input. Set if it is a fixstr. */
  readonly key: Key | undefined;
  /** `Object.prototype` has a property of this name. */
  readonly inherited: boolean;
}

export interface Plan extends Resolved {
  readonly fields: readonly Field[];
  /** All but the local and rest fields. */
  readonly onWire: readonly Field[];
  readonly rest: (Field & { readonly entries: Entries }) | undefined;
  readonly properties: ReadonlySet<string>;
  /** By name and, unless the layout is "map", by index. */
  readonly byKey: ReadonlyMap<unknown, Field>;
  /** With holes for the gaps. Undefined if indexes and positions differ under "intKeys", so that an array is ambiguous. */
  readonly byIndex: readonly (Field | undefined)[] | undefined;
  /** Code may be generated for it. */
  readonly compilable: boolean;
}

/** Stands for a field that has not been read. */
export const MISSING: unique symbol = /* @__PURE__ */ Symbol("missing");

const MAX_ARRAY_INDEX = 65_535;

export function resolveOptions(options: StructOptions): Resolved {
  checkArgument(options, "object", "the options");
  const { layout = "map", unknownFields = "skip", omitDefaults = false, legacyLayout } = options;
  if (!["map", "array", "intKeys"].includes(layout)) throw badDefinition("layout must be map, array or intKeys");
  if (!["skip", "error"].includes(unknownFields)) throw badDefinition("unknownFields must be skip or error");
  if (![undefined, true, false].includes(legacyLayout)) throw badDefinition("legacyLayout must be true or false");
  if (typeof omitDefaults !== "boolean") throw badDefinition("omitDefaults must be true or false");
  return { layout, unknownFields, omitDefaults, legacyLayout };
}

export function planOf(places: readonly Place[], options: Resolved): Plan {
  const { layout } = options;
  const fields = places.map(({ property, behaviour, name, index }, slot): Field => {
    if (property === "__proto__") throw badDefinition("A field cannot be called __proto__; rename it with s.field()");
    const key = name !== "" && utf8Length(name) < 32 ? keyNamed(name) : undefined;
    const wireKey = layout === "intKeys" ? index : name;
    return { ...behaviour, slot, property, name, index, wireKey, key, inherited: property in Object.prototype };
  });

  const onWire = fields.filter(({ slot }) => !places[slot].role);
  const restFields = fields.filter(({ slot }) => places[slot].role === "rest");
  const rest = restOf(restFields, layout);
  const names = new Map<unknown, Field>(onWire.map((each) => [each.name, each]));
  const indexes = new Map<unknown, Field>(onWire.map((each) => [each.index, each]));
  const clash = onWire.find((each) => names.get(each.name) !== each || indexes.get(each.index) !== each);
  if (clash) throw badDefinition(`The field ${quote(clash.property)} shares its name or index with another`);

  // Go writes the array form of a struct with integer keys by position, and C# by key.
  const positional = layout !== "intKeys" || onWire.every((each, position) => each.index === position);
  if (positional && onWire.some((each) => each.index < 0 || each.index > MAX_ARRAY_INDEX)) {
    throw badDefinition(`An index below 0 or above ${MAX_ARRAY_INDEX} needs the intKeys layout`);
  }
  const byIndex: Field[] | undefined = positional ? [] : undefined;
  if (byIndex) for (const each of onWire) byIndex[each.index] = each;

  const isSafeInCode = ({ property, name, key, inherited }: Field): boolean =>
    key !== undefined && !inherited && property.length <= Keys.MaxCachedSize && name !== "__proto__";
  return {
    ...options,
    fields,
    onWire,
    rest,
    properties: new Set(fields.map(({ property }) => property)),
    byKey: new Map([...names, ...(layout === "map" ? numbered(onWire) : indexes)]),
    byIndex,
    compilable:
      !rest && fields.every(isSafeInCode) && Math.max(fields.length, byIndex?.length ?? 0) <= Keys.MaxPerShape,
  };
}

/** PHP writes a name such as "404" as an integer. That integer is a key of the field, if the field is required. */
function numbered(fields: readonly Field[]): [number, Field][] {
  return fields.flatMap((field) => {
    const number = field.absent ? undefined : integerNamed(field.name);
    return number === undefined ? [] : [[number, field]];
  });
}

function restOf([field, ...more]: readonly Field[], layout: Plan["layout"]): Plan["rest"] {
  if (!field) return undefined;
  if (more.length > 0 || layout === "array") throw badDefinition("A struct may have one rest field, and only in a map");
  if (field.entries?.read !== field.read) throw badDefinition("A rest field cannot be wrapped in another schema");
  return field as Plan["rest"];
}
