// The `classes` option, as look-up tables for each direction.

import { hasOwn } from "../format/built-ins.js";
import { MsgpackError } from "../format/errors.js";

/** Classes by the names that they are stored under, such as `{ User, Group }`. */
export type Classes = Readonly<Record<string, { readonly prototype: object }>>;

export interface RegisteredClass {
  readonly name: string;
  readonly prototype: object;
  /** It extends a class with internal slots, so its methods would fail on an ordinary object. */
  readonly extendsBuiltIn: boolean;
}

export function isOrExtends(prototype: object, base: object): boolean {
  return prototype === base || Object.prototype.isPrototypeOf.call(base, prototype);
}

function entriesOf(classes: Classes | undefined): [name: string, Class: { readonly prototype: object }][] {
  const entries = Object.entries(classes ?? {});
  if (
    (classes && Symbol.iterator in Object(classes)) ||
    entries.some(([, Class]) => typeof Class !== "function" || !(Class as { prototype?: object }).prototype)
  ) {
    throw new MsgpackError("classes must be an object of classes by name, such as { User, Group }", {
      code: "INVALID_ARGUMENT",
    });
  }
  return entries;
}

export function classesByName(classes: Classes | undefined): Map<string, RegisteredClass> {
  const bases = [Array, Map, Set, Date, RegExp, ArrayBuffer, DataView, Object.getPrototypeOf(Uint8Array)];
  return new Map(
    entriesOf(classes).map(([name, { prototype }]) => [
      name,
      { name, prototype, extendsBuiltIn: bases.some((Base) => isOrExtends(prototype, Base.prototype)) },
    ]),
  );
}

export function namesByPrototype(classes: Classes | undefined): Map<object, string> {
  return new Map(entriesOf(classes).map(([name, { prototype }]) => [prototype, name]));
}

/** The name of the nearest registered class. */
export function classNameOf(value: object, names: ReadonlyMap<object, string>): string | undefined {
  if (names.size === 0) return undefined;
  for (let link = Object.getPrototypeOf(value); link; link = Object.getPrototypeOf(link)) {
    const name = names.get(link);
    if (name !== undefined) return name;
  }
  if (!("snugpackBrand" in value)) return undefined;
  // One of the library's own values, from another copy of it.
  for (const [prototype, name] of names)
    if (hasOwn(prototype, "snugpackBrand") && Reflect.get(prototype, "snugpackBrand") === value.snugpackBrand)
      return name;
  return undefined;
}
