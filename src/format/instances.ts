// What an object is written as. Every encoder follows these rules, after extensions and `toMsgpack`.

import { hasBrand } from "./brand.js";
import { hasOwn, isError, isOpaque, isPlainObject, tagOf } from "./built-ins.js";

export const enum Form {
  Binary,
  Date,
  Array,
  Map,
  Set,
  ExtData,
  Timestamp,
  Float,
  Raw,
  /** For the forms from here on, a class's `toJSON` comes first. */
  Properties,
  /** A map of its `errorProperties`. */
  Error,
  /** Its contents cannot be reached, so it is refused. */
  Opaque,
}

/** The form of an object that no hook has replaced. */
export function formOf(value: object): Form {
  if (ArrayBuffer.isView(value)) return Form.Binary;
  if (value instanceof Date) return Form.Date;
  if (Array.isArray(value)) return Form.Array;
  if ("snugpackBrand" in value) {
    if (hasBrand(value, "ExtData")) return Form.ExtData;
    if (hasBrand(value, "Timestamp")) return Form.Timestamp;
    if (hasBrand(value, "Float")) return Form.Float;
    if (hasBrand(value, "Raw")) return Form.Raw;
  }
  const tag = tagOf(value);
  if (tag === "Map" || value instanceof Map) return Form.Map;
  if (tag === "Set" || value instanceof Set) return Form.Set;
  if (tag !== "Object" || value instanceof Error) {
    if (tag === "Date") return Form.Date;
    if (tag.endsWith("ArrayBuffer")) return Form.Binary;
    if (isError(value)) return Form.Error;
    if (isOpaque(value)) return Form.Opaque;
  }
  return hasOnlyPrivateState(value) ? Form.Opaque : Form.Properties;
}

/** The `toJSON` of a class instance that would otherwise be written as its properties, or refused. */
export function toJSONOf(value: object): (() => unknown) | undefined {
  const { toJSON } = value as { toJSON?: () => unknown };
  return typeof toJSON === "function" && formOf(value) >= Form.Properties && !isPlainObject(value) ? toJSON : undefined;
}

/** Whether an instance has getters and no enumerable property. As an empty map it would lose all that they give. */
export function hasOnlyPrivateState(value: object): boolean {
  for (const name in value) if (hasOwn(value, name)) return false;
  if (isPlainObject(value)) return false;
  // The last prototype is Object's, whose `__proto__` is a getter too.
  for (let owner = value; Object.getPrototypeOf(owner); owner = Object.getPrototypeOf(owner)) {
    if (Object.values(Object.getOwnPropertyDescriptors(owner)).some(({ get }) => get)) return true;
  }
  return false;
}

/** The names that an error is written with. Never the stack, which would tell the reader about the writer's files. */
export function errorProperties(error: object): string[] {
  const hidden = ["cause", "errors"].filter((name) => hasOwn(error, name));
  return [...new Set(["name", "message", ...Object.keys(error), ...hidden])].filter((name) => name !== "stack");
}

/**
 * Whether the result of a hook is written without asking for its own hook: it is the value itself or, as
 * `JSON.stringify` allows, an instance that has the same `toJSON`.
 */
export function isFinal(value: object, hook: unknown, result: unknown): boolean {
  return result === value || (Object(result).toJSON === hook && !isPlainObject(result as object));
}
