import { decode, ExtData, ExtensionCodec, encode } from "snugpack";
import { expect, test } from "vitest";
import { bytes, hex, thrownBy } from "../../support/helpers.js";

class Point {
  x = 1;
}

function codecWith(register) {
  const extensionCodec = new ExtensionCodec();
  register(extensionCodec);
  return { extensionCodec };
}

test.each([
  (codec, extension) => codec.register(extension),
  (codec, extension) => codec.registerClass(Point, extension),
])("an extension may only read, or only write", (register) => {
  const reading = codecWith((codec) => register(codec, { type: 1, decode: () => new Point() }));
  expect(decode(bytes("d40107"), reading)).toBeInstanceOf(Point);
  expect(hex(encode(new Point(), reading))).toBe("81a17801");

  const writing = codecWith((codec) => register(codec, { type: 1, encode: () => bytes("07") }));
  expect(decode(encode(new Point(), writing), writing)).toStrictEqual(new ExtData(1, bytes("07")));

  for (const useless of [{ type: 1 }, { type: 1, decode: () => 0, encode: "no" }]) {
    expect(thrownBy(() => codecWith((codec) => register(codec, useless))).code).toBe("INVALID_ARGUMENT");
  }
});

test("timestamps keep the direction that is not replaced", () => {
  const options = codecWith((codec) => codec.register({ type: -1, decode: (data) => data.length }));
  expect(decode(encode(new Date(0), options), options)).toBe(4);
});

test("a class's encode declines with null, but not by forgetting to return", () => {
  const giving = (result) => codecWith((codec) => codec.registerClass(Point, { type: 1, encode: () => result }));
  expect(hex(encode(new Point(), giving(null)))).toBe("81a17801");
  expect(thrownBy(() => encode(new Point(), giving(undefined))).code).toBe("EXTENSION");
});
