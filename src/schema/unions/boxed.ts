// Tagged unions whose tag is outside the variant's data: pairUnion and namedUnion. Both decode to `{ type, value }`.

import { type Cursor, charge, descend, inside, type Sink, skip } from "../../codec/internal.js";
import { Heap } from "../../format/heap.js";
import { Kind, Size } from "../../format/lead.js";
import { reserve } from "../../format/write/output.js";
import { putArrayHead, putMapHead } from "../../format/write/put.js";
import type { Variant } from "../description.js";
import { enter, mismatch, peekKind, wrongKind } from "../mismatch.js";
import { writeConstant } from "../scalars/constants.js";
import { bits, define } from "../schema.js";
import { addDroppedCost } from "../trial/trial.js";
import type { Infer, InferInput, Schema } from "../types.js";
import { type TagOptions, Variants, withPath } from "./variants.js";

/** Each variant's data, or null for one without any. */
type Payloads = Readonly<Record<string, Schema | null>>;
type Name<K> = `${K & (string | number)}`;
type Boxed<V extends Payloads> = Schema<
  { [K in keyof V]: V[K] extends Schema ? { type: Name<K>; value: Infer<V[K]> } : { type: Name<K> } }[keyof V],
  { [K in keyof V]: V[K] extends Schema ? { type: Name<K>; value: InferInput<V[K]> } : { type: Name<K> } }[keyof V]
>;

function readBoxed({ name, data }: Variant, cursor: Cursor, depth: number): never {
  if (!data) return { type: name } as never;
  return { type: name, value: withPath("value", () => data.read(cursor, depth + 1)) } as never;
}

const isType = (property: string): boolean => property === "type";
const isTypeOrValue = (property: string): boolean => property === "type" || property === "value";

/** Writes the tag and the data. */
function writeBoxed({ tag, data }: Variant, sink: Sink, pos: number, box: unknown, depth: number): number {
  descend(sink, box, depth);
  addDroppedCost(sink, box, data ? isTypeOrValue : isType);
  const end = writeConstant(sink, pos, tag);
  try {
    return data ? data.write(sink, end, (box as { value: unknown }).value, depth + 1) : end;
  } catch (thrown) {
    throw inside(thrown, box, "value");
  }
}

/** `[tag, data]`, as C# writes a `[Union]`. Values are `{ type: name, value }`. */
export function pairUnion<V extends Payloads>(payloads: V, options?: TagOptions<keyof V>): Boxed<V> {
  const variants = new Variants(payloads, options, (payload) => payload);
  return define({
    description: { kind: "pairUnion", variants: variants.all },
    wanted: "[tag, data]",
    accepts: (value) => variants.has(value, "type"),
    kinds: () => bits(Kind.Array),
    read(cursor, depth) {
      const offset = cursor.pos;
      const count = enter(cursor, Kind.Array, "[tag, data]", depth);
      const variant = count > 0 ? withPath("type", () => variants.read(cursor)) : undefined;
      if (!variant || count !== (variant.data ? 2 : 1)) throw mismatch("[tag, data]", `array of ${count}`, offset);
      return readBoxed(variant, cursor, depth);
    },
    write(sink, pos, value, depth) {
      const variant = variants.of(value, "type");
      const start = putArrayHead(reserve(sink, pos, Size.MaxHead), pos, variant.data ? 2 : 1);
      return writeBoxed(variant, sink, start, value, depth);
    },
  });
}

/** `{ name: data }`, or the bare name without data, as Rust writes an enum. Values are `{ type: name, value }`. */
export function namedUnion<V extends Payloads>(payloads: V, options?: TagOptions<keyof V>): Boxed<V> {
  const variants = new Variants(payloads, options, (payload) => payload);
  const kindOfVariant = ({ tag, data }: Variant): Kind =>
    data ? Kind.Map : typeof tag === "string" ? Kind.Str : Kind.Integer;
  return define({
    description: { kind: "namedUnion", variants: variants.all },
    wanted: "{ name: data }",
    accepts: (value) => variants.has(value, "type"),
    kinds: () => bits(...variants.all.map(kindOfVariant)),
    read(cursor, depth) {
      const offset = cursor.pos;
      const bare = peekKind(cursor) !== Kind.Map;
      const count = bare ? 1 : enter(cursor, Kind.Map, "map", depth);
      if (count !== 1) throw mismatch("{ name: data }", `map of ${count}`, offset);
      const variant = withPath("type", () => variants.read(cursor, true));
      if (bare && variant.data) throw mismatch("{ name: data }", "a name without its data", offset);
      if (!bare && !variant.data) {
        if (peekKind(cursor) !== Kind.Nil) throw wrongKind("nil", cursor, cursor.pos);
        skip(cursor);
      }
      if (bare) charge(cursor, Heap.Object, offset);
      return readBoxed(variant, cursor, depth);
    },
    write(sink, pos, value, depth) {
      const variant = variants.of(value, "type");
      const start = variant.data ? putMapHead(reserve(sink, pos, Size.MaxHead), pos, 1) : pos;
      return writeBoxed(variant, sink, start, value, depth);
    },
  });
}
