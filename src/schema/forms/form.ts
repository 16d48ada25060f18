// A form is what the fast paths know of a field's or an item's schema. They handle its common values and encodings
// themselves, and leave everything else, every error included, to the schema's own `read` and `write`.

import type { Read } from "../../codec/read/cursor.js";
import type { Write } from "../../codec/write/sink.js";
import { Keys } from "../../format/limits.js";
import type { Description } from "../description.js";
import { type Behaviour, writesNil } from "../schema.js";
import { type Spelling, spellingOf } from "./spelling.js";

export const enum Type {
  Integer,
  Number,
  Float32,
  Float64,
  Boolean,
  String,
  Constant,
  /** The types from here on are no scalars. */
  List,
  /** A struct, or a tagged union of structs. */
  Struct,
  Other,
}

const TYPES: { readonly [Name in Description["kind"]]?: Type } = {
  integer: Type.Integer,
  number: Type.Number,
  f32: Type.Float32,
  f64: Type.Float64,
  boolean: Type.Boolean,
  string: Type.String,
  constants: Type.Constant,
  array: Type.List,
  struct: Type.Struct,
  taggedUnion: Type.Struct,
};

export const SAFE = { min: -0x1f_ffff_ffff_ffff, max: 0x1f_ffff_ffff_ffff };

/** Past this many, looking a constant up beats comparing it with each. */
const MAX_COMPARED = 12;

export interface Spelled {
  readonly value: unknown;
  readonly spelling: Spelling;
}

/** All forms have one hidden class, unlike behaviours, so a loop over them reads their fields quickly. */
export interface Form {
  /** That of `core`, which is the schema inside any `optional`, `nullable` and `withDefault`. */
  readonly type: Type;
  readonly core: Behaviour<unknown>;
  /** The integers that it reads as they are. Both are 0 if it is no integer type and not `number`. */
  readonly min: number;
  readonly max: number;
  /** The values of a literal or an enum, if they are few and short. */
  readonly constants: readonly Spelled[];
  /** Its values are all numbers. */
  readonly isNumber: boolean;
  /** Whether nil is read as `nil`. If not, only `read` can tell what it means. */
  readonly readsNil: boolean;
  readonly nil: null | undefined;
  /** Whether these are written as nil. */
  readonly takesNull: boolean;
  readonly takesUndefined: boolean;
  readonly read: Read<unknown>;
  readonly write: Write<unknown>;
}

export function formOf(behaviour: Behaviour<unknown>): Form {
  const { type, core, readsNil, nil, takesNull, takesUndefined } = unwrapped(behaviour);
  const { description } = core;
  const { min, max } = description.kind === "integer" ? description : type === Type.Number ? SAFE : { min: 0, max: 0 };
  const constants = description.kind === "constants" ? spelled(description.pairs) : [];
  const isNumber = type <= Type.Float64 && core === behaviour;
  const { read, write } = behaviour;
  return { type, core, min, max, constants, isNumber, readsNil, nil, takesNull, takesUndefined, read, write };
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
  const all = pairs.map(([value, wire]) => ({ value, spelling: spellingOf(wire) }));
  // An enum's name, unlike what stands for it on the wire, has no spelling to bound its length.
  const isShort = (each: (typeof all)[number]): each is Spelled =>
    each.spelling?.chunks !== undefined && `${each.value}`.length <= Keys.MaxCachedSize;
  return all.every(isShort) ? all : [];
}
