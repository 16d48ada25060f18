// Checks a struct's definition, and turns it into a plan: the tables that its readers and writers use.

import { defineOwn } from "../../format/built-ins.js";
import { Kind } from "../../format/lead.js";
import { Keys } from "../../format/limits.js";
import { quote } from "../../format/quote.js";
import { formOf } from "../forms/form.js";
import { spellingOf } from "../forms/spelling.js";
import { writeConstant } from "../scalars/constants.js";
import { type Behaviour, badDefinition, bits, checkArgument, integerNamed } from "../schema.js";
import type { Field, Plan, Resolved, Step, StructOptions } from "../tables.js";
import type { Place } from "./fields.js";
import { skipGap } from "./read.js";

const MAX_ARRAY_INDEX = 65_535;

/** What stands in an array at an index that no field has. */
const GAP: Behaviour<undefined> = {
  description: { kind: "any" },
  wanted: "any value",
  accepts: () => true,
  kinds: () => bits(Kind.Nil),
  read: (cursor) => void skipGap(cursor),
  write: (sink, pos) => writeConstant(sink, pos, null),
};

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
  const fields = places.map(({ property, behaviour, name, index, tag }, slot): Field => {
    if (property === "__proto__") throw badDefinition("A field cannot be called __proto__; rename it with s.field()");
    const wireKey = layout === "intKeys" ? index : name;
    const inherited = property in Object.prototype;
    return { ...behaviour, slot, property, name, index, wireKey, tag, isOptional: isOptional(behaviour), inherited };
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

  const inOrder = layout === "array" ? Array.from(byIndex as (Field | undefined)[]) : onWire;
  const steps = inOrder.map((field) => stepOf(field, layout));
  const hasKeys = layout === "array" || steps.every(({ key }) => key);
  const readsInOrder = hasKeys && !fields.some(({ inherited }) => inherited);
  const present = inOrder.filter((field) => field);
  // With a spread, V8 would give each plan a hidden class of its own, and the loops that read plans would be slow.
  return {
    layout,
    unknownFields: options.unknownFields,
    omitDefaults: options.omitDefaults,
    legacyLayout: options.legacyLayout,
    fields,
    onWire,
    rest,
    properties: new Set(fields.map(({ property }) => property)),
    byKey: new Map([...names, ...(layout === "map" ? numbered(onWire) : indexes)]),
    byIndex,
    steps,
    readsInOrder,
    stepsComeFirst: present.every((field, slot) => field === fields[slot]),
    unwritten: fields.filter(({ slot }) => places[slot].role),
    countsFirst:
      options.omitDefaults || (layout !== "array" && steps.length >= 16 && onWire.some(({ omits }) => omits)),
    Plain: constructorFor(fields),
    compilable:
      readsInOrder &&
      fields.every(({ property }) => property.length <= Keys.MaxCachedSize) &&
      Math.max(fields.length, steps.length) <= Keys.MaxPerShape,
  };
}

function isOptional({ description }: Behaviour<unknown>): boolean {
  return description.kind === "optional" || (description.kind === "nullable" && isOptional(description.inner));
}

function stepOf(field: Field | undefined, layout: Plan["layout"]): Step {
  return {
    field,
    form: formOf(field ?? GAP),
    key: layout === "array" ? undefined : spellingOf(field?.wireKey),
    property: field?.property ?? "",
    isOptional: field?.isOptional ?? true,
    isPlain: field !== undefined && !field.inherited && field.tag === undefined,
  };
}

/**
 * V8 sizes the objects of a constructor by its first ones. It makes a hash table of one that is assigned many properties,
 * unless their hidden classes exist already. An example with every property sees to both.
 */
function constructorFor(fields: readonly Field[]): Plan["Plain"] {
  function Plain(): void {}
  Plain.prototype = Object.prototype;
  const example = new (Plain as unknown as Plan["Plain"])();
  for (const { property } of fields.slice(0, Keys.MaxPerShape)) defineOwn(example, property, null);
  return Object.assign(Plain, { example }) as never;
}

/** PHP writes a name such as "404" as an integer. */
function numbered(fields: readonly Field[]): [number, Field][] {
  return fields.flatMap((field) => {
    const number = integerNamed(field.name);
    return number === undefined ? [] : [[number, field]];
  });
}

function restOf([field, ...more]: readonly Field[], layout: Plan["layout"]): Plan["rest"] {
  if (!field) return undefined;
  if (more.length > 0 || layout === "array") throw badDefinition("A struct may have one rest field, and only in a map");
  if (field.entries?.read !== field.read) throw badDefinition("A rest field cannot be wrapped in another schema");
  return field as Plan["rest"];
}
