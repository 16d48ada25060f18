// The tagged union whose tag is a field of each variant.

import type { Cursor, Read } from "../../codec/internal.js";
import { under } from "../../format/fault.js";
import { Kind } from "../../format/lead.js";
import type { Variant } from "../description.js";
import { spellingOf } from "../forms/spelling.js";
import { enter, mismatch, peekKind } from "../mismatch.js";
import { withCode } from "../routines.js";
import { constants } from "../scalars/constants.js";
import { type Behaviour, badDefinition, behaviourOf, define } from "../schema.js";
import { type Fields, type Place, placesOf } from "../struct/fields.js";
import { choosePlan } from "../struct/legacy-layout.js";
import { planOf, resolveOptions } from "../struct/plan.js";
import { passKey } from "../struct/read.js";
import { type Flat, structOf } from "../struct/struct.js";
import type { Field, Plan, StructOptions } from "../tables.js";
import { rewind } from "../trial/choose.js";
import { MIN_CACHED_SIZE, skipValue, withEndCache } from "../trial/skip.js";
import type { Infer, InferInput, Schema } from "../types.js";
import { Shortcut, TAGGED } from "./shortcuts.js";
import { type TagOptions, Variants, withPath } from "./variants.js";

type AnyStruct = Schema & { readonly fields: Fields; readonly options: StructOptions };
type Tagged<Tag extends string, Name, Rest> = Flat<{ [T in Tag]: `${Name & (string | number)}` } & Omit<Rest, Tag>>;

/**
 * One of several structs, told apart by a tag: in a map under the key `tag`, in an array as the first item.
 * @example s.taggedUnion("op", { Get: s.struct({ key: s.string }), Stop: s.struct({}) }); // { op: "Get", key } | ...
 */
export function taggedUnion<const Tag extends string, V extends Readonly<Record<string, AnyStruct>>>(
  tag: Tag,
  structs: V,
  options?: TagOptions<keyof V>,
): Schema<
  { [K in keyof V]: Tagged<Tag, K, Infer<V[K]>> }[keyof V],
  { [K in keyof V]: Tagged<Tag, K, InferInput<V[K]>> }[keyof V]
> {
  /** By variant. The tag is the first field of each. */
  const plans = new Map<string | undefined, Plan>();
  const variants = new Variants(structs, options, (struct, name, wireTag) => {
    if (!struct?.fields) throw badDefinition("Each variant must be a bare struct, with no other schema around it");
    const plan = planWithTag(tag, name, wireTag, struct);
    plans.set(name, plan);
    return structOf(plan);
  });
  const allPlans = [...plans.values()];
  const keysOf = (fields: readonly Field[]) => new Set<unknown>(fields.flatMap(({ name, wireKey }) => [name, wireKey]));
  const tagKeys = keysOf(allPlans.map(({ onWire }) => onWire[0]));
  const dataKeys = keysOf(allPlans.flatMap(({ onWire }) => onWire.slice(1)));

  const findVariant = (cursor: Cursor, depth: number): Variant => {
    const offset = cursor.pos;
    const isArray = peekKind(cursor) === Kind.Array;
    let found: Variant | undefined;
    for (let left = enter(cursor, isArray ? Kind.Array : Kind.Map, "map or array", depth); left > 0; left--) {
      const key = isArray ? undefined : passKey(cursor);
      if (!isArray && !tagKeys.has(key)) {
        skipValue(cursor);
      } else if (!found && !dataKeys.has(key)) {
        return withPath(tag, () => variants.read(cursor));
      } else {
        // One variant's key for its tag is another's for data, so what looks like a tag may be data. A later tag
        // replaces it, unless the variant found so far has a field for that key.
        const variant = variants.tagged(passKey(cursor));
        const [plan, planSoFar] = [plans.get(variant?.name), plans.get(found?.name)];
        if (plan && isTagKey(plan, key) && !(planSoFar && isDataKey(planSoFar, key))) found = variant;
      }
    }
    if (found) return found;
    throw under(mismatch(variants.wanted, "no such field", offset), tag);
  };
  // Only a key that is nowhere data is sure to be the tag's.
  const shortcuts = variants.all.flatMap(({ name, tag: wireTag, data }): Shortcut[] => {
    const { layout, onWire, steps } = plans.get(name) as Plan;
    const [{ key }, spelling] = [steps[0], spellingOf(wireTag)];
    const isSure = layout === "array" || (key !== undefined && !dataKeys.has(onWire[0].wireKey));
    const { read, routines } = data as Required<Behaviour<unknown>>;
    return spelling && isSure ? [new Shortcut(key, spelling, read, routines)] : [];
  });
  const readAnywhere: Read<unknown> = (cursor, depth) => {
    const { pos, unclaimed, memory } = cursor;
    const { read } = findVariant(cursor, depth).data as Behaviour<unknown>;
    // If much was skipped to find the tag, nested unions must not scan it again.
    const isLate = cursor.pos - pos >= MIN_CACHED_SIZE;
    rewind(cursor, pos, unclaimed, memory);
    return isLate ? withEndCache(read, cursor, depth) : read(cursor, depth);
  };
  return define({
    description: { kind: "taggedUnion", tag, variants: variants.all },
    wanted: "a tagged struct",
    accepts: (value) => variants.has(value, tag),
    kinds: () => variants.all.reduce((all, { data }) => all | (data?.kinds() ?? 0), 0),
    ...withCode({ tag, variants, shortcuts, readAnywhere }, TAGGED),
  }) as never;
}

function isTagKey({ byKey, onWire }: Plan, key: unknown): boolean {
  return byKey.get(key) === onWire[0];
}

function isDataKey(plan: Plan, key: unknown): boolean {
  return plan.byKey.has(key) ? !isTagKey(plan, key) : plan.rest !== undefined;
}

/** The plan of a variant with the tag as its first field, whether or not the variant declares it. */
function planWithTag(tag: string, name: string, wireTag: string | number, struct: AnyStruct): Plan {
  const options = resolveOptions(struct.options);
  const definition = Object.entries(struct.fields);
  const own = placesOf(definition, false);
  const declared = own.find(({ property }) => property === tag);
  if (declared && !declared.behaviour.accepts(name)) throw badDefinition("A variant has a field with the tag's name");
  const onWire = declared?.role ? undefined : declared;
  const others = own.filter((place) => place !== declared);
  const behaviour = behaviourOf(constants<string>([[name, wireTag]]));

  // The first release had no intKeys variants, so they have no legacy layout.
  if (options.layout === "intKeys") {
    if (!onWire) throw badDefinition("An intKeys variant must have the tag among its fields, to give it an index");
    return planOf([{ ...onWire, behaviour, tag: name }, ...others], options);
  }
  // The tag takes index 0, so the fields before it move up by one. In the legacy layout all of them do.
  const first: Place = { property: tag, behaviour, name: tag, index: 0, role: undefined, tag: name };
  const moveUp = (place: Place): Place => ({ ...place, index: place.index + 1 });
  const moved = others.map((place) => (onWire && place.index > onWire.index ? place : moveUp(place)));
  const untagged = definition.filter(([property]) => property !== tag);
  const legacyPlaces = [first, ...placesOf(untagged, true).map(moveUp)];
  return choosePlan([{ ...first, name: onWire?.name ?? tag }, ...moved], legacyPlaces, options);
}
