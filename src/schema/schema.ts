import { decodeWhole } from "../codec/decode.js";
import { encodeWhole } from "../codec/encode.js";
import { DEFAULTS } from "../codec/options/settings.js";
import type { Cursor, Read } from "../codec/read/cursor.js";
import type { Key } from "../codec/read/key-cache.js";
import type { Write } from "../codec/write/sink.js";
import { MsgpackError } from "../format/errors.js";
import { Kind } from "../format/lead.js";

export interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type StandardResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly StandardIssue[] };

export interface Behaviour<Output> {
  readonly read: Read<Output>;
  /** Checks the value as it writes it, and makes its own room. */
  readonly write: Write<unknown>;
  /** What it is called in a message. */
  readonly wanted: string;
  /** A bit for each kind that it writes. */
  readonly kinds: () => number;
  /** A bit for each further kind that it has the first claim to, where no member of a union writes that kind. */
  readonly alsoReads?: number;
  /** A shallow test, by which a union picks the members that may write a value. */
  readonly accepts: (value: unknown) => boolean;
  /** `kinds` leads to a lazy schema, which may not exist yet. */
  readonly deferred?: boolean;
  /** Makes the value of a struct's field that is missing. Without it the field is required. */
  readonly absent?: () => Output;
  /** Whether a struct may leave out a field with this value, since `absent` is sure to give it back. */
  readonly omits?: (value: unknown, omitDefaults: boolean) => boolean;
  /** Two schemas of one family read the same bytes as different things, so no union can hold both. */
  readonly family?: string | undefined;
  /** Within a union's trial it does the work for each container only once. */
  readonly remembers?: boolean;
  /** For a transform: whether the user has said how to recognise its values. */
  readonly recognised?: boolean;
  /** Its usual forms, which generated code reads without a call. A wrapper that adds to reading must drop it. */
  readonly usual?: Usual | undefined;
  /** Where it goes as a struct's field. */
  readonly placement?: Placement;
  /** For a record or a map. */
  readonly entries?: Entries;
}

export type Usual =
  | { readonly form: "string" | "boolean" | "f64" }
  | { readonly form: "integer"; readonly least: number; readonly most: number }
  | { readonly form: "names"; readonly keys: readonly Key[]; readonly values: readonly unknown[] }
  | { readonly form: "list"; readonly item: Behaviour<unknown> };

export interface Placement {
  readonly name?: string | undefined;
  readonly index?: number | undefined;
  /** Such a field has no key of its own on the wire. */
  readonly role?: "local" | "rest" | undefined;
  /** What the outermost `field` said, which is all that counted in the former layout. */
  readonly outermost?: Placement;
}

/** A record or a map, entry by entry. */
export interface Entries {
  /** Tells the schema itself from a wrapper that has copied its behaviour. */
  readonly read: Read<unknown>;
  readonly key: Behaviour<unknown>;
  readonly item: Behaviour<unknown>;
  readonly empty: () => unknown;
  /** Reads a key and its value, which are at `depth`, into a container that will have up to `count` entries. */
  readonly readEntry: (cursor: Cursor, container: unknown, count: number, depth: number) => void;
  /** Checks the container's type too. */
  readonly keysOf: (container: unknown) => unknown[];
  readonly lookUp: (container: unknown, key: unknown) => unknown;
}

/** Decodes to `Output`, and encodes from `Input`. */
export interface Schema<Output = unknown, Input = Output> {
  /** Standard Schema v1. `validate` checks a JavaScript value, and gives what decoding its bytes would. */
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: "snugpack";
    readonly validate: (value: unknown) => StandardResult<Output>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
  /** Private. */
  readonly "~snugpack": object;
}

export type Infer<S extends Schema> = NonNullable<S["~standard"]["types"]>["output"];
/** What `encode` takes. Unlike in `Infer`, fields with a default may be left out. */
export type InferInput<S extends Schema> = NonNullable<S["~standard"]["types"]>["input"];

export function define<Output, Input = Output>(behaviour: Behaviour<Output>): Schema<Output, Input> {
  const validate = (value: unknown): StandardResult<Output> => {
    try {
      return { value: decodeWhole(encodeWhole(value, DEFAULTS, behaviour.write), DEFAULTS, behaviour.read) };
    } catch (error) {
      const { message, path } = error as MsgpackError;
      return { issues: [{ message, path }] };
    }
  };
  return {
    "~standard": { version: 1, vendor: "snugpack", validate },
    "~snugpack": behaviour,
    ["~snugpack/2" as string]: behaviour,
  };
}

export function behaviourOf<Output>(schema: Schema<Output, unknown>, where?: string): Behaviour<Output> {
  const behaviour = (schema as unknown as Record<string, Behaviour<Output>> | undefined)?.["~snugpack/2"];
  if (behaviour) return behaviour;
  const advice = schema?.["~snugpack"]
    ? ", found one from another version of snugpack"
    : schema?.["~standard"]
      ? "; s.standard() wraps another library's"
      : `, found ${schema === null ? null : typeof schema}`;
  throw badDefinition(`Wanted a schema from snugpack/schema${where ? ` for ${where}` : ""}${advice}`);
}

export function badDefinition(message: string): MsgpackError {
  return new MsgpackError(message, { code: "INVALID_ARGUMENT" });
}

export function behavioursOf(schemas: readonly Schema[]): Behaviour<unknown>[] {
  if (!Array.isArray(schemas)) throw badDefinition("Wanted an array of schemas");
  return schemas.map((schema, i) => behaviourOf(schema, `item ${i}`));
}

/** For the arguments of a definition that plain JavaScript could get wrong. */
export function given<T>(value: T, type: "object" | "function", what: string): T {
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

/** The safe integer of which `name` is the usual spelling. */
export function integerNamed(name: string): number | undefined {
  const number = Number(name);
  return Number.isSafeInteger(number) && `${number}` === name ? number : undefined;
}
