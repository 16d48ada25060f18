// protobufjs, with a proto3 definition made from a type of records.js.

import { unwrap } from "../contenders.js";
import { convert } from "./convert.js";

const SCALARS = {
  boolean: "bool",
  u8: "uint32",
  u16: "uint32",
  u32: "uint32",
  i32: "sint32",
  int: "int64",
  f64: "double",
};
const LABELS = { optional: "optional", nullable: "optional", list: "repeated" };

/** Returns the name of `type`, and adds what it needs to `definitions`. */
function declare(type, name, definitions) {
  const { kind } = type;
  const members = (types) =>
    Object.entries(types)
      .map(([key, member], i) => `${declare(member, `${name}_${key}`, definitions)} ${key} = ${i + 1};`)
      .join(" ");
  if (kind in LABELS) return `${LABELS[kind]} ${declare(type.item, name, definitions)}`;
  if (kind === "struct") definitions.push(`message ${name} { ${members(type.fields)} }`);
  else if (kind === "union") definitions.push(`message ${name} { oneof variant { ${members(type.variants)} } }`);
  else if (kind !== "enum") return SCALARS[kind] ?? kind;
  else definitions.push(`enum ${name} { ${type.names.map((each, i) => `${name}_${each} = ${i};`).join(" ")} }`);
  return name;
}

/** An enum is its number, and a variant is the one field that is set. */
const toNative = (type, value) =>
  convert(type, value, {
    enum: ({ names }, name) => names.indexOf(name),
    union: ({ variants }, { type: tag, ...fields }) => ({ [tag]: toNative(variants[tag], fields) }),
  });

const fromNative = (type, value) =>
  convert(type, value, {
    enum: ({ names }, index) => names[index],
    union: ({ variants }, message) => ({
      type: message.variant,
      ...fromNative(variants[message.variant], message[message.variant]),
    }),
  });

export async function loadProtobuf() {
  const protobuf = unwrap(await import("protobufjs"));
  // 64-bit integers are then numbers, as for the other contenders, and not objects.
  protobuf.util.Long = null;
  protobuf.configure();
  return {
    forType(type) {
      const definitions = ['syntax = "proto3";'];
      declare(type, "Root", definitions);
      const Root = protobuf.parse(definitions.join("\n"), { keepCase: true }).root.lookupType("Root");
      return {
        encode: (value) => Root.encode(value).finish(),
        decode: (bytes) => Root.decode(bytes),
        toNative: (value) => toNative(type, value),
        fromNative: (value) => fromNative(type, value),
      };
    },
  };
}
