// Chooses the wire schema of a checker: the one given, one derived from its JSON Schema, or `any`.

import { MsgpackError } from "../../format/errors.js";
import { hookFault } from "../../format/fault.js";
import { quote } from "../../format/quote.js";
import { any } from "../scalars/scalars.js";
import { type Behaviour, badDefinition, behaviourOf, checkArgument, define } from "../schema.js";
import { resolveOptions } from "../struct/plan.js";
import type { StructOptions } from "../tables.js";
import type { Schema } from "../types.js";
import { lazy } from "../wrappers/lazy.js";
import { Derivation, underivable } from "./derive.js";
import { type Convertible, inputOf, vendorOf } from "./vendors.js";

export interface Wire {
  readonly inner: Behaviour<unknown>;
  /** The user chose it. `s.any` does not count, since it asks for nothing. */
  readonly isGiven?: boolean;
  /** Whether data that `inner` refuses is read as `any`, as all data was before schemas were derived. */
  readonly readsAnything?: boolean;
  /** Whether a value that `inner` refuses is written as `any`. */
  readonly writesAnything?: boolean;
  /** Whether it may write a key that the checker strips. */
  readonly carriesAnyKey: () => boolean;
  /** Whether `any` reads the same values from its data. */
  readonly isPlain: () => boolean;
}

const always = (): boolean => true;
const untyped = (schema: Schema): Wire => ({ inner: behaviourOf(schema), carriesAnyKey: always, isPlain: always });

const OPTIONS = ["layout", "unknownFields", "omitDefaults"];

export function wireFor(checker: Convertible, given?: Schema | StructOptions): Wire {
  const { vendor, jsonSchema } = checker["~standard"];
  if (given === undefined) return jsonSchema ? derivedOnUse(checker) : untyped(any);
  if ("~standard" in Object(given)) return { ...untyped(given as Schema), isGiven: given !== any };
  const options = checkArgument(given as StructOptions, "object", "a wire schema or the options");
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (unknown !== undefined) throw badDefinition(`s.standard() has no option ${quote(unknown)}`);
  const { layout, unknownFields, omitDefaults } = resolveOptions(options);
  if (layout === "map" && unknownFields === "skip" && !omitDefaults) return wireFor(checker);
  if (!jsonSchema) {
    const remedy =
      vendor === "valibot" ? "wrap it in toStandardJsonSchema from @valibot/to-json-schema" : "pass a wire schema";
    throw underivable("$", `it offers no Standard JSON Schema; ${remedy}`);
  }
  return { ...derived(checker, options), readsAnything: layout === "map" && unknownFields === "skip" };
}

function derived(checker: Convertible, options: StructOptions): Wire {
  try {
    const root = inputOf(checker);
    // A default that a function makes, such as a random one, differs in a second conversion.
    const trustsDefaults = !!options.omitDefaults && JSON.stringify(root) === JSON.stringify(inputOf(checker));
    const derivation = new Derivation(vendorOf(checker), options, trustsDefaults);
    const inner = behaviourOf(derivation.defined(root, "$"));
    return { inner, carriesAnyKey: () => derivation.carriesAnyKey, isPlain: () => derivation.isPlain };
  } catch (cause) {
    if (cause instanceof MsgpackError) throw cause;
    const why = `its JSON Schema could not be made. ${hookFault(cause).reason}`;
    throw Object.assign(underivable("$", why), { cause });
  }
}

/**
 * A lazy part of the checker may refer to a schema that is defined later, so nothing is derived until it is needed.
 * Without options the layout is that of `any`, which therefore stands in for what cannot be derived.
 */
function derivedOnUse(checker: Convertible): Wire {
  let made: Wire | undefined;
  const wire = (): Wire => {
    try {
      made ??= derived(checker, {});
    } catch {
      made = untyped(any);
    }
    return made;
  };
  return {
    inner: { ...behaviourOf(lazy(() => define(wire().inner))), wanted: "a value that passes the check" },
    readsAnything: true,
    writesAnything: true,
    carriesAnyKey: () => wire().carriesAnyKey(),
    isPlain: () => wire().isPlain(),
  };
}
