// What a schema is made of inside, and the checks on the arguments of a definition.

import {
  DEFAULTS,
  decodeWhole,
  encodeWhole,
  type Read,
  SCHEMA_KEY,
  type SchemaHook,
  type Settings,
  type Sink,
  type Write,
} from "../codec/internal.js";
import { MsgpackError } from "../format/errors.js";
import { Kind } from "../format/lead.js";
import type { Description } from "./description.js";
import { type Routines, readsByCode, writesByCode } from "./routines.js";
import type { Items } from "./tables.js";
import type { Schema, StandardResult } from "./types.js";

/** How a schema reads and writes. A wrapper copies the behaviour of its inner schema, and overrides what it changes. */
export interface Behaviour<Output> {
  /** Generated code follows this, not `read` and `write`. A wrapper that replaces those must replace it too. */
  readonly description: Description;
  readonly read: Read<Output>;
  /** Checks the value as it writes it, and reserves its own room in the sink. */
  readonly write: Write<unknown>;
  /** Its name in an error: "Wanted ...". */
  readonly wanted: string;
  /** A bit for each `Kind` that it writes. */
  readonly kinds: () => number;
  /** A bit for each further kind that a union offers to it first, when no member writes that kind. */
  readonly alsoReads?: number;
  /** A shallow test, by which a union picks the members that may write a value. */
  readonly accepts: (value: unknown) => boolean;
  /** `kinds` must not be called while defining, since it resolves a lazy schema. */
  readonly isLazy?: boolean;
  /** Makes the value of a struct's field that is missing. Without it the field is required. */
  readonly absent?: () => Output;
  /** Whether a struct may leave out a field with this value, since `absent` is sure to give it back. */
  readonly omits?: (value: unknown, omitDefaults: boolean) => boolean;
  /** Two schemas that share a family read the same bytes as different values, so no union can hold both. */
  readonly families?: readonly string[] | undefined;
  /** It caches its result for each container during a union's trial, so `lazy` need not. */
  readonly cachesResults?: boolean;
  /** Set for a transform: whether it has an `is` function. */
  readonly hasGuard?: boolean;
  /** The generated code of a struct, a list, a tuple or a tagged union. A wrapper's copy of it does not count. */
  readonly routines?: Routines;
  /** Where it goes as a struct's field. */
  readonly placement?: Placement;
  /** Set for a list or a tuple. */
  readonly items?: Items;
  /** Set for a record or a map. */
  readonly entries?: Entries;
}

/** Stands for a value that has not been read, or is not to be written. */
export const MISSING: unique symbol = /* @__PURE__ */ Symbol("missing");

export interface Placement {
  readonly name?: string | undefined;
  readonly index?: number | undefined;
  /** Such a field has no key of its own on the wire. */
  readonly role?: "local" | "rest" | undefined;
  /** The name and index from the outermost `s.field()`. The legacy layout (legacy-layout.ts) uses only these. */
  readonly outermost?: Placement;
}

/** Access to a record or a map one entry at a time, as a struct's rest field needs. */
export interface Entries {
  /** The schema's own reader. A wrapper has copied `entries`, but has another `read`. */
  readonly read: Read<unknown>;
  readonly key: Behaviour<unknown>;
  readonly item: Behaviour<unknown>;
  readonly empty: () => unknown;
  /** Makes a function that reads a key and its value into `container`, which will have up to `count` entries. */
  readonly filler: (container: unknown, count: number) => Read<void>;
  /** Checks the type of a value, and gives the container to write for it. */
  readonly open: (value: unknown, sink: Sink) => unknown;
  readonly keysOf: (container: unknown) => unknown[];
  readonly lookUp: (container: unknown, key: unknown) => unknown;
}

/** Makes the public object. */
export function define<Output, Input = Output>(behaviour: Behaviour<Output>): Schema<Output, Input> {
  const { read, write } = behaviour;
  const validate = (value: unknown): StandardResult<Output> => {
    try {
      return { value: decodeWhole(encodeWhole(value, DEFAULTS, write), DEFAULTS, read) };
    } catch (error) {
      const { message, path } = error as MsgpackError;
      return { issues: [{ message, path }] };
    }
  };
  return { "~standard": { version: 1, vendor: "snugpack", validate }, [SCHEMA_KEY]: new Inside(behaviour) } as never;
}

/** What a schema holds under `SCHEMA_KEY`. It gives out generated code itself: one more call costs a small message 7%. */
class Inside<Output> implements SchemaHook<Output> {
  private readonly routines: Routines | undefined;

  constructor(readonly behaviour: Behaviour<Output>) {
    this.routines = "inner" in behaviour.description ? undefined : behaviour.routines;
  }

  readerFor(settings: Settings): Read<Output> {
    const { routines } = this;
    return routines && readsByCode(settings) ? (routines.reader.best() as Read<Output>) : this.behaviour.read;
  }

  writerFor(settings: Settings): Write<unknown> {
    const { routines } = this;
    return routines && writesByCode(settings) ? routines.writer.best() : this.behaviour.write;
  }
}

/** `where` names the argument in the error, if `schema` is not a schema. */
export function behaviourOf<Output>(schema: Schema<Output, unknown>, where?: string): Behaviour<Output> {
  return insideOf(schema, where).behaviour;
}

export function insideOf<Output>(schema: Schema<Output, unknown>, where?: string): Inside<Output> {
  return (schema as { [SCHEMA_KEY]?: Inside<Output> })?.[SCHEMA_KEY] ?? refuseAsSchema(schema, where);
}

function refuseAsSchema(schema: Schema, where?: string): never {
  const found = schema === null ? "null" : typeof schema;
  const advice = schema?.["~standard"] ? "; s.standard() wraps another library's" : `, found ${found}`;
  throw badDefinition(`Wanted a schema from snugpack/schema${where ? ` for ${where}` : ""}${advice}`);
}

export function badDefinition(message: string): MsgpackError {
  return new MsgpackError(message, { code: "INVALID_ARGUMENT" });
}

export function behavioursOf(schemas: readonly Schema[]): Behaviour<unknown>[] {
  if (!Array.isArray(schemas)) throw badDefinition("Wanted an array of schemas");
  return schemas.map((schema, i) => behaviourOf(schema, `item ${i}`));
}

/** Callers in plain JavaScript have no compiler to check their definitions. */
export function checkArgument<T>(value: T, type: "object" | "function", what: string): T {
  if (typeof value !== type || value === null)
    throw badDefinition(`Wanted ${what} as ${type === "object" ? "an" : "a"} ${type}`);
  return value;
}

export function bits(...kinds: Kind[]): number {
  return kinds.reduce<number>((all, kind) => all | (1 << kind), 0);
}

export function writesNil({ kinds }: Behaviour<unknown>): boolean {
  return (kinds() & bits(Kind.Nil)) !== 0;
}

/** The safe integer that `name` spells, without leading zeros or a plus sign. */
export function integerNamed(name: string): number | undefined {
  const number = Number(name);
  return Number.isSafeInteger(number) && `${number}` === name ? number : undefined;
}
