import assert from "node:assert";
import fc from "fast-check";
import * as lib from "snugpack";
import { getIn, Reader, tokens, validate } from "snugpack/wire";
import { expect, test } from "vitest";
import { damaged, exactValue } from "../support/arbitraries.js";
import { bytes, collect, thrownBy } from "../support/helpers.js";

const { encode } = lib;

test("tokens give each item's place and exact format", () => {
  expect([...tokens(bytes("82 d90161 dc0001 d1ffff a1ff d40507 c3"))]).toEqual([
    { kind: "map", format: "fixmap", offset: 0, end: 1, depth: 0, length: 2 },
    { kind: "string", format: "str8", offset: 1, end: 4, depth: 1, value: "a" },
    { kind: "array", format: "array16", offset: 4, end: 7, depth: 1, length: 1 },
    { kind: "integer", format: "int16", offset: 7, end: 10, depth: 2, value: -1 },
    { kind: "string", format: "fixstr", offset: 10, end: 12, depth: 1, value: new lib.RawString([255]) },
    { kind: "ext", format: "fixext1", offset: 12, end: 15, depth: 1, type: 5, value: bytes("07") },
    { kind: "boolean", format: "true", offset: 15, end: 16, depth: 0, value: true },
  ]);
});

test("tokens yields the items before bad input, then an error with its path", async () => {
  const { values, error } = await collect(tokens(bytes("81 a161 92 01")));
  expect([values.length, error.code, error.path, error.offset]).toEqual([4, "TRUNCATED", ["a", 1], 5]);
});

test("validate accepts what decode accepts", () => {
  const passes = (run) => {
    try {
      run();
      return true;
    } catch (error) {
      assert(error instanceof lib.DecodeError);
      return false;
    }
  };
  fc.assert(
    fc.property(damaged(exactValue(lib).map((value) => encode(value))), (input) => {
      const decodes = passes(() => lib.decode(input, { preferMap: true, timestamps: "exact" }));
      assert.equal(
        passes(() => validate(input, { contents: true })),
        decodes,
      );
      assert.equal(
        passes(() => validate(input)),
        passes(() => new lib.Raw(input)),
      );
    }),
    { numRuns: 600 },
  );
  expect(thrownBy(() => validate(bytes("9190"), { maxDepth: 1 })).code).toBe("MAX_DEPTH");
});

test("getIn gives what indexing the decoded value gives", () => {
  fc.assert(
    fc.property(exactValue(lib), fc.array(fc.nat(), { maxLength: 4 }), (root, choices) => {
      const path = [];
      let value = root;
      for (const choice of choices) {
        const container = Array.isArray(value) || Object.getPrototypeOf(value ?? 0) === Object.prototype;
        const keys = container ? Object.keys(value) : [];
        const key = keys[choice % (keys.length + 1)];
        path.push(Array.isArray(value) ? Number(key ?? value.length) : (key ?? "no such key"));
        value = key === undefined ? undefined : value[key];
      }
      assert.deepStrictEqual(getIn(encode(root), path), value);
    }),
  );
});

test("getIn keeps the last of repeated keys, and builds nothing else", () => {
  expect(getIn(bytes("83 a161 01 a162 a1ff a161 02"), ["a"])).toBe(2);
  expect(getIn(bytes("82 01 02 a131 03"), [1], { preferMap: true })).toBe(2);
  expect(getIn(bytes("80"), ["constructor"])).toBeUndefined();
  expect(thrownBy(() => getIn(bytes("81 a161 91 a1ff"), ["a"]))).toMatchObject({ path: ["a", 0], offset: 4 });
  expect(thrownBy(() => getIn(bytes("82 a161 01 a162"), ["a"])).code).toBe("TRUNCATED");
  expect(thrownBy(() => getIn(bytes("80"), "a.b")).code).toBe("INVALID_ARGUMENT");
});

test("getIn refuses two keys that decode would make one", () => {
  for (const input of ["82 01 a161 a131 a162", "82 c40131 a161 a131 a162"]) {
    const error = { code: "DUPLICATE_KEY", path: ["1"], message: expect.stringContaining("preferMap") };
    expect(thrownBy(() => getIn(bytes(input), ["1"]))).toMatchObject(error);
    expect(getIn(bytes(input), ["1"], { preferMap: "auto" })).toBe("b");
  }
});

test.each([
  ["a bin's token", "c4026869", (input) => [...tokens(input)][0].value],
  ["an ext's token", "d5016869", (input) => [...tokens(input)][0].value],
  ["getIn", "91c4026869", (input) => getIn(input, [0])],
  ["binary()", "c4026869", (input) => new Reader(input).binary()],
  ["ext()", "d5016869", (input) => new Reader(input).ext().data],
  ["value()", "c4026869", (input) => new Reader(input).value()],
])("the data of %s owns its memory, and is a Buffer if the input is", (_, text, read) => {
  for (const input of [bytes(text), Buffer.from(text, "hex")]) {
    const data = read(input);
    input.fill(0);
    expect([[...data], data.buffer.byteLength, data.constructor]).toEqual([[104, 105], 2, input.constructor]);
  }
});

test("maxMemory counts each value that is read, and nothing that is skipped", () => {
  const options = { maxMemory: 1000 };
  const input = encode(new Array(1000).fill("x".repeat(100)));
  expect(getIn(input, [999], options)).toHaveLength(100);
  expect(thrownBy(() => getIn(input, [], options)).code).toBe("LIMIT");
  const reader = new Reader(input, options);
  expect(thrownBy(() => reader.value()).code).toBe("LIMIT");
  for (let left = reader.arrayHeader(); left > 0; left--)
    expect(left > 500 ? reader.value() : reader.string()).toHaveLength(100);
});

test("shortestFloat32 reaches float() and getIn", () => {
  const options = { shortestFloat32: true };
  const input = bytes("ca41accccd");
  expect([new Reader(input, options).float(), getIn(input, [], options)]).toEqual([21.6, 21.6]);
  expect(new Reader(input).float()).toBe(Math.fround(21.6));
});

test("getIn refuses a repeated key on its path under rejectDuplicateKeys", () => {
  const options = { rejectDuplicateKeys: true };
  const error = thrownBy(() => getIn(bytes("91 82 a161 01 a161 02"), [0, "a"], options));
  expect(error).toMatchObject({ code: "DUPLICATE_KEY", offset: 5, path: [0, "a"] });
  expect(getIn(bytes("82 01 03 a131 04"), [1], { ...options, preferMap: true })).toBe(3);
});

test.each([
  ["maxStrLength", "91 a26162"],
  ["maxBinLength", "91 c4020102"],
  ["maxExtLength", "91 d5010102"],
  ["maxArrayLength", "91 920102"],
  ["maxMapLength", "91 8201020304"],
  ["maxByteSize", "9101"],
])("validate applies %s as decode does", (option, input) => {
  const { code, offset, path } = thrownBy(() => lib.decode(bytes(input), { [option]: 1 }));
  expect(thrownBy(() => validate(bytes(input), { [option]: 1 }))).toMatchObject({ code, offset, path });
  expect(validate(bytes(input), { [option]: 2 })).toBeUndefined();
});
