import { createCodec, Decoder, decode, ExtensionCodec, encode } from "snugpack";
import { expect, test } from "vitest";
import { bytes, hex, thrownBy } from "../../support/helpers.js";

const map = bytes("81a16101");

test.each([
  ["inherited", Object.create({ maxDepth: 0 })],
  ["not enumerable", Object.defineProperty({}, "maxDepth", { value: 0 })],
  ["on an object without a prototype", Object.assign(Object.create(null), { maxDepth: 0 })],
])("an option that is %s is honoured, also after a call with no options set", (_, options) => {
  decode(map, {});
  expect(thrownBy(() => decode(map, options)).code).toBe("MAX_DEPTH");
  encode([], {});
  expect(thrownBy(() => encode([], options)).code).toBe("MAX_DEPTH");
});

test("a getter is read once in each call, whether or not the options are those of the last call", () => {
  const values = [true, true, false, true];
  const options = {
    get preferMap() {
      return values.shift();
    },
  };
  expect([0, 1, 2, 3].map(() => decode(map, options) instanceof Map)).toEqual([true, true, false, true]);
});

test("an options object may change between calls", () => {
  const options = { preferMap: true, maxDepth: 0 };
  expect(thrownBy(() => decode(map, options)).code).toBe("MAX_DEPTH");
  delete options.maxDepth;
  expect(decode(map, options)).toBeInstanceOf(Map);
  delete options.preferMap;
  expect(decode(map, options)).toEqual({ a: 1 });
});

test("a Decoder keeps the options that it was made with", async () => {
  const options = { preferMap: true };
  const decoder = new Decoder(options);
  options.preferMap = false;
  expect(await decoder.decodeAsync([map])).toBeInstanceOf(Map);
});

test("options parsed from JSON inherit nothing from a key named __proto__", async () => {
  const options = JSON.parse('{ "__proto__": { "preferMap": true } }');
  expect(await new Decoder(options).decodeAsync([map])).toEqual({ a: 1 });
  expect(createCodec(options).with(options).decode(map)).toEqual({ a: 1 });
});

test("a getter that throws gives no later call another call's options", () => {
  decode(map, { preferMap: true });
  const options = {
    jit: false,
    get maxDepth() {
      throw new Error("no value");
    },
  };
  expect(thrownBy(() => decode(map, options)).message).toBe("no value");
  expect(decode(map, { jit: false })).toEqual({ a: 1 });
  expect(decode(map, {})).toEqual({ a: 1 });
});

test("a getter may decode with other options", () => {
  const options = {
    get jit() {
      return decode(map, { jit: true, preferMap: true }) instanceof Map;
    },
  };
  for (let i = 0; i < 3; i++) expect(decode(map, options)).toEqual({ a: 1 });
});

test("null leaves an option unset, but is passed on as a context", () => {
  const extensionCodec = new ExtensionCodec();
  extensionCodec.register({ type: 1, decode: (_, __, context) => context });
  expect(
    decode(bytes("91d40100"), { extensionCodec, context: null, maxDepth: null, schema: null, framing: null }),
  ).toEqual([null]);
});

test("with() can unset an option", () => {
  const sorted = createCodec({ sortKeys: true });
  expect(hex(sorted.with({ sortKeys: undefined }).encode({ b: 1, a: 2 }))).toBe("82a16201a16102");
});

test.each([{}, "user", { "~standard": {} }])("%o is refused as a schema", (schema) => {
  expect(thrownBy(() => decode(map, { schema }))).toMatchObject({ name: "DecodeError", code: "INVALID_ARGUMENT" });
  expect(thrownBy(() => encode(1, { schema }))).toMatchObject({ name: "EncodeError", code: "INVALID_ARGUMENT" });
});
