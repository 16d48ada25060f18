// avsc, with a schema made from a type of records.js.

import { unwrap } from "../contenders.js";
import { convert, mapValues } from "./convert.js";

const SCALARS = { u8: "int", u16: "int", i32: "int", u32: "long", int: "long", f64: "double" };

function schemaOf(type, name) {
  const { kind, item } = type;
  if (kind === "enum") return { type: "enum", name, symbols: type.names };
  if (kind === "optional" || kind === "nullable") return ["null", schemaOf(item, name)];
  if (kind === "list") return { type: "array", items: schemaOf(item, name) };
  if (kind === "union") return Object.entries(type.variants).map(([tag, variant]) => schemaOf(variant, tag));
  if (kind !== "struct") return SCALARS[kind] ?? kind;
  const fields = mapValues(type.fields, (field, key) => ({ name: key, type: schemaOf(field, `${name}_${key}`) }));
  return { type: "record", name, fields: Object.values(fields) };
}

/** A missing field is null, and a variant is wrapped in an object that has its name as the only key. */
const toNative = (type, value) =>
  convert(type, value, {
    missing: () => null,
    union: ({ variants }, { type: tag, ...fields }) => ({ [tag]: toNative(variants[tag], fields) }),
  });

const fromNative = (type, value) =>
  convert(type, value, {
    union({ variants }, wrapped) {
      const [tag] = Object.keys(wrapped);
      return { type: tag, ...fromNative(variants[tag], wrapped[tag]) };
    },
  });

export async function loadAvro() {
  const { Type } = unwrap(await import("avsc/etc/browser/avsc-types.js"));
  // In a browser this is the package that stands in for Node's, since avsc reads only Buffers.
  const { Buffer } = unwrap(await import("buffer"));
  return {
    forType(type) {
      const schema = Type.forSchema(schemaOf(type, "Root"));
      return {
        encode: (value) => schema.toBuffer(value),
        decode: (bytes) => schema.fromBuffer(bytes),
        toInput: (bytes) => Buffer.from(bytes),
        toNative: (value) => toNative(type, value),
        fromNative: (value) => fromNative(type, value),
      };
    },
  };
}
