// The contenders on typed records. `load` gives `forType`, which makes a codec for one type of records.js, and a codec
// for any value if the library has one.

import { CONTENDERS, importMain, importSchema } from "../contenders.js";
import { loadAvro } from "./avro.js";
import { mapValues } from "./convert.js";
import { loadProtobuf } from "./protobuf.js";

function schemaOf(s, type, layout) {
  const { kind, item } = type;
  const nested = (each) => schemaOf(s, each, layout);
  if (kind === "enum") return s.enum(type.names);
  if (kind === "list") return s.array(nested(item));
  if (kind === "struct") return s.struct(mapValues(type.fields, nested), { layout });
  if (kind === "union") return s.taggedUnion("type", mapValues(type.variants, nested));
  return item ? s[kind](nested(item)) : s[kind];
}

/** One reused codec, as the peers have. */
async function loadCodec(jit) {
  const { createCodec } = await importMain();
  return createCodec({ pool: true, jit });
}

const withSchema = (layout, jit, label) => ({
  role: "ours",
  label,
  async load() {
    const [s, codec] = [await importSchema(), await loadCodec(jit)];
    return { ...codec, forType: (type) => codec.with({ schema: schemaOf(s, type, layout) }) };
  },
});

/** msgpackr and cbor-x learn the structures from the first records, and keep them out of the messages. */
const withSharedStructures = (label, importCodec) => ({
  role: "peer",
  label,
  async load() {
    const Codec = await importCodec();
    const forType = () => {
      const codec = new Codec({ structures: [] });
      return { encode: (value) => codec.encode(value), decode: (bytes) => codec.decode(bytes) };
    };
    return { ...forType(), forType };
  },
});

/** `label` is the name in the chart, which leaves out those without one. */
export const TYPED_CONTENDERS = {
  array: withSchema("array", true, "snugpack, array layout"),
  map: withSchema("map", true, "snugpack, map layout"),
  "array-nojit": withSchema("array", false),
  "map-nojit": withSchema("map", false),
  plain: { role: "ours", label: "snugpack, no schema", load: () => loadCodec(true) },
  "plain-nojit": { role: "ours", load: () => loadCodec(false) },
  msgpackr: withSharedStructures("msgpackr, records", async () => (await import("msgpackr")).Packr),
  "cbor-x": withSharedStructures("cbor-x, records", async () => (await import("cbor-x")).Encoder),
  avsc: { role: "peer", label: "Avro (avsc)", load: loadAvro },
  protobufjs: { role: "peer", label: "Protobuf (protobufjs)", load: loadProtobuf },
  JSON: { ...CONTENDERS.JSON, label: "JSON" },
};
