// Gets the JSON Schema of a checker's input. Each library's hook marks what JSON Schema itself cannot say.

/** The keywords that decide a wire schema, and our own marks. */
export interface JsonNode {
  /** Beyond JSON's types: "bigint", "date", "set", "map", "bytes", "buffer", "undefined" and "any". */
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  default?: unknown;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  properties?: Record<string, JsonNode>;
  required?: string[];
  /** Also the values of a Map. */
  additionalProperties?: JsonNode | boolean;
  patternProperties?: object;
  /** Also the keys of a Map. */
  propertyNames?: JsonNode;
  prefixItems?: JsonNode[];
  /** Also the items of a Set. */
  items?: JsonNode | boolean;
  minItems?: number;
  maxItems?: number;
  anyOf?: JsonNode[];
  oneOf?: JsonNode[];
  allOf?: JsonNode[];
  $ref?: string;
  /** Gives what `$ref` points to. */
  target?: () => JsonNode;
  takesUndefined?: boolean;
  /** The checker converts or replaces a value of another type. */
  takesAnything?: boolean;
  /** The object keeps keys that it does not declare, though it has no `additionalProperties`. */
  isLoose?: boolean;
}

/** The part of Standard JSON Schema that is used. */
export interface Convertible {
  readonly "~standard": {
    readonly vendor?: string;
    readonly jsonSchema?: { readonly input: (options: { target: string; libraryOptions: object }) => JsonNode };
  };
}

export interface Vendor {
  /** An object without `additionalProperties` is known to drop the keys that it does not declare. */
  readonly stripsKeys?: boolean;
  readonly sortsKeys?: boolean;
  /**
   * The libraries do not look inside a Set or a Map. A hook passes such a part to `refer`, and it comes back as `part`
   * to be converted on its own.
   */
  readonly describe: (checker: Convertible, refer: (part: object) => JsonNode, part?: object) => JsonNode;
}

function convert(checker: Convertible, libraryOptions = {}): JsonNode {
  return checker["~standard"].jsonSchema?.input({ target: "draft-2020-12", libraryOptions }) ?? {};
}

const TYPES_BY_CLASS = /* @__PURE__ */ new Map([
  ["Date", "date"],
  ["Set", "set"],
  ["Map", "map"],
  ["Uint8Array", "bytes"],
  ["Buffer", "buffer"],
]);

/** By name, so that another realm's classes count. A namesake fails the type test of the wire schema. */
function typeOfClass(Class: { readonly name: string } | undefined): string {
  return TYPES_BY_CLASS.get(Class?.name ?? "") ?? "any";
}

/** For constants that JSON does not have. Their type is enough, since the checker compares the value. */
function typesOf(values: readonly unknown[]): string[] {
  return values.map((value) => (value === null ? "null" : typeof value));
}

interface Zod {
  readonly _zod: {
    readonly optin?: string;
    readonly bag: { readonly Class?: { readonly name: string } };
    readonly def: Readonly<Record<"keyType" | "valueType" | "in" | "left" | "right", Zod>> & {
      readonly catchall?: Zod;
      readonly type: string;
      readonly coerce?: boolean;
      readonly values: readonly unknown[];
      readonly shape: Readonly<Record<string, Zod>>;
    };
  };
}

function isLoose({ def }: Zod["_zod"]): boolean {
  if (def.type === "intersection") return isLoose(def.left._zod) || isLoose(def.right._zod);
  return def.catchall !== undefined && def.catchall._zod.def.type !== "never";
}

function zodMarks({ _zod: { def, bag } }: Zod, refer: (part: object) => JsonNode): JsonNode {
  if (def.coerce) return { type: "any" };
  switch (def.type) {
    case "bigint":
    case "date":
    case "undefined":
      return { type: def.type };
    case "void":
      return { type: "undefined" };
    case "custom":
      return { type: typeOfClass(bag.Class) };
    case "set":
      return { type: "set", items: refer(def.valueType) };
    case "map":
      return { type: "map", propertyNames: refer(def.keyType), additionalProperties: refer(def.valueType) };
    case "literal":
      return def.values.some((each) => each === undefined || typeof each === "bigint")
        ? { type: typesOf(def.values), const: undefined as never, enum: undefined as never }
        : {};
    case "object":
      // zod also lists the fields that only its types require, such as one with `catch`.
      return { required: Object.keys(def.shape).filter((name) => !def.shape[name]._zod.optin) };
    case "intersection":
      // zod merges the members into one object, and leaves out an `additionalProperties` that allows anything.
      return isLoose({ def, bag }) ? { isLoose: true } : {};
    case "optional":
    case "default":
    case "prefault":
      return { takesUndefined: true };
    case "catch":
    case "success":
      return { takesAnything: true, default: undefined };
    case "pipe":
      return def.in._zod.def.type === "transform" ? { takesAnything: true } : {};
    default:
      return {};
  }
}

const zod: Vendor = {
  stripsKeys: true,
  describe(checker, refer, part) {
    return convert((part as Convertible | undefined) ?? checker, {
      unrepresentable: "any",
      // A user's metadata could replace any keyword.
      metadata: new Map(),
      override: ({ zodSchema, jsonSchema }: { zodSchema: Zod; jsonSchema: JsonNode }) =>
        Object.assign(jsonSchema, zodMarks(zodSchema, refer)),
    });
  },
};

interface Valibot extends Readonly<Record<"key" | "value" | "wrapped", object>> {
  readonly type: string;
  readonly literal?: unknown;
  readonly options: readonly unknown[];
  readonly class?: { readonly name: string };
}

function valibotMarks(schema: Valibot, json: JsonNode, refer: (part: object) => JsonNode): JsonNode {
  switch (schema.type) {
    case "bigint":
    case "date":
    case "undefined":
      return { type: schema.type };
    case "void":
      return { type: "undefined" };
    case "instance":
      return { type: typeOfClass(schema.class) };
    case "set":
      return { type: "set", items: refer(schema.value) };
    case "map":
      return { type: "map", propertyNames: refer(schema.key), additionalProperties: refer(schema.value) };
    case "literal":
      return { type: typesOf([schema.literal]) };
    case "picklist":
      return { type: typesOf(schema.options) };
    case "loose_object":
      return { additionalProperties: true };
    case "optional":
    case "nullish":
    case "undefinedable":
      return { takesUndefined: true };
    case "non_optional":
    case "non_nullable":
    case "non_nullish":
      return refer(schema.wrapped);
    default:
      return json;
  }
}

const valibot: Vendor = {
  stripsKeys: true,
  describe(checker, refer, part) {
    const document = convert(checker, {
      errorMode: "ignore",
      // These may follow a `trim`, or replace any keyword.
      ignoreActions: ["value", "values", "metadata"],
      // Only the whole schema has a converter, so a part goes along as a definition.
      definitions: part ? { part } : {},
      overrideSchema: ({ valibotSchema, jsonSchema }: { valibotSchema: Valibot; jsonSchema: JsonNode }) => ({
        ...jsonSchema,
        ...valibotMarks(valibotSchema, jsonSchema, refer),
        ...("fallback" in valibotSchema && { takesAnything: true }),
      }),
    });
    return part ? ({ $defs: (document as { $defs: unknown }).$defs, $ref: "#/$defs/part" } as JsonNode) : document;
  },
};

interface ArkGap {
  readonly code: string;
  readonly base?: JsonNode;
  readonly domain?: string;
  readonly unit?: unknown;
  readonly proto?: { readonly name: string };
}

function arkMarks({ code, base, domain, unit, proto }: ArkGap): JsonNode | undefined {
  if (code === "domain") return { type: domain ?? "any" };
  if (code === "unit") return { type: typeof unit === "object" ? "any" : typeof unit };
  if (code === "date") return { type: "date" };
  if (code === "proto") return { type: typeOfClass(proto) };
  if (code === "arrayPostfix") return { type: "array" };
  return base;
}

const arktype: Vendor = {
  sortsKeys: true,
  // ArkType's standard converter leaves `undefined` out of unions without asking the hook. Its own method does not.
  describe: (checker: Convertible & { toJsonSchema?(options: object): JsonNode }) =>
    checker.toJsonSchema?.({ fallback: arkMarks }) ?? convert(checker, { fallback: arkMarks }),
};

const VENDORS = /* @__PURE__ */ new Map([
  ["zod", zod],
  ["valibot", valibot],
  ["arktype", arktype],
]);

export function vendorOf(checker: Convertible): Vendor {
  return VENDORS.get(checker["~standard"].vendor ?? "") ?? { describe: () => convert(checker) };
}

const PART = "part:";
/** A lazy schema may make new parts without end. Those nested deeper than this are taken as any value. */
const MAX_PART_DEPTH = 8;

/** The checker's JSON Schema, with a `target` beside each `$ref`. It throws what the library throws. */
export function inputOf(checker: Convertible): JsonNode {
  const vendor = vendorOf(checker);
  const parts: object[] = [];
  const documents = new Map<object | undefined, JsonNode>();
  const refer = (part: object): JsonNode => ({ $ref: `${PART}${parts.push(part) - 1}` });
  const documentOf = (part: object | undefined, depth: number): JsonNode => {
    const known = documents.get(part);
    if (known || depth > MAX_PART_DEPTH) return known ?? {};
    const resolve = (ref: string): JsonNode =>
      ref.startsWith(PART) ? documentOf(parts[Number(ref.slice(PART.length))], depth + 1) : pointedTo(document, ref);
    const text = JSON.stringify(vendor.describe(checker, refer, part), (_, value) =>
      typeof value === "bigint" ? undefined : value,
    );
    const document: JsonNode = JSON.parse(text, (_, node) =>
      typeof node?.$ref === "string" ? { ...node, target: () => resolve(node.$ref) } : node,
    );
    documents.set(part, document);
    return document;
  };
  return documentOf(undefined, 0);
}

/** Follows a JSON Pointer. A reference that leads nowhere allows any value. */
function pointedTo(document: JsonNode, ref: string): JsonNode {
  const [base, ...steps] = ref.split("/");
  let node: unknown = base === "#" ? document : undefined;
  for (const step of steps) node = Object(node)[step.replace(/~1/g, "/").replace(/~0/g, "~")];
  return node ?? {};
}
