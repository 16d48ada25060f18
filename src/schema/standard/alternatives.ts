// Flattens the references, unions and intersections of a JSON Schema into a list of the types that it allows.

import type { Constant } from "../description.js";
import type { JsonNode } from "./vendors.js";

export interface Alternative {
  /** A type of `JsonNode`, or "constant". */
  readonly type: string;
  readonly node: JsonNode;
  readonly values?: readonly Constant[];
  /** It is a member of a `oneOf`, as the variants of a discriminated union are. */
  readonly isVariant?: boolean;
}

export function alternativesOf(schema: JsonNode | boolean | undefined): Alternative[] {
  const found: Alternative[] = [];
  const seen = new Set<JsonNode>();
  const add = (node: JsonNode, isVariant = false): void => {
    if (seen.has(node)) return;
    seen.add(node);
    const members = node.target ? [node.target()] : node.type ? undefined : (node.anyOf ?? node.oneOf);
    const values = "const" in node ? [node.const] : node.enum;
    if (members) {
      for (const member of members) add(Object(member), isVariant || members === node.oneOf);
    } else if (values?.every((value) => Object(value) !== value)) {
      if (values.includes(null)) found.push({ type: "null", node });
      const others = values.filter((value) => value !== null) as Constant[];
      if (others.length > 0) found.push({ type: "constant", node, values: others });
    } else if (node.allOf && !node.type) {
      found.push(...intersectionOf(node.allOf));
    } else {
      for (const type of [node.type ?? "any"].flat()) found.push({ type, node, isVariant });
    }
    if (node.takesUndefined) found.push({ type: "undefined", node });
    if (node.takesAnything) found.push({ type: "any", node });
  };
  add(Object(schema));
  return found;
}

/** Objects are merged. A value of any other intersection fits each member, so the first will do. */
function intersectionOf(members: readonly JsonNode[]): Alternative[] {
  const lists = members.map(alternativesOf);
  const all = lists.flat();
  if (lists.length > 0 && !all.some(({ type }) => type === "object")) return lists[0];
  if (all.length !== lists.length || all.some(({ type }) => type !== "object")) return [{ type: "any", node: {} }];
  const nodes = all.map(({ node }) => node);
  const properties = new Map<string, JsonNode>();
  for (const [name, node] of nodes.flatMap((each) => Object.entries(each.properties ?? {}))) {
    const earlier = properties.get(name);
    properties.set(name, earlier ? { allOf: [earlier, node] } : node);
  }
  const node: JsonNode = {
    properties: Object.fromEntries(properties),
    required: nodes.flatMap(({ required = [] }) => required),
    ...(nodes.some((each) => each.additionalProperties || each.patternProperties) && { additionalProperties: true }),
  };
  return [{ type: "object", node }];
}

/** The constants of a field that every output has, if it allows nothing else. */
function constantsOf({ properties = {}, required = [] }: JsonNode, name: string): Constant[] | undefined {
  const hasDefault = properties[name]?.default !== undefined;
  const isAlwaysThere = hasDefault || required.includes(name);
  const alternatives = isAlwaysThere
    ? alternativesOf(properties[name]).filter(({ type }) => !hasDefault || type !== "undefined")
    : [];
  const areConstants = alternatives.length > 0 && alternatives.every(({ values }) => values);
  return areConstants ? alternatives.flatMap(({ values = [] }) => values) : undefined;
}

/** The field whose strings tell these objects apart, and the strings of each object. */
export function tagOf(objects: readonly JsonNode[]): { name: string; strings: string[][] } | undefined {
  for (const name of Object.keys(objects[0].properties ?? {})) {
    const strings = objects.map((node) => constantsOf(node, name) ?? [undefined]);
    const all = strings.flat();
    if (all.every((each) => typeof each === "string") && new Set(all).size === all.length)
      return { name, strings: strings as string[][] };
  }
  return undefined;
}

/** Types that are written as no other type is. Integers count as numbers. */
const SCALARS = ["string", "number", "boolean", "date", "null"];

function scalarsOf(node: JsonNode): string[] | undefined {
  const types = alternativesOf(node).flatMap(
    ({ type, values }) => values?.map((value) => typeof value) ?? (type === "integer" ? "number" : type),
  );
  return types.every((type) => SCALARS.includes(type)) ? types : undefined;
}

/** Whether two objects can be told apart without their names: at some position, no value fits both. */
export function differByPosition(one: JsonNode, other: JsonNode): boolean {
  const isDisjoint = (a: readonly unknown[] | undefined, b: readonly unknown[] | undefined): boolean =>
    a !== undefined && b !== undefined && !a.some((each) => b.includes(each));
  const others = Object.entries(other.properties ?? {});
  return Object.entries(one.properties ?? {}).some(([name, node], i) => {
    if (i >= others.length || !one.required?.includes(name)) return false;
    const [otherName, otherNode] = others[i];
    return (
      isDisjoint(constantsOf(one, name), constantsOf(other, otherName)) ||
      isDisjoint(scalarsOf(node), scalarsOf(otherNode))
    );
  });
}
