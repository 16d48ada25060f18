// A form is what the fast paths know of a field's or an item's schema. They handle its common values and encodings
// themselves, and leave everything else, every error included, to the schema's own `read` and `write`.

import { Keys } from "../../format/limits.js";
import type { Description } from "../description.js";
import { type Behaviour, writesNil } from "../schema.js";
import { type Form, type Items, type Spelled, Type } from "../tables.js";
import { spelledMembers } from "./spelling.js";

const TYPES: { readonly [Name in Description["kind"]]?: Type } = {
  integer: Type.Integer,
  number: Type.Number,
  f32: Type.Float32,
  f64: Type.Float64,
  boolean: Type.Boolean,
  string: Type.String,
  constants: Type.Constant,
  array: Type.Array,
  tuple: Type.Array,
  struct: Type.Struct,
  taggedUnion: Type.Struct,
};

export const SAFE = { min: -0x1f_ffff_ffff_ffff, max: 0x1f_ffff_ffff_ffff };
/** A smaller number stays finite as a float 32. */
export const MAX_FLOAT_32 = 3.4e38;

/** Past this many, looking a constant up beats comparing it with each. */
const MAX_COMPARED = 12;

export function formOf(behaviour: Behaviour<unknown>): Form {
  const { type, core, readsNil, nil, takesNull, takesUndefined } = unwrapped(behaviour);
  const { description } = core;
  const { min, max } = description.kind === "integer" ? description : type === Type.Number ? SAFE : { min: 0, max: 0 };
  const constants = description.kind === "constants" ? spelled(description.pairs) : [];
  const items = type === Type.Array ? core.items : undefined;
  const { read, write } = behaviour;
  return { type, core, min, max, constants, items, readsNil, nil, takesNull, takesUndefined, read, write };
}

/** `members` has one schema for a list, and one for each item of a tuple. */
export function itemsOf(members: readonly Behaviour<unknown>[], length?: number): Items {
  const [first] = members;
  const isUniform = members.length > 0 && members.every((member) => member === first);
  const forms = (isUniform ? [first] : members).map(formOf);
  return { length, forms, areNumbers: isUniform && forms[0].type <= Type.Float64 && forms[0].core === first };
}

/** Such a form is read and written directly, since each further stack frame would lower the depth that can be reached. */
export function mayRecurse({ type }: Form): boolean {
  return type >= Type.Struct;
}

export function hasLengthOf({ length }: Items, array: readonly unknown[]): boolean {
  return length === undefined || array.length === length;
}

function unwrapped(
  behaviour: Behaviour<unknown>,
): Pick<Form, "type" | "core" | "readsNil" | "nil" | "takesNull" | "takesUndefined"> {
  const { description } = behaviour;
  switch (description.kind) {
    case "nullable":
      return { ...unwrapped(description.inner), readsNil: true, nil: null, takesNull: true };
    case "optional": {
      const inner = unwrapped(description.inner);
      // Asking a schema of another type whether it has a meaning for nil could resolve a lazy one.
      const isOurs = inner.type !== Type.Other && !writesNil(description.inner);
      return { ...inner, readsNil: isOurs || inner.readsNil, takesUndefined: true };
    }
    case "default": {
      const inner = unwrapped(description.inner);
      return { ...inner, readsNil: inner.nil === null, takesUndefined: false };
    }
    default: {
      const type = TYPES[description.kind] ?? Type.Other;
      return { type, core: behaviour, readsNil: false, nil: undefined, takesNull: false, takesUndefined: false };
    }
  }
}

/** All or none, since the first pair for a value or a spelling must be the one that is found. */
function spelled(pairs: readonly (readonly [value: unknown, wire: unknown])[]): Spelled[] {
  if (pairs.length > MAX_COMPARED) return [];
  const all = spelledMembers(pairs);
  // An enum's name, unlike what stands for it on the wire, has no spelling to bound its length.
  return all.length === pairs.length && all.every(({ value }) => `${value}`.length <= Keys.MaxCachedSize) ? all : [];
}
