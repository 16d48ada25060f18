// Puts source text together and compiles it. A user's names reach the source only as numbers, or as JSON strings of
// bounded length. All other values are bound to names of our own.

import { generate } from "../../codec/internal.js";
import { type Form, type Items, Type } from "../tables.js";

/** A condition, and the statements to run if it holds. */
export type Branch = readonly [condition: string, statements: string];

export function chain(branches: readonly Branch[], otherwise: string): string {
  return [...branches.map(([condition, statements]) => `if(${condition}){${statements}}`), `{${otherwise}}`].join(
    "\nelse ",
  );
}

/** In characters, each of which gives up to 1.5 bytes of bytecode. V8 does not fully optimize a function past 60 kB of that. */
const enum SourceSize {
  Max = 36_000,
  /** What a field takes even if nothing of it is inlined. */
  PerField = 250,
}

/** An array that lies deeper than this below a function's own container gets a function of its own. */
const MAX_INLINED_LEVEL = 2;
/** A tuple of mixed items has code for each in turn, so a longer one gets none. */
const MAX_MIXED_ITEMS = 16;

/** Whether an array that lies `level` containers below a function's own is written out in that function. */
export function isInlined({ forms }: Items, level: number): boolean {
  if (level > MAX_INLINED_LEVEL || forms.length > MAX_MIXED_ITEMS) return false;
  // Mixed tuples within one another would multiply the source.
  return level === 0 || forms.length === 1 || forms.every(({ type }) => type < Type.Array);
}

/** Runs the source that `forItem` gives on each of `count` items, whose number is in the variable `index`. */
export function eachItemSource(
  { forms }: Items,
  index: string,
  count: string,
  forItem: (form: Form) => string,
): string {
  const blocks = forms.map((form) => `{${forItem(form)}}`);
  return blocks.length === 1 ? `for(;${index}<${count};${index}++)${blocks[0]}` : blocks.join(`${index}++;`);
}

let compiled = 0;

/** What one generated function can see. */
export class Scope {
  private readonly values: Record<string, unknown>;
  private count = 0;
  private size: number;

  constructor(helpers: Record<string, unknown>, fieldCount = 0) {
    this.size = fieldCount * SourceSize.PerField;
    this.values = { ...helpers };
  }

  /** Makes `value` visible, and returns its name, which starts with `role`. */
  bind(role: string, value: unknown): string {
    const name = `${role}${this.count++}`;
    this.values[name] = value;
    return name;
  }

  /** The branches, or none once the function has grown too long for more. */
  inline(branches: readonly Branch[]): readonly Branch[] {
    this.size += branches.flat().join("").length;
    return this.size <= SourceSize.Max ? branches : [];
  }

  compile<F>(body: string): F | undefined {
    const { values } = this;
    // V8 lets functions of equal source share what it learns about their types, which slows them all. The number prevents that.
    const source = `${body}//${compiled++}`;
    return generate<(...values: unknown[]) => F>(Object.keys(values).join(), source)?.(...Object.values(values));
  }
}
