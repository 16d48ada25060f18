// Describes the data that a schema writes as JSON Schema, draft 2020-12.

import { DEFAULTS, decodeWhole, encodeWhole, readValue } from "../codec/internal.js";
import type { Description, Variant } from "./description.js";
import { type Behaviour, badDefinition, behaviourOf } from "./schema.js";
import type { Field, Plan } from "./tables.js";
import type { Schema } from "./types.js";
import { isSame } from "./wrappers/absence.js";

type Json = Record<string, unknown>;
type Child = Behaviour<unknown>;

/** A lazy schema that makes a new schema each time has no finite description. */
const MAX_NESTING = 500;

/**
 * The JSON Schema of a schema's data on the wire, with its names and layouts, for other languages' code generators.
 * Bins and timestamps are given as strings of the formats "binary" and "date-time", and integer keys as digits.
 * @example s.toJsonSchema(s.array(s.string)); // { $schema, type: "array", items: { type: "string" } }
 */
export function toJsonSchema(schema: Schema): Record<string, unknown> {
  const document = new Document();
  const root = document.describe(behaviourOf(schema));
  const $defs = document.finish();
  return { $schema: "https://json-schema.org/draft/2020-12/schema", ...root, ...($defs && { $defs }) };
}

class Document {
  /** Each struct and each target of a lazy schema, with the objects that stand for it until `finish` fills them. */
  private readonly shared = new Map<Description, { body: Json; readonly uses: Json[] }>();
  private nesting = 0;

  describe({ description }: Child): Json {
    return description.kind === "struct" ? this.share(description) : this.bodyOf(description);
  }

  /** Puts what is used once in its place, and returns the rest as `$defs`. */
  finish(): Json | undefined {
    const entries = [...this.shared.values()];
    const reused = entries.filter(({ uses }) => uses.length > 1);
    reused.forEach(({ uses }, i) => {
      for (const use of uses) use.$ref = `#/$defs/Type${i + 1}`;
    });
    // A body may itself stand for a later entry.
    for (const { body, uses } of entries.reverse())
      if (uses.length === 1) Object.assign(uses[0], { ...body, ...uses[0] });
    return reused.length > 0 ? Object.fromEntries(reused.map(({ body }, i) => [`Type${i + 1}`, body])) : undefined;
  }

  private share(description: Description): Json {
    const use: Json = {};
    const known = this.shared.get(description);
    if (known) {
      known.uses.push(use);
      return use;
    }
    if (++this.nesting > MAX_NESTING)
      throw badDefinition("The schema has no end; s.lazy() must return one that exists");
    const entry = { body: {}, uses: [use] };
    this.shared.set(description, entry);
    entry.body = this.bodyOf(description);
    this.nesting--;
    return use;
  }

  private bodyOf(description: Description): Json {
    switch (description.kind) {
      case "any":
      case "raw":
        return {};
      case "boolean":
      case "string":
        return { type: description.kind };
      case "number":
      case "f32":
      case "f64":
        return { type: "number" };
      case "integer":
        return { type: "integer", minimum: description.min, maximum: description.max };
      case "bigint":
        // The largest values, one below these, are no doubles and would round to them.
        return {
          type: "integer",
          minimum: description.signed ? -(2 ** 63) : 0,
          maximum: 2 ** (description.signed ? 63 : 64),
        };
      case "bytes":
        return { type: "string", format: "binary" };
      case "date":
      case "timestamp":
        return { type: "string", format: "date-time" };
      case "ext":
        return { description: `MessagePack ext ${description.type}` };
      case "constants":
        return constantsOf(description.pairs.map(([, wire]) => wire));
      case "array":
      case "set":
        return { type: "array", items: this.describe(description.item) };
      case "tuple":
        return tupleOf(description.items.map((item) => this.describe(item)));
      case "record":
        return { type: "object", additionalProperties: this.describe(description.item) };
      case "map":
        return { type: "object", ...keysOf(description.key), additionalProperties: this.describe(description.item) };
      case "optional":
      case "nullable":
        return anyOf([this.describe(description.inner), { type: "null" }]);
      case "default":
        return Object.assign(this.describe(description.inner), defaultOf(description.inner, description.fallback));
      case "custom":
        return this.describe(description.inner);
      case "lazy":
        return this.share(description.resolve().description);
      case "struct":
        return description.plan.layout === "array" ? this.slotsOf(description.plan) : this.entriesOf(description.plan);
      case "union":
        return anyOf(description.members.map((member) => this.describe(member)));
      case "taggedUnion":
      case "pairUnion":
      case "namedUnion":
        return anyOf(description.variants.map((each) => titled(this.variantOf(description.kind, each), each.name)));
      case "versioned":
        return anyOf(
          description.steps.map(({ version, behaviour }) =>
            tupleOf([constantsOf([version]), this.describe(behaviour)]),
          ),
        );
    }
  }

  private variantOf(kind: Description["kind"], { tag, data }: Variant): Json {
    const body = data && this.describe(data);
    if (kind === "pairUnion") return tupleOf(body ? [constantsOf([tag]), body] : [constantsOf([tag])]);
    if (!body) return constantsOf([tag]);
    if (kind === "taggedUnion") return body;
    return { type: "object", properties: { [tag]: body }, required: [`${tag}`], additionalProperties: false };
  }

  private slotsOf({ byIndex = [], onWire, unknownFields }: Plan): Json {
    const slots = Array.from(byIndex, (field) => (field ? titled(this.describe(field), field.name) : {}));
    const minItems = onWire.reduce(
      (count, field) => (mayBeMissing(field) ? count : Math.max(count, field.index + 1)),
      0,
    );
    return {
      type: "array",
      ...(slots.length > 0 && { prefixItems: slots }),
      minItems,
      ...(unknownFields === "error" && { items: false }),
    };
  }

  private entriesOf({ layout, onWire, rest, unknownFields }: Plan): Json {
    const properties = onWire.map((field) => {
      // An optional field of a map is left out, and is never nil.
      const json = this.describe(field.description.kind === "optional" ? field.description.inner : field);
      return [field.wireKey, layout === "map" ? json : titled(json, field.name)];
    });
    return {
      type: "object",
      ...(layout === "intKeys" && { description: "The keys are integers" }),
      properties: Object.fromEntries(properties),
      required: onWire.filter((field) => !mayBeMissing(field)).map(({ wireKey }) => `${wireKey}`),
      ...(rest
        ? { additionalProperties: this.describe(rest.entries.item) }
        : unknownFields === "error" && { additionalProperties: false }),
    };
  }
}

function titled(json: Json, title: string): Json {
  return Object.assign(json, { title });
}

function anyOf(members: readonly Json[]): Json {
  return members.length === 0 ? { not: {} } : members.length === 1 ? members[0] : { anyOf: members };
}

function tupleOf(items: readonly Json[]): Json {
  return {
    type: "array",
    ...(items.length > 0 && { prefixItems: items }),
    minItems: items.length,
    maxItems: items.length,
  };
}

function constantsOf(wires: readonly unknown[]): Json {
  // JSON has no NaN or infinity.
  const values = [...new Set(wires)];
  if (values.some((value) => typeof value === "number" && !Number.isFinite(value))) return {};
  const types = new Set(
    values.map((value) => (value === null ? "null" : Number.isInteger(value) ? "integer" : typeof value)),
  );
  if (types.size === 1 && types.has("null")) return { type: "null" };
  return {
    ...(types.size === 1 && { type: [...types][0] }),
    ...(values.length === 1 ? { const: values[0] } : { enum: values }),
  };
}

/** JSON's keys are strings, so an integer key is given as its digits. */
function keysOf({ description }: Child): Json {
  if (description.kind === "custom") return keysOf(description.inner);
  if (description.kind === "constants")
    return { propertyNames: constantsOf(description.pairs.map(([, wire]) => `${wire}`)) };
  if (description.kind !== "integer" && description.kind !== "bigint") return {};
  return { description: "The keys are integers", propertyNames: { type: "string", pattern: "^-?[0-9]+$" } };
}

/** A constant default as it is written, if JSON can hold it. */
function defaultOf({ write }: Child, fallback: unknown): Json | undefined {
  if (typeof fallback === "function") return undefined;
  try {
    const written = decodeWhole(encodeWhole(fallback, DEFAULTS, write), DEFAULTS, readValue);
    return isSame(JSON.parse(JSON.stringify(written)), written) ? { default: written } : undefined;
  } catch {
    return undefined;
  }
}

/** `absent` alone does not tell, since another library's schema has one that may refuse. */
function mayBeMissing(field: Field): boolean {
  return field.absent !== undefined && (hasDefault(field) || field.omits?.(undefined, false) === true);
}

function hasDefault({ description }: Child): boolean {
  return description.kind === "default" || ("inner" in description && hasDefault(description.inner));
}
