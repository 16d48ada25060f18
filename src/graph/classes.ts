import { MsgpackError } from "../format/errors.js";

/** Classes by the names that they are stored under, such as `{ User, Group }`. */
export type Classes = Readonly<Record<string, { readonly prototype: object }>>;

export function prototypesOf(classes: Classes | undefined): [name: string, prototype: object][] {
  const entries = Object.entries(classes ?? {});
  if (
    (classes && Symbol.iterator in Object(classes)) ||
    entries.some(([, Class]) => typeof Class !== "function" || !(Class as { prototype?: object }).prototype)
  ) {
    throw new MsgpackError("classes must be an object of classes by name, such as { User, Group }", {
      code: "INVALID_ARGUMENT",
    });
  }
  return entries.map(([name, { prototype }]) => [name, prototype]);
}
