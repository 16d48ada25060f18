// What readers and writers work from: the form of a value (forms/), and the plan of a struct (struct/).

import type { Read, Write } from "../codec/internal.js";
import type { Behaviour, Entries } from "./schema.js";

export const enum Type {
  Integer,
  Number,
  Float32,
  Float64,
  Boolean,
  String,
  Constant,
  /** A list or a tuple. The types from here on are no scalars. */
  Array,
  /** A struct, or a tagged union of structs. */
  Struct,
  Other,
}

/** The encoded bytes of a key or a constant. */
export interface Spelling {
  readonly size: number;
  /** For matching, in words of four bytes. `last` may overlap the one before. Most spellings need no `middle`. */
  readonly first: number;
  readonly middle: readonly number[];
  readonly last: number;
  /**
   * For writing: four of eight bytes each. Neither UTF-8 nor a 32-bit integer forms a NaN, whose bits a copy could change.
   * Undefined past a fixstr, where the head depends on `compatibilityMode`.
   */
  readonly chunks: readonly number[] | undefined;
}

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
  /** Set if the type is `Array`. */
  readonly items: Items | undefined;
  /** Whether nil is read as `nil`. If not, only `read` can tell what it means. */
  readonly readsNil: boolean;
  readonly nil: null | undefined;
  /** Whether these are written as nil. */
  readonly takesNull: boolean;
  readonly takesUndefined: boolean;
  readonly read: Read<unknown>;
  readonly write: Write<unknown>;
}

/** What a list or a tuple holds. */
export interface Items {
  /** Undefined for a list. */
  readonly length: number | undefined;
  /** One for each item, or one for all. */
  readonly forms: readonly Form[];
  /** There is one form, whose values are all numbers. */
  readonly areNumbers: boolean;
}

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
  /** Set for the tag of a variant: its name, which the union has read from the value already. */
  readonly tag: string | undefined;
  /** If it is missing, the object just lacks it. */
  readonly isOptional: boolean;
  /** `Object.prototype` has a property of this name. */
  readonly inherited: boolean;
}

/** A field at its turn on the wire, or a gap in an array. It repeats what loops read, which is slow from a `Field`. */
export interface Step {
  readonly field: Field | undefined;
  readonly form: Form;
  /** Its key, unless the layout is an array or the key is long. */
  readonly key: Spelling | undefined;
  readonly property: string;
  readonly isOptional: boolean;
  /** Its value is simply the object's property. */
  readonly isPlain: boolean;
}

export interface Plan extends Resolved {
  readonly fields: readonly Field[];
  /** All but the local and rest fields. */
  readonly onWire: readonly Field[];
  /** The local and rest fields. */
  readonly unwritten: readonly Field[];
  readonly rest: (Field & { readonly entries: Entries }) | undefined;
  readonly properties: ReadonlySet<string>;
  /** By name and, unless the layout is "map", by index. */
  readonly byKey: ReadonlyMap<unknown, Field>;
  /** With holes for the gaps. Undefined if indexes and positions differ under "intKeys", so that an array is ambiguous. */
  readonly byIndex: readonly (Field | undefined)[] | undefined;
  /** In the order in which they are written. */
  readonly steps: readonly Step[];
  /** Each step's key can be matched by its bytes, and its property can be assigned. */
  readonly readsInOrder: boolean;
  /** The object's properties are in the order of the steps, and those of `unwritten` come last. */
  readonly stepsComeFirst: boolean;
  /** It leaves out defaults, or so many fields that its head may shrink. So it reads all values before it writes any. */
  readonly countsFirst: boolean;
  /** Makes its objects. */
  readonly Plain: new () => Record<string, unknown>;
  /** Code may be generated for it. */
  readonly compilable: boolean;
}
