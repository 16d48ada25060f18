// Each contender in its fastest form that writes plain MessagePack. `peer` marks those that ratios are taken against.

const unwrap = (module) => module.default ?? module;

/** Set in a process that runs another build than the checkout's. For a browser, the bundler redirects the imports. */
const dist = globalThis.process?.env.SNUGPACK_DIST;

async function snugpack(make) {
  return make(await (dist ? import(`${dist}/index.js`) : import("snugpack")));
}

export const CONTENDERS = {
  snugpack: {
    load: () =>
      snugpack(({ Encoder, decode }) => {
        const encoder = new Encoder({ pool: true });
        return { encode: (value) => encoder.encode(value), decode: (bytes) => decode(bytes) };
      }),
  },
  // Plain `encode()`, and decoding without generated code.
  "snugpack plain": {
    load: () =>
      snugpack(({ encode, Decoder }) => {
        const decoder = new Decoder({ jit: false });
        return { encode: (value) => encode(value), decode: (bytes) => decoder.decode(bytes) };
      }),
  },
  // The least careful use: new options and a new Decoder for each call, with a class registered.
  "snugpack casual": {
    load: () =>
      snugpack(({ encode, Decoder, ExtensionCodec }) => {
        const extensionCodec = new ExtensionCodec();
        extensionCodec.registerClass(URL, { type: 1, encode: (url) => encode(url.href), decode: () => new URL("a:") });
        return {
          encode: (value) => encode(value, { pool: true, extensionCodec }),
          decode: (bytes) => new Decoder({ extensionCodec }).decode(bytes),
        };
      }),
  },
  // Generated code where it is off by default.
  "snugpack jit": {
    browsersOnly: true,
    load: () =>
      snugpack(({ encode, Decoder }) => {
        const decoder = new Decoder({ jit: true });
        return { encode: (value) => encode(value), decode: (bytes) => decoder.decode(bytes) };
      }),
  },
  "snugpack/mini": {
    async load() {
      const { encode, decode } = await (dist ? import(`${dist}/mini.js`) : import("snugpack/mini"));
      return { encode: (value) => encode(value), decode: (bytes) => decode(bytes) };
    },
  },
  msgpackr: {
    peer: true,
    async load() {
      const { pack, unpack } = await import("msgpackr");
      return { encode: (value) => pack(value), decode: (bytes) => unpack(bytes) };
    },
  },
  "json-pack": {
    peer: true,
    async load() {
      const { MsgPackEncoder } = unwrap(await import("@jsonjoy.com/json-pack/lib/msgpack/MsgPackEncoder.js"));
      const { MsgPackDecoder } = unwrap(await import("@jsonjoy.com/json-pack/lib/msgpack/MsgPackDecoder.js"));
      const encoder = new MsgPackEncoder();
      const decoder = new MsgPackDecoder();
      return { encode: (value) => encoder.encode(value), decode: (bytes) => decoder.decode(bytes) };
    },
  },
  "@msgpack/msgpack": {
    peer: true,
    async load() {
      const { Encoder, Decoder } = await import("@msgpack/msgpack");
      const encoder = new Encoder();
      const decoder = new Decoder();
      return { encode: (value) => encoder.encode(value), decode: (bytes) => decoder.decode(bytes) };
    },
  },
  "notepack.io": {
    peer: true,
    async load() {
      const { encode, decode } = unwrap(await import("notepack.io"));
      return { encode: (value) => encode(value), decode: (bytes) => decode(bytes), needsBuffer: true };
    },
  },
  JSON: {
    json: true,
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
