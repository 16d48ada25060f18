// A form is what the fast paths know of a field's or an item's schema. They handle its common values and encodings
// themselves, and leave everything else, every error included, to the schema's own `read` and `write`.

import type { Read } from "../../codec/read/cursor.js";
import type { Write } from "../../codec/write/sink.js";
import { Keys } from "../../format/limits.js";
import type { Description } from "../description.js";
import { type Behaviour, MISSING, writesNil } from "../schema.js";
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
  /** The range of an integer. */
  readonly min: number;
  readonly max: number;
  /** The values of a literal or an enum, if they are few and short. */
  readonly constants: readonly Spelled[];
  /** What nil is read as. `MISSING` if only `read` can tell. */
  readonly nil: null | undefined | typeof MISSING;
  /** Whether these are written as nil. */
  readonly takesNull: boolean;
  readonly takesUndefined: boolean;
  readonly read: Read<unknown>;
  readonly write: Write<unknown>;
}

export function formOf(behaviour: Behaviour<unknown>): Form {
  const { type, core, nil, takesNull, takesUndefined } = unwrapped(behaviour);
  const { description } = core;
  const { min, max } = description.kind === "integer" ? description : { min: 0, max: 0 };
  const constants = description.kind === "constants" ? spelled(description.pairs) : [];
  const { read, write } = behaviour;
  return { type, core, min, max, constants, nil, takesNull, takesUndefined, read, write };
}

function unwrapped(
  behaviour: Behaviour<unknown>,
): Pick<Form, "type" | "core" | "nil" | "takesNull" | "takesUndefined"> {
  const { description } = behaviour;
  switch (description.kind) {
    case "nullable":
      return { ...unwrapped(description.inner), nil: null, takesNull: true };
    case "optional": {
      const inner = unwrapped(description.inner);
      // Asking a schema of another type whether it has a meaning for nil could resolve a lazy one.
      const isOurs = inner.type !== Type.Other && !writesNil(description.inner);
      return { ...inner, nil: isOurs ? undefined : inner.nil, takesUndefined: true };
    }
    case "default": {
      const inner = unwrapped(description.inner);
      return { ...inner, nil: inner.nil === null ? null : MISSING, takesUndefined: false };
    }
    default: {
      const type = TYPES[description.kind] ?? Type.Other;
      return { type, core: behaviour, nil: MISSING, takesNull: false, takesUndefined: false };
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
