// Reads a struct that has two possible layouts, when its `legacyLayout` option does not say which one the data has.
//
// Release 4aa5967 laid a few definitions out differently (see docs/schema.md). Release 485f4b9 then guessed the layout
// from each message. Stored data depends on those guesses, so they must not change, even where they can be wrong.

import type { Cursor, Read } from "../../codec/read/cursor.js";
import { MsgpackError } from "../../format/errors.js";
import { Kind } from "../../format/lead.js";
import { enter, isContainerNext, peekKind } from "../mismatch.js";
import { bits, writesNil } from "../schema.js";
import { rewind } from "../trial/choose.js";
import { skipValue, withEndCache } from "../trial/skip.js";
import { addCost, Cost } from "../trial/trial.js";
import type { Place } from "./fields.js";
import { type Field, type Plan, planOf, type Resolved } from "./plan.js";
import { passKey, readStruct } from "./read.js";

/** A struct's plan, and the legacy plan beside it if the data may have either. */
export interface Plans {
  readonly plan: Plan;
  readonly legacy?: Plan | undefined;
}

/** `places` and `legacyPlaces` have the same fields in the same order. */
export function plansOf(places: readonly Place[], legacyPlaces: readonly Place[], options: Resolved): Plans {
  if (options.legacyLayout !== undefined)
    return { plan: planOf(options.legacyLayout ? legacyPlaces : places, options) };
  const isSame = ({ name, index, role }: Place, i: number): boolean =>
    role === places[i].role && (role !== undefined || (name === places[i].name && index === places[i].index));
  // 4aa5967 had no rest fields.
  if (legacyPlaces.every(isSame) || places.some(({ role }) => role === "rest"))
    return { plan: planOf(places, options) };

  const ignoringLocals = legacyPlaces.map((place, i) =>
    places[i].role === "local" ? skipping(places[i], place) : place,
  );
  const [plan, legacy] = [places, ignoringLocals].map((each) => {
    try {
      return planOf(each, options);
    } catch (error) {
      if (error instanceof MsgpackError) return undefined;
      throw error;
    }
  });
  // If names or indexes clash in one layout, only the other can have been written. If they do in both, this throws.
  return plan ? { plan, legacy } : { plan: legacy ?? planOf(places, options) };
}

/** A local field at its legacy place. The stored value is skipped, and a new one is made. */
function skipping({ behaviour }: Place, legacyPlace: Place): Place {
  const read = (cursor: Cursor): unknown => {
    skipValue(cursor);
    return behaviour.absent?.();
  };
  return { ...legacyPlace, behaviour: { ...behaviour, read } };
}

/** An index at which a legacy array has nil, and a current one has a field. */
interface Gap {
  readonly index: number;
  /** The shortest array that can be a legacy one. */
  readonly minLength: number;
}

function gapOf({ byIndex: slots }: Plan, { byIndex: legacySlots, onWire }: Plan): Gap | undefined {
  if (!slots || !legacySlots || legacySlots.length <= slots.length) return undefined;
  const index = slots.findIndex((field, i) => field && !legacySlots[i]);
  const required = onWire.filter(({ absent }) => !absent);
  const minLength = required.reduce((length, field) => Math.max(length, field.index + 1), index + 2);
  return index < 0 ? undefined : { index, minLength };
}

/** The legacy plan is also written if an array of the current plan could be mistaken for a legacy one. */
export function planToWrite(plan: Plan, legacy: Plan): Plan {
  const gap = plan.layout === "array" ? gapOf(plan, legacy) : undefined;
  const slots = plan.byIndex as readonly Field[];
  return gap && slots.length >= gap.minLength && writesNil(slots[gap.index]) ? legacy : plan;
}

/** The kind of each value in a struct's data, by index or key. Indexes and keys in neither layout are left out. */
type Kinds = ReadonlyMap<unknown, Kind>;

function scanKinds(plans: readonly Plan[], cursor: Cursor, count: number, isArray: boolean): Kinds {
  const kinds = new Map<unknown, Kind>();
  for (let i = 0; i < count; i++) {
    const key = isArray ? i : passKey(cursor);
    if (plans.some(({ byIndex = [], byKey }) => (isArray ? i < byIndex.length : byKey.has(key))))
      kinds.set(key, peekKind(cursor));
    skipValue(cursor);
  }
  return kinds;
}

function isLegacyArray(plan: Plan, legacy: Plan, kinds: Kinds, count: number): boolean {
  if (!plan.byIndex || !legacy.byIndex) return legacy.byIndex !== undefined;
  const gap = gapOf(plan, legacy);
  if (gap) return count >= gap.minLength && kinds.get(gap.index) === Kind.Nil;
  // A newer writer has added fields. Its layout is the legacy one if the array ends before a required field.
  if (count > legacy.byIndex.length) return plan.onWire.some((field) => !field.absent && field.index >= count);
  const nilsFit = ({ byIndex = [], onWire }: Plan): boolean =>
    Array.from(byIndex).every((field, i) => field || i >= count || kinds.get(i) === Kind.Nil) &&
    onWire.every((each) => (each.index < count ? kinds.get(each.index) !== Kind.Nil || writesNil(each) : each.absent));
  const hasLegacyLength = !plan.omitDefaults && count === legacy.byIndex.length && count !== plan.byIndex.length;
  return nilsFit(legacy) && (hasLegacyLength || !nilsFit(plan));
}

/** A key that only one layout has decides, the current layout first. Otherwise the required fields do. */
function isLegacyMap(plan: Plan, legacy: Plan, kinds: Kinds): boolean {
  const hasRequired = ({ onWire }: Plan): boolean =>
    onWire.every((field) => field.absent || kinds.has(field.wireKey) || kinds.has(field.name));
  const keys = [...kinds.keys()];
  if (keys.some((key) => !legacy.byKey.has(key))) return false;
  return keys.some((key) => !plan.byKey.has(key)) || (!hasRequired(plan) && hasRequired(legacy));
}

/** A field may read any kind in the group of a kind that it writes, and nil. */
function readableKinds({ kinds, alsoReads = 0 }: Field): number {
  const groups = [bits(Kind.Integer, Kind.Float), bits(Kind.Str, Kind.Bin), bits(Kind.Array, Kind.Map)];
  return groups.reduce((all, group) => (kinds() & group ? all | group : all), kinds() | alsoReads | bits(Kind.Nil));
}

/** Whether the guess is sure to fail, while `other` writes exactly this length or these keys, with these kinds. */
function isDisproved(guess: Plan, other: Plan, kinds: Kinds, length: number | undefined): boolean {
  if (length !== undefined && length !== other.byIndex?.length) return false;
  let guessFails = guess.unknownFields === "error" && (length ?? 0) > (guess.byIndex?.length ?? 0);
  for (const [key, kind] of kinds) {
    const fieldIn = (plan: Plan) => (length === undefined ? plan.byKey.get(key) : plan.byIndex?.[key as number]);
    const [guessed, actual] = [fieldIn(guess), fieldIn(other)];
    if (actual ? !(actual.kinds() & bits(kind)) : length === undefined) return false;
    guessFails ||= guessed !== undefined && guessed.slot !== actual?.slot && !(readableKinds(guessed) & bits(kind));
  }
  return guessFails;
}

/** `read` is the reader of `plan`. */
export function guessingReader(plan: Plan, legacy: Plan, read: Read<object>): Read<object> {
  const minLegacyLength = gapOf(plan, legacy)?.minLength ?? 0;
  const choose = (cursor: Cursor, depth: number): Plan => {
    const isArray = peekKind(cursor) === Kind.Array;
    const count = enter(cursor, isArray ? Kind.Array : Kind.Map, "map or array", depth);
    if (isArray && count < minLegacyLength) return plan;
    const kinds = scanKinds([plan, legacy], cursor, count, isArray);
    const isLegacy = isArray ? isLegacyArray(plan, legacy, kinds, count) : isLegacyMap(plan, legacy, kinds);
    const [guess, other] = isLegacy ? [legacy, plan] : [plan, legacy];
    if (!isDisproved(guess, other, kinds, isArray ? count : undefined)) return guess;
    // In an untagged union, a member that reads these bytes as they are must still win.
    addCost(cursor, Cost.Loss);
    return other;
  };
  const readEither: Read<object> = (cursor, depth) => {
    const { pos, unclaimed } = cursor;
    const chosen = choose(cursor, depth);
    rewind(cursor, pos, unclaimed);
    return chosen === plan ? read(cursor, depth) : readStruct(legacy, cursor, depth);
  };
  return (cursor, depth) => (isContainerNext(cursor) ? withEndCache(readEither, cursor, depth) : read(cursor, depth));
}
