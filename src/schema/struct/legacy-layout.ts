// The first release laid a few definitions out differently. `legacyLayout` says which layout a struct's data has, and is
// required wherever the wrong one would give wrong values and not an error.

import { MsgpackError } from "../../format/errors.js";
import { quote } from "../../format/quote.js";
import { badDefinition } from "../schema.js";
import type { Field, Plan, Resolved } from "../tables.js";
import type { Place } from "./fields.js";
import { planOf } from "./plan.js";

const CHOICES =
  "Set legacyLayout: false for the layout as defined, as new data should, or legacyLayout: true for data that is " +
  'stored in the older one; see "Stored structs" in the changelog';

/** `places` and `legacyPlaces` have the same fields in the same order. */
export function choosePlan(places: readonly Place[], legacyPlaces: readonly Place[], options: Resolved): Plan {
  if (options.legacyLayout !== undefined) return planOf(options.legacyLayout ? legacyPlaces : places, options);
  const isSame = ({ name, index, role }: Place, i: number): boolean =>
    role === places[i].role && name === places[i].name && index === places[i].index;
  // The first release had no rest fields.
  const hasOneLayout = legacyPlaces.every(isSame) || places.some(({ role }) => role === "rest");
  const legacy = hasOneLayout ? undefined : planIfValid(legacyPlaces, options);
  if (!legacy) return planOf(places, options);

  const plan = planIfValid(places, options);
  if (!plan)
    throw badDefinition("Two fields share a name or index. Data that this struct wrote needs legacyLayout: true");
  const moved = misreadField(plan, legacy);
  if (moved) throw badDefinition(`The field ${quote(moved.property)} has two possible places on the wire. ${CHOICES}`);
  return plan;
}

/** No data can have a layout in which names or indexes clash. */
function planIfValid(places: readonly Place[], options: Resolved): Plan | undefined {
  try {
    return planOf(places, options);
  } catch (error) {
    if (error instanceof MsgpackError) return undefined;
    throw error;
  }
}

/** A field that `plan` would not find where `legacy` wrote it, unless `plan` is sure to refuse such data. */
function misreadField(plan: Plan, legacy: Plan): Field | undefined {
  const isByName = plan.layout === "map";
  // A gap in the indexes may hold a field that has since been dropped, so only an index past the last one is surely absent.
  const isLacking = ({ name, index }: Field): boolean =>
    legacy.onWire.every((old) => (isByName ? old.name !== name : old.index < index));
  if (plan.onWire.some((field) => !field.absent && isLacking(field))) return undefined;
  const isInPlace = ({ slot, name, index }: Field): boolean =>
    plan.onWire.some((field) => field.slot === slot && (isByName ? field.name === name : field.index === index));
  return legacy.onWire.find((old) => !isInPlace(old));
}
