// The contenders without a schema. Each peer is in its fastest form that writes plain MessagePack.

export const unwrap = (module) => module.default ?? module;

/** Set in a process that runs another build than the checkout's. For a browser, the bundler redirects the imports. */
const dist = globalThis.process?.env.SNUGPACK_DIST;

export const importMain = () => (dist ? import(`${dist}/index.js`) : import("snugpack"));
export const importSchema = () => (dist ? import(`${dist}/schema.js`) : import("snugpack/schema"));
const importMini = () => (dist ? import(`${dist}/mini.js`) : import("snugpack/mini"));

const ours = (make, traits) => ({ role: "ours", ...traits, load: async () => make(await importMain()) });

/** Reuses one Encoder and one Decoder. */
const oursWith = (encodeOptions, decodeOptions) => (snugpack) => {
  const encoder = new snugpack.Encoder({ pool: true, ...encodeOptions });
  const decoder = new snugpack.Decoder(decodeOptions);
  return { encode: (value) => encoder.encode(value), decode: (bytes) => decoder.decode(bytes) };
};

function codecWithClass({ encode, ExtensionCodec }) {
  const codec = new ExtensionCodec();
  codec.registerClass(URL, { type: 1, encode: (url) => encode(url.href), decode: () => new URL("a:") });
  return codec;
}

function codecWithFunction({ encode, ExtensionCodec }) {
  const codec = new ExtensionCodec();
  codec.register({
    type: 1,
    encode: (value) => (value instanceof URL ? encode(value.href) : null),
    decode: () => new URL("a:"),
  });
  return codec;
}

/** Our encoder with one option each. No workload holds a value that the extensions take. */
export const OPTION_CONTENDERS = {
  none: ours(oursWith({})),
  register: ours((snugpack) => oursWith({ extensionCodec: codecWithFunction(snugpack) })(snugpack)),
  registerClass: ours((snugpack) => oursWith({ extensionCodec: codecWithClass(snugpack) })(snugpack)),
  ignoreUndefined: ours(oursWith({ ignoreUndefined: true })),
  sortKeys: ours(oursWith({ sortKeys: true })),
};

export const CONTENDERS = {
  snugpack: ours(({ Encoder, decode }) => {
    const encoder = new Encoder({ pool: true });
    return { encode: (value) => encoder.encode(value), decode: (bytes) => decode(bytes) };
  }),
  unpooled: ours(({ encode, decode }) => ({ encode: (value) => encode(value), decode }), { only: "encode" }),
  nojit: ours(oursWith({}, { jit: false }), { only: "decode", host: "server" }),
  jit: ours(oursWith({}, { jit: true }), { only: "decode", host: "browser" }),
  // Bins are views of the input, as the peers' are.
  views: ours(oursWith({}, { copyBuffers: false }), { only: "decode", isExtra: true }),
  // The least careful use: new options and a new Decoder for each call, with a class registered.
  casual: ours(
    (snugpack) => {
      const { encode, Decoder } = snugpack;
      const extensionCodec = codecWithClass(snugpack);
      return {
        encode: (value) => encode(value, { pool: true, extensionCodec }),
        decode: (bytes) => new Decoder({ extensionCodec }).decode(bytes),
      };
    },
    { isExtra: true },
  ),
  mini: {
    role: "ours",
    isExtra: true,
    async load() {
      const { encode, decode } = await importMini();
      return { encode: (value) => encode(value), decode: (bytes) => decode(bytes) };
    },
  },
  msgpackr: {
    role: "peer",
    async load() {
      const { pack, unpack } = await import("msgpackr");
      return { encode: (value) => pack(value), decode: (bytes) => unpack(bytes) };
    },
  },
  "json-pack": {
    role: "peer",
    async load() {
      const { MsgPackEncoder } = unwrap(await import("@jsonjoy.com/json-pack/lib/msgpack/MsgPackEncoder.js"));
      const { MsgPackDecoder } = unwrap(await import("@jsonjoy.com/json-pack/lib/msgpack/MsgPackDecoder.js"));
      const encoder = new MsgPackEncoder();
      const decoder = new MsgPackDecoder();
      return { encode: (value) => encoder.encode(value), decode: (bytes) => decoder.decode(bytes) };
    },
  },
  "@msgpack/msgpack": {
    role: "peer",
    async load() {
      const { Encoder, Decoder } = await import("@msgpack/msgpack");
      const encoder = new Encoder();
      const decoder = new Decoder();
      return { encode: (value) => encoder.encode(value), decode: (bytes) => decoder.decode(bytes) };
    },
  },
  "notepack.io": {
    role: "peer",
    async load() {
      const { encode, decode } = unwrap(await import("notepack.io"));
      return { encode: (value) => encode(value), decode: (bytes) => decode(bytes), needsBuffer: true };
    },
  },
  JSON: {
    isJson: true,
    async load() {
      const { Buffer } = globalThis;
      if (Buffer) {
        return {
          encode: (value) => Buffer.from(JSON.stringify(value)),
          decode: (bytes) => JSON.parse(bytes.toString()),
          needsBuffer: true,
        };
      }
      const encoder = new TextEncoder();
      const decoder = new TextDecoder();
      return {
        encode: (value) => encoder.encode(JSON.stringify(value)),
        decode: (bytes) => JSON.parse(decoder.decode(bytes)),
      };
    },
  },
};
