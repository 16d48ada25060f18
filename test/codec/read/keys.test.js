import fc from "fast-check";
import { decode, encode, RawString } from "snugpack";
import { getIn } from "snugpack/wire";
import { describe, expect, test, vi } from "vitest";
import { bytes, thrownBy } from "../../support/helpers.js";

const PROTO = Buffer.from("__proto__").toString("hex");
const auto = { preferMap: "auto" };

describe("bin keys", () => {
  test.each([
    ["81 c40161 01", {}, { a: 1 }],
    ["82 c50002c3a9 01 c400 02", {}, { é: 1, "": 2 }],
    ["82 c40161 01 c40161 02", {}, { a: 2 }],
    [`81 c409${PROTO} 01`, { protoAction: "remove" }, {}],
    ["81 c40161 01", { mapKeyConverter: (key) => `${key.length} byte` }, { "1 byte": 1 }],
    ["81 c40161 01", { preferMap: true }, new Map([[bytes("61"), 1]])],
  ])("%s with %o", (input, options, expected) => {
    expect(decode(bytes(input), options)).toStrictEqual(expected);
  });

  test.each([
    ["81 c401ff 01", {}, "INVALID_KEY", []],
    ["81 c401ff 01", { invalidUtf8: "replace" }, "INVALID_KEY", []],
    [`81 c409${PROTO} 01`, {}, "PROTO_KEY", ["__proto__"]],
    ["82 a161 01 c40161 02", { rejectDuplicateKeys: true }, "DUPLICATE_KEY", ["a"]],
    ["81 c4026161 01", { maxStrLength: 1 }, "LIMIT", []],
    ["81 c40161 c1", {}, "INVALID_DATA", ["a"]],
  ])("%s with %o is refused as %s", (input, options, code, path) => {
    expect(thrownBy(() => decode(bytes(input), options))).toMatchObject({ code, path });
  });
});

describe('preferMap: "auto"', () => {
  test("only a map with a key that is no str becomes a Map", () => {
    const value = [{ a: new Map([[["a", null], { b: 1 }]]) }, {}, new Map([[1, 2]]), new Map([[bytes("61"), 1]])];
    expect(decode(encode(value), auto)).toStrictEqual(value);
  });

  test("a Map keeps the order and the keys that came before the odd one", () => {
    const entries = ["b", "7", "__proto__", 7].map((key, i) => [key, i]);
    expect([...decode(encode(new Map(entries)), auto)]).toEqual(entries);
  });

  test("a str that is not UTF-8 is kept as a Map's key", () => {
    const value = new Map([[new RawString([0xff]), 1]]);
    expect(decode(encode(value), { ...auto, invalidUtf8: "bytes" })).toStrictEqual(value);
  });

  test("an object gets the usual checks", () => {
    const error = thrownBy(() => decode(bytes(`82 a161 01 a9${PROTO} 01`), auto));
    expect(error).toMatchObject({ code: "PROTO_KEY", path: ["__proto__"], offset: 4 });
    const repeated = thrownBy(() => decode(bytes("82 a161 01 a161 02"), { ...auto, rejectDuplicateKeys: true }));
    expect(repeated.code).toBe("DUPLICATE_KEY");
  });
});

test("getIn finds what decode gives, whatever the keys", () => {
  const keys = fc.array(fc.constantFrom("a", "1", 1, 2, bytes("61"), bytes("31")), { maxLength: 5 });
  const wanted = fc.constantFrom("a", "1", 1, "2");
  fc.assert(
    fc.property(keys, wanted, fc.constantFrom(true, false, "auto"), (list, key, preferMap) => {
      const input = [0x80 + list.length, ...list.flatMap((each, i) => [...encode(each), i])];
      const names = new Set(list.map((each) => (each instanceof Uint8Array ? Buffer.from(each) : each).toString()));
      fc.pre(preferMap || names.size === new Set(list).size);
      const whole = decode(input, { preferMap });
      expect(getIn(input, [key], { preferMap })).toBe(whole instanceof Map ? whole.get(key) : whole[key]);
    }),
    { numRuns: 1000 },
  );
});

describe("rejectDuplicateKeys with keys that are objects", () => {
  const options = { preferMap: true, rejectDuplicateKeys: true };

  test("any two with equal bytes are a repeat", () => {
    const keys = fc.array(fc.array(fc.constantFrom(1, 2, 300), { maxLength: 2 }), { maxLength: 6 });
    fc.assert(
      fc.property(keys, (list) => {
        const input = encode(new Map(list.map((key) => [key, 0])));
        if (new Set(list.map(String)).size === list.length) expect(decode(input, options).size).toBe(list.length);
        else expect(thrownBy(() => decode(input, options)).code).toBe("DUPLICATE_KEY");
      }),
    );
  });

  test("a key nested in keys is not read again at each level", () => {
    let value = new Uint8Array(1000);
    for (let i = 0; i < 200; i++) value = new Map([value, [i]].map((key) => [key, 0]));
    const input = encode(value);
    const read = vi.spyOn(String, "fromCharCode");
    expect(decode(input, options).size).toBe(2);
    expect(read).not.toHaveBeenCalled();
    read.mockRestore();
  });

  test.each([0, 1023, 1024, 4199])("long keys that differ only in byte %i are told apart", (place) => {
    const keys = [1, 2, 3].map((byte) => new Uint8Array(4200).with(place, byte));
    const mapOf = (list) => encode(new Map(list.map((key) => [key, 0])));
    expect(decode(mapOf(keys), options).size).toBe(3);
    expect(thrownBy(() => decode(mapOf([...keys, keys[1].slice()]), options)).code).toBe("DUPLICATE_KEY");
  });
});
