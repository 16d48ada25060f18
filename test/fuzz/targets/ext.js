import assert from "node:assert";
import fc from "fast-check";
import { DecodeError, decode, ExtensionCodec, encode, MsgpackError, Timestamp } from "snugpack";
import { fromNumpy, registerBigInt, registerEventTime, registerTypedArrays, toNumpy } from "snugpack/ext";
import { attempt, bare } from "../shared.js";

const extensionCodec = new ExtensionCodec();
registerEventTime(extensionCodec);
registerBigInt(extensionCodec, 1);
registerTypedArrays(extensionCodec, 2);
const options = { extensionCodec };

const small = { maxLength: 6 };
const typedArray = fc.oneof(
  fc.int8Array(small),
  fc.uint16Array(small),
  fc.float32Array(small),
  fc.bigInt64Array(small),
);
const time = fc.tuple(fc.nat(), fc.nat(999_999_999)).map((parts) => new Timestamp(...parts));

export const TARGETS = {
  ext: {
    seeds: bare(fc.array(fc.oneof(typedArray, fc.bigInt(), time), small).map((items) => encode(items, options))),
    check(input) {
      let value;
      try {
        value = decode(input, options);
      } catch (error) {
        // An extension refuses a payload with an error of ours. Anything else is a stray exception.
        if (error instanceof DecodeError && (error.code !== "EXTENSION" || error.cause instanceof MsgpackError)) return;
        throw error;
      }
      const once = encode(decode(encode(value, options), options), options);
      assert.deepStrictEqual(encode(decode(once, options), options), once);
    },
  },
  numpy: {
    seeds: bare(
      fc
        .tuple(typedArray, fc.constantFrom(undefined, "openpi", "flax"))
        .map(([data, layout]) => encode(toNumpy({ data, shape: [1, data.length] }, { layout }))),
    ),
    check(input) {
      const { ok, value } = attempt(() => fromNumpy(decode(input, { invalidUtf8: "bytes" })));
      if (!ok) return;
      assert.strictEqual(
        value.data.length,
        value.shape.reduce((count, length) => count * length, 1),
      );
      if (!value.dtype.endsWith("b1")) assert.deepStrictEqual(fromNumpy(decode(encode(toNumpy(value)))), value);
    },
  },
};
