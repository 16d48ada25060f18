// The variants of a tagged union, by name and by tag.

import type { Cursor } from "../../codec/internal.js";
import { type Fault, under } from "../../format/fault.js";
import { quote } from "../../format/quote.js";
import type { Variant } from "../description.js";
import { checkRecord, isRecord, wrongValue } from "../mismatch.js";
import { listOf, readConstant } from "../scalars/constants.js";
import { badDefinition, behaviourOf, checkArgument, integerNamed } from "../schema.js";
import { addCost, Cost } from "../trial/trial.js";
import type { Schema } from "../types.js";

export interface TagOptions<Name> {
  /** Each variant's tag on the wire. Default: its name, or the integer that its name spells. */
  readonly tags?: { readonly [K in Name & (string | number)]: string | number };
}

export class Variants<Definition> {
  readonly all: readonly Variant[];
  readonly wanted: string;
  private readonly byName: ReadonlyMap<unknown, Variant>;
  private readonly byTag: ReadonlyMap<unknown, Variant>;

  constructor(
    definitions: Readonly<Record<string, Definition>>,
    options: { readonly tags?: Readonly<Record<string, string | number>> } | undefined,
    dataOf: (definition: Definition, name: string, tag: string | number) => Schema | null,
  ) {
    const tags = options?.tags;
    this.all = Object.entries(checkArgument(definitions, "object", "the variants")).map(([name, definition]) => {
      const tag = tags ? tags[name] : (integerNamed(name) ?? name);
      if (typeof tag !== "string" && !Number.isSafeInteger(tag))
        throw badDefinition(`The variant ${quote(name)} needs a string or integer tag`);
      const schema = dataOf(definition, name, tag);
      return { name, tag, data: schema === null ? undefined : behaviourOf(schema, `the variant ${quote(name)}`) };
    });
    this.byName = new Map(this.all.map((variant) => [variant.name, variant]));
    this.byTag = new Map(this.all.map((variant) => [variant.tag, variant]));
    if (this.all.length === 0 || this.byTag.size < this.all.length)
      throw badDefinition("A union needs variants with distinct tags");
    this.wanted = `the tag ${listOf(this.all.map(({ tag }) => tag))}`;
  }

  /** With `orPosition`, an unknown integer counts variants from 0, as old versions of rmp-serde write them. */
  read(cursor: Cursor, orPosition = false): Variant {
    const offset = cursor.pos;
    const tag = readConstant(cursor, this.wanted);
    const byPosition = orPosition && typeof tag === "number" && typeof this.all[tag]?.tag === "string";
    const variant = this.byTag.get(tag) ?? (byPosition ? this.all[tag] : undefined);
    if (!variant) throw wrongValue(this.wanted, tag, offset);
    if (variant.tag !== tag) addCost(cursor, Cost.Conversion);
    return variant;
  }

  tagged(tag: unknown): Variant | undefined {
    return this.byTag.get(tag);
  }

  has(value: unknown, property: string): boolean {
    return isRecord(value) && this.byName.has(value[property]);
  }

  of(value: unknown, property: string): Variant {
    const name = checkRecord(value)[property];
    const variant = this.byName.get(name);
    if (!variant) throw this.unknown(name, property);
    return variant;
  }

  /** The mismatch for a `name` that no variant has. */
  unknown(name: unknown, property: string): Fault {
    return under(wrongValue(listOf(this.all.map((each) => each.name)), name), property);
  }
}

/** Runs `read`, and adds `key` to the path of a failure. */
export function withPath<T>(key: string, read: () => T): T {
  try {
    return read();
  } catch (thrown) {
    throw under(thrown, key);
  }
}
