// Makes a wire schema from a checker's JSON Schema. It holds types only: ranges and formats are left to the checker.

import { quote } from "../../format/quote.js";
import { array, set, tuple } from "../collections/arrays.js";
import { map, record } from "../collections/maps.js";
import { constants } from "../scalars/constants.js";
import { int, number } from "../scalars/numbers.js";
import { any, boolean, bytes, date, string } from "../scalars/scalars.js";
import { badDefinition, behaviourOf, define } from "../schema.js";
import type { Struct } from "../struct/struct.js";
import type { StructOptions } from "../tables.js";
import type { Schema } from "../types.js";
import { taggedUnion } from "../unions/tagged.js";
import { union } from "../unions/untagged.js";
import { isSame, nullable, optional } from "../wrappers/absence.js";
import { lazy } from "../wrappers/lazy.js";
import { type Alternative, alternativesOf, differByPosition, tagOf } from "./alternatives.js";
import { bigint, buffer, fieldStruct, looseStruct, numberOrBigint, openTuple, orUndefined } from "./parts.js";
import type { JsonNode, Vendor } from "./vendors.js";

type Part = JsonNode | boolean | undefined;

const CONTAINERS = ["array", "object", "set", "map"];
const SCALARS = ["constant", "string", "boolean", "integer", "number", "bigint", "date", "bytes", "buffer"];

/** `alternatives` by type, with "any" for a type that has no wire schema. */
function typesOf(alternatives: readonly Alternative[]): Set<string> {
  const isKnown = (type: string): boolean => [...CONTAINERS, ...SCALARS, "null", "undefined"].includes(type);
  return new Set(alternatives.map(({ type }) => (isKnown(type) ? type : "any")));
}

function isSafeRange({ minimum, exclusiveMinimum, maximum, exclusiveMaximum }: JsonNode): boolean {
  const [low, high] = [minimum ?? exclusiveMinimum ?? -Infinity, maximum ?? exclusiveMaximum ?? Infinity];
  return low >= Number.MIN_SAFE_INTEGER && high <= Number.MAX_SAFE_INTEGER;
}

export class Derivation {
  /** Whether the schema may write a key that the checker strips. */
  carriesAnyKey = false;
  /** Whether `any` reads the same values from this schema's data. */
  isPlain: boolean;
  private readonly isPositional: boolean;
  /** Undefined while the schema is being made. */
  private readonly made = new Map<Part, Schema | undefined>();

  /** `trustsDefaults` says that each `default` is a constant. */
  constructor(
    private readonly vendor: Vendor,
    private readonly options: StructOptions,
    private readonly trustsDefaults: boolean,
  ) {
    this.isPositional = (options.layout ?? "map") !== "map";
    this.isPlain = !this.isPositional;
  }

  /** For a value that cannot be left out, such as an item of an array. */
  slot(part: Part, path: string): Schema {
    const types = typesOf(alternativesOf(part));
    const schema = this.defined(part, path);
    const isNilTaken = types.has("null") || types.has("any");
    return types.has("undefined") || types.has("any") ? define(orUndefined(behaviourOf(schema), isNilTaken)) : schema;
  }

  /** For every value of `part` but `undefined`. */
  defined(part: Part, path: string): Schema {
    if (this.made.has(part)) return this.made.get(part) ?? lazy(() => this.made.get(part) as Schema);
    this.made.set(part, undefined);
    const alternatives = alternativesOf(part);
    const types = typesOf(alternatives);
    const members = [...scalarsOf(alternatives, types), ...this.containersOf(alternatives, path)];
    if (["bigint", "set", "map", "buffer"].some((type) => types.has(type))) this.isPlain = false;
    if (types.has("any")) {
      this.carriesAnyKey = true;
      members.push(any);
    }
    const merged = members.length === 1 ? members[0] : union(members);
    const schema = types.has("null") ? (members.length > 0 ? nullable(merged) : constants([[null, null]])) : merged;
    this.made.set(part, schema);
    return schema;
  }

  /** Sets and Maps come last, since a union reads what two members write alike as the first. */
  private containersOf(alternatives: readonly Alternative[], path: string): Schema[] {
    const [arrays, objects, sets, maps] = CONTAINERS.map((wanted) =>
      alternatives.filter(({ type }) => type === wanted).map(({ node }) => node),
    );
    if (arrays.length + objects.length + sets.length + maps.length > 1) this.carriesAnyKey = true;
    const hasRivals = this.options.layout === "array" ? arrays.length + sets.length > 0 : maps.length > 0;
    const hasVariants = alternatives.some(({ isVariant }) => isVariant);
    return [
      ...arrays.map((node) => this.arrayOf(node, `${path}[]`)),
      ...this.objectsOf(objects, hasRivals, hasVariants, path),
      ...sets.map((node) => set(this.slot(node.items, `${path}[]`))),
      ...maps.map((node) =>
        map(this.slot(node.propertyNames, path), this.slot(node.additionalProperties, `${path}[]`)),
      ),
    ];
  }

  private arrayOf({ prefixItems, items, minItems, maxItems }: JsonNode, path: string): Schema {
    if (!prefixItems) return array(this.slot(items, path));
    const prefix = prefixItems.map((item) => this.slot(item, path));
    const isClosed = items === false || maxItems === prefix.length;
    if (isClosed && (minItems ?? 0) === prefix.length) return tuple(prefix);
    return openTuple(prefix, isClosed ? union([]) : this.slot(items, path));
  }

  /** `hasRivals`: the union has other members that look like a struct laid out by position. */
  private objectsOf(nodes: readonly JsonNode[], hasRivals: boolean, hasVariants: boolean, path: string): Schema[] {
    const closed = nodes.filter((node) => this.othersOf(node) === undefined);
    const open = nodes.filter((node) => !closed.includes(node));
    // Names are kept where positions would not tell the members of a union apart.
    const needsNames = hasRivals || (this.options.layout === "intKeys" && open.length > 0);
    // A lone variant has its tag where it will be once there are others.
    const tag = closed.length > (hasVariants ? 0 : 1) ? tagOf(closed) : undefined;
    const structs = closed.map((node) => {
      const isDistinct = tag !== undefined || closed.every((other) => other === node || differByPosition(node, other));
      return this.structOf(node, isDistinct && !needsNames, path);
    });
    const loose = open.map((node) => this.openObjectOf(node, path));
    if (!tag) return [...structs, ...loose];
    const variants = tag.strings.flatMap((names, i) => names.map((name) => [name, structs[i]] as const));
    const tags = Object.fromEntries(variants.map(([name]) => [name, name]));
    return [taggedUnion(tag.name, Object.fromEntries(variants), { tags }), ...loose];
  }

  /** The values under the keys that an object does not declare, if the checker may keep such keys. */
  private othersOf({ additionalProperties, patternProperties, isLoose }: JsonNode): Part {
    if (patternProperties) return true;
    if (additionalProperties !== undefined) return additionalProperties || undefined;
    return (this.vendor.stripsKeys && !isLoose) || this.isPositional ? undefined : true;
  }

  private structOf(node: JsonNode, mayDropNames: boolean, path: string): Struct {
    const { layout = "map", unknownFields = "skip" } = this.options;
    const options: StructOptions = {
      ...this.options,
      layout: mayDropNames ? layout : "map",
      unknownFields: node.additionalProperties === false ? "error" : unknownFields,
      legacyLayout: false,
    };
    return fieldStruct(this.fieldsOf(node, options.layout === "array", path), options);
  }

  /** Other keys need names, so such an object is a map in every layout. */
  private openObjectOf(node: JsonNode, path: string): Schema {
    this.carriesAnyKey = true;
    const others = this.othersOf(node);
    const types = typesOf(alternativesOf(others));
    const defined = this.defined(others, `${path}[]`);
    // Where nil is taken, an entry that is `undefined` is left out beforehand.
    const item = types.has("undefined") && !types.has("null") && !types.has("any") ? optional(defined) : defined;
    const fields = this.fieldsOf(node, false, path);
    if (Object.keys(fields).length > 0) return looseStruct(fields, item, this.options);
    // ArkType's bare "object" takes arrays and dates too.
    return node.additionalProperties === undefined ? any : record(item);
  }

  private fieldsOf({ properties = {}, required = [] }: JsonNode, hasSlots: boolean, path: string) {
    const entries = Object.entries(properties);
    if (this.isPositional && this.vendor.sortsKeys && entries.length > 0)
      throw underivable(path, 'its library sorts keys, so a new field would move the others; use the layout "map"');
    if (entries.some(([name]) => name === "__proto__")) throw underivable(path, "a field is called __proto__");
    return Object.fromEntries(
      entries.map(([name, part]) => {
        const inner = `${path}.${name}`;
        return [name, required.includes(name) ? this.slot(part, inner) : this.optionalField(part, hasSlots, inner)];
      }),
    );
  }

  /** A missing field is read as missing, and the checker gives it its default. */
  private optionalField(part: JsonNode, hasSlots: boolean, path: string): Schema {
    const types = typesOf(alternativesOf(part));
    const defined = this.defined(part, path);
    const isNilTaken = hasSlots && (types.has("null") || types.has("any"));
    const fallback = this.trustsDefaults ? part.default : undefined;
    if (!isNilTaken && fallback === undefined) return optional(defined);
    return define({
      ...(isNilTaken ? orUndefined(behaviourOf(defined), true) : behaviourOf(optional(defined))),
      absent: () => undefined,
      omits: (value, omitDefaults) => value === undefined || (omitDefaults && isSame(value, fallback)),
    });
  }
}

function scalarsOf(alternatives: readonly Alternative[], types: ReadonlySet<string>): Schema[] {
  const members: Schema[] = [];
  const hasNumbers = types.has("number") || types.has("integer");
  const values = alternatives
    .flatMap((each) => each.values ?? [])
    .filter((value) => !(typeof value === "number" ? types.has("number") : types.has(typeof value)));
  if (values.length > 0) members.push(constants<unknown>(values.map((value) => [value, value])));
  if (types.has("string")) members.push(string);
  if (types.has("boolean")) members.push(boolean);
  if (types.has("bigint")) {
    members.push(hasNumbers ? numberOrBigint() : bigint());
  } else if (hasNumbers) {
    const fitsInt =
      !types.has("number") && alternatives.every(({ type, node }) => type !== "integer" || isSafeRange(node));
    members.push(fitsInt ? int : number);
  }
  if (types.has("date")) members.push(date);
  if (types.has("bytes") || types.has("buffer")) members.push(types.has("buffer") ? buffer() : bytes);
  return members;
}

export function underivable(path: string, why: string): Error {
  return badDefinition(
    `s.standard() cannot derive a wire schema for ${path === "$" ? "the checker" : quote(path)}: ${why}`,
  );
}
