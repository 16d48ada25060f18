// Where a struct's fields go on the wire: field, local and rest, and the names and indexes that follow from them.

import { callHook } from "../../format/fault.js";
import { quote } from "../../format/quote.js";
import { any } from "../scalars/scalars.js";
import { type Behaviour, badDefinition, behaviourOf, checkArgument, define, type Placement } from "../schema.js";
import type { Infer, InferInput, MarksOf, Omissible, Schema } from "../types.js";
import { isSame } from "../wrappers/absence.js";

export type Fields = Readonly<Record<string, Schema>>;

/** A field with its name and index worked out. */
export interface Place {
  readonly property: string;
  readonly behaviour: Behaviour<unknown>;
  readonly name: string;
  readonly index: number;
  readonly role: Placement["role"];
  /** Set for the tag of a variant: its name. */
  readonly tag?: string;
}

/** Gives a struct's field another name or an index on the wire. Fields without an index follow the one before. */
export function field<S extends Schema>(
  schema: S,
  place: { readonly name?: string; readonly index?: number },
): Schema<Infer<S>, InferInput<S>> & MarksOf<S> {
  const { name, index } = checkArgument(place, "object", "the name or index");
  if ((name !== undefined && typeof name !== "string") || (index !== undefined && !Number.isSafeInteger(index))) {
    throw badDefinition("A field's name must be a string, and its index an integer");
  }
  const inner = behaviourOf(schema);
  const before = inner.placement ?? {};
  if (before.role === "rest") throw badDefinition("A rest field has no name or index");
  const outermost = { name, index };
  const placement = { name: name ?? before.name, index: index ?? before.index, role: before.role, outermost };
  return define({ ...inner, placement }) as never;
}

/** A struct's field that is never written, and is made anew on decoding: `s.local(() => new Map())`. */
export function local<T>(make: () => T): Schema<T, T | undefined> & Omissible {
  const absent = (): T => callHook(make, undefined);
  return define({ ...behaviourOf(any), absent, placement: { role: "local" } }) as never;
}

/** A struct's field that holds the entries which no other field names. `schema` is a `record` or a `map`. */
export function rest<S extends Schema<object>>(schema: S): Schema<Infer<S>, InferInput<S> | undefined> & Omissible {
  const inner = behaviourOf(schema);
  if (inner.entries?.read !== inner.read) throw badDefinition("s.rest() takes a bare s.record() or s.map()");
  return define({ ...inner, absent: inner.entries.empty, placement: { role: "rest" } }) as never;
}

/** In the legacy layout only the outermost `field` around a schema counts, so a `local` inside one is written too. */
export function placesOf(definition: readonly (readonly [string, Schema])[], legacy: boolean): Place[] {
  let index = -1;
  return definition.map(([property, schema]) => {
    let behaviour = behaviourOf(schema, `the field ${quote(property)}`);
    const { placement: merged = {}, absent } = behaviour;
    const { name = property, index: pinned, role } = (legacy && merged.outermost) || merged;
    // A `local` inside a `field` takes up an index in both layouts, so that the later fields have the same ones.
    // Adding 0 turns -0 into 0.
    if (!role || merged.outermost) index = (pinned ?? index + 1) + 0;
    if (role !== merged.role) {
      const omits = (value: unknown, omitDefaults: boolean): boolean =>
        value === undefined || (omitDefaults && isSame(value, absent?.()));
      behaviour = { ...behaviour, omits: behaviour.omits ?? omits };
    }
    return { property, behaviour, name, index, role };
  });
}
